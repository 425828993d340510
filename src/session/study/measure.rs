//! The numbers of a row, by name.

use crate::atrial::{Answer, LeadMeasures};
use crate::recording::{Lead, Signals};

/// A number that a recording may have, to sort, plot and tabulate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    /// Of the atrial answer, or of one lead's own f-waves.
    DominantHz(Option<Lead>),
    Concentration(Option<Lead>),
    /// On the lead where the RMS is largest, or on one lead.
    AmplitudeUv(Option<Lead>),
    PeakToPeakUv(Option<Lead>),
    RatePerMin,
    CycleMs,
    OrganisationIndex,
    SampleEntropy,
    HeartRateBpm,
    RrIrregularity,
    CourseMedianHz,
    CourseSpreadHz,
}

impl Measure {
    pub const DOMINANT_HZ: Self = Self::DominantHz(None);
    pub const CONCENTRATION: Self = Self::Concentration(None);
    pub const AMPLITUDE_UV: Self = Self::AmplitudeUv(None);

    /// Those of the whole recording.
    pub const OVERALL: [Self; 12] = [
        Self::DOMINANT_HZ,
        Self::RatePerMin,
        Self::CycleMs,
        Self::CONCENTRATION,
        Self::OrganisationIndex,
        Self::SampleEntropy,
        Self::AMPLITUDE_UV,
        Self::HeartRateBpm,
        Self::RrIrregularity,
        Self::PeakToPeakUv(None),
        Self::CourseMedianHz,
        Self::CourseSpreadHz,
    ];
    /// Those that each standard lead has.
    pub const OF_LEADS: [fn(Option<Lead>) -> Self; 4] = [
        Self::AmplitudeUv,
        Self::DominantHz,
        Self::Concentration,
        Self::PeakToPeakUv,
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        let of_leads = Self::OF_LEADS
            .into_iter()
            .flat_map(|kind| Lead::STANDARD.map(Some).map(kind));
        Self::OVERALL.into_iter().chain(of_leads)
    }

    /// Its place in [`all`](Self::all).
    pub(super) fn place(self) -> Option<usize> {
        let Some(lead) = self.lead() else {
            return Self::OVERALL.iter().position(|&measure| measure == self);
        };
        let kind = Self::OF_LEADS
            .iter()
            .position(|kind| kind(Some(lead)) == self)?;
        let lead = Lead::STANDARD
            .iter()
            .position(|&standard| standard == lead)?;
        Some(Self::OVERALL.len() + kind * Lead::STANDARD.len() + lead)
    }

    pub fn lead(self) -> Option<Lead> {
        match self {
            Self::DominantHz(lead)
            | Self::Concentration(lead)
            | Self::AmplitudeUv(lead)
            | Self::PeakToPeakUv(lead) => lead,
            _ => None,
        }
    }

    /// Its column, its name and its unit.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::DominantHz(_) => ("dominant_hz", "Dominant frequency", "Hz"),
            Self::Concentration(_) => ("concentration", "Spectral concentration", ""),
            Self::AmplitudeUv(_) => ("amplitude_uv", "RMS amplitude", "µV"),
            Self::PeakToPeakUv(_) => ("peak_to_peak_uv", "Peak-to-peak amplitude", "µV"),
            Self::RatePerMin => ("rate_per_min", "Atrial rate", "a minute"),
            Self::CycleMs => ("cycle_ms", "Cycle length", "ms"),
            Self::OrganisationIndex => ("organisation_index", "Organisation index", ""),
            Self::SampleEntropy => ("sample_entropy", "Sample entropy", ""),
            Self::HeartRateBpm => ("heart_rate_bpm", "Heart rate", "a minute"),
            Self::RrIrregularity => ("rr_irregularity", "RR irregularity", ""),
            Self::CourseMedianHz => ("course_median_hz", "Median of the course", "Hz"),
            Self::CourseSpreadHz => ("course_spread_hz", "Spread of the course", "Hz"),
        }
    }

    /// `dominant_hz_V1`
    pub fn column(self) -> String {
        let column = self.words().0;
        self.lead().map_or_else(
            || column.to_owned(),
            |lead| format!("{column}_{}", lead.name()),
        )
    }

    /// `Dominant frequency on V1 (Hz)`
    pub fn title(self) -> String {
        let (_, name, unit) = self.words();
        let lead = self.lead().map(|lead| format!(" on {}", lead.name()));
        let unit = (!unit.is_empty()).then(|| format!(" ({unit})"));
        [Some(name.to_owned()), lead, unit]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(super) fn of(self, answer: &Answer, leads: &Signals) -> Option<f64> {
        let row = match self.lead() {
            Some(lead) => leads
                .channels
                .iter()
                .rposition(|channel| channel.lead() == Some(lead)),
            None => (answer.amplitudes_uv.iter().enumerate())
                .filter_map(|(row, amplitude)| Some((row, (*amplitude)?)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(row, _)| row),
        };
        let own = || -> Option<&LeadMeasures> { answer.leads.get(row?) };
        match self {
            Self::DominantHz(None) => answer.dominant_hz,
            Self::DominantHz(Some(_)) => own()?.dominant_hz,
            Self::Concentration(None) => answer.concentration,
            Self::Concentration(Some(_)) => own()?.concentration,
            Self::AmplitudeUv(_) => *answer.amplitudes_uv.get(row?)?,
            Self::PeakToPeakUv(_) => own()?.peak_to_peak_uv,
            Self::RatePerMin => answer.rate_per_min(),
            Self::CycleMs => answer.cycle_ms(),
            Self::OrganisationIndex => answer.organisation_index,
            Self::SampleEntropy => answer.sample_entropy,
            Self::HeartRateBpm => answer.heart_rate_bpm,
            Self::RrIrregularity => answer.rr_irregularity,
            Self::CourseMedianHz => Some(answer.course.as_ref()?.median_hz),
            Self::CourseSpreadHz => Some(answer.course.as_ref()?.spread_hz),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_measure_knows_its_place() {
        for (place, measure) in Measure::all().enumerate() {
            assert_eq!(measure.place(), Some(place), "{}", measure.title());
        }
    }
}
