//! The result of a separation, for scripts.

use std::time::Duration;

use serde_json::{Value, json};

use crate::atrial::{Answer, LeadMeasures};
use crate::recording::{Channel, Signals};
use crate::session::{Findings, Workspace};

pub(in crate::cli) fn answer_json(answer: &Answer, leads: &Signals) -> Value {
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

pub(super) fn as_json(workspace: &Workspace, findings: &Findings, warnings: &[String]) -> Value {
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
