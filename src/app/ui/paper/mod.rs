//! Traces along the shared time axis, and the marks and tools that lie over them.

mod channel;
pub mod measuring;
pub mod overview;
pub mod ruler;
pub mod sheet;
pub mod timeline;
pub mod trace;
