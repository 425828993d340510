//! Taking a session's steps again as a new session, under the newest revision of the analysis.

use std::path::Path;

use crate::formats::ImportOptions;
use crate::recording::ChannelKind;
use crate::session::{Error, Session, SessionFile, Step};
use crate::{Control, Revision};

impl SessionFile {
    /// Takes the steps that are in force as a new session, whatever was edited. Exports are left
    /// out, since a session file never chooses where fwave writes. So is the review, and under a
    /// newer revision so are the marks: both judged other results.
    pub fn run_as_new(&self, input: Option<&Path>, control: &Control) -> Result<Session, Error> {
        let place = self.locate(input, control)?;
        let steps = self.steps_in_force();
        run_as_new(&place, &self.options, steps, self.revision(), control)
    }

    /// A warning, if [`run_as_new`](Self::run_as_new) leaves out a judgement of the analyst's.
    pub(crate) fn not_renewed(&self) -> Option<String> {
        let judgements = self
            .records
            .iter()
            .filter(|record| !record.undone && judges_other_results(&record.step, self.revision()));
        let listed: Vec<String> = judgements
            .map(|record| format!("step {} ({})", record.number, record.step))
            .collect();
        (!listed.is_empty()).then(|| format!("not taken over, since the results may be others now: {}. Check them and decide again", listed.join(", ")))
    }
}

impl Session {
    /// As [`SessionFile::run_as_new`], by the same analyst.
    pub(crate) fn renewed(&self, control: &Control) -> Result<Self, Error> {
        let (path, options) = self.import_step();
        let steps = self.in_force().map(|record| &record.step);
        let mut session = run_as_new(path, options, steps, self.workspace.revision(), control)?;
        session.analyst.clone_from(&self.analyst);
        Ok(session)
    }
}

fn judges_other_results(step: &Step, recorded_under: Revision) -> bool {
    match step {
        Step::Mark { .. } => recorded_under < Revision::NEWEST,
        _ => matches!(step, Step::Review { .. }),
    }
}

fn run_as_new<'a>(
    path: &Path,
    options: &ImportOptions,
    steps: impl Iterator<Item = &'a Step>,
    recorded_under: Revision,
    control: &Control,
) -> Result<Session, Error> {
    let mut session = Session::import(path, options, control)?;
    let is_older = recorded_under < Revision::NEWEST;
    for step in steps {
        let step = match step {
            Step::Import { .. } | Step::Export(_) => continue,
            _ if judges_other_results(step, recorded_under) => continue,
            // The channels may have better names by now, and a time column may be known for one.
            Step::SelectChannels {
                channels,
                keep_faulty,
            } if is_older => {
                let recording = session.workspace().recording();
                let is_signal = |&index: &usize| {
                    let channel = recording.channels.get(index);
                    channel.is_none_or(|channel| channel.kind() != ChannelKind::Counter)
                };
                let indices = channels.iter().map(|choice| choice.0.wrapping_sub(1));
                let indices: Vec<usize> = indices.filter(is_signal).collect();
                Step::select_channels(recording, &indices, *keep_faulty)
            }
            step => step.clone(),
        };
        session.run(step, control)?;
    }
    Ok(session)
}
