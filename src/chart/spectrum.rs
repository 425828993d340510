//! What is shown of a power spectrum.

use crate::dsp::Spectrum;

pub const TOP_HZ: f64 = 20.0;

/// The highest power that is shown. It is above zero, so that it can be divided by.
pub fn highest(spectrum: &Spectrum) -> f64 {
    let powers = spectrum.bins(0.0, TOP_HZ).map(|(_, power)| power);
    powers.fold(f64::MIN_POSITIVE, f64::max)
}

/// The curve, as shares of the plot's width and of its height.
pub fn outline(spectrum: &Spectrum) -> impl Iterator<Item = (f64, f64)> + '_ {
    let highest = highest(spectrum);
    spectrum
        .bins(0.0, TOP_HZ)
        .map(move |(hz, power)| (hz / TOP_HZ, power / highest))
}

/// The band that spectral concentration is taken over.
pub fn band_hz(peak_hz: f64) -> (f64, f64) {
    let (low, high) = Spectrum::CONCENTRATION_BAND;
    (low * peak_hz, high * peak_hz)
}
