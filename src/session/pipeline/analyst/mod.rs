//! What the analyst adds to the settings: corrections, names, notes and a decision.

pub(crate) mod beats;
pub(crate) mod exclusions;
pub(crate) mod labels;
mod log;
pub(crate) mod notes;
pub(crate) mod review;

pub(crate) use log::Log;
