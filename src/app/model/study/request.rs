//! What the user can ask of a study.

use std::path::PathBuf;

use super::cohort::CohortView;
use super::table::TableView;
use crate::app::model::request::opening::Departure;
use crate::session::study::Scope;
use crate::session::{Components, Content, Decision, Recipe};

#[derive(Clone)]
pub enum StudyAction {
    /// Opens an entry, once the present one is saved.
    Go(usize),
    /// The same from a plot, which gives way to the ECG.
    Show(usize),
    /// Decides on the recording on screen, and goes on to the next that is not reviewed.
    Decide(Decision, Option<String>),
    /// Saves the open entry's session, and then perhaps leaves it.
    Save(Option<Departure>),
    SetTable(TableView),
    SetCohort(CohortView),
    Apply(Box<Recipe>, Scope),
    CompareMethods,
    Audit,
    /// With the study that it was asked for.
    Use(u64, StudyFile, PathBuf),
    Close,
}

/// A file or a folder that a study asks for.
#[derive(Clone)]
pub enum StudyFile {
    /// With what was asked for when it turned out that there is none yet.
    Sessions(Box<StudyAction>),
    Columns,
    Table,
    Signals(Content),
}

#[derive(Clone)]
pub enum StudyDialog {
    Reason(Decision),
    Apply(Box<Recipe>),
    Summary(Summary),
}

/// What work on the whole study found.
#[derive(Clone)]
pub struct Summary {
    pub title: &'static str,
    pub text: String,
    /// Each with the entry that it is about, if any.
    pub remarks: Vec<(Option<usize>, String)>,
}

impl StudyFile {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Sessions(_) => "Where shall the study's sessions go?",
            Self::Columns => "Add your own columns",
            Self::Table => "Export the study's table",
            Self::Signals(Content::FWaves) => "Export the accepted recordings' f-waves",
            Self::Signals(Content::Sources(Components::Atrial)) => {
                "Export the accepted recordings' atrial sources"
            }
            Self::Signals(_) => "Export the accepted recordings' sources",
        }
    }

    pub fn explanation(&self) -> &'static str {
        match self {
            Self::Sessions(_) => {
                "Each decision and correction is saved as you make it, in a session file for its recording. The folder is made if need be. Sessions that it holds already are taken up."
            }
            Self::Columns => {
                "A CSV file with a header row, and a column of the recordings' file names. Its other columns, such as the outcome, can colour and group the plots."
            }
            Self::Table => {
                "A row for each recording, with every measure, the decision, its reason and the session's hash."
            }
            Self::Signals(_) => {
                "A CSV file for each accepted recording goes into this folder, and replaces any of the same name."
            }
        }
    }

    /// What is added to the name of the study's folder to suggest a place next to it.
    pub fn suffix(&self) -> &'static str {
        match self {
            Self::Sessions(_) => "-sessions",
            Self::Columns => "",
            Self::Table => "-table.csv",
            Self::Signals(Content::FWaves) => "-f-waves",
            Self::Signals(_) => "-sources",
        }
    }
}

impl StudyDialog {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Reason(Decision::Accepted) => "Accept this recording",
            Self::Reason(Decision::Rejected) => "Reject this recording",
            Self::Apply(_) => "Apply these settings to the study",
            Self::Summary(summary) => summary.title,
        }
    }
}
