//! What a study keeps in memory of one recording: about a kilobyte, and no samples.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entry::spelt_like;
use super::{Measure, recipe};
use crate::atrial::Quality;
use crate::session::{Decision, Error, Session};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    /// Names the file, the cause and the remedy. A row with an error has no measures.
    pub error: Option<String>,
    pub quality: Option<Quality>,
    pub reasons: String,
    pub warnings: String,
    pub analysis: Option<AnalysisFacts>,
    /// In the order of [`Measure::all`].
    values: Vec<Option<f64>>,
    pub decision: Option<Decision>,
    pub note: Option<String>,
    /// Whether the analysis was changed after the decision.
    pub is_outdated: bool,
    /// Whether the analyst has corrected, marked or noted anything, or chosen other leads or times.
    pub has_corrections: bool,
    pub session: Option<String>,
    /// The last hash of the session's chain, which stands for its whole file.
    pub session_hash: Option<String>,
    pub export: Option<String>,
}

/// What was analysed, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AnalysisFacts {
    pub method: String,
    pub revision: u32,
    pub converged: bool,
    pub rate_hz: f64,
    pub channels: usize,
    pub rank: usize,
    pub from_s: f64,
    pub to_s: f64,
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

impl Row {
    pub fn failed(error: &Error, session: Option<&Path>) -> Self {
        Self {
            error: Some(error.to_string()),
            session: session.map(text),
            ..Self::default()
        }
    }

    /// `saved` is the session's file and its hash.
    pub fn of(session: &Session, saved: Option<(&Path, &str)>) -> Self {
        let (workspace, review) = (session.workspace(), session.review());
        let export = session
            .exports()
            .next_back()
            .map(|(_, export)| &export.path);
        let mut row = Self {
            warnings: recipe::recipe_of(workspace).warnings(workspace).join("; "),
            decision: review.map(|review| review.decision),
            note: review.and_then(|review| review.note.clone()),
            is_outdated: review.is_some_and(|review| review.is_outdated),
            has_corrections: recipe::has_corrections(session.records()),
            session: saved.map(|(path, _)| text(path)),
            session_hash: saved.map(|(_, hash)| hash.to_owned()),
            export: saved
                .zip(export)
                .map(|((path, _), export)| text(&spelt_like(path, export))),
            ..Self::default()
        };
        let Some(findings) = workspace.findings() else {
            row.reasons = "the session holds no analysis of a span".to_owned();
            return row;
        };
        let (leads, answer) = (findings.leads, &findings.assessment.answer);
        row.quality = Some(answer.quality);
        row.reasons = answer.reasons.join("; ");
        row.values = Measure::all()
            .map(|measure| measure.of(answer, leads))
            .collect();
        row.analysis = Some(AnalysisFacts {
            method: findings.separator.name(),
            revision: workspace.revision().into(),
            converged: findings
                .separation
                .converged
                .iter()
                .all(|&converged| converged),
            rate_hz: leads.rate_hz,
            channels: leads.channels.len(),
            rank: findings.separation.rank,
            from_s: leads.start_s,
            to_s: leads.time_s(leads.samples()),
        });
        row
    }

    pub fn value(&self, measure: Measure) -> Option<f64> {
        *self.values.get(measure.place()?)?
    }

    /// Whether it has a decision on its result as that stands.
    pub fn is_reviewed(&self) -> bool {
        self.decision.is_some() && !self.is_outdated
    }

    pub fn is_accepted(&self) -> bool {
        self.is_reviewed() && self.decision == Some(Decision::Accepted)
    }
}
