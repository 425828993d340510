//! The settings in force after some steps.

use std::sync::Arc;

use ndarray::Array2;

use crate::atrial::{Cancellation, Class, Separator};
use crate::dsp::Filter;
use crate::session::{ChannelChoice, Step, Trend};

/// The setting of each stage, in the order in which the samples pass them.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub resample_hz: Option<f64>,
    pub channels: Vec<ChannelChoice>,
    pub keep_faulty: bool,
    /// From and to, in seconds. Nothing is computed until there are channels and a span.
    pub span: Option<(f64, f64)>,
    pub filter: Filter,
    pub cancellation: Option<Cancellation>,
    pub separator: Option<Separator>,
    /// A session's own unmixing matrix, used where this version computes another.
    pub stored_unmixing: Option<Arc<Array2<f64>>>,
    /// By source, from 0.
    pub overrules: Vec<(usize, Class)>,
    pub notes: Vec<Note>,
    /// Kept here because it is too slow to compute again on undo.
    pub trend: Option<Arc<Trend>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    pub at_s: Option<f64>,
    pub text: String,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            resample_hz: None,
            channels: Vec::new(),
            keep_faulty: false,
            span: None,
            filter: Filter::NONE,
            cancellation: None,
            separator: None,
            stored_unmixing: None,
            overrules: Vec::new(),
            notes: Vec::new(),
            trend: None,
        }
    }
}

impl Plan {
    pub fn after(&self, step: &Step) -> Self {
        let mut plan = self.clone();
        match step.clone() {
            Step::Resample(rate_hz) => plan.resample_hz = rate_hz,
            Step::SelectChannels {
                channels,
                keep_faulty,
            } => (plan.channels, plan.keep_faulty) = (channels, keep_faulty),
            Step::SelectTime { from_s, to_s } => plan.span = Some((from_s, to_s)),
            Step::Filter(filter) => plan.filter = filter,
            Step::CancelQrst(cancellation) => plan.cancellation = cancellation,
            Step::Separate(separator) => plan.separator = Some(separator),
            Step::Mark { source, class } => {
                let index = source.wrapping_sub(1);
                plan.overrules.retain(|overrule| overrule.0 != index);
                plan.overrules.push((index, class));
            }
            Step::Note { at_s, text } => plan.notes.push(Note { at_s, text }),
            Step::RemoveNote(number) if (1..=plan.notes.len()).contains(&number) => {
                drop(plan.notes.remove(number - 1))
            }
            Step::RemoveNote(_) | Step::Import { .. } | Step::Trend { .. } | Step::Export(_) => {}
        }
        if step.sets_a_stage() {
            plan.stored_unmixing = None;
            plan.overrules.clear();
        }
        plan
    }

    /// The chosen channels' places in the recording, from 0.
    pub fn channel_indices(&self) -> Vec<usize> {
        self.channels
            .iter()
            .map(|choice| choice.0.wrapping_sub(1))
            .collect()
    }

    /// The settings alone, on another span.
    pub fn on_span(&self, span: Option<(f64, f64)>) -> Self {
        Self {
            span,
            stored_unmixing: None,
            overrules: Vec::new(),
            notes: Vec::new(),
            trend: None,
            ..self.clone()
        }
    }

    pub fn reads_the_same_channels(&self, other: &Self) -> bool {
        (self.resample_hz, &self.channels, self.keep_faulty)
            == (other.resample_hz, &other.channels, other.keep_faulty)
    }
}

impl Step {
    /// Whether it can change the sources.
    pub(crate) fn sets_a_stage(&self) -> bool {
        matches!(
            self,
            Self::Resample(_)
                | Self::SelectChannels { .. }
                | Self::SelectTime { .. }
                | Self::Filter(_)
                | Self::CancelQrst(_)
                | Self::Separate(_)
        )
    }
}
