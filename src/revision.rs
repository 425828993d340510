//! Revisions of the analysis. A session replays the one that it recorded.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A released revision never changes its results: a change to the analysis adds another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) enum Revision {
    First = 1,
    Second = 2,
}

impl Revision {
    /// What new sessions and the public functions run.
    pub const NEWEST: Self = Self::Second;
}

impl From<Revision> for u32 {
    fn from(revision: Revision) -> Self {
        revision as Self
    }
}

impl TryFrom<u32> for Revision {
    type Error = String;

    fn try_from(number: u32) -> Result<Self, String> {
        match number {
            1 => Ok(Self::First),
            2 => Ok(Self::Second),
            _ => Err(format!(
                "revision {number} of the analysis is unknown to this fwave, whose newest is {}",
                Self::NEWEST
            )),
        }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        u32::from(*self).fmt(formatter)
    }
}
