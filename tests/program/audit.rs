//! What replay notices, and what it forgives.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sha2::{Digest, Sha256};

use crate::folder::{Folder, assert_says, in_project, json_of};

const STEP_START: &str = "        (\n            record: ";

/// The text before the steps, each step, and the text after them.
fn split(text: &str) -> (String, Vec<String>, String) {
    let (body, tail) = text.split_at(text.rfind("    ],\n    end_hash").unwrap());
    let mut parts = body.split(STEP_START);
    (
        parts.next().unwrap().to_owned(),
        parts.map(|step| format!("{STEP_START}{step}")).collect(),
        tail.to_owned(),
    )
}

fn with_steps(text: &str, change: impl FnOnce(&mut Vec<String>)) -> String {
    let (head, mut steps, tail) = split(text);
    change(&mut steps);
    head + &steps.concat() + &tail
}

/// Computes the chain again, as docs/sessions.md specifies it.
fn resealed(text: &str) -> String {
    let link = |previous: &str, part: &str| -> String {
        let pieces = part.split('"').enumerate();
        let bare: Vec<String> = pieces
            .map(|(at, piece)| {
                if at % 2 == 0 {
                    piece.split_whitespace().collect()
                } else {
                    piece.to_owned()
                }
            })
            .collect();
        Sha256::digest(format!("{previous}{}", bare.join("\"")))
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    };
    let (mut sealed, steps, _) = split(text);
    let mut hash = sealed.split("header_hash: \"").nth(1).unwrap()[..64].to_owned();
    for step in steps {
        let record = &step[STEP_START.len()..step.rfind(",\n            hash").unwrap()];
        hash = link(&hash, record);
        sealed += &format!("{STEP_START}{record},\n            hash: \"{hash}\",\n        ),\n");
    }
    format!(
        "{sealed}    ],\n    end_hash: \"{}\",\n)\n",
        link(&hash, "end")
    )
}

/// The text with the first weight of the unmixing matrix scaled, as another version might find it.
fn with_other_weight(text: &str, factor: f64) -> String {
    let (before, rest) = text.split_at(text.find("unmixing: [").unwrap());
    let start = rest
        .find(|character: char| character == '-' || character.is_ascii_digit())
        .unwrap();
    let end = start + rest[start..].find(',').unwrap();
    let weight = rest[start..end].parse::<f64>().unwrap() * factor;
    resealed(
        &format!("{before}{}{weight:?}{}", &rest[..start], &rest[end..])
            .replace("version: \"", "version: \"9."),
    )
}

#[test]
fn the_chain_is_as_specified() {
    let text = Folder::with_session().read("s.ron");
    assert_eq!(resealed(&text), text);
}

#[test]
fn an_altered_session_fails_and_the_place_is_named() {
    let folder = Folder::with_session();
    let text = folder.read("s.ron");
    for (altered, place) in [
        (
            text.replace("low_pass_hz: 40.0", "low_pass_hz: 35.0"),
            "step 4 was edited",
        ),
        (
            with_steps(&text, |steps| {
                steps[2] = steps[2].replace("time: \"2", "time: \"1")
            }),
            "step 3 was edited",
        ),
        (
            with_steps(&text, |steps| {
                steps[6] = steps[6].replace("undone: false", "undone: true")
            }),
            "step 7 was edited",
        ),
        (
            with_steps(&text, |steps| drop(steps.remove(3))),
            "step 4 was removed",
        ),
        (
            with_steps(&text, |steps| drop(steps.remove(0))),
            "step 1 was removed",
        ),
        (
            with_steps(&text, |steps| drop(steps.pop())),
            "step 7 was removed",
        ),
        (
            with_steps(&text, |steps| steps.swap(1, 2)),
            "step 3 is out of order",
        ),
        (
            text.replace("analyst: None", "analyst: \"someone\""),
            "the header",
        ),
    ] {
        folder.write("altered.ron", altered);
        let replay = folder.json("replay altered.ron --csv again.csv", 1);
        assert_eq!(replay["verdict"], "differs");
        assert_says(&replay["difference"], &[place]);
        assert!(!folder.path("again.csv").exists());
    }
}

#[test]
fn an_edited_session_runs_on_purpose_as_a_new_one() {
    let folder = Folder::with_session();
    folder.write(
        "s.ron",
        folder
            .read("s.ron")
            .replace("low_pass_hz: 40.0", "low_pass_hz: 30.0"),
    );
    folder.ok("replay s.ron --as-new new.ron --csv new.csv");
    folder.ok("separate af.edf --low-pass 30 --csv direct.csv");
    assert!(folder.read("new.csv") == folder.read("direct.csv"));
    assert_eq!(folder.json("replay new.ron", 0)["verdict"], "identical");
}

#[test]
fn one_changed_bit_in_the_recording_fails_wherever_it_is() {
    let folder = Folder::with_session();
    let original = std::fs::read(folder.path("af.edf")).unwrap();
    for place in [0, 20, 252, 5000, original.len() - 1] {
        let mut bytes = original.clone();
        bytes[place] ^= 1;
        folder.write("af.edf", bytes);
        assert_says(folder.fails("replay s.ron", 1), &["af.edf", "SHA-256"]);
    }
}

#[test]
fn another_versions_result_is_equivalent_or_differs_by_how_far_it_is() {
    let folder = Folder::with_session();
    let text = folder.read("s.ron");
    folder.write("near.ron", with_other_weight(&text, 1.0 + 1e-8));
    let near = folder.json("replay near.ron", 0);
    assert_eq!(
        (&near["verdict"], &near["steps"][4]["verdict"]),
        (&"equivalent".into(), &"identical".into())
    );
    assert!(
        (1e-13..1.1e-8).contains(&near["deviation"].as_f64().unwrap()),
        "{near}"
    );

    folder.write("far.ron", with_other_weight(&text, 30.0));
    assert_says(
        &folder.json("replay far.ron --csv seen.csv", 1)["difference"],
        &["step 6", "unmixing[1][1]", "recorded by fwave 9."],
    );
    // The export comes from the stored matrix, of which only the first row was changed.
    let (ours, seen) = (folder.table("out.csv"), folder.table("seen.csv"));
    assert!(
        ours.cells("source_1") != seen.cells("source_1")
            && ours.cells("source_2") == seen.cells("source_2")
    );
}

#[test]
fn exports_on_disk_are_checked_and_never_rewritten() {
    let folder = Folder::with_session();
    let on_disk = || folder.json("replay s.ron", 0)["exports"][0]["on_disk"].clone();
    assert_eq!(on_disk(), "unchanged");
    let changed = folder.read("out.csv").replacen('1', "2", 1);
    folder.write("out.csv", &changed);
    assert_eq!(on_disk(), "changed");
    assert!(folder.read("out.csv") == changed);
    std::fs::remove_file(folder.path("out.csv")).unwrap();
    assert_eq!(on_disk(), "missing");
    assert_eq!(folder.names(), ["af.edf", "s.ron"]);
}

#[test]
fn a_session_cannot_choose_where_fwave_writes() {
    let folder = Folder::with_session();
    folder.write(
        "s.ron",
        resealed(
            &folder
                .read("s.ron")
                .replace("path: \"out.csv\"", "path: \"planted.txt\""),
        ),
    );
    folder.ok("replay s.ron");
    folder.ok("replay s.ron --as-new new.ron");
    folder.ok("report s.ron report.pdf");
    assert!(!folder.path("planted.txt").exists());
}

#[test]
fn a_moved_folder_replays_and_a_missing_recording_is_asked_for() {
    let folder = Folder::new();
    folder.write("study/ecg/empty", "");
    folder.ok("simulate study/ecg/a.edf --seed 3 --no-truth");
    folder.ok("separate study/ecg/a.edf --session study/s.ron");
    std::fs::rename(folder.path("study"), folder.path("moved")).unwrap();
    folder.ok("replay moved/s.ron");

    let text = folder.read("moved/s.ron");
    folder.write(
        "moved/windows.ron",
        format!("\u{feff}{}", text.replace('\n', "\r\n")),
    );
    folder.ok("replay moved/windows.ron");

    std::fs::rename(folder.path("moved/ecg/a.edf"), folder.path("renamed.edf")).unwrap();
    assert_says(folder.fails("replay moved/s.ron", 2), &["a.edf", "--input"]);
    for input in ["renamed.edf", "."] {
        let replay = folder.json(&format!("replay moved/s.ron --input {input}"), 0);
        assert_eq!(replay["verdict"], "identical");
    }
    assert_says(
        folder.fails("replay moved/s.ron --input af.edf", 1),
        &["af.edf", "SHA-256"],
    );
}

#[test]
fn a_session_of_the_example_finds_it_inside_the_program() {
    let folder = Folder::with_session();
    std::fs::remove_file(folder.path("af.edf")).unwrap();
    assert_eq!(folder.json("replay s.ron", 0)["verdict"], "identical");
}

#[test]
fn no_patient_field_enters_a_session_or_an_export() {
    let folder = Folder::new();
    let mut bytes = std::fs::read(folder.path("af.edf")).unwrap();
    bytes[8..88]
        .copy_from_slice(format!("{:80}", "SECRET-ID F 02-MAY-1951 SECRET_NAME").as_bytes());
    folder.write("named.edf", bytes);
    folder.ok("separate named.edf --csv out.csv --edf out.edf --session s.ron");
    for name in ["s.ron", "out.csv", "out.edf"] {
        let written =
            String::from_utf8_lossy(&std::fs::read(folder.path(name)).unwrap()).into_owned();
        assert!(
            !written.contains("SECRET") && !written.contains("MAY-1951"),
            "{name}"
        );
    }
}

#[test]
fn a_run_that_does_not_converge_replays_identically_on_other_processors() {
    let folder = Folder::new();
    let found = folder.json(
        "separate af.edf --method fastica --set iterations=3 --csv out.csv --session s.ron",
        0,
    );
    assert!(
        found["sources"]
            .as_array()
            .unwrap()
            .iter()
            .any(|source| source["converged"] == false)
    );
    for machine in crate::real_recordings::MACHINES {
        assert_eq!(
            json_of(folder.command("replay s.ron --json").envs(machine), 0)["verdict"],
            "identical"
        );
    }
}

#[test]
fn damaged_huge_deep_and_newer_sessions_get_a_clear_error() {
    let folder = Folder::with_session();
    let text = folder.read("s.ron");
    let line = text
        .lines()
        .position(|line| line.contains("low_pass_hz"))
        .unwrap()
        + 1;
    for (bad, said) in [
        (
            text.replace("low_pass_hz: 40.0", "low_pass_hz: forty"),
            format!("line {line}: the session is damaged"),
        ),
        (text[..text.len() / 2].to_owned(), "line ".to_owned()),
        (
            format!("(format: 1,\nheader: {}", "([".repeat(500_000)),
            "line 2".to_owned(),
        ),
        (
            format!("(format: 1,\nheader: (analyst: {}", "Some(".repeat(500_000)),
            "line 2".to_owned(),
        ),
        (
            format!("{text}{}", " ".repeat(33 << 20)),
            "too large".to_owned(),
        ),
        (
            "(format: 2, shape: {unknown)".to_owned(),
            "newer fwave".to_owned(),
        ),
        (String::new(), "not an fwave session".to_owned()),
    ] {
        folder.write("bad.ron", bad);
        assert_says(folder.fails("replay bad.ron", 2), &["bad.ron", &said]);
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_corrupted_session_is_refused_with_its_line_or_keeps_its_steps(place in 0.0..1.0, cut in 0..40usize, insert in "[ -~]{0,4}") {
        let mut text = std::fs::read_to_string(in_project("sessions/ksp.ron")).unwrap();
        let start = text.floor_char_boundary((place * text.len() as f64) as usize);
        text.replace_range(start..text.floor_char_boundary(start + cut), &insert);
        match fwave::session::SessionFile::parse(&text) {
            Ok(file) => prop_assert_eq!(file.records().len(), 6),
            Err(error) => prop_assert!(["line ", "newer"].iter().any(|word| error.to_string().contains(word)), "{}", error),
        }
    }
}

#[test]
fn a_changed_or_missing_export_fails_only_on_request() {
    let folder = Folder::with_session();
    folder.ok("replay s.ron --check-exports");
    folder.write("out.csv", "edited");
    folder.ok("replay s.ron");
    assert_says(
        folder.fails("replay s.ron --check-exports", 1),
        &["out.csv is changed"],
    );
    std::fs::remove_file(folder.path("out.csv")).unwrap();
    assert_says(
        folder.fails("replay s.ron --check-exports", 1),
        &["out.csv is missing"],
    );
}

#[test]
fn replay_says_whether_it_wrote_the_recorded_file() {
    let folder = Folder::with_session();
    assert_eq!(
        folder.json("replay s.ron --csv a.csv", 0)["csv"]["is_recorded_file"],
        true
    );
    for (flag, cause) in [
        ("--onto-leads", "other signals"),
        ("--semicolons", "another format"),
    ] {
        let said = folder.fails(&format!("replay s.ron --csv a.csv {flag}"), 0);
        assert_says(
            said,
            &["a.csv is not a file that the session recorded", cause],
        );
    }
}

#[test]
fn every_session_of_a_folder_is_checked_and_those_that_fail_are_named() {
    let folder = Folder::new();
    folder.write("kept/inner/notes.txt", "");
    assert_says(folder.fails("replay kept", 2), &["kept", "no session"]);
    for name in ["a", "b", "inner/c"] {
        folder.ok(&format!("separate af.edf --session kept/{name}.ron"));
    }
    assert_says(folder.ok("replay kept"), &["3 sessions: 3 identical"]);
    folder.write(
        "kept/b.ron",
        folder.read("kept/b.ron").replace("to_s: 10.0", "to_s: 9.0"),
    );
    folder.write("kept/inner/c.ron", "cut short");
    let said = folder.fails("replay kept", 1);
    assert_says(&said, &["b.ron", "c.ron"]);
    assert!(!said.contains("a.ron"), "{said}");
    let audit = folder.json("replay kept", 1);
    let verdicts = [0, 1, 2].map(|place| audit["sessions"][place]["verdict"].as_str().unwrap());
    assert_eq!(verdicts, ["identical", "differs", "differs"]);
}
