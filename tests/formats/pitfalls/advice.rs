//! A refusal names a flag only if that flag opens the file, and names a format that is not read.

use fwave::formats::ImportOptions;

use crate::specimen::{changed, file, rate};
use crate::text::CLEAN;

fn refusal(text: &str) -> String {
    file("t.csv", text)
        .try_open(&ImportOptions::default())
        .err()
        .unwrap()
        .message
}

#[test]
fn a_flag_that_would_not_help_is_not_named() {
    for text in [
        "Dear reader,\nno numbers here\n".to_owned(),
        CLEAN.replace("0.5,", "abc,"),
        CLEAN.replace("0.5,", "0,5,"),
        // It lacks a rate too, but that is not what keeps it shut.
        "I,II\n1.5,2\nabc,3\n4,5\n6,7\n".to_owned(),
    ] {
        let message = refusal(&text);
        assert!(
            !message.contains("--") && message.contains(". "),
            "{message}"
        );
    }
}

#[test]
fn all_the_flags_that_a_file_needs_are_named_at_once() {
    let message = refusal("1,25\n1,5\n");
    assert!(
        message.contains("--decimal ,") && message.contains("--rate"),
        "{message}"
    );
    let text = "I,II,extra\n1.5,2\n3,4\n";
    let message = refusal(text);
    assert!(
        message.contains("(--header-row 0)") && message.contains("--rate"),
        "{message}"
    );
    let options = changed(rate(500.0), |options| options.header_row = Some(0));
    file("t.csv", text).open_with(&options).has(0, &[1.5, 3.0]);
}

#[test]
fn a_known_format_that_is_not_read_is_named() {
    let binary = [1, 2, 3, 4, 0, 0];
    file("ecg", b"\x40\x20MFR Standard 12 leads\x01\x01").is_refused("MFER");
    file("a.acq", binary).is_refused("AcqKnowledge");
    file("a.qrs", binary).is_refused("WFDB annotation");
    file("a.ii", binary)
        .and("a.hea", "a 1 500\na.dat 16 200\n")
        .is_refused("WFDB annotation");
    file("a.scp", binary).is_refused("non-standard SCP");
    file("a.xls", b"\xd0\xcf\x11\xe0\0").is_refused(".xlsx or CSV");
}
