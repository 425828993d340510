//! The stages of the analysis, as one revision runs them on one span.

use std::ops::Range;

use ndarray::Array2;

use super::exclusion::Excluded;
use super::{
    Assessment, Beat, Cancellation, Class, Error, Evidence, LeadFault, Residual, Separator,
    assessment, beats, cancellation, screening, sources,
};
use crate::bss::Separation;
use crate::recording::Signals;
use crate::{Control, Revision};

/// Runs each stage as the public function of the same name does, which uses [`Stages::NEWEST`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stages<'a> {
    pub revision: Revision,
    /// Sorted, disjoint ranges of the span's samples that nothing may use. Revision 1 has none.
    pub excluded: &'a [Range<usize>],
}

impl Stages<'_> {
    pub const NEWEST: Stages<'static> = Stages {
        revision: Revision::NEWEST,
        excluded: &[],
    };

    fn excluded_in(&self, signals: &Signals) -> Excluded {
        Excluded::new(self.excluded, 0..signals.samples())
    }

    /// The raw leads with the excluded stretches replaced, so that the clean-up cannot spread them.
    pub fn bridge(&self, raw: &Signals) -> Signals {
        self.excluded_in(raw).bridge(raw)
    }

    pub fn screen_leads(&self, raw: &Signals) -> Vec<LeadFault> {
        screening::screen_leads(&self.excluded_in(raw).splice_all(raw))
    }

    pub fn detect_beats(&self, signals: &Signals) -> Vec<Beat> {
        beats::detect(signals, &self.excluded_in(signals))
    }

    /// The beats at about these samples, in order: each is moved onto the QRS complex within 80 ms
    /// of it, and they are sorted by shape. Marks on one complex become one beat, and those that
    /// are excluded or outside the span are dropped.
    pub fn beats_at(&self, signals: &Signals, marks: &[usize]) -> Vec<Beat> {
        beats::at_marks(signals, marks, &self.excluded_in(signals))
    }

    pub fn cancel_qrst(
        &self,
        signals: &Signals,
        beats: &[Beat],
        settings: &Cancellation,
    ) -> Result<Residual, Error> {
        cancellation::cancel_qrst(signals, beats, settings)
    }

    pub fn separate(
        &self,
        evidence: &Evidence,
        separator: &Separator,
        control: &Control,
    ) -> Result<Separation, Error> {
        sources::separate(evidence, separator, control)
    }

    pub fn assess(
        &self,
        evidence: &Evidence,
        separator: &Separator,
        separation: &Separation,
        sources: &Array2<f64>,
        overrules: &[(usize, Class)],
    ) -> Assessment {
        let mut assessment = assessment::assess(evidence, separation, sources, overrules);
        if self.revision == Revision::Second {
            let input = evidence.input();
            let part = separation.onto_channels(sources.view(), &assessment.answer.sources);
            let data = match separator.is_auto() {
                true => crate::dsp::band_pass(input.data.view(), input.rate_hz, 2.5, 30.0, 4),
                false => part,
            };
            assessment.f_waves = Some(input.with_data(data));
            let lead = |&amplitude_uv| super::LeadMeasures {
                dominant_hz: assessment.answer.dominant_hz,
                concentration: assessment.answer.concentration,
                amplitude_uv,
                peak_to_peak_uv: None,
            };
            assessment.answer.leads = assessment.answer.amplitudes_uv.iter().map(lead).collect();
        }
        assessment
    }
}
