//! The separation methods, against known sources and their papers' figures.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../../examples/papers/experiments/mod.rs"]
mod experiments;

mod bad_input;
mod noise_floor;
mod options;
mod papers;
mod properties;
mod same_bits;

use fwave::bss::{BandWeight, Deflation, Domain, Method, Nonlinearity, Settings};
use ndarray::Array2;

use experiments::mixtures::{Draw, RATE_HZ, named, signs, standardised, with};

/// Every named method, and every variant that takes another path through the code.
fn variants() -> Vec<Settings> {
    let mut all = Vec::from_iter(Settings::NAMES.iter().map(|name| named(name)));
    all.extend([
        named("negentropy-sobi"),
        with(Method::Ksp, |method| method.signs = signs("--+")),
        with(Method::RobustIca, |method| method.prewhiten = false),
        with(Method::RobustIca, |method| {
            method.deflation = Deflation::Orthogonalisation
        }),
        with(Method::RobustIca, |method| {
            (method.prewhiten, method.deflation) = (false, Deflation::Orthogonalisation)
        }),
        with(Method::RobustIca, |method| {
            (method.domain, method.signs) = (Domain::Frequency, signs("+"))
        }),
        with(Method::CFastIca, |method| method.sign_prior = true),
        with(Method::CFastIca, |method| {
            method.weight = BandWeight::Fixed(10.0)
        }),
        with(Method::FastIca, |method| {
            method.nonlinearity = Nonlinearity::Tanh
        }),
        with(Method::Negentropy, |method| method.step_size = 0.5),
    ]);
    all
}

/// An oblique mixture and its sources: a sine, a square wave and two trains of bumps. Every method
/// can tell them apart, by spectrum as well as by kurtosis. Only the sine lies within 4 to 10 Hz.
fn rhythms(seed: u64) -> (Array2<f64>, Array2<f64>) {
    let mut draw = Draw::new(seed);
    let waves = [6.1, 17.3, 1.3, 2.9].map(|hz| (hz, draw.uniform()));
    let sources = standardised(Array2::from_shape_fn((4, 5000), |(row, at)| {
        let (hz, phase) = waves[row];
        let sine = (std::f64::consts::TAU * (hz * at as f64 / RATE_HZ + phase)).sin();
        match row {
            0 => sine,
            1 => sine.signum(),
            _ => (60.0 / row as f64 * (sine - 1.0)).exp(),
        }
    }));
    (draw.oblique(4).dot(&sources), sources)
}

fn largest(values: &Array2<f64>) -> f64 {
    assert!(values.iter().all(|value| value.is_finite()));
    values.fold(0.0, |most, value| value.abs().max(most))
}
