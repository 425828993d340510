//! The measures of one source, and its rank among the others.

use super::rhythm::Rhythm;
use super::{Class, SourceMeasures};
use crate::atrial::exclusion::Excluded;
use crate::atrial::measures::{self, Peak, Profile, Summit};
use crate::atrial::{ATRIAL_BAND_HZ, Beat, sources};
use crate::dsp::Spectrum;
use crate::numeric::kurtosis;

pub(super) const LEAST_CONCENTRATION: f64 = 0.25;
pub(super) const MOST_RESIDUE: f64 = 1.5;
pub(super) const MOST_LOCKING: f64 = 0.35;
/// Noise alone seldom reaches this concentration in 10 s.
const CHANCE_CONCENTRATION: f64 = 0.17;
const SLOW_CHANCE: f64 = 0.25;
const SLOW_HZ: f64 = 4.4;
const SLOW_RAMP_HZ: f64 = 0.5;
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
    pub fn summit(&self) -> Option<Summit> {
        Some(self.profile.summit(self.peak?, &self.measures.spectrum))
    }

    /// The frequency of its waves.
    pub fn hz(&self) -> Option<f64> {
        self.summit().map(|summit| summit.hz)
    }

    /// How far its peak stands out: 1 is what noise alone seldom reaches in the best mix of so many
    /// signals. Disorganised f-waves make a hill rather than a peak, which shows in the concentration.
    pub fn clearness(&self, signals: usize, duration_s: f64) -> f64 {
        let by_height = self
            .peak
            .map_or(0.0, |peak| peak.clearness(signals, duration_s));
        let by_concentration =
            self.hz()
                .zip(self.measures.peak_hz)
                .map_or(0.0, |(hz, highest_hz)| {
                    let slowness = ((SLOW_HZ - hz) / SLOW_RAMP_HZ).clamp(0.0, 1.0);
                    let is_highest = (highest_hz - hz).abs() <= SAME_WAVES * hz;
                    let chance = match is_highest {
                        true => {
                            CHANCE_CONCENTRATION + slowness * (SLOW_CHANCE - CHANCE_CONCENTRATION)
                        }
                        false => SLOW_CHANCE,
                    };
                    self.concentration() / chance * (duration_s.min(10.0) / 10.0).sqrt()
                });
        by_height.max(by_concentration)
    }

    /// The spectral concentration around its summit.
    pub fn concentration(&self) -> f64 {
        let around = |summit: Summit| self.measures.spectrum.concentration(summit.highest_hz);
        self.summit().map_or(0.0, around)
    }

    /// The prominence of its peak, less what is owed to the ventricles.
    pub fn merit(&self) -> f64 {
        let SourceMeasures {
            spectrum,
            qrs_residue,
            ..
        } = &self.measures;
        let excess = (qrs_residue.unwrap_or(1.0) / HARMLESS_RESIDUE).max(1.0);
        // Where the power is spread, the highest point may be no more than the slope of drift.
        let peak_hz = (self.measures.peak_hz)
            .filter(|_| self.measures.concentration >= Some(LEAST_CONCENTRATION))
            .or(self.hz());
        let prominence = peak_hz.map_or(0.0, |hz| {
            sources::prominence(|(low, high)| spectrum.share(low * hz, high * hz))
        });
        prominence.max(0.0) * (1.0 - self.ventricular_locking) / excess
    }

    /// Whether it is another view of the waves in `best`.
    pub fn accompanies(&self, best: &Self) -> bool {
        let same_peak = (self.measures.peak_hz.zip(best.hz()))
            .is_some_and(|(own, best)| (own - best).abs() <= SAME_WAVES * best);
        let least = (COMPANION_SHARE * best.concentration()).max(LEAST_CONCENTRATION);
        self.measures.class == Class::Noise
            && same_peak
            && self.measures.concentration >= Some(least)
    }
}
