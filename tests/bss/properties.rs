//! What holds for every method.

use fwave::Control;
use fwave::bss::{self, Method, RobustIca};
use ndarray::{Array1, Array2, Axis, concatenate};
use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::experiments::mixtures::{
    Draw, RATE_HZ, best_match, centred, named, separate, separation_error, sources, standardised,
};
use crate::experiments::robustica::complex_mixture;
use crate::{largest, rhythms, variants};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[test]
fn every_method_converges_on_the_known_sources() {
    for seed in 0..4 {
        let (signals, truth) = rhythms(seed);
        for settings in variants() {
            let separation = separate(&signals, &settings);
            assert_eq!(separation.warnings, [""; 0], "{settings:?}");
            assert!(
                separation.iterations.iter().all(|&count| count < 300),
                "{settings:?}"
            );
            let found = separation.sources(signals.view());
            for source in truth.rows() {
                let likeness = best_match(&found, source).1;
                assert!(likeness > 0.99, "{likeness} for {settings:?}");
            }
        }
    }
}

#[test]
fn many_channels_are_separated_too() {
    let mut draw = Draw::new(0);
    let mixing = draw.oblique(24);
    let signals = mixing.dot(&draw.binary(&[-2.0, 4.0, 4.0].repeat(8), 4000));
    for name in ["com2", "robustica", "fastica", "negentropy"] {
        let error = separation_error(&separate(&signals, &named(name)).unmixing.dot(&mixing));
        assert!(error < 0.02, "{name}: {error}");
    }
}

#[test]
fn the_rank_and_the_eigenvalues_are_those_of_the_standardised_channels() {
    let (signals, truth) = rhythms(0);
    let sums = Draw::new(1).gaussian(3, 4).dot(&signals);
    let signals = concatenate![Axis(0), signals * 1e-6, sums * 1e3];
    let separation = separate(&signals, &named("com2"));
    assert_eq!((separation.rank, separation.mixing.dim()), (4, (7, 4)));
    assert!(separation.warnings[0].starts_with("the rank is 4 for 7 channels"));
    // The traces of a matrix's first seven powers fix its seven eigenvalues.
    let standard = standardised(signals.clone());
    let correlation = standard.dot(&standard.t()) / 5000.0;
    let mut product = Array2::eye(7);
    for power in 1..=7 {
        product = product.dot(&correlation);
        let sum: f64 = separation
            .eigenvalues
            .iter()
            .map(|value| value.powi(power))
            .sum();
        assert!((sum / product.diag().sum() - 1.0).abs() < 1e-10);
    }
    assert!(best_match(&separation.sources(signals.view()), truth.row(0)).1 > 0.99);
}

#[test]
fn complex_sources_are_white_and_give_the_channels_back() {
    let (mut signals, _) = complex_mixture(0, 2000);
    signals
        .row_mut(1)
        .mapv_inplace(|value| 1e5 * (value + Complex64::new(3.0, -7.0)));
    signals
        .push_row((&signals.row(0) * Complex64::I + signals.row(2)).view())
        .unwrap();
    let found =
        bss::separate_complex(signals.view(), &RobustIca::default(), &Control::default()).unwrap();
    let centred = &signals - &signals.mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
    let sources = found.unmixing.dot(&centred);
    let covariance = sources.dot(&sources.t().mapv(|value| value.conj())) / Complex64::from(2000.0);
    assert!(largest(&(covariance - Array2::<Complex64>::eye(4)).mapv(Complex64::norm)) < 1e-9);
    assert!(largest(&(found.mixing.dot(&sources) - centred).mapv(Complex64::norm)) < 1e-6);
    assert_eq!(found.converged, [true; 4]);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn scaling_shifting_or_reordering_channels_recovers_the_same_sources(
        seed: u64,
        order in Just(vec![0, 1, 2, 3]).prop_shuffle(),
        scales in prop::array::uniform4((-200..200, prop::sample::select(&[-1.7, 1.0, 3.3]))),
    ) {
        let signals = rhythms(seed).0;
        let scales = Array1::from_iter(scales.map(|(power, factor)| factor * 10f64.powi(power)));
        let changed = (signals.select(Axis(0), &order) + 100.0) * scales.insert_axis(Axis(1));
        for settings in variants() {
            // Without whitening the search starts from the first channel, so the order in which
            // sources are extracted, and with it the error that deflation hands on, may change.
            let unwhitened = matches!(&settings.method, Method::RobustIca(method) if !method.prewhiten);
            let (before, after) = (sources(&signals, &settings), sources(&changed, &settings));
            for source in before.rows() {
                let likeness = best_match(&after, source).1;
                prop_assert!(likeness > if unwhitened { 0.98 } else { 1.0 - 1e-8 }, "{likeness} for {settings:?}");
            }
        }
    }

    #[test]
    fn white_sources_put_back_give_the_channels(seed: u64, channels in 2..7usize, samples in 400..900usize) {
        // Mixed noise has no sources to find, so this holds without convergence too.
        let mut draw = Draw::new(seed);
        let signals = draw.gaussian(channels + 1, channels).dot(&draw.gaussian(channels, samples)) + 5.0;
        for settings in variants() {
            let separation = separate(&signals, &settings);
            let found = separation.sources(signals.view());
            let covariance = found.dot(&found.t()) / samples as f64;
            prop_assert!(largest(&(covariance - Array2::<f64>::eye(channels))) < 1e-8, "{settings:?}");
            let back = separation.onto_channels(found.view(), &Vec::from_iter(0..channels));
            prop_assert!(largest(&(back - centred(signals.view()))) < 1e-8, "{settings:?}");
        }
    }
}

/// Channels that are flat, copied, all but copied, a lone spike, two-valued or of extreme size.
fn awkward_signals() -> impl Strategy<Value = Array2<f64>> {
    let scales = prop::sample::select(&[
        1.0, 1.0, 1.0, 0.0, 5e-324, 1e-279, 1e-160, 1e160, 1e300, 1e308,
    ]);
    (
        any::<u64>(),
        prop::collection::vec((0..8, scales), 1..7),
        1..300usize,
    )
        .prop_map(|(seed, kinds, samples)| {
            let noise = Draw::new(seed).gaussian(kinds.len(), samples);
            Array2::from_shape_fn(noise.dim(), |(row, at)| {
                kinds[row].1
                    * match kinds[row].0 {
                        0 => 0.1,
                        1 => noise[[0, at]],
                        2 => noise[[0, at]] + 3e-5 * noise[[row, at]],
                        3 => f64::from(at == row),
                        4 => (at >> row & 1) as f64,
                        5 => at as f64,
                        6 => 1.0 + 1e-12 * noise[[row, at]],
                        _ => noise[[row, at]],
                    }
            })
        })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_input_gives_nan(signals in awkward_signals()) {
        for settings in variants() {
            match bss::separate(signals.view(), RATE_HZ, &settings, &Control::default()) {
                Ok(separation) => {
                    let found = separation.sources(signals.view());
                    let mut numbers = found.iter().chain(&separation.mixing).chain(&separation.unmixing).chain(&separation.eigenvalues);
                    prop_assert!(numbers.all(|value| value.is_finite()), "{settings:?}");
                }
                Err(error) => prop_assert_ne!(error, bss::Error::Degenerate, "{:?}", settings),
            }
        }
    }
}
