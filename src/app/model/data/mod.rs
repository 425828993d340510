//! Samples and results, made ready to draw.

pub mod analysis;
pub mod comparison;
pub mod details;
pub mod events;
pub mod page;
