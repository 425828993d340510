//! Round values for axes.

const ROUND_TIMES_S: [f64; 18] = [
    0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0,
    7200.0, 21_600.0, 43_200.0,
];

/// The next of 1, 2 and 5 times a power of ten.
pub fn round_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    let round = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power);
    round
        .into_iter()
        .find(|&round| round >= value && round > 0.0)
        .unwrap_or(1.0)
}

/// The multiples of `step` from `low` to `high`.
pub fn multiples((low, high): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |at| at as f64 * step)
}

/// A round step, and its few multiples that are far enough from both bounds for a label to fit.
pub fn round_values((low, high): (f64, f64)) -> (f64, impl Iterator<Item = f64>) {
    let margin = 0.06 * (high - low);
    let values = |step: f64| multiples((low + margin, high - margin), step).take(8);
    let [coarse, fine] = [5.0, 10.0].map(|parts| round_up((high - low) / parts));
    // A single label gives no scale.
    let step = if values(coarse).count() > 1 {
        coarse
    } else {
        fine
    };
    (step, values(step))
}

/// The least round interval of time that is no shorter than `least_s`.
pub fn round_interval_s(least_s: f64) -> f64 {
    let days = (least_s / 86_400.0).ceil() * 86_400.0;
    ROUND_TIMES_S
        .into_iter()
        .find(|&step_s| step_s >= least_s)
        .unwrap_or(days)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_keep_clear_of_the_bounds() {
        let (step, values) = round_values((-0.3, 41.0));
        assert_eq!(
            (step, Vec::from_iter(values)),
            (10.0, vec![10.0, 20.0, 30.0])
        );
        let step_s = round_interval_s(1805.0 / 8.0);
        assert_eq!(
            Vec::from_iter(multiples((7.0, 1000.0), step_s)),
            [300.0, 600.0, 900.0]
        );
        assert_eq!(round_interval_s(100_000.0), 172_800.0);
    }

    #[test]
    fn an_axis_has_at_least_two_labels() {
        for low in -60..60 {
            for length in 1..600 {
                let bounds = (f64::from(low), f64::from(low) + 0.37 * f64::from(length));
                assert!(round_values(bounds).1.count() >= 2, "{bounds:?}");
            }
        }
    }
}
