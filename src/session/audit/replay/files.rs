//! Finding the files that a session names, and checking them against their hashes.

use std::path::{Path, PathBuf};

use crate::Control;
use crate::recording::FileError;
use crate::session::audit::inputs::HashedFile;
use crate::session::disk::paths::{self, file_name};
use crate::session::disk::{digest, streams};
use crate::session::{Error, Export, Session, SessionFile, Step, example};

/// Whether an exported file is still the one that was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportCheck {
    /// The number of the step that wrote it.
    pub step: usize,
    /// Where it should be.
    pub path: PathBuf,
    /// What is there.
    pub on_disk: OnDisk,
}

/// The state of an exported file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnDisk {
    /// It has the recorded hash.
    Unchanged,
    /// It has another.
    Changed,
    /// A later step of the session wrote over it.
    Replaced,
    /// It is not there, or cannot be read.
    Missing,
}

impl OnDisk {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::Changed => "changed",
            Self::Replaced => "replaced",
            Self::Missing => "missing",
        }
    }
}

impl SessionFile {
    pub(crate) fn locate(&self, input: Option<&Path>, control: &Control) -> Result<PathBuf, Error> {
        let name = file_name(&self.recording);
        if let Some(input) = input {
            let place = if input.is_dir() {
                self.renamed_in(input, control)
                    .unwrap_or_else(|| input.join(name))
            } else {
                input.to_owned()
            };
            place
                .metadata()
                .map_err(|error| FileError::io(&place, &error))?;
            return Ok(place);
        }
        let beside = paths::folder_of(&self.path).join(name);
        match [self.recording.clone(), beside]
            .into_iter()
            .find(|place| place.is_file())
        {
            Some(place) => Ok(place),
            None if self
                .header
                .inputs
                .iter()
                .any(|input| example::has_hash(&input.sha256)) =>
            {
                example::recording()
            }
            None => Err(Error::MissingRecording(self.recording.clone())),
        }
    }

    /// The file of a folder that has the recording's hash, unless one has its name.
    fn renamed_in(&self, folder: &Path, control: &Control) -> Option<PathBuf> {
        let HashedFile { bytes, sha256, .. } = self.header.inputs.first()?;
        if folder.join(file_name(&self.recording)).exists() {
            return None;
        }
        let mut files = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
        files.find(|file| digest::file_matches(file, *bytes, sha256, control).unwrap_or(false))
    }

    /// A message for each recorded input that no file of the recording matches.
    pub(super) fn changed_inputs(
        &self,
        place: &Path,
        opened: Option<&Session>,
        control: &Control,
    ) -> Result<Vec<String>, Error> {
        let present = opened
            .map(|session| session.hash_inputs(control))
            .transpose()?
            .unwrap_or_default();
        let mut changed = Vec::new();
        for (
            index,
            HashedFile {
                path,
                bytes,
                sha256,
            },
        ) in self.header.inputs.iter().enumerate()
        {
            let expected = match (index, present.first()) {
                (0, Some(first)) => first.path.clone(),
                (0, None) => place.to_owned(),
                _ => place.with_file_name(file_name(path)),
            };
            if present.iter().any(|file| file.sha256 == *sha256)
                || (opened.is_none() && digest::file_matches(&expected, *bytes, sha256, control)?)
            {
                continue;
            }
            let fault = if expected.exists() {
                "is not the file that the session recorded: its SHA-256 differs"
            } else {
                "is missing"
            };
            changed.push(format!("{} {fault}", file_name(&expected)));
        }
        Ok(changed)
    }

    pub(super) fn check_exports(&self, control: &Control) -> Result<Vec<ExportCheck>, Error> {
        let mut checks: Vec<ExportCheck> = Vec::new();
        for record in self.records.iter().rev() {
            let (Step::Export(Export { path, .. }), Some(written)) =
                (&record.step, &record.result.export)
            else {
                continue;
            };
            // What went into a pipe is not there to read, and reading might wait for ever.
            let is_stream = streams::is_stream(path);
            let matches = || digest::file_matches(path, written.bytes, &written.sha256, control);
            let on_disk = match if is_stream { Ok(false) } else { matches() } {
                Ok(true) => OnDisk::Unchanged,
                Ok(false) if checks.iter().any(|later| later.path == *path) => OnDisk::Replaced,
                Ok(false) if path.is_file() && !is_stream => OnDisk::Changed,
                Ok(false) | Err(_) => OnDisk::Missing,
            };
            control.check()?;
            checks.push(ExportCheck {
                step: record.number,
                path: path.clone(),
                on_disk,
            });
        }
        checks.reverse();
        Ok(checks)
    }
}
