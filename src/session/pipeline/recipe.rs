//! The steps of a whole analysis, with defaults for whatever the user leaves open.

use super::selection::{default_channels, find_channels, span_or_default};
use crate::atrial::{Cancellation, Separator};
use crate::dsp::Filter;
use crate::recording::Recording;
use crate::session::{Error, Plan, Step};

/// An analysis that can be applied to any recording. The default is `auto`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The rate to bring every channel to.
    pub resample_hz: Option<f64>,
    /// Names, or numbers from 1. Empty means the ECG leads, or else every channel.
    pub channels: Vec<String>,
    /// Whether to analyse clipped and detached leads too.
    pub keep_faulty: bool,
    /// The start of the span; by default that of the recording.
    pub from_s: Option<f64>,
    /// The end of the span; by default that of the recording if it is within 30 s, else after 10 s.
    pub to_s: Option<f64>,
    /// The clean-up.
    pub filter: Filter,
    /// QRST cancellation before separation.
    pub cancellation: Option<Cancellation>,
    /// The method.
    pub separator: Separator,
}

impl Default for Recipe {
    fn default() -> Self {
        Self::new(Separator::default())
    }
}

impl Recipe {
    /// A method as it was published, or as `auto` runs: only that cancels the QRST first.
    pub fn new(separator: Separator) -> Self {
        Self {
            resample_hz: None,
            channels: Vec::new(),
            keep_faulty: false,
            from_s: None,
            to_s: None,
            filter: Filter::default(),
            cancellation: separator.is_auto().then(Cancellation::default),
            separator,
        }
    }

    /// The settings of a plan, for use on another recording. Marks and notes belong to the first.
    pub(crate) fn imitating(plan: &Plan) -> Self {
        Self {
            resample_hz: plan.resample_hz,
            channels: plan
                .channels
                .iter()
                .map(|choice| choice.1.clone())
                .collect(),
            keep_faulty: plan.keep_faulty,
            from_s: plan.span.map(|span| span.0),
            to_s: plan.span.map(|span| span.1),
            filter: plan.filter,
            cancellation: plan.cancellation.clone(),
            separator: plan.separator.clone().unwrap_or_default(),
        }
    }

    /// The steps that follow the import of this recording.
    pub fn steps(&self, recording: &Recording) -> Result<Vec<Step>, Error> {
        let channels = match &self.channels[..] {
            [] => default_channels(recording, self.resample_hz.is_some()),
            names => find_channels(recording, names)?,
        };
        let (from_s, to_s) = span_or_default(recording, self.from_s, self.to_s);
        let steps = [
            self.resample_hz
                .map(|rate_hz| Step::Resample(Some(rate_hz))),
            Some(Step::select_channels(
                recording,
                &channels,
                self.keep_faulty,
            )),
            Some(Step::SelectTime { from_s, to_s }),
            (self.filter != Filter::NONE).then_some(Step::Filter(self.filter)),
            self.cancellation
                .as_ref()
                .map(|cancellation| Step::CancelQrst(Some(Cancellation::clone(cancellation)))),
            Some(Step::Separate(self.separator.clone())),
        ];
        Ok(steps.into_iter().flatten().collect())
    }
}
