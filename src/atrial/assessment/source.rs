//! The measures of one source, and its rank among the others.

use super::rhythm::Rhythm;
use super::{Class, SourceMeasures};
use crate::atrial::exclusion::Excluded;
use crate::atrial::measures::{self, Peak, Profile, SAME_PEAK_HZ};
use crate::atrial::{ATRIAL_BAND_HZ, Beat, sources};
use crate::dsp::Spectrum;
use crate::numeric::kurtosis;

pub(super) const LEAST_CONCENTRATION: f64 = 0.25;
pub(super) const MOST_RESIDUE: f64 = 1.5;
pub(super) const MOST_LOCKING: f64 = 0.35;
/// QRS residue beyond this lowers a source's rank.
const HARMLESS_RESIDUE: f64 = 1.3;
/// Another source is atrial too if it peaks this near the best one, as a share of its frequency,
const SAME_WAVES: f64 = 0.15;
/// and has this share of its concentration.
const COMPANION_SHARE: f64 = 0.4;

pub(super) struct Source {
    pub measures: SourceMeasures,
    /// Its locking, unless the atria themselves are locked to the beats.
    pub ventricular_locking: f64,
    pub profile: Profile,
    /// The peak that stands highest above its noise.
    pub peak: Option<Peak>,
}

/// What the sources of one span are measured with.
pub(super) struct Gauge<'a> {
    rate_hz: f64,
    excluded: &'a Excluded,
    weights: Vec<f64>,
    /// As samples of a signal without its excluded stretches.
    beats: Vec<Beat>,
    is_flutter: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(
        count: usize,
        rate_hz: f64,
        beats: &[Beat],
        excluded: &'a Excluded,
        rhythm: &Rhythm,
    ) -> Self {
        Self {
            rate_hz,
            excluded,
            weights: excluded.weights(count, rate_hz),
            beats: excluded.splice_beats(beats),
            is_flutter: rhythm.flutter_ratio.is_some(),
        }
    }

    pub fn measure(&self, signal: &[f64], profile: Profile) -> Source {
        let spectrum = match self.excluded.ranges() {
            [] => Spectrum::welch(signal, self.rate_hz),
            _ => Spectrum::weighted(signal, &self.weights, self.rate_hz),
        };
        let kept = self.excluded.splice(signal);
        let peak_hz = spectrum.peak_hz(ATRIAL_BAND_HZ.0, ATRIAL_BAND_HZ.1);
        let qrs_residue = measures::qrs_residue(&kept, &self.beats, self.rate_hz);
        let locking = measures::locking(&kept, &self.beats, self.rate_hz);
        let ventricular_locking = locking.filter(|_| !self.is_flutter).unwrap_or(0.0);
        let is_ventricular = qrs_residue > Some(MOST_RESIDUE) || ventricular_locking > MOST_LOCKING;
        Source {
            measures: SourceMeasures {
                class: if is_ventricular {
                    Class::Ventricular
                } else {
                    Class::Noise
                },
                kurtosis: kurtosis(&kept),
                peak_hz,
                concentration: peak_hz.map(|hz| spectrum.concentration(hz)),
                qrs_residue,
                locking,
                spectrum,
            },
            ventricular_locking,
            peak: profile.peak(),
            profile,
        }
    }
}

impl Source {
    /// The frequency of its peak on the grid of the spectrum that is shown.
    pub fn shown_hz(&self) -> Option<f64> {
        let hz = self.peak?.hz;
        let (low, high) = (hz - SAME_PEAK_HZ, hz + SAME_PEAK_HZ);
        let crests =
            (self.measures.spectrum).crests(low.max(ATRIAL_BAND_HZ.0), high.min(ATRIAL_BAND_HZ.1));
        let highest = crests.reduce(|best, crest| if crest.1 > best.1 { crest } else { best });
        Some(highest.map_or(hz, |crest| crest.0))
    }

    /// The spectral concentration around that frequency.
    pub fn concentration(&self) -> f64 {
        self.shown_hz()
            .map_or(0.0, |hz| self.measures.spectrum.concentration(hz))
    }

    /// The prominence of its peak, less what is owed to the ventricles.
    pub fn merit(&self) -> f64 {
        let excess = (self.measures.qrs_residue.unwrap_or(1.0) / HARMLESS_RESIDUE).max(1.0);
        let prominence = self.shown_hz().map_or(0.0, |hz| {
            sources::prominence(|(low, high)| self.measures.spectrum.share(low * hz, high * hz))
        });
        prominence.max(0.0) * (1.0 - self.ventricular_locking) / excess
    }

    /// Whether it is another view of the waves in `best`.
    pub fn accompanies(&self, best: &Self) -> bool {
        let same_peak = (self.measures.peak_hz.zip(best.shown_hz()))
            .is_some_and(|(own, best)| (own - best).abs() <= SAME_WAVES * best);
        let least = (COMPANION_SHARE * best.concentration()).max(LEAST_CONCENTRATION);
        self.measures.class == Class::Noise
            && same_peak
            && self.measures.concentration >= Some(least)
    }
}
