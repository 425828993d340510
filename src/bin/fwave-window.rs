//! fwave's window alone. Windows gives a console to every program that can print in a terminal,
//! so the Start menu and "Open with" run this one.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    fwave::run_without_console()
}
