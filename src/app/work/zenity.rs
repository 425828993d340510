//! The file dialog of a desktop without a portal. rfd runs zenity too, but gives it neither the
//! title nor the folder, and cannot close it.

use std::env;
use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::Control;

const PORTAL_SERVICE: &str = "dbus-1/services/org.freedesktop.portal.Desktop.service";

/// The user's answer, which is no path if they cancelled. None where zenity is not the dialog to use.
pub fn ask(
    title: &str,
    suggestion: &Path,
    filters: &[(String, Vec<String>)],
    (saves, is_folder): (bool, bool),
    control: &Control,
) -> Option<Option<PathBuf>> {
    if has_portal() {
        return None;
    }
    // A folder needs its final slash, or zenity opens the one above.
    let start = if suggestion.is_dir() {
        suggestion.join("")
    } else {
        suggestion.to_owned()
    };
    let mut command = Command::new("zenity");
    command
        .args(["--file-selection", "--title", title, "--filename"])
        .arg(start);
    if saves {
        command.args(["--save", "--confirm-overwrite"]);
    }
    command.args(is_folder.then_some("--directory"));
    for (name, extensions) in filters {
        let patterns = extensions
            .iter()
            .map(|extension| format!("*.{extension}").replace("*.*", "*"));
        command
            .arg("--file-filter")
            .arg(format!("{name} | {}", Vec::from_iter(patterns).join(" ")));
    }
    let mut zenity = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let status = loop {
        if control.check().is_err() {
            zenity.kill().ok();
            break zenity.wait().ok()?;
        }
        match zenity.try_wait().ok()? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(30)),
        }
    };
    let mut answer = Vec::new();
    zenity.stdout.take()?.read_to_end(&mut answer).ok()?;
    answer.pop_if(|last| *last == b'\n');
    Some((status.success() && !answer.is_empty()).then(|| OsString::from_vec(answer).into()))
}

fn has_portal() -> bool {
    let has_bus = env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || env::var_os("XDG_RUNTIME_DIR")
            .is_some_and(|folder| Path::new(&folder).join("bus").exists());
    let data = env::var_os("XDG_DATA_DIRS").unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    has_bus && env::split_paths(&data).any(|folder| folder.join(PORTAL_SERVICE).exists())
}
