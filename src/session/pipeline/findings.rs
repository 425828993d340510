//! The results of a finished analysis, together and in words.

use crate::atrial::{Assessment, Beat, Separator};
use crate::bss::Separation;
use crate::recording::Signals;
use crate::session::Workspace;

/// The parts of a workspace that exist once it has sources.
pub(crate) struct Findings<'a> {
    /// After clean-up.
    pub leads: &'a Signals,
    pub beats: &'a [Beat],
    pub separator: &'a Separator,
    pub separation: &'a Separation,
    pub assessment: &'a Assessment,
    /// The row of `leads` to show f-waves on.
    pub clearest_lead: usize,
}

impl Workspace {
    pub(crate) fn findings(&self) -> Option<Findings<'_>> {
        Some(Findings {
            leads: self.filtered()?,
            beats: self.beats()?,
            separator: self.plan().separator.as_ref()?,
            separation: self.separation()?,
            assessment: self.assessment()?,
            clearest_lead: self.clearest_lead(),
        })
    }
}

impl Findings<'_> {
    /// The name and the value of each measure that applies.
    pub fn measures(&self) -> Vec<(&'static str, String)> {
        let answer = &self.assessment.answer;
        let frequency = answer
            .dominant_hz
            .zip(answer.rate_per_min().zip(answer.cycle_ms()));
        let amplitude = answer
            .amplitudes_uv
            .get(self.clearest_lead)
            .copied()
            .flatten();
        let lead = &self.leads.channels[self.clearest_lead].name;
        let measures = [
            (
                "Dominant frequency",
                frequency.map(|(hz, (rate, cycle))| {
                    format!("{hz:.1} Hz, {rate:.0} a minute, {cycle:.0} ms")
                }),
            ),
            (
                "Its course",
                answer.course.as_ref().map(|course| {
                    format!(
                        "median {:.1} Hz, spread {:.1} Hz",
                        course.median_hz, course.spread_hz
                    )
                }),
            ),
            (
                "Spectral concentration",
                answer
                    .concentration
                    .map(|share| format!("{:.0} %", 100.0 * share)),
            ),
            (
                "Organisation index",
                answer.organisation_index.map(|index| format!("{index:.2}")),
            ),
            (
                "Sample entropy",
                answer.sample_entropy.map(|entropy| format!("{entropy:.2}")),
            ),
            (
                "f-wave amplitude",
                amplitude.map(|microvolts| format!("{microvolts:.0} µV on {lead}")),
            ),
            (
                "Heart rate",
                answer
                    .heart_rate_bpm
                    .map(|rate| format!("{rate:.0} a minute")),
            ),
            (
                "RR irregularity",
                answer
                    .rr_irregularity
                    .map(|share| format!("{:.0} %", 100.0 * share)),
            ),
        ];
        measures
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .collect()
    }
}
