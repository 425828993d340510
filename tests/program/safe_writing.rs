//! Nothing is lost when writing goes wrong.

use std::fs::{File, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use crate::folder::{Folder, PROGRAM, assert_says, ended};

/// Saves over `s.ron` with room for only the start of the file.
fn save_with_little_room(folder: &Folder, prelude: &str) -> Command {
    let mut command = Command::new("sh");
    let script =
        format!("{prelude}; ulimit -f 2; exec \"$0\" separate af.edf --method ksp --session s.ron");
    command
        .args(["-c", &script, PROGRAM])
        .current_dir(folder.path(""));
    command
}

#[test]
fn a_kill_in_the_middle_of_a_save_leaves_the_old_session() {
    let folder = Folder::with_session();
    let before = folder.read("s.ron");
    // The kernel kills the program at the write that passes the limit.
    let killed = save_with_little_room(&folder, "ulimit -c 0")
        .output()
        .unwrap();
    assert!(killed.status.signal().is_some(), "{killed:?}");
    assert_eq!(folder.read("s.ron"), before);
}

#[test]
fn a_disk_that_fills_up_leaves_the_old_session_and_no_litter() {
    let folder = Folder::with_session();
    let before = (folder.read("s.ron"), folder.names());
    let refused = ended(&mut save_with_little_room(&folder, "trap '' XFSZ"), 2);
    assert_says(
        String::from_utf8_lossy(&refused.stderr),
        &["s.ron", "no room on the disk"],
    );
    assert_eq!((folder.read("s.ron"), folder.names()), before);
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    const NOBODY: u32 = 65534;
    let folder = Folder::new();
    std::fs::create_dir(folder.path("locked")).unwrap();
    for (name, mode) in [("", 0o755), ("af.edf", 0o644), ("locked", 0o555)] {
        std::fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    }
    // Root may write anywhere, so it runs a copy of the program as another user.
    ended(
        Command::new("install")
            .args(["-m", "755", PROGRAM])
            .arg(folder.path("fwave")),
        0,
    );
    let mut command = Command::new(folder.path("fwave"));
    if folder.path("locked").metadata().unwrap().uid() == 0 {
        command.uid(NOBODY).gid(NOBODY);
    }
    let refused = ended(
        command
            .args(["separate", "af.edf", "--session", "locked/s.ron"])
            .current_dir(folder.path("")),
        2,
    );
    assert_says(
        String::from_utf8_lossy(&refused.stderr),
        &["locked/s.ron", "permission denied"],
    );
}

#[test]
fn no_input_is_ever_overwritten() {
    let folder = Folder::with_session();
    std::os::unix::fs::symlink("af.edf", folder.path("link.edf")).unwrap();
    let contents =
        || ["af.edf", "s.ron", "out.csv"].map(|name| std::fs::read(folder.path(name)).unwrap());
    let before = contents();
    for request in [
        "convert af.edf ./af.edf",
        "convert af.edf link.edf",
        "separate af.edf --csv af.edf",
        "separate link.edf --session af.edf",
        "separate af.edf --csv out.csv --session ./out.csv",
        "separate af.edf --like s.ron --csv s.ron",
        "trend af.edf --csv af.edf",
        "batch af.edf --csv af.edf",
        "replay s.ron --csv af.edf",
        "replay s.ron --csv s.ron",
        "replay s.ron --as-new s.ron",
        "report s.ron s.ron",
        "report s.ron af.edf",
    ] {
        assert_says(folder.fails(request, 2), &["does not overwrite"]);
    }
    assert!(contents() == before);
}

#[cfg(target_os = "linux")]
#[test]
fn standard_output_is_added_to_and_holds_only_the_file() {
    let folder = Folder::with_session();
    std::os::unix::fs::symlink("/proc/self/fd/1", folder.path("output")).unwrap();
    folder.ok("trend af.edf --csv trend.csv");
    folder.write("all.csv", "earlier\n");
    let mut expected = folder.read("all.csv");
    for (request, file) in [
        (
            "separate af.edf --csv output --session piped.ron",
            "out.csv",
        ),
        ("replay s.ron --csv output", "out.csv"),
        ("trend af.edf --csv output", "trend.csv"),
    ] {
        let all = File::options().append(true).open(folder.path("all.csv"));
        ended(folder.command(request).stdout(all.unwrap()), 0);
        expected += &folder.read(file);
        assert!(folder.read("all.csv") == expected, "{request}");
        assert!(folder.path("output").is_symlink());
    }
    assert_eq!(
        folder.json("replay piped.ron", 0)["exports"][0]["on_disk"],
        "missing"
    );
}

#[test]
fn a_named_pipe_is_written_into_and_stays_a_pipe() {
    let folder = Folder::with_session();
    ended(Command::new("mkfifo").arg(folder.path("pipe")), 0);
    let received = std::thread::scope(|scope| {
        let reader = scope.spawn(|| folder.read("pipe"));
        folder.ok("separate af.edf --csv pipe --session piped.ron");
        reader.join().unwrap()
    });
    assert!(received == folder.read("out.csv"));
    assert!(
        folder
            .path("pipe")
            .metadata()
            .unwrap()
            .file_type()
            .is_fifo()
    );
    folder.ok("replay piped.ron");
}
