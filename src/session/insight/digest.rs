//! What a trend comes to: how much of the time has f-waves, how fast they are, and when.

use crate::atrial::Quality;
use crate::chart::clock::duration;
use crate::session::{Trend, TrendRow, counted};

/// An episode goes on through a lapse of this length, or of one window. Noise hides f-waves for a
/// window or two far more often than AF stops and starts again.
const LONGEST_LAPSE_S: f64 = 30.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TrendDigest {
    /// The time in windows that could be analysed, and in those that could not.
    pub analysed_s: f64,
    pub unread_s: f64,
    /// The share of the analysed time in windows that have a frequency, from 0 to 1.
    pub share: f64,
    pub median_hz: Option<f64>,
    /// The interquartile range.
    pub spread_hz: Option<f64>,
    pub episodes: Vec<Episode>,
    /// The row with the highest concentration among those of the best quality.
    pub clearest: Option<usize>,
}

/// A run of windows with f-waves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Episode {
    pub from_s: f64,
    pub to_s: f64,
    pub median_hz: f64,
}

impl Trend {
    pub(crate) fn digest(&self) -> TrendDigest {
        TrendDigest::of(&self.rows)
    }
}

impl TrendDigest {
    fn of(rows: &[TrendRow]) -> Self {
        let time_s = |counts: fn(&TrendRow) -> bool| {
            let lengths = rows
                .iter()
                .filter(|row| counts(row))
                .map(|row| row.to_s - row.from_s);
            lengths.fold(0.0, |sum, length_s| sum + length_s)
        };
        let analysed_s = time_s(|row| row.is_analysed);
        let with_waves: Vec<&TrendRow> = rows.iter().filter(|row| has_waves(row)).collect();
        let episode = |windows: &[&TrendRow]| {
            Some(Episode {
                from_s: windows.first()?.from_s,
                to_s: windows.last()?.to_s,
                median_hz: quartiles(windows)?[1],
            })
        };
        let is_same_episode = |earlier: &&TrendRow, later: &&TrendRow| {
            later.from_s - earlier.to_s <= LONGEST_LAPSE_S.max(earlier.to_s - earlier.from_s) + 1e-6
        };
        let clearness = |row: &TrendRow| (row.quality == Quality::Good, row.concentration);
        let candidates = (0..rows.len()).filter(|&index| has_waves(&rows[index]));
        let quartiles = quartiles(&with_waves);
        Self {
            analysed_s,
            unread_s: time_s(|row| !row.is_analysed),
            share: time_s(has_waves) / analysed_s.max(f64::MIN_POSITIVE),
            median_hz: quartiles.map(|[_, median, _]| median),
            spread_hz: quartiles.map(|[lower, _, upper]| upper - lower),
            episodes: with_waves
                .chunk_by(is_same_episode)
                .filter_map(episode)
                .collect(),
            clearest: candidates.reduce(|best, index| {
                match clearness(&rows[index]) > clearness(&rows[best]) {
                    true => index,
                    false => best,
                }
            }),
        }
    }

    /// `f-waves in 82 % of 30 min, in 3 episodes: median 6.1 Hz, spread 0.5 Hz`
    pub fn sentence(&self) -> String {
        let analysed = duration(self.analysed_s);
        let found = match self.median_hz.zip(self.spread_hz) {
            Some((median_hz, spread_hz)) => format!(
                "f-waves in {} % of {analysed}, in {}: median {median_hz:.1} Hz, spread {spread_hz:.1} Hz",
                percent(self.share),
                counted(self.episodes.len(), "episode")
            ),
            None => format!("no f-waves found in {analysed}"),
        };
        match self.unread_s > 0.0 {
            true => format!(
                "{found}; another {} could not be analysed",
                duration(self.unread_s)
            ),
            false => found,
        }
    }
}

/// Never rounded to none or all of the time.
fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent < 1.0 => "under 1".to_owned(),
        percent if percent > 99.0 && share < 1.0 => "over 99".to_owned(),
        percent => format!("{percent:.0}"),
    }
}

fn has_waves(row: &TrendRow) -> bool {
    row.dominant_hz.is_some()
}

/// Of the windows' frequencies, interpolated between neighbours.
fn quartiles(windows: &[&TrendRow]) -> Option<[f64; 3]> {
    let mut sorted: Vec<f64> = windows.iter().filter_map(|row| row.dominant_hz).collect();
    sorted.sort_by(f64::total_cmp);
    let last = sorted.len().checked_sub(1)?;
    Some([0.25, 0.5, 0.75].map(|share| {
        let place = share * last as f64;
        let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
        below + place.fract() * (above - below)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A window of 10 s for each character: a frequency, `.` for none, or `x` for no analysis.
    fn digest(windows: &str) -> TrendDigest {
        let row = |(index, window): (usize, char)| {
            let dominant_hz = window.to_digit(10).map(f64::from);
            TrendRow {
                from_s: 10.0 * index as f64,
                to_s: 10.0 * (index + 1) as f64,
                is_analysed: window != 'x',
                quality: if window == '9' {
                    Quality::Doubtful
                } else {
                    Quality::Good
                },
                dominant_hz,
                concentration: dominant_hz.map(|hz| hz / 10.0),
                amplitude_uv: None,
                heart_rate_bpm: None,
                rr_irregularity: None,
                reasons: String::new(),
            }
        };
        TrendDigest::of(&windows.chars().enumerate().map(row).collect::<Vec<_>>())
    }

    #[test]
    fn episodes_bridge_short_lapses_and_the_share_does_not() {
        let digest = digest(".45.x.6....79x");
        let episodes = digest
            .episodes
            .iter()
            .map(|it| (it.from_s, it.to_s, it.median_hz));
        assert_eq!(
            episodes.collect::<Vec<_>>(),
            [(10.0, 70.0, 5.0), (110.0, 130.0, 8.0)]
        );
        assert_eq!(digest.clearest, Some(11));
        assert_eq!(
            digest.sentence(),
            "f-waves in 42 % of 2 min, in 2 episodes: median 6.0 Hz, spread 2.0 Hz; another 20 s could not be analysed"
        );
    }

    #[test]
    fn a_rare_episode_is_not_rounded_away() {
        assert_eq!(digest("...").sentence(), "no f-waves found in 30 s");
        assert!(
            digest(&(".".repeat(500) + "5"))
                .sentence()
                .contains("under 1 %")
        );
    }
}
