//! What can be opened, and the other ways to leave a session.

use std::path::PathBuf;
use std::sync::Arc;

use crate::app::model::document::Snapshot;
use crate::app::model::study::StudyMemory;
use crate::formats::ImportOptions;
use crate::session::Recipe;
use crate::session::study::Entry;

/// Something that ends the session on screen.
#[derive(Clone)]
pub enum Departure {
    Open(Opening),
    Close,
    Quit,
}

#[derive(Clone)]
pub enum Opening {
    /// A recording or a session.
    File {
        path: PathBuf,
        options: ImportOptions,
    },
    Example,
    Study(Box<StudyMemory>),
    /// A recording of the open study, with the recipe to follow if it has no session yet.
    Entry(Box<(Entry, Recipe)>),
    /// A recording, to be analysed with the settings of another.
    Imitating {
        path: PathBuf,
        options: ImportOptions,
        recipe: Box<Recipe>,
    },
    /// The steps of a session of an earlier revision, under the newest.
    Renewed(Arc<Snapshot>),
    Session {
        path: PathBuf,
        input: Option<PathBuf>,
        session_use: SessionUse,
    },
}

/// What is done with a session file.
#[derive(Clone, Copy, PartialEq)]
pub enum SessionUse {
    Replay,
    AsNew,
    /// Replay the autosaved work of an earlier run.
    Recover,
}
