//! What the user can ask for.

use std::path::PathBuf;

use eframe::egui::Rect;

use super::dialog::Dialog;
use super::file_use::FileUse;
use super::job::Job;
use super::opening::{Departure, Opening};
use crate::app::model::document::SourceOrder;
use crate::app::model::lanes::Calipers;
use crate::app::model::preferences::{Paper, Theme, WindowLayout};
use crate::app::model::view::{Tab, View};
use crate::session::Step;

pub enum Action {
    /// Takes a step and records it.
    Run(Step),
    /// Shows what a step would do, without recording it.
    Preview(Step),
    Start(Job),
    Cancel,
    /// Compares the methods afresh, with or without QRST cancellation first.
    Compare(bool),
    /// Goes back from an earlier step to the data as they stand.
    ShowLatest,
    SetAnalyst(String),

    /// Leaves the session, after asking about unsaved work.
    Leave(Departure),
    LeaveUnsaved(Departure),
    /// Quits as soon as the files that were asked for are written.
    QuitWhenWritten,
    /// Quits even though a file is being written.
    QuitNow,
    Save(Option<Departure>),
    /// Deletes the autosaved work of an earlier run.
    Forget(PathBuf),

    /// Asks for a file in the system's dialog, or else as a typed path.
    Browse(FileUse, PathBuf),
    Chosen(FileUse, PathBuf),

    Show(Dialog),
    CloseDialog,

    Fail(String),
    DismissError,

    SetTab(Tab),
    SetView(View),
    SetMeasuring(bool),
    SetCalipers(Option<Calipers>),
    SetRhythmChannel(usize),
    SelectSource(usize),
    TickSources(Vec<usize>),
    SortSources(SourceOrder),
    ShowSettingsInstead(bool),
    SetPaper(Paper),
    SetLayout(WindowLayout),
    SetTheme(Theme),
    SetTextZoom(f64),
    ClearRecent,
    /// The name and place of each plot that this pass drew.
    PlotsDrawn(Vec<(&'static str, Rect)>),
}

impl Action {
    pub fn open(path: PathBuf) -> Self {
        let options = Default::default();
        Self::Leave(Departure::Open(Opening::File { path, options }))
    }
}
