//! The rate of an intracardiac electrogram.
