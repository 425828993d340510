//! The samples that are drawn from the recording itself.

use crate::dsp::Filter;
use crate::dsp::envelope::Envelope;

/// The channels around the page on screen.
#[derive(Default)]
pub struct PageSamples(pub Vec<Traces>);

pub struct Traces {
    pub channel: usize,
    pub raw: Envelope,
    pub filtered: Envelope,
    /// The level of each that is drawn on the baseline.
    pub raw_centre: f64,
    pub filtered_centre: f64,
}

/// One channel over the whole recording.
#[derive(Default)]
pub struct Outline {
    pub bin_s: f64,
    /// The two extremes of each bin that has been read.
    pub bins: Vec<[f32; 2]>,
    pub is_whole: bool,
}

impl PageSamples {
    pub fn traces(&self, channel: usize) -> Option<&Traces> {
        self.0.iter().find(|traces| traces.channel == channel)
    }
}

/// The level of a filtered channel that is drawn on the baseline.
pub fn centre(filtered: &[f64], filter: Filter) -> f64 {
    // Far from zero after a high-pass means that the channel was too slow to be filtered.
    let level = median(filtered);
    let crosses_zero = filtered.iter().any(|value| value * level <= 0.0);
    if filter.high_pass_hz.is_some() && crosses_zero {
        0.0
    } else {
        level
    }
}

pub fn median(samples: &[f64]) -> f64 {
    let spread = samples.iter().step_by(samples.len() / 2000 + 1);
    let mut values: Vec<f64> = spread.copied().filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
