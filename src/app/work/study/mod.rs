//! Work for a study.

pub mod chores;
pub mod entries;
pub mod filler;

use crate::app::model::study::request::Summary;
use chores::{Chore, RunningChore};
use filler::Filler;

#[derive(Default)]
pub struct StudyWork {
    pub filler: Option<Filler>,
    /// It starts once the open session is saved, so that it sees the latest decision.
    pub waiting: Option<Chore>,
    pub running: Option<RunningChore>,
    /// What a chore found, until no other dialog is in the way.
    pub untold: Option<Summary>,
    /// Whether the open session has changed since saving it was last tried.
    pub is_save_due: bool,
    /// Once the user has been asked for a folder, only a decision asks again.
    pub has_asked_for_folder: bool,
}

impl StudyWork {
    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.filler.as_ref().is_some_and(Filler::is_busy)
            || self.waiting.is_some()
            || self.running.is_some()
    }
}
