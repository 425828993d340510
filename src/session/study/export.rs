//! Writing the signals of a study's accepted recordings.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::listing::FreeNames;
use super::{Entry, Study, on_all_cores};
use crate::Control;
use crate::formats::CsvStyle;
use crate::recording::FileError;
use crate::session::disk::paths;
use crate::session::{
    Content, Decision, Error, Export, ExportFormat, Recipe, Session, SessionFile, Step,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Exported {
    pub written: Vec<PathBuf>,
    /// The names of those that were accepted but changed since. They are not written.
    pub outdated: Vec<String>,
    pub failed: Vec<Error>,
}

impl Study {
    /// Writes a CSV file, named after the recording, for each whose saved session is accepted.
    /// The sessions, and so their hashes, stay as they are.
    pub fn export_accepted(
        &self,
        folder: &Path,
        content: &Content,
        style: CsvStyle,
        control: &Control,
    ) -> Result<Exported, Error> {
        self.refuse_among_recordings(folder)?;
        let mut names = FreeNames::default();
        let paths: Vec<PathBuf> = self
            .entries
            .iter()
            .map(|entry| names.next(folder, &entry.stem(), "csv"))
            .collect();
        let one = |index: usize, entry: &Entry| {
            let Some(session) = entry.once_accepted()? else {
                return Ok(None);
            };
            let is_current = session.review().is_some_and(|review| !review.is_outdated);
            if is_current {
                let export = Export {
                    path: paths[index].clone(),
                    content: content.clone(),
                    format: ExportFormat::Csv(style),
                };
                let folder = export.path.parent().unwrap_or(folder);
                std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, &error))?;
                export_unrecorded(&session, &export)?;
            }
            Ok(Some(is_current))
        };
        let mut exported = Exported::default();
        for (index, result) in on_all_cores(&self.entries, control, one)?
            .into_iter()
            .enumerate()
        {
            match result {
                Ok(None) => {}
                Ok(Some(true)) => exported.written.push(paths[index].clone()),
                Ok(Some(false)) => exported.outdated.push(self.entries[index].name.clone()),
                Err(error) => exported.failed.push(error),
            }
        }
        Ok(exported)
    }

    fn refuse_among_recordings(&self, folder: &Path) -> Result<(), FileError> {
        let real = |folder: &Path| {
            folder
                .canonicalize()
                .unwrap_or_else(|_| paths::anchored(folder))
        };
        let target = real(folder);
        let homes: HashSet<&Path> = self
            .entries
            .iter()
            .filter_map(|entry| entry.recording.parent())
            .collect();
        let listed = [&self.folder].into_iter().chain(&self.sessions);
        if listed
            .map(|folder| real(folder))
            .any(|folder| target.starts_with(folder))
            || homes.into_iter().any(|home| real(home) == target)
        {
            let message = "files written here would be taken for recordings of the study. Choose a folder outside those of its recordings and sessions";
            return Err(FileError::new(folder, message));
        }
        Ok(())
    }
}

impl Entry {
    /// Its saved session, if the latest decision in it is to accept. No other is replayed.
    fn once_accepted(&self) -> Result<Option<Session>, Error> {
        let Some(path) = self.saved() else {
            return Ok(None);
        };
        let file = SessionFile::read(path)?;
        let mut in_force = file.records().iter().rev().filter(|record| !record.undone);
        let decision = in_force.find_map(|record| match record.step {
            Step::Review { decision, .. } => Some(decision),
            _ => None,
        });
        if decision != Some(Decision::Accepted) {
            return Ok(None);
        }
        let opened = self.open(&Recipe::default(), &Control::default())?;
        self.checked(&opened).cloned().map(Some)
    }
}

/// Writes an export of a finished session, which takes no step for it.
pub(crate) fn export_unrecorded(session: &Session, export: &Export) -> Result<(), Error> {
    export
        .write(session.workspace(), &Control::default())
        .map(drop)
}
