//! What a batch does for one recording.

use std::path::PathBuf;

use super::Batch;
use super::journal::Journal;
use crate::Control;
use crate::session::study::{self, Entry, Opened, Row};
use crate::session::{Error, Recipe, SessionFile, Step, atomic};

impl Batch {
    /// Whether an entry's saved session gives its row. One in the folder of `--sessions` is this
    /// command's own output, and is made again unless somebody has worked on it.
    pub(super) fn replays(&self, entry: &Entry) -> bool {
        let Some(saved) = entry.saved() else {
            return false;
        };
        let folder = self
            .sessions
            .as_ref()
            .and_then(|folder| folder.canonicalize().ok());
        let is_output = folder
            .zip(saved.canonicalize().ok())
            .is_some_and(|(folder, saved)| saved.starts_with(folder));
        let is_untouched =
            || SessionFile::read(saved).is_ok_and(|file| !study::holds_work(file.records()));
        entry.is_only_a_session || !(is_output && is_untouched())
    }

    /// A bad recording gives a row. Only what stops the whole batch is an error.
    pub(super) fn row(
        &self,
        entry: &Entry,
        replays: bool,
        recipe: &Recipe,
        journal: Option<&Journal>,
    ) -> Result<Row, Error> {
        if let Some(row) = journal.and_then(|journal| journal.row(entry)) {
            return Ok(row.clone());
        }
        let opened = match replays {
            true => entry.open(recipe, &Control::default()),
            false => entry.start(recipe, &Control::default()),
        };
        let Ok(opened) = &opened else {
            return Ok(entry.row_of(&opened));
        };
        let mut files = opened.session.workspace().recording().files.clone();
        if self.csv.exists() {
            atomic::refuse_overwriting(&self.csv, &files, "a file of one of the recordings")?;
        }
        let row = match self.write_outputs(entry, opened) {
            Ok(row) => row,
            Err(error) => return Ok(Row::failed(&error, entry.saved())),
        };
        files.extend(
            entry
                .session
                .iter()
                .cloned()
                .chain(row.export.iter().map(PathBuf::from)),
        );
        journal
            .map(|journal| journal.add(entry, &row, &files))
            .transpose()?;
        Ok(row)
    }

    /// A new session records its export. A saved one is never changed.
    fn write_outputs(&self, entry: &Entry, opened: &Opened) -> Result<Row, Error> {
        let (session, control) = (entry.checked(opened)?, &Control::default());
        let mut row = entry.row_of(&Ok(opened.clone()));
        let folder = self
            .exports
            .as_ref()
            .filter(|_| !self.accepted || row.is_accepted());
        let export = folder.map(|folder| self.content.csv(&folder.join(entry.tagged_name("csv"))));
        if opened.replay.is_some() {
            export
                .iter()
                .try_for_each(|export| study::export_unrecorded(session, export))?;
        } else {
            let mut session = session.clone();
            session.run_all(export.clone().map(Step::Export), control)?;
            if entry.session.is_some() {
                row = entry.save(&session, control)?;
            }
        }
        if let Some(export) = export {
            row.export = Some(export.path.to_string_lossy().into_owned());
        }
        Ok(row)
    }
}
