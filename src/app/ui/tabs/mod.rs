//! What the tabs in the middle of the window show.

mod agreement;
pub mod compare;
mod rows;
pub mod session;
pub mod sources;
pub mod trend;
