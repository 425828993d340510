//! Plots with axes of their own.

pub mod course;
pub mod eigenvalues;
pub mod figure;
pub mod source;
pub mod spectrum;
pub mod trend;
