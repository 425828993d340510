//! The PDF report of a session: its results on the first page, its record on the second.

mod audit;
mod canvas;
mod plots;
mod results;

use std::path::Path;

use crate::Control;
use crate::recording::FileError;
use crate::session::disk::atomic;
use crate::session::{Error, Replay, Session, file_name};
use canvas::{PAGE_HEIGHT, PAGE_WIDTH, Style};

const LEFT: f64 = 18.5;
/// Ten seconds of ECG paper and its calibration pulse.
const WIDTH: f64 = PAGE_WIDTH - 2.0 * LEFT;

/// Writes the report. Steps that `replay` covers show their verdicts.
pub(crate) fn write(
    session: &Session,
    replay: Option<&Replay>,
    path: &Path,
    control: &Control,
) -> Result<(), Error> {
    session.check_free(path)?;
    let title = format!(
        "Atrial activity of {}",
        file_name(session.workspace().recording().path())
    );
    let mut pages = vec![results::page(session, &title)];
    pages.extend(audit::pages(session, session.hash_inputs(control)?, replay));
    let count = pages.len();
    for (number, page) in (1..).zip(&mut pages) {
        let footer = format!(
            "fwave {} is a research tool, not a diagnostic device.",
            env!("CARGO_PKG_VERSION")
        );
        page.text((LEFT, PAGE_HEIGHT - 7.0), &footer, Style::SMALL);
        page.text(
            (LEFT + WIDTH - 13.0, PAGE_HEIGHT - 7.0),
            &format!("Page {number} of {count}"),
            Style::SMALL,
        );
    }
    let bytes = canvas::pdf(&title, &pages).ok_or_else(|| {
        FileError::new(
            path,
            "the PDF could not be composed. Please report this fault",
        )
    })?;
    atomic::write_bytes(path, &bytes)
}
