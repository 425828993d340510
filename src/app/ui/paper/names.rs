//! A channel's name as a control: a click shows it alone, and its menu hides it or leaves it out.

use std::collections::BTreeSet;

use eframe::egui::{Align2, Color32, CursorIcon, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::app::model::document::Document;
use crate::app::model::lanes::LaneId;
use crate::app::model::request::action::Action;
use crate::app::model::request::dialog::Dialog;
use crate::app::ui::output::Output;
use crate::app::ui::theme::Palette;
use crate::app::ui::{theme, widgets};
use crate::session::Step;

/// Returns the place that the name takes.
pub fn show(
    ui: &Ui,
    document: &Document,
    (id, channel): (LaneId, usize),
    left_centre: Pos2,
    colour: Color32,
    out: &mut Output,
) -> Rect {
    let name = document.channel_name(channel);
    let galley = ui
        .painter()
        .layout_no_wrap(name.to_owned(), theme::strong(12.0), colour);
    let rect = Align2::LEFT_CENTER.anchor_size(left_centre, galley.size());
    let target = rect.expand2(vec2(5.0, 2.0));
    let response = ui.interact(target, ui.make_persistent_id(("name", id)), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Show {name} alone")));
    if response.hovered() || response.has_focus() {
        ui.painter()
            .rect_filled(target, 3.0, Palette::of(ui).tint(Palette::of(ui).atrial));
    }
    ui.painter().galley(rect.min, galley, colour);
    let response = response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text("Click to see it alone; right-click to hide it");
    out.extend(
        response
            .clicked()
            .then_some(Action::ShowLead(Some(channel))),
    );
    response.context_menu(|ui| entries(ui, document, channel, out));
    rect
}

pub fn entries(ui: &mut Ui, document: &Document, channel: usize, out: &mut Output) {
    out.extend(
        ui.button("Show it alone")
            .clicked()
            .then_some(Action::ShowLead(Some(channel))),
    );
    let is_hidden = document.hidden.contains(&channel);
    if ui
        .button(if is_hidden {
            "Show it again"
        } else {
            "Hide it"
        })
        .on_hover_text("The analysis stays as it is")
        .clicked()
    {
        out.push(Action::HideChannels(
            &document.hidden ^ &BTreeSet::from([channel]),
        ));
    }
    ui.separator();
    ui.add_enabled_ui(document.lock().is_none(), |ui| {
        let mut chosen = document.draft.channel_indices();
        let toggled = widgets::member(ui, &mut chosen, channel, "Analyse it").changed();
        let only = ui
            .button("Only this channel")
            .clicked()
            .then(|| vec![channel]);
        if let Some(chosen) = only.or(toggled.then_some(chosen)) {
            out.push(Action::Run(Step::select_channels(
                document.recording(),
                &chosen,
                document.draft.keep_faulty,
            )));
        }
        out.extend(
            ui.button("Name the channels…")
                .clicked()
                .then_some(Action::Show(Dialog::Labels)),
        );
    });
}
