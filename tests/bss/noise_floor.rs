//! The default rank of many channels.

use fwave::bss::{Separation, Settings};
use fwave::dsp::Filter;
use ndarray::{Array2, Axis};

use crate::experiments::mixtures::{Draw, RATE_HZ, best_match, named, separate};
use crate::rhythms;

/// With a search that ends at once, as only the rank matters.
fn rank_of(signals: &Array2<f64>, rank: Option<usize>) -> Separation {
    let mut settings: Settings = named("fastica");
    settings.rank = rank;
    if let fwave::bss::Method::FastIca(method) = &mut settings.method {
        method.stopping.max_iterations = 1;
    }
    separate(signals, &settings)
}

#[test]
fn is_the_number_of_sources_whatever_the_noise_and_the_units() {
    for (seed, channels) in [(0, 17), (1, 32), (2, 64), (3, 128)] {
        let mut draw = Draw::new(seed);
        let clean = draw.gaussian(channels, 4).dot(&rhythms(seed).1);
        let noise = draw.gaussian(channels, 5000) * 0.05;
        let sizes = (draw.gaussian(channels, 1) * 0.5).exp();
        let map = &clean + &noise;
        for (what, signals) in [
            ("white", map.clone()),
            (
                "filtered",
                Filter::default().apply(map.view(), RATE_HZ).unwrap(),
            ),
            ("unequal", &clean + &noise * &sizes),
            ("other units", &map * sizes.powi(9)),
        ] {
            assert_eq!(rank_of(&signals, None).rank, 4, "{channels}, {what}");
        }
    }
}

#[test]
fn keeps_a_weak_source_and_says_how_to_keep_the_noise() {
    let (mut draw, (_, truth)) = (Draw::new(0), rhythms(0));
    let mut mixing = draw.gaussian(64, 4);
    // On any one channel, the sine is no larger than the noise.
    mixing
        .index_axis_mut(Axis(1), 0)
        .map_inplace(|weight| *weight *= 0.05);
    let signals = mixing.dot(&truth) + draw.gaussian(64, 5000) * 0.05;
    let separation = separate(&signals, &named("ksp"));
    assert!(best_match(&separation.sources(signals.view()), truth.row(0)).1 > 0.98);
    assert_eq!(separation.eigenvalues.len(), 64);
    assert!(separation.warnings[0].ends_with("set the rank to 64"));
    assert_eq!(rank_of(&signals, Some(64)).rank, 64);
}

#[test]
fn is_full_for_few_channels_and_for_as_many_sources_as_channels() {
    let mut draw = Draw::new(0);
    let few = draw.gaussian(16, 4).dot(&rhythms(0).1) + draw.gaussian(16, 5000) * 0.05;
    assert_eq!(rank_of(&few, None).rank, 16);
    let sources = draw.binary(&[4.0; 64], 5000);
    for mixing in [Array2::eye(64), draw.oblique(64), draw.gaussian(64, 64)] {
        assert_eq!(rank_of(&mixing.dot(&sources), None).rank, 64);
    }
}
