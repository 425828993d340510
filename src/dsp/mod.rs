//! Filters, resampling and spectra.

#[cfg(feature = "window")]
pub(crate) mod envelope;
mod filter;
pub(crate) mod fourier;
mod iir;
mod multirate;
mod prediction;
mod resample;
pub(crate) mod revision_1;
mod spectrum;

pub use filter::{Filter, FilterError};
pub(crate) use iir::band_pass;
pub(crate) use multirate::{downsample, downsampling_gain, interpolate, sinc};
pub(crate) use prediction::Predictor;
pub(crate) use resample::resampled;
pub use spectrum::Spectrum;
