use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use serde_json::{Value, json};

use super::console::{self, measure};
use super::flags::{CleanUpFlags, ReadFlags};
use super::separate::answer_json;
use crate::session::Recipe;
use crate::session::compare::Comparison;

#[derive(Args)]
pub(super) struct Compare {
    /// The recording
    file: PathBuf,
    /// Subtract the QRST complexes before every method, not only before auto
    #[arg(long)]
    cancel_qrst: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    clean_up: CleanUpFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let recipe = self.read.adjust(Recipe::default(), &self.clean_up);
        let mut session = self.read.import(&self.file)?;
        let comparison = console::with_progress("Comparing", |control| {
            session.follow(&recipe, control)?;
            Comparison::run(session.workspace(), self.cancel_qrst, control)
        })?;
        let warnings = recipe.warnings(session.workspace());
        console::warn_of(&warnings);
        let leads = session
            .workspace()
            .raw()
            .context("the steps gave no signals")?;
        let lead = &leads.channels[comparison.lead].name;
        let count = comparison.entries.len();
        let results = comparison.entries.iter().enumerate().map(|(index, entry)| {
            let answer = entry
                .result
                .as_ref()
                .ok()
                .and_then(|workspace| workspace.assessment())
                .map(|assessment| &assessment.answer);
            (
                index,
                entry.separator.name(),
                answer,
                entry.result.as_ref().err().map(|error| error.cause()),
            )
        });

        if self.json {
            let methods = results.map(|(index, name, answer, error)| {
                let agreement = |other: usize| {
                    (
                        comparison.entries[other].separator.name(),
                        json!(comparison.agreement(index, other)),
                    )
                };
                json!({
                    "method": name, "atrial": answer.map(|answer| answer_json(answer, leads)),
                    "agreement": (0..count).map(agreement).collect::<Value>(), "error": error,
                })
            });
            return console::print_json(
                &json!({"lead": lead, "methods": methods.collect::<Vec<_>>(), "warnings": warnings}),
            );
        }
        let rows = results.map(|(index, name, answer, error)| {
            vec![
                name,
                answer.map_or_else(|| "failed".to_owned(), |answer| answer.quality.to_string()),
                measure(answer.and_then(|answer| answer.dominant_hz), 2),
                measure(answer.and_then(|answer| answer.concentration), 2),
                measure(comparison.agreement(index, 0), 2),
                error
                    .or(answer.map(|answer| answer.reasons.join("; ")))
                    .unwrap_or_default(),
            ]
        });
        let agreement = format!("Agreement with auto on {lead}");
        console::print(console::table(
            &[
                "Method",
                "Quality",
                "Dominant (Hz)",
                "Concentration",
                &agreement,
                "Reasons",
            ],
            rows,
        ))
    }
}
