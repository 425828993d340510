//! Containers of named arrays.

pub mod matlab;
