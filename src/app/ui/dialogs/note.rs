//! Adding a note.

use eframe::egui::{DragValue, TextEdit, Ui};

use super::controls::{confirm, typed};
use crate::app::model::request::action::Action;
use crate::app::model::state::State;
use crate::app::ui::output::Output;
use crate::app::ui::{form, widgets};
use crate::chart::clock::Clock;
use crate::session::Step;

pub fn show(ui: &mut Ui, state: &State, at_s: &mut f64, words: &mut String, out: &mut Output) {
    let duration_s = state
        .document
        .as_ref()
        .map_or(0.0, |document| document.recording().duration_s());
    let field = TextEdit::singleline(words)
        .hint_text("What you see here")
        .char_limit(500)
        .desired_width(f32::INFINITY);
    let entered = typed(ui, field, "Note");
    ui.horizontal(|ui| {
        let label = ui.label("At");
        ui.add(form::time(
            DragValue::new(at_s).range(0.0..=duration_s).speed(0.02),
            Clock::for_recording(duration_s),
        ))
        .labelled_by(label.id);
    });
    widgets::hint(
        ui,
        "Notes are saved in the session and appear in its report.",
    );
    let is_ready = !words.trim().is_empty();
    if confirm(ui, "Add the note", is_ready, out) || (entered && is_ready) {
        let step = Step::Note {
            at_s: Some(*at_s),
            text: words.trim().to_owned(),
        };
        out.extend([Action::CloseDialog, Action::Run(step)]);
    }
}
