//! A session: the record of every step taken, and the data as they stand.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::{SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

use super::inputs::{InputFile, Inputs};
use super::outcome::Written;
use crate::Control;
use crate::formats::{self, ImportOptions};
use crate::parameter::Parameters;
use crate::recording::Recording;
use crate::session::disk::{atomic, paths};
use crate::session::{Error, Export, Outcome, Plan, Recipe, SessionFile, Step, Trend, Workspace};

/// One step as it was taken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Record {
    /// Its place in the session, from 1.
    pub number: usize,
    /// The step whose result it started from; 0 for the import.
    pub after: usize,
    /// Whether the user took it back.
    pub undone: bool,
    /// When it was taken, in UTC.
    pub time: String,
    /// The version of fwave that took it.
    pub version: String,
    /// What was done.
    pub step: Step,
    pub(crate) result: Outcome,
}

impl Record {
    /// Its result in one line, which may be empty.
    pub fn summary(&self) -> &str {
        &self.result.summary
    }
}

/// The work on one recording. Clones share their data, so they are cheap.
#[derive(Clone, Debug)]
pub struct Session {
    /// Who did the work, if they choose to say.
    pub analyst: Option<String>,
    pub(super) records: Vec<Record>,
    /// The settings after each record.
    pub(super) plans: Vec<Plan>,
    pub(super) inputs: Arc<Inputs>,
    /// The number of the step whose result is in force.
    pub(super) head: usize,
    pub(super) workspace: Workspace,
}

impl Session {
    /// Starts a session by opening a recording.
    pub fn import(path: &Path, options: &ImportOptions, control: &Control) -> Result<Self, Error> {
        Self::of(formats::open(path, options)?, options, control)
    }

    pub(super) fn of(
        recording: Recording,
        options: &ImportOptions,
        control: &Control,
    ) -> Result<Self, Error> {
        let inputs = Arc::new(Inputs::new(&recording.files, control)?);
        let step = Step::Import {
            path: paths::anchored(recording.path()),
            options: options.clone(),
        };
        let workspace = Workspace::new(recording);
        let mut session = Self {
            analyst: None,
            records: Vec::new(),
            plans: Vec::new(),
            inputs,
            head: 0,
            workspace: workspace.clone(),
        };
        session.record(step, workspace, None);
        Ok(session)
    }

    /// Takes a step and records it. On an error nothing changes.
    pub fn run(&mut self, mut step: Step, control: &Control) -> Result<(), Error> {
        let workspace = self.preview(&step, control)?;
        let mut written = None;
        if let Step::Export(export) = &mut step {
            written = Some(export.write(&workspace, control)?);
            export.path = paths::anchored(&export.path);
        }
        self.record(step, workspace, written);
        Ok(())
    }

    /// Takes all of these steps or, on an error, none.
    pub fn run_all(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
        control: &Control,
    ) -> Result<(), Error> {
        let mut next = self.clone();
        steps
            .into_iter()
            .try_for_each(|step| next.run(step, control))?;
        *self = next;
        Ok(())
    }

    /// Takes the steps of a recipe.
    pub fn follow(&mut self, recipe: &Recipe, control: &Control) -> Result<(), Error> {
        self.run_all(recipe.steps(self.workspace.recording())?, control)
    }

    /// The data as a step would leave them. Nothing is recorded, and no file is written.
    pub(crate) fn preview(&self, step: &Step, control: &Control) -> Result<Workspace, Error> {
        let workspace = &self.workspace;
        self.check(step)
            .map_err(|message| workspace.refusal(message))?;
        let mut plan = workspace.plan().after(step);
        if matches!(
            step,
            Step::Resample(_)
                | Step::SelectChannels { .. }
                | Step::SelectTime { .. }
                | Step::Trend { .. }
        ) {
            self.inputs.check_unchanged()?;
        }
        if let Step::Trend {
            from_s,
            to_s,
            window_s,
        } = *step
        {
            plan.trend = Some(Arc::new(Trend::compute(
                workspace,
                (from_s, to_s),
                window_s,
                control,
            )?));
        }
        workspace.recomputed_for(plan, control)
    }

    /// What can be said against a step before any sample is read.
    fn check(&self, step: &Step) -> Result<(), String> {
        match step {
            Step::Import { .. } => {
                Err("a session holds one recording. Start a new session for another".to_owned())
            }
            Step::SelectChannels { channels, .. } if channels.is_empty() => {
                Err("no channel is chosen. Choose at least one".to_owned())
            }
            Step::SelectChannels { channels, .. } => {
                let count = self.workspace.recording().channels.len();
                channels
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, choice)| match choice.0 {
                        number if !(1..=count).contains(&number) => Err(format!(
                            "there is no channel {number}. Choose from 1 to {count}"
                        )),
                        number if channels[..place].iter().any(|earlier| earlier.0 == number) => {
                            Err(format!(
                                "{} is chosen twice, so it is a duplicate of itself. Name it once",
                                choice.1
                            ))
                        }
                        _ => Ok(()),
                    })
            }
            Step::CancelQrst(Some(cancellation)) => cancellation.check_ranges(),
            Step::Separate(separator) => separator.check_ranges(),
            Step::Mark { .. } if self.workspace.sources().is_none() => {
                Err("there are no sources to mark. Separate first".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn record(&mut self, step: Step, workspace: Workspace, written: Option<Written>) {
        self.records.push(Record {
            number: self.records.len() + 1,
            after: self.head,
            undone: false,
            time: Utc::now().to_rfc3339_opts(SecondsFormat::Secs, true),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            result: Outcome::of(&step, &workspace, written),
            step,
        });
        self.plans.push(workspace.plan().clone());
        (self.head, self.workspace) = (self.records.len(), workspace);
    }

    /// The data as they stand.
    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// Every step taken, undone ones too.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The number of the step whose result is in force.
    pub(crate) fn head(&self) -> usize {
        self.head
    }

    /// The data as they were after a step, numbered from 1.
    pub fn workspace_after(&self, number: usize, control: &Control) -> Result<Workspace, Error> {
        let plan = self.plans.get(number.wrapping_sub(1));
        let plan = plan.ok_or_else(|| {
            self.workspace
                .refusal(format!("the session has no step {number}"))
        })?;
        self.workspace.recomputed_for(plan.clone(), control)
    }

    /// Carries on from a step, numbered from 1. Steps that did not lead to it are marked as undone.
    pub fn go_to(&mut self, number: usize, control: &Control) -> Result<(), Error> {
        self.workspace = self.workspace_after(number, control)?;
        self.head = number;
        let mut wanted = number;
        for record in self.records.iter_mut().rev() {
            record.undone = record.number != wanted;
            if !record.undone {
                wanted = record.after;
            }
        }
        Ok(())
    }

    /// Where [`go_to`](Self::go_to) must go to redo the step that was taken from here most recently.
    pub(crate) fn redo_target(&self) -> Option<usize> {
        self.records
            .iter()
            .rev()
            .find(|record| record.after == self.head)
            .map(|record| record.number)
    }

    /// The recording's files with their hashes. The first call on a large recording takes seconds.
    pub(crate) fn hash_inputs(&self, control: &Control) -> Result<&[InputFile], Error> {
        self.inputs.hash(control)
    }

    /// The same, if they are already known.
    pub(crate) fn hashed_inputs(&self) -> Option<&[InputFile]> {
        self.inputs.hashed()
    }

    pub(crate) fn exports(&self) -> impl DoubleEndedIterator<Item = (&Record, &Export)> {
        self.records.iter().filter_map(|record| match &record.step {
            Step::Export(export) => Some((record, export)),
            _ => None,
        })
    }

    /// Refuses a path that is one of the session's inputs or exports.
    pub(crate) fn check_free(&self, path: &Path) -> Result<(), Error> {
        atomic::refuse_overwriting(path, self.inputs.paths(), "a file of the recording")?;
        let exports: Vec<&PathBuf> = self.exports().map(|(_, export)| &export.path).collect();
        Ok(atomic::refuse_overwriting(
            path,
            exports,
            "an export of this session",
        )?)
    }

    /// Writes the session file. If that fails, an older file of that name stays as it was.
    pub fn save(&self, path: &Path, control: &Control) -> Result<(), Error> {
        self.check_free(path)?;
        let inputs = self.hash_inputs(control)?;
        let text = SessionFile::text(self.analyst.as_deref(), inputs, &self.records, path)?;
        atomic::write_bytes(path, text.as_bytes())
    }
}
