//! Threads, and whatever they do with files and sessions.

mod comparer;
pub mod folders;
pub mod jobs;
pub mod opening;
mod outliner;
mod pager;
pub mod picker;
pub mod readers;
pub mod recovery;
pub mod study;
pub mod task;
pub mod worker;
#[cfg(target_os = "linux")]
mod zenity;
