//! The work that is done away from the window's thread, one job at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::opening::{Departure, Opening};
use crate::app::model::document::Snapshot;
use crate::session::study::Entry;
use crate::session::{Export, Step};

#[derive(Clone)]
pub enum Job {
    Open(Opening),
    /// Steps that come of one click, and are undone together.
    Steps(Vec<Step>),
    Undo,
    Redo,
    CarryOnFrom(usize),
    LookAt(usize),
    /// Saves the open session as the jobs before leave it, and then perhaps leaves it.
    Save(PathBuf, Option<Departure>),
    /// The same for a study's entry, with the hash of the file that the session continues.
    SaveEntry(Box<Entry>, Option<String>, Option<Departure>),
    /// Writes a file from a snapshot, whatever is open by then.
    Write(Arc<Snapshot>, Product, PathBuf),
}

#[derive(Clone)]
pub enum Product {
    Session,
    Report,
    LastExport,
    Picture(Arc<[u8]>),
}

impl Job {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open(_) => "Opening",
            Self::Steps(steps) => match steps.last() {
                Some(Step::Trend { .. }) => "Computing the trend",
                Some(Step::Export(_)) => "Exporting",
                _ => "Analysing",
            },
            Self::Undo | Self::Redo | Self::CarryOnFrom(_) | Self::LookAt(_) => "Analysing",
            Self::Save(..) | Self::SaveEntry(..) | Self::Write(..) => "Saving",
        }
    }

    pub fn steps(&self) -> &[Step] {
        match self {
            Self::Steps(steps) => steps,
            _ => &[],
        }
    }

    pub fn export(&self) -> Option<&Export> {
        self.steps().iter().find_map(|step| match step {
            Step::Export(export) => Some(export),
            _ => None,
        })
    }

    /// The file that it writes.
    pub fn target(&self) -> Option<&Path> {
        match self {
            Self::Save(path, _) | Self::Write(_, _, path) => Some(path),
            Self::SaveEntry(entry, ..) => entry.session.as_deref(),
            _ => self.export().map(|export| export.path.as_path()),
        }
    }

    /// Whether it acts on the open session, and so must not outlive it.
    pub fn needs_its_document(&self) -> bool {
        !matches!(self, Self::Open(_) | Self::Write(..))
    }
}
