//! Sources of samples that several formats share.

mod matrix;
mod window;

pub use matrix::{Calibration, Matrix, Number, NumberCoding};
pub use window::Window;
