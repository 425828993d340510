//! Where the beats come from, and the stretches that are excluded or proposed to be.

use std::collections::BTreeSet;

use eframe::egui::{TextWrapMode, Ui};

use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::text;
use crate::app::ui::output::Output;
use crate::app::ui::widgets;
use crate::session::{Step, counted};

pub fn show(ui: &mut Ui, document: &Document, out: &mut Output) {
    let (shown, plan) = (document.shown(), &document.draft);
    if shown.workspace.beats().is_some() {
        let shapes = BTreeSet::from_iter(shown.beats.iter().map(|beat| beat.1)).len();
        let mut words = counted(shown.beats.len(), "beat");
        if shapes > 1 {
            words += &format!(" of {shapes} shapes");
        }
        widgets::hint(ui, words).on_hover_text(
            "Right-click a beat to remove it or change its shape, or drag its triangle",
        );
    }
    let mut uses_file_beats = plan.uses_file_beats;
    if (document.events.has_beat_marks || uses_file_beats)
        && ui
            .checkbox(&mut uses_file_beats, "Use the file's beat marks")
            .changed()
    {
        out.push(Action::Run(Step::UseFileBeats(uses_file_beats)));
    }
    if !plan.excluded.is_empty() {
        let total_s: f64 = plan
            .excluded
            .iter()
            .map(|(from_s, to_s)| to_s - from_s)
            .sum();
        widgets::field(
            ui,
            &format!("{} excluded", text::duration(total_s)),
            "",
            |ui| {
                widgets::menu("excluded")
                    .selected_text("Include")
                    .show_ui(ui, |ui| {
                        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                        for &(from_s, to_s) in plan.excluded.iter() {
                            if ui.button(document.clock().stretch(from_s, to_s)).clicked() {
                                out.push(Action::Run(document.including((from_s, to_s).into())));
                            }
                        }
                        out.extend(
                            ui.button("All of them")
                                .clicked()
                                .then_some(Action::Run(Step::Exclude(Vec::new()))),
                        );
                    })
                    .response
                    .accessible_name("Include again");
            },
        );
    }
    if !shown.proposed.is_empty() {
        let total_s: f64 = shown
            .proposed
            .iter()
            .map(|stretch| stretch.length_s())
            .sum();
        let button = ui.button(format!("Exclude {total_s:.1} s of artefact"));
        if button.on_hover_text("The stretches between dashed lines, which are saturated or far noisier than the rest").clicked() {
out.push(Action::Run(document.excluding(shown.proposed.iter().copied())));
}
    }
}
