//! The PDF report of a session: its results on the first page, then any catheters, then its record.

mod audit;
mod canvas;
mod catheters;
mod corrections;
mod headline;
mod measures;
mod paper;
mod plots;
mod strips;
mod text;
mod trend;
mod typefaces;

use std::path::Path;

use crate::Control;
use crate::chart::clock::Clock;
use crate::chart::paper::{GUTTER_MM, PAGE_MM};
use crate::recording::FileError;
use crate::session::disk::atomic;
use crate::session::{CatheterRate, Error, Replay, Session, Step, Workspace, file_name};
use canvas::{Area, PAGE_HEIGHT, PAGE_WIDTH, Page};
use text::Style;

/// Ten seconds of ECG paper and its calibration pulse.
const WIDTH: f64 = GUTTER_MM + PAGE_MM;
const LEFT: f64 = (PAGE_WIDTH - WIDTH) / 2.0;

/// Writes the report. Steps that `replay` covers show their verdicts.
pub(crate) fn write(
    session: &Session,
    replay: Option<&Replay>,
    path: &Path,
    control: &Control,
) -> Result<(), Error> {
    session.check_free(path)?;
    let (workspace, name) = (session.workspace(), name_of(session));
    let title = format!("Atrial activity of {name}");
    let rates = workspace.catheters()?;
    let mut pages = vec![first_page(session, replay, &title, &rates)];
    pages.extend(catheters::pages(workspace, &rates)?);
    pages.extend(audit::pages(session, session.hash_inputs(control)?, replay));
    let (count, baseline) = (pages.len(), PAGE_HEIGHT - 7.0);
    for (number, page) in (1..).zip(&mut pages) {
        let caveat = format!(
            "fwave {} is a research tool, not a diagnostic device.",
            env!("CARGO_PKG_VERSION")
        );
        page.text((LEFT, baseline), &caveat, Style::SMALL);
        let place = format!(
            "{}  ·  Page {number} of {count}",
            Style::SMALL.cut(&name, WIDTH / 2.0)
        );
        page.flush_right((LEFT + WIDTH, baseline), &place, Style::SMALL);
    }
    let bytes = canvas::pdf(&title, &pages).ok_or_else(|| {
        FileError::new(
            path,
            "the PDF could not be composed. Please report this fault",
        )
    })?;
    control.check()?;
    atomic::write_bytes(path, &bytes)
}

fn name_of(session: &Session) -> String {
    let name = file_name(session.workspace().recording().path());
    let record = session
        .records()
        .first()
        .and_then(|record| match &record.step {
            Step::Import { options, .. } => options.record,
            _ => None,
        });
    record.map_or(name.clone(), |number| format!("{name}, ECG {number}"))
}

fn first_page(
    session: &Session,
    replay: Option<&Replay>,
    title: &str,
    rates: &[CatheterRate],
) -> Page {
    let (mut page, workspace) = (Page::default(), session.workspace());
    headline::title(&mut page, session, replay, title);
    match (workspace.findings(), workspace.filtered()) {
        (Some(findings), _) => {
            headline::answer(&mut page, across(20.0, 17.0), session, &findings, rates);
            strips::f_waves(&mut page, across(43.0, 30.0), workspace);
            strips::leads(&mut page, across(83.0, 80.0), workspace);
            measures::section(&mut page, across(165.5, 33.0), workspace, &findings);
        }
        (None, Some(_)) => {
            page.text(
                (LEFT, 30.0),
                "The session has not separated the sources.",
                Style::BODY,
            );
            strips::leads(&mut page, across(44.0, 120.0), workspace);
        }
        (None, None) if workspace.plan().trend.is_some() => trend::whole_page(&mut page, workspace),
        (None, None) => {
            let remark = "The session has not chosen channels and a span, so it has no results.";
            page.text((LEFT, 30.0), remark, Style::BODY);
        }
    }
    page
}

/// From margin to margin.
fn across(top: f64, height: f64) -> Area {
    Area {
        left: LEFT,
        top,
        width: WIDTH,
        height,
    }
}

fn clock_of(workspace: &Workspace) -> Clock {
    Clock::for_recording(workspace.recording().duration_s())
}
