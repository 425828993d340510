//! The result of a separation, for people.

use crate::atrial::{Answer, LeadMeasures};
use crate::cli::console::{self, measure};
use crate::recording::{Channel, Signals};
use crate::session::{CatheterRate, Findings, counted, seconds};

pub(super) fn as_text(findings: &Findings) -> String {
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

pub(super) fn catheter_table(rates: &[CatheterRate]) -> String {
    if rates.is_empty() {
        return String::new();
    }
    let row = |rate: &CatheterRate| {
        vec![
            rate.name.clone(),
            measure(rate.dominant_hz, 2),
            measure(rate.cycle_ms(), 0),
        ]
    };
    format!(
        "\n\n{}",
        console::table(
            &["Catheter", "Rate (Hz)", "Cycle (ms)"],
            rates.iter().map(row)
        )
    )
}
