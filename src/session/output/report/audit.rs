//! The report's record: every step, and the hashes.

use super::canvas::{Area, GREY, INK, PAGE_HEIGHT, Page, RULE, Style};
use super::{LEFT, WIDTH, results};
use crate::session::audit::inputs::HashedFile;
use crate::session::{Record, Replay, Session, Verdict, file_name};

const TOP: f64 = 14.0;
const BOTTOM: f64 = PAGE_HEIGHT - 13.0;
/// The size of the text, tried in turn until the record fits on one page.
const POINTS: [f64; 4] = [7.5, 6.5, 5.5, 4.5];

/// One page, unless the session is too long for that even in small print: no step is left out.
pub(super) fn pages(
    session: &Session,
    inputs: &[HashedFile],
    replay: Option<&Replay>,
) -> Vec<Page> {
    let at_size = |points| {
        compose(
            session,
            inputs,
            replay,
            Style {
                points,
                ..Style::BODY
            },
        )
    };
    POINTS
        .into_iter()
        .map(at_size)
        .find(|pages| pages.len() == 1)
        .unwrap_or_else(|| at_size(POINTS[1]))
}

fn compose(
    session: &Session,
    inputs: &[HashedFile],
    replay: Option<&Replay>,
    style: Style,
) -> Vec<Page> {
    let mut flow = Flow {
        finished: Vec::new(),
        page: Page::default(),
        baseline: TOP,
        style,
    };
    let workspace = session.workspace();
    if workspace.plan().trend.is_some() && workspace.filtered().is_some() {
        results::trend(
            &mut flow.page,
            workspace,
            Area {
                left: LEFT,
                top: TOP + 3.0,
                width: WIDTH,
                height: 30.0,
            },
        );
        flow.baseline += 45.0;
    }

    flow.heading("Steps");
    let widths = [8.0, 34.0, 12.0, 104.0, 76.0, 26.0];
    flow.row(
        &widths,
        &["", "Time (UTC)", "fwave", "Step", "Result", "Replay"].map(str::to_owned),
        true,
    );
    for (place, record) in session.records().iter().enumerate() {
        let check = replay.and_then(|replay| replay.steps.get(place));
        let verdict = check.map_or_else(
            || "not replayed".to_owned(),
            |check| match &check.verdict {
                Verdict::Equivalent(deviation) => format!("equivalent ({deviation:.0e})"),
                verdict => verdict.to_string(),
            },
        );
        let time = record.time.replace('T', " ").replace('Z', "");
        let cells = [
            record.number.to_string(),
            time,
            record.version.clone(),
            description(record),
            record.summary().to_owned(),
            verdict,
        ];
        flow.row(&widths, &cells, record.undone);
    }

    let warnings = workspace
        .warnings()
        .split_off(workspace.recording().warnings.len());
    if !warnings.is_empty() {
        flow.heading("Warnings");
        warnings
            .into_iter()
            .for_each(|warning| flow.row(&[WIDTH], &[warning], false));
    }

    flow.heading("SHA-256 hashes");
    let widths = [34.0, 84.0, 112.0, 30.0];
    for input in inputs {
        flow.row(
            &widths,
            &[
                "Input".to_owned(),
                file_name(&input.path),
                input.sha256.clone(),
            ],
            false,
        );
    }
    for (record, export) in session.exports() {
        let sha256 = record
            .result
            .export
            .as_ref()
            .map(|written| written.sha256.clone())
            .unwrap_or_default();
        let check = replay.and_then(|replay| {
            replay
                .exports
                .iter()
                .find(|check| check.step == record.number)
        });
        let on_disk = check
            .map(|check| format!("on disk: {}", check.on_disk.word()))
            .unwrap_or_default();
        flow.row(
            &widths,
            &[
                format!("Export of step {}", record.number),
                file_name(&export.path),
                sha256,
                on_disk,
            ],
            false,
        );
    }
    if let Some(replay) = replay {
        let cells = [
            "Session".to_owned(),
            format!("End of the hash chain, after step {}", replay.steps.len()),
            replay.end_hash.clone(),
            replay.verdict().word().to_owned(),
        ];
        flow.row(&widths, &cells, false);
    }
    flow.row(
        &[WIDTH],
        &["The hashes show whether a file was altered. They are not a signature.".to_owned()],
        true,
    );
    flow.finished.push(flow.page);
    flow.finished
}

fn description(record: &Record) -> String {
    let settings = record.step.settings();
    let undone = if record.undone { "Undone. " } else { "" };
    let branch = if record.after + 1 == record.number {
        String::new()
    } else {
        format!("After step {}. ", record.after)
    };
    let settings = if settings.is_empty() {
        String::new()
    } else {
        format!(" ({})", settings.join(", "))
    };
    format!("{undone}{branch}{}{settings}", record.step)
}

/// Rows of wrapped cells, running down the page and on to the next.
struct Flow {
    finished: Vec<Page>,
    page: Page,
    baseline: f64,
    style: Style,
}

impl Flow {
    fn keep_room_for(&mut self, height: f64) {
        if self.baseline + height > BOTTOM {
            self.finished.push(std::mem::take(&mut self.page));
            self.baseline = TOP;
        }
    }

    fn heading(&mut self, text: &str) {
        self.keep_room_for(12.0);
        if self.baseline > TOP {
            self.baseline += 4.0;
        }
        self.page.text((LEFT, self.baseline), text, Style::HEADING);
        self.baseline += 5.0;
    }

    fn row(&mut self, widths: &[f64], cells: &[String], faint: bool) {
        let style = Style {
            colour: if faint { GREY } else { INK },
            ..self.style
        };
        let wrapped: Vec<Vec<String>> = cells
            .iter()
            .zip(widths)
            .map(|(cell, width)| style.wrap(cell, width - 2.0))
            .collect();
        for line in 0..wrapped.iter().map(Vec::len).max().unwrap_or(0) {
            self.keep_room_for(0.0);
            let mut left = LEFT;
            for (lines, width) in wrapped.iter().zip(widths) {
                if let Some(text) = lines.get(line).filter(|text| !text.is_empty()) {
                    self.page.text((left, self.baseline), text, style);
                }
                left += width;
            }
            self.baseline += style.line_height();
        }
        let rule = self.baseline - 0.6 * style.line_height();
        self.page
            .line([(LEFT, rule), (LEFT + WIDTH, rule)], 0.1, RULE);
        self.baseline += 0.3 * style.line_height();
    }
}
