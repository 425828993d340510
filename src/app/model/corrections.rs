//! The steps that correct the beats and exclude stretches, from what the user points at.

use super::document::Document;
use super::view::Interval;
use crate::session::{BeatEdit, Step};

/// Two times this close mean one beat.
pub const SAME_BEAT_S: f64 = 0.1;
/// How far one press of a key moves a beat, unless the samples are further apart.
const NUDGE_S: f64 = 0.004;

impl Document {
    fn selected_beat(&self) -> Option<usize> {
        self.shown().beat_near(self.selected_beat_s?, SAME_BEAT_S)
    }

    /// The time of the beat after or before the selected one, or else of the first or last on the page.
    pub fn neighbouring_beat_s(&self, by: isize) -> Option<f64> {
        let beats = &self.shown().beats;
        let mut on_page = beats.iter().filter(|beat| self.page().contains(beat.0));
        let beat = match self.selected_beat() {
            Some(selected) => beats.get(selected.checked_add_signed(by)?),
            None if by < 0 => on_page.next_back(),
            None => on_page.next(),
        };
        Some(beat?.0)
    }

    /// Under the pointer, or else halfway from the selected beat to the next, where a missed one would be.
    pub fn beat_to_add(&self, pointer_s: Option<f64>) -> Option<BeatEdit> {
        let halfway = || {
            let next_s = self
                .neighbouring_beat_s(1)
                .or(Some(self.shown().span()?.to_s))?;
            Some(self.selected_beat_s?.midpoint(next_s))
        };
        Some(BeatEdit::Add {
            at_s: pointer_s.or_else(halfway)?,
        })
    }

    /// The selected beat, or else the one under the pointer.
    pub fn beat_in_hand(&self, pointer_s: Option<f64>) -> Option<(f64, usize)> {
        let pointed = || self.shown().beat_near(pointer_s?, SAME_BEAT_S);
        Some(self.shown().beats[self.selected_beat().or_else(pointed)?])
    }

    pub fn nudged_beat(&self, direction: f64) -> Option<BeatEdit> {
        let sample_s = 1.0 / self.shown().workspace.raw()?.rate_hz;
        let by_s = direction * sample_s * (NUDGE_S / sample_s).round().max(1.0);
        Some(self.moved_beat(self.selected_beat_s?, self.selected_beat_s? + by_s))
    }

    /// A move that stops short of the neighbouring beats and the ends of the span.
    pub fn moved_beat(&self, from_s: f64, to_s: f64) -> BeatEdit {
        let (beats, span) = (&self.latest.beats, self.latest.span().unwrap_or_default());
        let own = self.latest.beat_near(from_s, SAME_BEAT_S);
        let neighbour_s = |by| Some(beats.get(own?.checked_add_signed(by)?)?.0);
        let margin_s = 1.1 * SAME_BEAT_S;
        let earliest_s = neighbour_s(-1).map_or(span.from_s, |time_s| time_s + margin_s);
        let latest_s = neighbour_s(1).map_or(span.to_s - 0.02, |time_s| time_s - margin_s);
        BeatEdit::Move {
            from_s,
            to_s: to_s.min(latest_s).max(earliest_s),
        }
    }

    /// The groups that a beat can join: those that exist, and a new one unless it is alone in the last.
    pub fn shapes_for(&self, shape: usize) -> usize {
        let (shown, count) = (self.shown(), self.shown().shape_count());
        let members = shown.beats.iter().filter(|beat| beat.1 == shape).count();
        count + usize::from(shape + 1 < count || members > 1)
    }

    pub fn excluding(&self, more: impl IntoIterator<Item = Interval>) -> Step {
        let inside = |time_s: f64| {
            ((time_s * 100.0).round() / 100.0).clamp(0.0, self.recording().duration_s())
        };
        let more = more
            .into_iter()
            .map(|stretch| (inside(stretch.from_s), inside(stretch.to_s)));
        let more = more.filter(|(from_s, to_s)| from_s < to_s);
        let mut all: Vec<(f64, f64)> = self.draft.excluded.iter().copied().chain(more).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        Step::Exclude(all)
    }

    pub fn including(&self, stretch: Interval) -> Step {
        let kept = self.draft.excluded.iter().copied();
        Step::Exclude(
            kept.filter(|&other| Interval::from(other) != stretch)
                .collect(),
        )
    }
}
