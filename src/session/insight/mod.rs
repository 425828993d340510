//! What can be read from a workspace without a step: none of it changes the answer.

pub(super) mod catheters;
pub(super) mod digest;
mod proposals;
#[cfg(test)]
mod tests;
