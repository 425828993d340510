//! Stretches that no estimate or measure uses.

use std::ops::Range;

use ndarray::s;

use crate::recording::{Recording, Signals};
use crate::session::seconds;

pub(crate) fn check(stretches: &[(f64, f64)], recording: &Recording) -> Result<(), String> {
    let end_s = recording.duration_s();
    stretches.iter().try_for_each(|&(from_s, to_s)| {
        if !(from_s.is_finite() && to_s.is_finite() && from_s < to_s) {
            Err(format!(
                "the stretch to exclude, {from_s} to {to_s} s, is empty. Choose an end after its start"
            ))
        } else if to_s <= 0.0 || from_s >= end_s {
            Err(format!(
                "the stretch to exclude, {from_s} to {to_s} s, is outside the recording. Choose one between 0 and {} s",
                seconds(end_s)
            ))
        } else {
            Ok(())
        }
    })
}

/// In order of time, with those that touch made one.
pub(crate) fn merged(stretches: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut stretches = stretches.to_vec();
    stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
    stretches.dedup_by(|later, earlier| {
        let touch = later.0 <= earlier.1;
        if touch {
            earlier.1 = earlier.1.max(later.1);
        }
        touch
    });
    stretches
}

/// The samples of the signals that lie in merged stretches: in order, and never touching.
pub(crate) fn samples_in(stretches: &[(f64, f64)], signals: &Signals) -> Vec<Range<usize>> {
    let sample = |time_s: f64| {
        (((time_s - signals.start_s) * signals.rate_hz).round() as usize).min(signals.samples())
    };
    let mut ranges: Vec<Range<usize>> = stretches
        .iter()
        .map(|&(from_s, to_s)| sample(from_s)..sample(to_s))
        .filter(|range| !range.is_empty())
        .collect();
    ranges.dedup_by(|later, earlier| {
        let touch = later.start <= earlier.end;
        if touch {
            earlier.end = later.end;
        }
        touch
    });
    ranges
}

/// Marks the excluded samples as missing, since what stands there is only filling.
pub(crate) fn blanked(mut signals: Signals, excluded: &[Range<usize>]) -> Signals {
    for range in excluded {
        signals.data.slice_mut(s![.., range.clone()]).fill(f64::NAN);
    }
    signals
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::recording::Channel;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn exactly_the_samples_of_the_stretches_are_excluded(tenths in prop::collection::vec((0..120, 1..30), 0..6)) {
            let stretches: Vec<(f64, f64)> = tenths.iter().map(|&(from, length)| (f64::from(from) / 10.0, f64::from(from + length) / 10.0)).collect();
            let signals = Signals::new(vec![Channel::new("I", "mV", 10.0, 80)], 10.0, 2.0, Array2::zeros((1, 80)));
            let ranges = samples_in(&merged(&stretches), &signals);
            prop_assert!(ranges.is_sorted_by(|a, b| a.end < b.start));
            for (tenth, value) in (20..).zip(blanked(signals, &ranges).row(0)) {
                prop_assert_eq!(value.is_nan(), tenths.iter().any(|&(from, length)| (from..from + length).contains(&tenth)));
            }
        }
    }
}
