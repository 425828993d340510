//! Small controls that several panels share.

use eframe::egui::accesskit::Live;
use eframe::egui::{
    Align, Button, Color32, ComboBox, Frame, Label, Layout, Margin, Rect, Response, RichText,
    Sides, TextWrapMode, Ui, UiBuilder, Vec2, vec2,
};

use super::theme;
use super::theme::Palette;
use crate::app::model::text;

pub fn heading(ui: &mut Ui, title: &str) -> Response {
    ui.label(RichText::new(title).font(theme::strong(13.0)))
}

/// A heading with the space and rule that part it from the section above.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(2.0);
    ui.separator();
    heading(ui, title);
}

/// Makes a screen reader speak a label whenever it changes.
pub fn announce(label: Response) -> Response {
    label
        .ctx
        .accesskit_node_builder(label.id, |node| node.set_live(Live::Polite));
    label
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).size(12.0).weak()).wrap())
}

pub fn warning(ui: &mut Ui, message: &str) -> Response {
    let text = RichText::new(format!("⚠ {}", text::sentence(message)));
    ui.add(Label::new(text.size(12.0).color(Palette::of(ui).doubtful)).wrap())
}

/// The button that a panel or dialog is there for.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    let palette = Palette::of(ui);
    Button::new(
        RichText::new(text)
            .font(theme::strong(13.0))
            .color(palette.surface),
    )
    .fill(palette.atrial)
    .stroke((1.0, palette.atrial))
}

/// A label on the left, and controls on the right, which are added from right to left.
pub fn field<R>(ui: &mut Ui, label: &str, help: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let sides = Sides::new().shrink_left().wrap_mode(TextWrapMode::Wrap);
    let name = |ui: &mut Ui| {
        let response = ui.label(label);
        if !help.is_empty() {
            response.on_hover_text(help);
        }
    };
    sides.show(ui, name, controls).1
}

/// A measure: its name on the left and its value on the right.
pub fn reading(ui: &mut Ui, name: &str, value: &str, help: &str) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 15.0;
        ui.horizontal(|ui| {
            let name = ui.weak(name);
            if !help.is_empty() {
                name.on_hover_text(help);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.label(value));
        });
    });
}

/// A drop-down menu that is no wider than its text.
pub fn menu<'a>(name: &str) -> ComboBox<'a> {
    ComboBox::from_id_salt(name)
        .width(0.0)
        .icon(|ui, rect, look, _| {
            let chevron = [[-3.5, -1.5], [0.0, 2.0], [3.5, -1.5]]
                .map(|offset| rect.center() + Vec2::from(offset));
            ui.painter().line(
                chevron.to_vec(),
                (1.3, look.fg_stroke.color.gamma_multiply(0.7)),
            );
        })
}

/// A menu of values. Returns whether another one was chosen.
pub fn choice<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    title: impl Fn(&T) -> String,
) -> bool {
    let mut changed = false;
    let menu = menu(name).selected_text(title(value));
    let menu = menu.show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        for option in options {
            let title = title(&option);
            changed |= ui.selectable_value(value, option, title).changed();
        }
    });
    menu.response.accessible_name(name);
    changed
}

/// A tick box for whether `item` is in a list, which it leaves in rising order.
pub fn member(
    ui: &mut Ui,
    list: &mut Vec<usize>,
    item: usize,
    label: impl Into<RichText>,
) -> Response {
    let mut is_in = list.contains(&item);
    let response = ui.checkbox(&mut is_in, label.into());
    if response.changed() {
        list.retain(|&other| other != item);
        list.extend(is_in.then_some(item));
        list.sort_unstable();
    }
    response
}

pub fn card<R>(ui: &mut Ui, fill: Color32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new()
        .fill(fill)
        .corner_radius(6)
        .inner_margin(Margin::symmetric(10, 8));
    let shown = frame.show(ui, |ui| {
        ui.take_available_width();
        contents(ui)
    });
    shown.inner
}

/// Fills a view that has nothing to show with the reason and what to do next.
pub fn empty_state(ui: &mut Ui, title: &str, advice: &str, controls: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.3 * ui.available_height());
        ui.set_max_width(ui.available_width().min(460.0));
        ui.heading(title);
        ui.add(Label::new(RichText::new(advice).weak()).wrap());
        ui.add_space(8.0);
        controls(ui);
    });
}

/// A place for small controls, which does not move the cursor of `ui`.
pub fn line(ui: &mut Ui, name: (&str, usize), rect: Rect, layout: Layout) -> Ui {
    let mut line = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(layout));
    line.spacing_mut().interact_size = vec2(16.0, 18.0);
    line.spacing_mut().button_padding = vec2(5.0, 1.0);
    line.spacing_mut().item_spacing.x = 4.0;
    line
}
