//! The files that a recording is read from, and their hashes.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::Control;
use crate::recording::FileError;
use crate::session::Error;
use crate::session::disk::{digest, paths};

/// Files up to this size are hashed as they are opened; larger ones when the hash is needed.
const PROMPT_BYTES: u64 = 32 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HashedFile {
    pub path: PathBuf,
    pub bytes: u64,
    pub sha256: String,
}

#[derive(Debug)]
pub(super) struct Inputs {
    stamps: Vec<Stamp>,
    hashed: OnceLock<Vec<HashedFile>>,
}

/// Enough of a file's state to notice that it has changed.
#[derive(Debug, PartialEq)]
struct Stamp {
    path: PathBuf,
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(path: &Path) -> Result<Self, FileError> {
        let file = path
            .metadata()
            .map_err(|error| FileError::io(path, &error))?;
        Ok(Self {
            path: paths::anchored(path),
            bytes: file.len(),
            modified: file.modified().ok(),
        })
    }
}

impl Inputs {
    pub fn new(files: &[PathBuf], control: &Control) -> Result<Self, Error> {
        let stamps = files
            .iter()
            .map(|path| Stamp::of(path))
            .collect::<Result<_, _>>()?;
        let inputs = Self {
            stamps,
            hashed: OnceLock::new(),
        };
        if inputs.bytes() <= PROMPT_BYTES {
            inputs.hash(control)?;
        }
        Ok(inputs)
    }

    /// For a file of many ECGs, which a study opens once for each. It is hashed again only when its
    /// size or date has changed, or another such file has been opened.
    pub fn shared(files: &[PathBuf], control: &Control) -> Result<Arc<Self>, Error> {
        static LATEST: Mutex<Option<Arc<Inputs>>> = Mutex::new(None);
        let stamps: Vec<Stamp> = files
            .iter()
            .map(|path| Stamp::of(path))
            .collect::<Result<_, _>>()?;
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let inputs = match latest.take() {
            Some(inputs) if inputs.stamps == stamps => inputs,
            _ => Arc::new(Self::new(files, control)?),
        };
        Ok(Arc::clone(latest.insert(inputs)))
    }

    fn bytes(&self) -> u64 {
        self.stamps.iter().map(|stamp| stamp.bytes).sum()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.stamps.iter().map(|stamp| stamp.path.as_path())
    }

    pub fn hashed(&self) -> Option<&[HashedFile]> {
        self.hashed.get().map(Vec::as_slice)
    }

    pub fn hash(&self, control: &Control) -> Result<&[HashedFile], Error> {
        if let Some(hashed) = self.hashed() {
            return Ok(hashed);
        }
        let (mut done, total) = (0, self.bytes() as usize);
        let mut hashed = Vec::new();
        for stamp in &self.stamps {
            let sha256 = digest::of_file_with(&stamp.path, |count| {
                done += count;
                control.advance(done, total)
            })?;
            hashed.push(HashedFile {
                path: stamp.path.clone(),
                bytes: stamp.bytes,
                sha256,
            });
        }
        self.check_unchanged()?;
        Ok(self.hashed.get_or_init(|| hashed))
    }

    /// Samples read from a file that has changed would not be those that were hashed.
    pub fn check_unchanged(&self) -> Result<(), FileError> {
        match self
            .stamps
            .iter()
            .find(|stamp| Stamp::of(&stamp.path).is_ok_and(|now| now != **stamp))
        {
            Some(stamp) => Err(FileError::new(
                &stamp.path,
                "the file has changed since it was opened. Open it again",
            )),
            None => Ok(()),
        }
    }
}
