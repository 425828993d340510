//! Exports, tables and the report.

pub(super) mod export;
pub(crate) mod report;
pub(crate) mod table;
