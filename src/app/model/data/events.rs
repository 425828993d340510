//! The file's annotations that are not beats, of which a Holter may have thousands.

use crate::app::model::view::Interval;
use crate::recording::{Annotation, Recording};

/// More marks than this would hide a plot of the whole recording.
const MOST_LANDMARKS: usize = 500;

pub struct Events {
    all: Vec<Annotation>,
    longest_s: f64,
    pub has_beat_marks: bool,
}

pub fn extent(event: &Annotation) -> Interval {
    Interval::new(
        event.onset_s,
        event.onset_s + event.duration_s.unwrap_or(0.0),
    )
}

impl Events {
    pub fn of(recording: &Recording) -> Self {
        let all: Vec<Annotation> = recording
            .annotations
            .iter()
            .filter(|mark| !mark.is_beat)
            .cloned()
            .collect();
        let longest_s = all
            .iter()
            .filter_map(|event| event.duration_s)
            .fold(0.0, f64::max);
        Self {
            all,
            longest_s,
            has_beat_marks: recording.annotations.iter().any(|mark| mark.is_beat),
        }
    }

    pub fn onsets(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.all.iter().map(|event| event.onset_s)
    }

    pub fn until(&self, time_s: f64) -> &[Annotation] {
        &self.all[..self.all.partition_point(|event| event.onset_s <= time_s)]
    }

    pub fn during(&self, page: Interval) -> impl Iterator<Item = &Annotation> {
        let started = self.until(page.to_s);
        let first = started.partition_point(|event| event.onset_s + self.longest_s < page.from_s);
        started[first..]
            .iter()
            .filter(move |event| extent(event).to_s >= page.from_s)
    }

    /// Their times, unless they are too many to tell apart.
    pub fn landmarks(&self) -> impl Iterator<Item = f64> {
        let shown = if self.all.len() <= MOST_LANDMARKS {
            &self.all[..]
        } else {
            &[]
        };
        shown.iter().map(|event| event.onset_s)
    }
}
