//! Changing the rate of whole signals by a whole factor.

use std::f64::consts::PI;

use ndarray::Array2;

use crate::numeric::{add_scaled, row, row_mut};

/// The interpolation uses so many samples on each side.
const REACH: usize = 8;

/// A Lanczos interpolation, which keeps the given samples as every `factor`-th.
pub(crate) fn interpolate(data: &Array2<f64>, factor: usize) -> Array2<f64> {
    let count = data.ncols();
    let sinc = |x: f64| {
        if x == 0.0 {
            1.0
        } else {
            libm::sin(PI * x) / (PI * x)
        }
    };
    let mut fine = Array2::zeros((data.nrows(), count * factor));
    for channel in 0..data.nrows() {
        let padded: Vec<f64> = (0..count + 2 * REACH)
            .map(|at| data[[channel, at.saturating_sub(REACH).min(count - 1)]])
            .collect();
        for phase in 0..factor {
            let distances =
                (0..=2 * REACH).map(|tap| tap as f64 - REACH as f64 - phase as f64 / factor as f64);
            let weights: Vec<f64> = distances
                .map(|x| sinc(x) * sinc(x / (REACH + 1) as f64))
                .collect();
            let (mut values, total) = (vec![0.0; count], weights.iter().sum::<f64>());
            for (tap, weight) in weights.iter().enumerate() {
                add_scaled(&mut values, weight / total, &padded[tap..tap + count]);
            }
            for (target, value) in row_mut(&mut fine, channel)[phase..]
                .iter_mut()
                .step_by(factor)
                .zip(values)
            {
                *target = value;
            }
        }
    }
    fine
}

/// Every `factor`-th sample of each row, from the first, under a triangle that reaches to the next
/// ones. The triangle has its zeros where frequencies would fold onto the lowest.
pub(crate) fn downsample(data: &Array2<f64>, factor: usize) -> Array2<f64> {
    let count = data.ncols();
    if factor == 1 || count == 0 {
        return data.clone();
    }
    let weight = |distance: usize| (factor - distance) as f64 / (factor * factor) as f64;
    let weights: Vec<f64> = (1..2 * factor)
        .map(|tap| weight(tap.abs_diff(factor)))
        .collect();
    let mut coarse = Array2::zeros((data.nrows(), count.div_ceil(factor)));
    let mut padded = Vec::new();
    for channel in 0..data.nrows() {
        let values = row(data, channel);
        padded.clear();
        padded.resize(factor - 1, values[0]);
        padded.extend_from_slice(values);
        padded.resize(count + 2 * factor, values[count - 1]);
        let runs = padded.windows(weights.len()).step_by(factor);
        for (target, run) in row_mut(&mut coarse, channel).iter_mut().zip(runs) {
            *target = run.iter().zip(&weights).map(|(a, b)| a * b).sum();
        }
    }
    coarse
}

/// What [`downsample`] leaves of a sine's height. Its frequency is in cycles a coarse sample.
pub(crate) fn downsampling_gain(frequency: f64, factor: usize) -> f64 {
    if frequency == 0.0 || factor == 1 {
        return 1.0;
    }
    let (angle, factor) = (PI * frequency, factor as f64);
    let of_one_run = libm::sin(angle) / (factor * libm::sin(angle / factor));
    of_one_run * of_one_run
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_comes_back_in_phase_and_smaller_by_the_stated_gain() {
        for (factor, frequency) in [(1, 0.2), (2, 0.06), (5, 0.25)] {
            let angle = |at: usize| 2.0 * PI * frequency * at as f64 / factor as f64;
            let sine = Array2::from_shape_fn((1, 1001), |(_, at)| libm::sin(angle(at)));
            let back = interpolate(&downsample(&sine, factor), factor);
            let gain = downsampling_gain(frequency, factor);
            assert!((100..900).all(|at| (back[[0, at]] - gain * sine[[0, at]]).abs() < 0.005));
        }
    }
}
