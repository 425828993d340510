//! The geometry of plots, which the window and the report share. Nothing here draws.

pub mod clock;
pub mod paper;
pub mod spectrum;
pub mod ticks;
pub mod trace;
