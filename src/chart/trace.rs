//! Lines through many samples, with as few corners as the eye needs.

/// The unbroken runs of a line, which is broken at points whose height is NaN. Each keeps only the
/// points without which it would be more than `tolerance` too high or too low.
///
/// `place` gives a point's distance along the time axis, which must rise, and its height.
pub fn runs<P: Copy>(
    points: &[P],
    place: impl Fn(P) -> (f32, f32) + Copy,
    tolerance: f32,
) -> impl Iterator<Item = Vec<P>> {
    points
        .split(move |&point| place(point).1.is_nan())
        .filter(|run| !run.is_empty())
        .map(move |run| corners(run, place, tolerance))
}

fn corners<P: Copy>(run: &[P], place: impl Fn(P) -> (f32, f32), tolerance: f32) -> Vec<P> {
    const ANY_SLOPE: (f32, f32) = (f32::NEG_INFINITY, f32::INFINITY);
    let (mut start, mut slopes) = (place(run[0]), ANY_SLOPE);
    let mut kept = vec![run[0]];
    for &[previous, point] in run.array_windows() {
        let (x, y) = place(point);
        if !(slopes.0..=slopes.1).contains(&((y - start.1) / (x - start.0))) {
            (start, slopes) = (place(previous), ANY_SLOPE);
            kept.push(previous);
        }
        let [low, high] =
            [-tolerance, tolerance].map(|error| (y + error - start.1) / (x - start.0));
        slopes = (slopes.0.max(low), slopes.1.min(high));
    }
    kept.extend(run[1..].last());
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_of_far_fewer_points_stays_within_the_tolerance_of_them_all() {
        let height = |at: f32| 30.0 * (at / 200.0).sin() + if at == 700.0 { 9.0 } else { 0.0 };
        let run: Vec<(f32, f32)> = (0..2000_u16)
            .map(f32::from)
            .map(|at| (at / 2.0, height(at)))
            .collect();
        let kept = corners(&run, |point| point, 0.15);
        assert!(kept.len() < 100 && kept.contains(&run[700]));
        for &(x, y) in &run[1..] {
            let next = kept.partition_point(|corner| corner.0 < x);
            let (from, to) = (kept[next - 1], kept[next]);
            let drawn = from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0);
            assert!((drawn - y).abs() < 0.151);
        }
    }

    #[test]
    fn a_missing_sample_breaks_the_line() {
        let points = [
            (0.0, 1.0),
            (1.0, f32::NAN),
            (2.0, 1.0),
            (3.0, 1.0),
            (4.0, 1.0),
        ];
        assert_eq!(
            Vec::from_iter(runs(&points, |point| point, 0.1)),
            [vec![(0.0, 1.0)], vec![(2.0, 1.0), (4.0, 1.0)]]
        );
    }
}
