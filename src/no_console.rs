//! The window as a program of its own. With no console to print to, it shows a failure in a box.

use std::any::Any;
use std::panic;
use std::path::PathBuf;
use std::process::ExitCode;

use rfd::{MessageDialog, MessageLevel};

use crate::formats::ImportOptions;

const USAGE: &str = "this program only opens the window, on one recording or session. For subcommands and flags, run `fwave` in a terminal";

/// The whole of `fwave-window [FILE]`.
pub fn run_without_console() -> ExitCode {
    let mut files = std::env::args_os().skip(1).map(PathBuf::from);
    let file = files.next();
    let is_flag = |file: &PathBuf| file.to_string_lossy().starts_with('-') && !file.exists();
    let failure = if files.next().is_some() || file.as_ref().is_some_and(is_flag) {
        USAGE.to_owned()
    } else {
        match panic::catch_unwind(|| crate::app::run(file, ImportOptions::default())) {
            Ok(Ok(())) => return ExitCode::SUCCESS,
            Ok(Err(error)) => format!("{error:#}"),
            Err(panic) => of_panic(&*panic),
        }
    };
    MessageDialog::new()
        .set_level(MessageLevel::Error)
        .set_title("fwave cannot run")
        .set_description(as_sentence(&failure))
        .show();
    ExitCode::from(2)
}

fn of_panic(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let cause = text.or_else(|| panic.downcast_ref::<&str>().copied());
    format!(
        "an internal fault has stopped fwave ({}). Start it again, and it will offer any work that was not saved. If its window never opens, update the graphics driver",
        cause.unwrap_or("cause unknown")
    )
}

/// Errors are worded to follow "error:".
fn as_sentence(error: &str) -> String {
    let mut letters = error.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).chain(['.']).collect()
}
