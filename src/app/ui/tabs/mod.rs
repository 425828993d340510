//! What the tabs in the middle of the window show.

mod agreement;
pub mod compare;
pub mod ecg;
mod episodes;
pub mod f_waves;
pub mod lead;
pub mod rows;
pub mod session;
pub mod sources;
pub mod trend;
