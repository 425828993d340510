//! Telling flutter waves from the P and T waves of a tachycardia.

use ndarray::Array2;

use crate::atrial::algebra::{regression, times};
use crate::numeric::{dot, row};

/// Some mix makes the P and T waves of a fast sinus rhythm look like two of three waves to a beat.
/// So at that ratio the waves must also explain this share of one channel as it is.
const LEAST_SHARE_AT_THREE: f64 = 0.65;

/// Whether the harmonics that fit the leads between the beats are taken for flutter waves.
pub fn is_flutter(ratio: usize, leads: &Array2<f64>, harmonics: &Array2<f64>) -> bool {
    !(ratio == 3 && best_single_share(leads, harmonics) < LEAST_SHARE_AT_THREE)
}

/// The largest share of one channel's power that the harmonics explain.
fn best_single_share(leads: &Array2<f64>, harmonics: &Array2<f64>) -> f64 {
    let fitted = times(&regression(leads.view(), harmonics), harmonics);
    let energy = |rows: &Array2<f64>, channel: usize| dot(row(rows, channel), row(rows, channel));
    (0..leads.nrows())
        .map(|channel| energy(&fitted, channel) / energy(leads, channel))
        .fold(0.0, f64::max)
}
