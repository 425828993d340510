//! The atrial analysis, against simulated truths and public recordings.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

#[path = "../common/mod.rs"]
mod common;

mod answers;
mod beats;
mod cancellation;
mod corrections;
mod f_waves;
mod odd_input;
mod real;
mod rhythms;
mod screening;
mod simulation;
mod support;
