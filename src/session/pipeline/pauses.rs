//! Stretches in which every channel holds its value: padding, or a cable that was pulled.

use std::ops::Range;

use super::step::seconds;
use crate::recording::Signals;

/// Live channels never all stand still for this long.
const SHORTEST_PAUSE_S: f64 = 1.0;

/// The longest stretch without a pause, and a sentence that names the first pause. `None` if there
/// is no pause, or nothing else. What is excluded is no pause.
pub(crate) fn longest_live_stretch(
    signals: &Signals,
    excluded: &[Range<usize>],
) -> Option<(Range<usize>, String)> {
    let rows: Vec<&[f64]> = (0..signals.channels.len())
        .map(|row| signals.row(row))
        .collect();
    let is_still = |at: usize| {
        rows.iter()
            .all(|row| row[at].to_bits() == row[at - 1].to_bits())
            && !excluded.iter().any(|range| range.contains(&at))
    };
    let (count, shortest) = (
        signals.samples(),
        (SHORTEST_PAUSE_S * signals.rate_hz).max(10.0),
    );
    let (mut pauses, mut start) = (Vec::new(), 0);
    for end in (1..=count).filter(|&at| at == count || !is_still(at)) {
        if (end - start) as f64 >= shortest {
            pauses.push(start..end);
        }
        start = end;
    }
    let first = pauses.first()?;
    let starts = [0].into_iter().chain(pauses.iter().map(|pause| pause.end));
    let ends = pauses.iter().map(|pause| pause.start).chain([count]);
    let live = starts
        .zip(ends)
        .map(|(start, end)| start..end)
        .max_by_key(Range::len)?;
    let cause = format!(
        "every channel is flat from {} to {} s",
        seconds(signals.time_s(first.start)),
        seconds(signals.time_s(first.end))
    );
    (!live.is_empty()).then_some((live, cause))
}
