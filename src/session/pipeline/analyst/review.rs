//! The analyst's decision on a result.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Whether a recording's result goes into the study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decision {
    /// It does.
    Accepted,
    /// It does not.
    Rejected,
}

/// The latest decision of a session.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Review {
    /// What was decided.
    pub decision: Decision,
    /// Why, if the analyst said.
    pub note: Option<String>,
    /// Whether the analysis has been changed since.
    pub is_outdated: bool,
}

impl fmt::Display for Decision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
        })
    }
}
