//! A batch's table. Its columns never depend on the recordings, so tables can be joined end to end.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::cli::separate::answer_json;
use crate::formats::CsvStyle;
use crate::recording::Lead;
use crate::session::{Error, Recipe, Workspace, table};

const FIRST_COLUMNS: [&str; 20] = [
    "path",
    "error",
    "quality",
    "dominant_hz",
    "rate_per_min",
    "cycle_ms",
    "concentration",
    "organisation_index",
    "sample_entropy",
    "amplitude_uv",
    "heart_rate_bpm",
    "rr_irregularity",
    "reasons",
    "method",
    "converged",
    "rate_hz",
    "channels",
    "rank",
    "from_s",
    "to_s",
];
const LAST_COLUMNS: [&str; 3] = ["warnings", "session", "export"];

/// Cells by column name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row(BTreeMap<String, Value>);

fn amplitude_column(lead: Lead) -> String {
    format!("amplitude_uv_{}", lead.name())
}

impl Row {
    pub fn failed(path: &Path, error: &Error) -> Self {
        Self::of([
            ("path", json!(path.to_string_lossy())),
            ("error", json!(error.to_string())),
        ])
    }

    pub fn analysed(
        path: &Path,
        workspace: &Workspace,
        recipe: &Recipe,
        session: Option<&Path>,
        export: Option<&Path>,
    ) -> Self {
        let mut row = Self::of([
            ("path", json!(path.to_string_lossy())),
            ("warnings", json!(recipe.warnings(workspace).join("; "))),
            ("session", json!(session.map(Path::to_string_lossy))),
            ("export", json!(export.map(Path::to_string_lossy))),
        ]);
        let Some(findings) = workspace.findings() else {
            return row;
        };
        let (leads, answer) = (findings.leads, &findings.assessment.answer);
        if let Value::Object(measures) = answer_json(answer, leads) {
            row.0.extend(measures);
        }
        let amplitudes = leads.channels.iter().zip(&answer.amplitudes_uv);
        row.0.extend(amplitudes.filter_map(|(channel, amplitude)| {
            Some((amplitude_column(channel.lead()?), json!(amplitude)))
        }));
        let rest = Self::of([
            (
                "amplitude_uv",
                json!(
                    answer
                        .amplitudes_uv
                        .iter()
                        .flatten()
                        .copied()
                        .reduce(f64::max)
                ),
            ),
            ("reasons", json!(answer.reasons.join("; "))),
            ("method", json!(findings.separator.name())),
            (
                "converged",
                json!(
                    findings
                        .separation
                        .converged
                        .iter()
                        .all(|&converged| converged)
                ),
            ),
            ("rate_hz", json!(leads.rate_hz)),
            ("channels", json!(leads.channels.len())),
            ("rank", json!(findings.separation.rank)),
            ("from_s", json!(leads.start_s)),
            ("to_s", json!(leads.time_s(leads.samples()))),
        ]);
        row.0.extend(rest.0);
        row
    }

    fn of<const CELLS: usize>(cells: [(&str, Value); CELLS]) -> Self {
        Self(
            cells
                .into_iter()
                .map(|(column, value)| (column.to_owned(), value))
                .collect(),
        )
    }

    pub fn error(&self) -> Option<&str> {
        self.0.get("error")?.as_str()
    }
}

pub(super) fn write_table(out: &mut dyn Write, rows: &[Row], style: CsvStyle) -> io::Result<()> {
    let amplitudes = Lead::STANDARD.map(amplitude_column);
    let columns: Vec<&str> = FIRST_COLUMNS
        .into_iter()
        .chain(amplitudes.iter().map(String::as_str))
        .chain(LAST_COLUMNS)
        .collect();
    let cells = |row: &Row| {
        columns
            .iter()
            .map(|&column| row.0.get(column).cloned().unwrap_or_default())
            .collect()
    };
    table::write(out, &columns, rows.iter().map(cells), style)
}

/// Whether a file is the table of an earlier batch, and so no recording.
pub(super) fn is_table(path: &Path) -> bool {
    let mut start = [0; 18];
    File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok()
        && [",", ";"]
            .iter()
            .any(|separator| FIRST_COLUMNS[..3].join(separator).as_bytes() == start)
}
