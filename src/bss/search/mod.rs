//! The searches that the methods share: one source at a time, or one plane at a time.

mod damping;
pub(super) mod deflation;
pub(super) mod harmonics;
pub(super) mod jacobi;
pub(super) mod pairs;
