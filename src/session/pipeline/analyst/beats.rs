//! The beats of a span: those detected or marked in the file, as the analyst corrected them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::atrial::{Beat, Stages};
use crate::recording::{Recording, Signals};
use crate::session::{Plan, Workspace, seconds};

/// Two marks this close are on one QRS complex. So a correction finds its beat again when other
/// settings shift it a little, and does nothing when they no longer find it.
const SAME_BEAT_S: f64 = 0.1;
const MOST_SHAPES: usize = 100;

/// One correction of the beats. Times are seconds from the start of the recording.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum BeatEdit {
    /// Adds a beat, and aligns it with the QRS complex there.
    Add {
        /// Where.
        at_s: f64,
    },
    /// Removes the nearest beat.
    Remove {
        /// Where.
        at_s: f64,
    },
    /// Moves the nearest beat to exactly another time.
    Move {
        /// Where it is.
        from_s: f64,
        /// Where it belongs.
        to_s: f64,
    },
    /// Puts the nearest beat with those of another shape.
    Regroup {
        /// Where.
        at_s: f64,
        /// As [`Beat::shape`]. A number that no beat has starts a new group.
        shape: usize,
    },
}

impl BeatEdit {
    /// The same edit with the exact time of the beat that it means, or why it cannot be made.
    pub(crate) fn resolved(self, workspace: &Workspace) -> Result<Self, String> {
        let (Some(signals), Some(beats)) = (workspace.raw(), workspace.beats()) else {
            return Err("there are no beats to correct. Separate first".to_owned());
        };
        let times = || beats.iter().map(|beat| signals.time_s(beat.sample));
        let in_span = |at_s: f64| {
            sample_at(signals, at_s).ok_or_else(|| {
                format!(
                    "{at_s} s is outside the span. Choose a time from {} to {} s",
                    seconds(signals.start_s),
                    seconds(signals.time_s(signals.samples()))
                )
            })
        };
        let nearest = |at_s: f64| {
            in_span(at_s)?;
            times()
                .min_by(|a, b| (a - at_s).abs().total_cmp(&(b - at_s).abs()))
                .ok_or_else(|| "the span has no beats. Add one instead".to_owned())
        };
        let vacant = |at_s: f64, but_for: Option<f64>| {
            let sample = in_span(at_s)?;
            if workspace
                .excluded()
                .iter()
                .any(|range| range.contains(&sample))
            {
                return Err(format!(
                    "{at_s} s is in an excluded stretch, where no beat counts. Choose another time"
                ));
            }
            match times().find(|&own| Some(own) != but_for && (own - at_s).abs() < SAME_BEAT_S) {
                Some(own) => Err(format!(
                    "there is already a beat at {} s. Move or remove that one",
                    seconds(own)
                )),
                None => Ok(at_s),
            }
        };
        Ok(match self {
            Self::Add { at_s } => Self::Add {
                at_s: vacant(at_s, None)?,
            },
            Self::Remove { at_s } => Self::Remove {
                at_s: nearest(at_s)?,
            },
            Self::Move { from_s, to_s } => {
                let from_s = nearest(from_s)?;
                let to_s = vacant(to_s, Some(from_s))?;
                Self::Move { from_s, to_s }
            }
            Self::Regroup { shape, .. } if shape >= MOST_SHAPES => {
                return Err(format!(
                    "there are at most {MOST_SHAPES} shapes. Choose a lower number"
                ));
            }
            Self::Regroup { at_s, shape } => Self::Regroup {
                at_s: nearest(at_s)?,
                shape,
            },
        })
    }
}

impl Workspace {
    /// The time of the beat that a mark at this time would fall on.
    pub(crate) fn beat_at(&self, time_s: f64) -> Option<f64> {
        let signals = self.raw()?;
        let mut times = self.beats()?.iter().map(|beat| signals.time_s(beat.sample));
        times.find(|own_s| (own_s - time_s).abs() < SAME_BEAT_S)
    }
}

impl fmt::Display for BeatEdit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Add { at_s } => write!(formatter, "added at {} s", seconds(at_s)),
            Self::Remove { at_s } => write!(formatter, "removed at {} s", seconds(at_s)),
            Self::Move { from_s, to_s } => write!(
                formatter,
                "moved from {} to {} s",
                seconds(from_s),
                seconds(to_s)
            ),
            Self::Regroup { at_s, shape } => {
                write!(formatter, "at {} s to shape {}", seconds(at_s), shape + 1)
            }
        }
    }
}

/// The times of the file's own beat marks.
pub(crate) fn marked_in(recording: &Recording) -> impl Iterator<Item = f64> {
    let marks = recording.annotations.iter().filter(|mark| mark.is_beat);
    marks.map(|mark| mark.onset_s)
}

fn sample_at(signals: &Signals, time_s: f64) -> Option<usize> {
    let sample = ((time_s - signals.start_s) * signals.rate_hz).round();
    (0.0..signals.samples() as f64)
        .contains(&sample)
        .then_some(sample as usize)
}

/// A beat while the edits are applied.
struct Mark {
    sample: usize,
    /// Unknown for a beat that was added or moved.
    shape: Option<usize>,
    needs_aligning: bool,
}

pub(crate) fn find(
    recording: &Recording,
    filtered: &Signals,
    plan: &Plan,
    stages: &Stages,
) -> Vec<Beat> {
    let usable = |time_s: f64| {
        sample_at(filtered, time_s)
            .filter(|sample| !stages.excluded.iter().any(|range| range.contains(sample)))
    };
    let beats = if plan.uses_file_beats {
        let mut samples: Vec<usize> = marked_in(recording).filter_map(usable).collect();
        samples.dedup();
        stages.beats_at(filtered, &samples)
    } else {
        stages.detect_beats(filtered)
    };
    if plan.beat_edits.is_empty() {
        return beats;
    }

    let reach = (SAME_BEAT_S * filtered.rate_hz) as usize;
    let near = |marks: &[Mark], sample: usize| {
        nearest_within(marks.iter().map(|mark| mark.sample), sample, reach)
    };
    let meant = |marks: &[Mark], time_s: f64| near(marks, sample_at(filtered, time_s)?);
    let known = |beat: &Beat| Mark {
        sample: beat.sample,
        shape: Some(beat.shape),
        needs_aligning: false,
    };
    let mut marks: Vec<Mark> = beats.iter().map(known).collect();
    for &edit in plan.beat_edits.items() {
        let (removed_s, added_s) = match edit {
            BeatEdit::Add { at_s } => (None, Some(at_s)),
            BeatEdit::Remove { at_s } => (Some(at_s), None),
            BeatEdit::Move { from_s, to_s } => (Some(from_s), Some(to_s)),
            BeatEdit::Regroup { at_s, shape } => {
                if let Some(index) = meant(&marks, at_s) {
                    marks[index].shape = Some(shape);
                }
                continue;
            }
        };
        if let Some(index) = removed_s.and_then(|at_s| meant(&marks, at_s)) {
            marks.remove(index);
        }
        let added = added_s.and_then(usable);
        if let Some(sample) = added.filter(|&sample| near(&marks, sample).is_none()) {
            marks.push(Mark {
                sample,
                shape: None,
                needs_aligning: removed_s.is_none(),
            });
        }
    }
    marks.sort_by_key(|mark| mark.sample);
    if marks
        .iter()
        .any(|mark| mark.shape.is_none() || mark.needs_aligning)
    {
        let samples: Vec<usize> = marks.iter().map(|mark| mark.sample).collect();
        settle(&mut marks, &stages.beats_at(filtered, &samples), reach);
    }
    let beat = |mark: &Mark| Beat::new(mark.sample, mark.shape.unwrap_or(0));
    let mut beats: Vec<Beat> = marks.iter().map(beat).collect();
    beats.sort_by_key(|beat| beat.sample);
    beats.dedup_by_key(|beat| beat.sample);
    beats
}

fn nearest_within(
    samples: impl Iterator<Item = usize>,
    sample: usize,
    reach: usize,
) -> Option<usize> {
    let distances = samples.map(|own| own.abs_diff(sample)).zip(0..);
    let (distance, index) = distances.min()?;
    (distance < reach).then_some(index)
}

/// Gives each new mark the shape of the beats that `grouped` puts it with. The others stay as they are.
fn settle(marks: &mut [Mark], grouped: &[Beat], reach: usize) {
    let twin = |mark: &Mark| {
        let samples = grouped.iter().map(|beat| beat.sample);
        nearest_within(samples, mark.sample, reach).map(|index| grouped[index])
    };
    let twins: Vec<Option<Beat>> = marks.iter().map(twin).collect();
    for (index, twin) in twins.iter().enumerate() {
        if let Some(twin) = twin.filter(|_| marks[index].needs_aligning) {
            marks[index].sample = twin.sample;
        }
        if marks[index].shape.is_some() {
            continue;
        }
        let is_alike =
            |other: &Option<Beat>| other.zip(*twin).is_some_and(|(a, b)| a.shape == b.shape);
        let alike = marks.iter().zip(&twins).filter(|pair| is_alike(pair.1));
        let mut shapes: Vec<usize> = alike.filter_map(|pair| pair.0.shape).collect();
        shapes.sort_unstable();
        let commonest = shapes.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        let unused = marks.iter().filter_map(|mark| Some(mark.shape? + 1)).max();
        marks[index].shape = Some(commonest.map_or(unused.unwrap_or(0), |run| run[0]));
    }
}
