//! The real program on a real X server, driven with xdotool.
#![cfg(feature = "window")]
#![cfg(target_os = "linux")]

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Only a hang ever takes this long.
const PATIENCE: Duration = Duration::from_secs(180);

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

struct Screen {
    display: String,
    _server: Running,
}

impl Screen {
    /// The server picks a free display, and writes its number once it is ready.
    fn start() -> Self {
        let mut server = Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1366x768x24",
                "-nolisten",
                "tcp",
                "-noreset",
            ])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Running)
            .expect("Xvfb is installed");
        let mut number = String::new();
        let output = server.0.stdout.as_mut().expect("it is piped");
        BufReader::new(output)
            .read_line(&mut number)
            .expect("Xvfb starts");
        Self {
            display: format!(":{}", number.trim()),
            _server: server,
        }
    }

    fn xdotool(&self, arguments: &[&str]) -> String {
        let output = Command::new("xdotool")
            .env("DISPLAY", &self.display)
            .args(arguments)
            .output();
        String::from_utf8_lossy(&output.expect("xdotool is installed").stdout)
            .trim()
            .to_owned()
    }

    /// The title names the file, the dialog and unsaved work.
    fn window_titled(&self, title: &str) -> Option<String> {
        let window = self.xdotool(&["search", "--onlyvisible", "--class", "fwave"]);
        (!window.is_empty() && self.xdotool(&["getwindowname", &window]) == title).then_some(window)
    }

    fn wait_for_title(&self, title: &str) -> String {
        wait_for(title, || self.window_titled(title))
    }

    /// Opens a dialog with a shortcut, and types a path over the one that it suggests.
    fn answer(&self, shortcut: &str, dialog: &str, path: &Path) {
        // On a busy machine, a slow search for a file dialog looks to fwave like a user who
        // cancelled one, so the shortcut is repeated. Once the dialog is open it does nothing.
        wait_for(dialog, || {
            self.xdotool(&["key", shortcut]);
            self.window_titled(&format!("{dialog} - fwave"))
        });
        self.xdotool(&["key", "ctrl+a"]);
        self.xdotool(&["type", &path.to_string_lossy()]);
        self.xdotool(&["key", "Return"]);
    }
}

fn wait_for<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// With a home of its own, no display, and neither a portal nor zenity to show a file dialog.
fn fwave(home: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fwave"));
    let no_bus = format!("unix:path={}", home.join("no-bus").display());
    command
        .env_clear()
        .current_dir(home)
        .env("HOME", home)
        .env("PATH", home)
        .env("DBUS_SESSION_BUS_ADDRESS", no_bus);
    command
}

fn succeeds(command: &mut Command) {
    let output = command.output().expect("the program starts");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_window_exports_what_the_command_line_does_and_its_session_replays() {
    let folder = tempfile::tempdir().unwrap();
    let (home, screen) = (folder.path(), Screen::start());
    succeeds(fwave(home).args(["simulate", "ecg.edf"]));
    let mut program = Running(fwave(home).env("DISPLAY", &screen.display).spawn().unwrap());
    let window = screen.wait_for_title("fwave");
    screen.xdotool(&["windowfocus", "--sync", &window]);

    screen.answer(
        "ctrl+o",
        "Open a recording or a session",
        &home.join("ecg.edf"),
    );
    screen.wait_for_title("ecg.edf - fwave");
    // Zoom in on the middle five seconds, and analyse those.
    screen.xdotool(&["key", "equal", "a"]);
    screen.wait_for_title("ecg.edf* - fwave");
    screen.answer("ctrl+e", "Export", &home.join("window.csv"));
    wait_for("the export", || {
        home.join("window.csv").is_file().then_some(())
    });
    screen.answer("ctrl+s", "Save the session", &home.join("work.ron"));
    screen.wait_for_title("work.ron - fwave");
    screen.xdotool(&["key", "ctrl+q"]);
    assert!(wait_for("the program to end", || program.0.try_wait().unwrap()).success());

    let exported = fs::read_to_string(home.join("window.csv")).unwrap();
    assert_eq!(exported.lines().count(), 2501);
    succeeds(fwave(home).args([
        "separate",
        "ecg.edf",
        "--from",
        "2.5",
        "--to",
        "7.5",
        "--components",
        "atrial",
        "--csv",
        "command.csv",
    ]));
    succeeds(fwave(home).args(["replay", "work.ron", "--csv", "replay.csv"]));
    for other in ["command.csv", "replay.csv"] {
        assert!(
            fs::read_to_string(home.join(other)).unwrap() == exported,
            "{other} differs"
        );
    }
}

#[test]
fn without_a_display_the_program_points_to_the_subcommands() {
    let home = tempfile::tempdir().unwrap();
    let output = fwave(home.path()).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2));
    assert!(
        message.contains("no display") && message.contains("fwave separate"),
        "{message}"
    );
}

#[test]
#[ignore = "needs Xvfb, xdotool and zenity"]
fn zenity_saves_the_recording_that_it_was_opened_on_in_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (home, screen) = (folder.path(), Screen::start());
    fs::create_dir(home.join("ecgs")).unwrap();
    for name in ["ecgs/first.edf", "second.edf"] {
        succeeds(fwave(home).args(["simulate", name]));
    }
    let mut command = fwave(home);
    command
        .arg("ecgs/first.edf")
        .env("DISPLAY", &screen.display)
        .env("PATH", std::env::var_os("PATH").unwrap());
    // No portal is installed in this data folder, so zenity is used whatever the machine has.
    let data = home.join("share");
    fs::create_dir(&data).unwrap();
    for needed in ["glib-2.0", "icons", "mime"] {
        std::os::unix::fs::symlink(Path::new("/usr/share").join(needed), data.join(needed))
            .unwrap();
    }
    let _program = Running(command.env("XDG_DATA_DIRS", data).spawn().unwrap());
    let window = screen.wait_for_title("first.edf - fwave");
    let dialog_for = |shortcut: &str, title: &str| {
        screen.xdotool(&["windowfocus", "--sync", &window, "key", shortcut]);
        wait_for(title, || {
            Some(screen.xdotool(&["search", "--onlyvisible", "--name", title]))
                .filter(|found| !found.is_empty())
        })
    };
    let report = dialog_for("ctrl+p", r"Save a report \(first.edf\)");
    let session = dialog_for("ctrl+s", r"Save the session \(first.edf\)");

    screen.xdotool(&["windowraise", &window, "windowfocus", "--sync", &window]);
    screen.answer(
        "ctrl+l",
        "Open a recording or a session",
        &home.join("second.edf"),
    );
    screen.wait_for_title("second.edf - fwave");
    for (dialog, name) in [(report, "ecgs/bare.pdf"), (session, "ecgs/bare.ron")] {
        screen.xdotool(&[
            "windowraise",
            &dialog,
            "windowfocus",
            "--sync",
            &dialog,
            "key",
            "ctrl+a",
        ]);
        screen.xdotool(&["type", "bare"]);
        screen.xdotool(&["key", "Return"]);
        let written = wait_for(name, || fs::read(home.join(name)).ok());
        let text = String::from_utf8_lossy(&written);
        assert!(
            text.contains("first.edf") && !text.contains("second.edf"),
            "{name}"
        );
    }
}
