//! Drawing. It reads the model and hands back actions.

pub mod commands;
pub mod dialogs;
mod form;
pub mod input;
pub mod output;
pub mod panels;
mod paper;
pub mod picture;
mod plots;
mod study;
mod tabs;
pub mod theme;
mod widgets;
