//! The intracardiac channels over the span, beside the surface answer.

use crate::atrial::catheter;
use crate::recording::{ChannelKind, Signals};
use crate::session::pipeline::analyst::exclusions;
use crate::session::{Error, Workspace};

/// The rate of one intracardiac channel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CatheterRate {
    /// Its place in the recording, from 0.
    pub channel: usize,
    pub name: String,
    /// `None` without a clear rhythm in the atrial band.
    pub dominant_hz: Option<f64>,
}

impl CatheterRate {
    pub fn cycle_ms(&self) -> Option<f64> {
        self.dominant_hz.map(|hz| 1000.0 / hz)
    }
}

impl Workspace {
    /// One for each catheter channel of the recording, over what is not excluded of the span.
    pub(crate) fn catheters(&self) -> Result<Vec<CatheterRate>, Error> {
        let rate = |(channel, signal): (usize, Signals)| {
            let excluded = exclusions::samples_in(&self.plan().excluded, &signal);
            CatheterRate {
                channel,
                name: signal.channels[0].name.clone(),
                dominant_hz: catheter::rate_hz(&signal, &excluded),
            }
        };
        Ok(self.catheter_signals()?.into_iter().map(rate).collect())
    }

    /// Each catheter channel's place in the recording, and its unfiltered samples over the span.
    pub(crate) fn catheter_signals(&self) -> Result<Vec<(usize, Signals)>, Error> {
        let (recording, Some(span)) = (self.recording(), self.raw()) else {
            return Ok(Vec::new());
        };
        let (from_s, to_s) = (span.start_s, span.time_s(span.samples()));
        (0..recording.channels.len())
            .filter(|&index| recording.channels[index].kind() == ChannelKind::Catheter)
            .map(|index| Ok((index, recording.read(&[index], from_s, to_s)?)))
            .collect()
    }
}
