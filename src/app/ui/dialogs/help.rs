//! The list of shortcuts, and what fwave is.

use eframe::egui::Ui;

use super::controls::buttons;
use crate::app::ui::output::Output;
use crate::app::ui::{commands, widgets};

const MOUSE: [(&str, &str); 9] = [
    ("Move along", "drag, or wheel"),
    ("Move along, if the rows scroll", "Shift + wheel"),
    ("Zoom", "Ctrl + wheel, or pinch"),
    ("Measure", "Shift + drag"),
    ("Exclude", "Ctrl + drag"),
    ("Move a beat", "drag its triangle"),
    ("Show a lead alone", "click its name"),
    ("Open a menu", "Alt + its first letter, or F10"),
    ("Add a note, save a plot", "right click"),
];

pub fn shortcuts(ui: &mut Ui, out: &mut Output) {
    let keys = commands::ALL
        .iter()
        .filter(|command| !command.keys.is_empty());
    let keys = keys.map(|command| {
        (
            command.label.trim_end_matches('…'),
            command.keys_text(ui.ctx()),
        )
    });
    let rows: Vec<(&str, String)> = keys
        .chain(MOUSE.map(|(what, how)| (what, how.to_owned())))
        .collect();
    ui.spacing_mut().item_spacing = [36.0, 2.0].into();
    ui.columns(2, |columns| {
        for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(2))) {
            ui.spacing_mut().item_spacing.x = 6.0;
            for (what, how) in rows {
                widgets::reading(ui, what, how, "");
            }
        }
    });
    buttons(ui, None, "Close", None, out);
}

pub fn about(ui: &mut Ui, out: &mut Output) {
    ui.label(format!(
        "Version {}. {}.",
        env!("CARGO_PKG_VERSION"),
        env!("CARGO_PKG_DESCRIPTION")
    ));
    ui.label("It is a research tool, not a diagnostic device.");
    widgets::hint(
        ui,
        "Free software under the MIT licence. The typeface is Inter, under the SIL Open Font Licence.",
    );
    buttons(ui, None, "Close", None, out);
}
