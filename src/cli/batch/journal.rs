//! The rows that are done so far, kept on disk so that an interrupted batch can resume.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::recording::FileError;
use crate::session::digest;
use crate::session::study::{Entry, Row};

/// A line of JSON for each row, under a key that stands for its settings and its recording.
pub(super) struct Journal {
    path: PathBuf,
    settings: String,
    earlier: HashMap<String, Row>,
    file: Mutex<File>,
}

/// Each file that was read or written for a row, with its [`stamp`].
type Stamps = Vec<(String, String)>;

fn stamp(file: &Path) -> String {
    let facts = file.metadata().ok();
    format!(
        "{:?}",
        facts.map(|facts| (facts.len(), facts.modified().ok()))
    )
}

impl Journal {
    pub fn open(table: &Path, settings: &str) -> Result<Self, FileError> {
        let path = table.with_added_extension("partial");
        let bytes = std::fs::read(&path).unwrap_or_default();
        // A line that an interruption cut short does not parse, so its recording is done again.
        let earlier = bytes
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<(String, Row, Stamps)>(line).ok())
            .filter(|(_, _, stamps)| {
                stamps
                    .iter()
                    .all(|(file, then)| stamp(file.as_ref()) == *then)
            })
            .map(|(key, row, _)| (key, row))
            .collect();
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .map_err(|error| FileError::io(table, &error))?;
        Ok(Self {
            path,
            settings: settings.to_owned(),
            earlier,
            file: Mutex::new(file),
        })
    }

    fn key(&self, entry: &Entry) -> String {
        digest::of_bytes(
            format!(
                "{:?}",
                (
                    &self.settings,
                    &entry.recording,
                    entry.options.record,
                    &entry.session
                )
            )
            .as_bytes(),
        )
    }

    /// The row that an interrupted run found for this recording, with the same settings and files.
    pub fn row(&self, entry: &Entry) -> Option<&Row> {
        if self.earlier.is_empty() {
            None
        } else {
            self.earlier.get(&self.key(entry))
        }
    }

    pub fn add(&self, entry: &Entry, row: &Row, files: &[PathBuf]) -> Result<(), FileError> {
        let stamps: Stamps = files
            .iter()
            .map(|file| (file.to_string_lossy().into_owned(), stamp(file)))
            .collect();
        let line = format!("\n{}", serde_json::json!([self.key(entry), row, stamps]));
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes())
            .map_err(|error| FileError::io(&self.path, &error))
    }

    pub fn remove(self) -> Result<(), FileError> {
        drop(self.file);
        std::fs::remove_file(&self.path).map_err(|error| FileError::io(&self.path, &error))
    }
}
