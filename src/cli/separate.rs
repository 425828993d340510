use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use serde_json::{Value, json};

use super::console::{self, measure};
use super::flags::{
    BeatFlags, ContentFlags, MethodFlags, ReadFlags, ReviewFlags, SessionFlags, output_path,
};
use crate::atrial::{Answer, LeadMeasures};
use crate::recording::{Channel, Signals};
use crate::session::{Export, ExportFormat, Findings, Step, Workspace, counted, seconds};

#[derive(Args)]
pub(super) struct Separate {
    /// The recording. By default all of it is analysed if it lasts up to 30 s, else its first 10 s
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    beats: BeatFlags,
    #[command(flatten)]
    review: ReviewFlags,
    /// Write components as CSV
    #[arg(long, value_name = "OUT", value_parser = output_path(), help_heading = "Writing")]
    csv: Option<PathBuf>,
    /// Write components as EDF+
    #[arg(long, value_name = "OUT", value_parser = output_path(), help_heading = "Writing")]
    edf: Option<PathBuf>,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    session: SessionFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Separate {
    pub fn run(self) -> Result<()> {
        self.content
            .check_wanted(self.csv.is_some() || self.edf.is_some())?;
        let recipe = self.method.recipe(&self.read)?;
        let mut session = self.read.import(&self.file)?;
        self.session.check_outputs(
            self.csv.iter().chain(&self.edf),
            &session,
            self.method.like.as_ref(),
        )?;
        console::with_progress("Separating", |control| session.follow(&recipe, control))?;
        let needless = self.beats.correct(&mut session)?;
        let warnings = [recipe.warnings(session.workspace()), needless].concat();
        console::warn_of(&warnings);

        let edf = self.edf.iter().map(|path| Export {
            format: ExportFormat::Edf,
            ..self.content.csv(path)
        });
        let exports = edf
            .chain(self.csv.iter().map(|path| self.content.csv(path)))
            .map(Step::Export);
        console::with_progress("Writing", |control| {
            session.run_all(self.review.step().into_iter().chain(exports), control)
        })?;
        self.session.save(&mut session)?;

        let workspace = session.workspace();
        let findings = workspace.findings().context("the steps gave no sources")?;
        if self.json {
            console::print_json(&as_json(workspace, &findings, &warnings))
        } else {
            console::print(as_text(&findings))
        }
    }
}

pub(super) fn answer_json(answer: &Answer, leads: &Signals) -> Value {
    let amplitudes = leads.channels.iter().zip(&answer.amplitudes_uv);
    let of_lead = |(channel, lead): (&Channel, &LeadMeasures)| {
        let measures = json!({
            "dominant_hz": lead.dominant_hz,
            "concentration": lead.concentration,
            "amplitude_uv": lead.amplitude_uv,
            "peak_to_peak_uv": lead.peak_to_peak_uv,
        });
        (channel.name.clone(), measures)
    };
    let course = answer.course.as_ref().map(|course| {
        let point =
            |(time_s, hz): &(f64, Option<f64>)| json!({"time_s": time_s, "dominant_hz": hz});
        json!({
            "median_hz": course.median_hz,
            "spread_hz": course.spread_hz,
            "points": course.points.iter().map(point).collect::<Value>(),
        })
    });
    json!({
        "source": answer.sources.first().map(|index| index + 1),
        "sources": answer.sources.iter().map(|index| index + 1).collect::<Vec<_>>(),
        "dominant_hz": answer.dominant_hz,
        "quality": answer.quality.to_string(),
        "reasons": answer.reasons,
        "rate_per_min": answer.rate_per_min(),
        "cycle_ms": answer.cycle_ms(),
        "concentration": answer.concentration,
        "organisation_index": answer.organisation_index,
        "sample_entropy": answer.sample_entropy,
        "amplitude_uv": amplitudes.map(|(channel, amplitude)| (channel.name.clone(), json!(amplitude))).collect::<Value>(),
        "heart_rate_bpm": answer.heart_rate_bpm,
        "rr_irregularity": answer.rr_irregularity,
        "leads": leads.channels.iter().zip(&answer.leads).map(of_lead).collect::<Value>(),
        "course": course,
    })
}

fn as_json(workspace: &Workspace, findings: &Findings, warnings: &[String]) -> Value {
    let Findings {
        leads,
        separator,
        separation,
        assessment,
        beats,
        ..
    } = findings;
    let review = workspace.plan().review.as_deref();
    let milliseconds = |time: Duration| time.as_micros() as f64 / 1000.0;
    let sources = assessment
        .sources
        .iter()
        .enumerate()
        .map(|(index, source)| {
            json!({
                "number": index + 1,
                "kurtosis": source.kurtosis,
                "peak_hz": source.peak_hz,
                "concentration": source.concentration,
                "qrs_residue": source.qrs_residue,
                "converged": separation.converged.get(index),
                "iterations": separation.iterations.get(index),
                "locking": source.locking,
                "class": source.class.to_string(),
            })
        });
    json!({
        "method": separator.name(),
        "rate_hz": leads.rate_hz,
        "channels": leads.channels.iter().map(|channel| &channel.name).collect::<Vec<_>>(),
        "rank": separation.rank,
        "from_s": leads.start_s,
        "to_s": leads.time_s(leads.samples()),
        "beats_s": beats.iter().map(|beat| leads.time_s(beat.sample)).collect::<Vec<_>>(),
        "sources": sources.collect::<Vec<_>>(),
        "atrial": answer_json(&assessment.answer, leads),
        "timing_ms": {"separate": milliseconds(workspace.separation_time()), "total": milliseconds(workspace.total_time())},
        "warnings": warnings,
        "revision": u32::from(workspace.revision()),
        "excluded_s": *workspace.plan().excluded,
        "review": review.map(|review| review.decision),
        "review_note": review.and_then(|review| review.note.as_ref()),
    })
}

fn as_text(findings: &Findings) -> String {
    let Findings {
        leads,
        separator,
        separation,
        assessment,
        ..
    } = findings;
    let answer = &assessment.answer;
    let heading = format!(
        "{} on {} at {} Hz, {} to {} s, rank {}",
        separator.title(),
        counted(leads.channels.len(), "channel"),
        leads.rate_hz,
        seconds(leads.start_s),
        seconds(leads.time_s(leads.samples())),
        separation.rank
    );
    let rows = assessment
        .sources
        .iter()
        .enumerate()
        .map(|(index, source)| {
            vec![
                format!(
                    "{}{}",
                    index + 1,
                    if answer.sources.first() == Some(&index) {
                        " *"
                    } else {
                        ""
                    }
                ),
                source.class.to_string(),
                format!("{:6.2}", source.kurtosis),
                measure(source.peak_hz, 2),
                measure(source.concentration, 2),
                measure(source.qrs_residue, 2),
                separation
                    .iterations
                    .get(index)
                    .map(usize::to_string)
                    .unwrap_or_default(),
                if separation.converged.get(index) == Some(&true) {
                    "yes"
                } else {
                    "no"
                }
                .to_owned(),
            ]
        });
    let table = console::table(
        &[
            "Source",
            "Class",
            "Kurtosis",
            "Peak (Hz)",
            "Concentration",
            "QRS residue",
            "Iterations",
            "Converged",
        ],
        rows,
    );
    let reasons: String = answer
        .reasons
        .iter()
        .map(|reason| format!("\n  - {reason}"))
        .collect();
    let measures: String = findings
        .measures()
        .iter()
        .map(|(name, value)| format!("\n{name:24}{value}"))
        .collect();
    format!(
        "{heading}\n\n{table}\n* the best atrial candidate\n\n{:24}{}{reasons}{measures}{}",
        "Signal quality",
        answer.quality,
        lead_table(answer, leads)
    )
}

/// Nothing unless there are f-waves to measure.
fn lead_table(answer: &Answer, leads: &Signals) -> String {
    if answer
        .leads
        .iter()
        .all(|lead| *lead == LeadMeasures::default())
    {
        return String::new();
    }
    let row = |(channel, lead): (&Channel, &LeadMeasures)| {
        vec![
            channel.name.clone(),
            measure(lead.dominant_hz, 2),
            measure(lead.concentration, 2),
            measure(lead.amplitude_uv, 0),
            measure(lead.peak_to_peak_uv, 0),
        ]
    };
    let header = [
        "Lead",
        "Peak (Hz)",
        "Concentration",
        "RMS (µV)",
        "Peak to peak (µV)",
    ];
    let rows = leads.channels.iter().zip(&answer.leads).map(row);
    format!("\n\n{}", console::table(&header, rows))
}
