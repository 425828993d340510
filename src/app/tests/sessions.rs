//! Undo, stepping through a session, replay, and never losing work.

use std::fs;

use egui::{ViewportCommand, ViewportEvent, ViewportId};

use super::*;

fn saved_session() -> Window {
    let mut window = Window::on(&simulated(11.0));
    window.clicks(&["Chest", "Method of separation", "KSP"]);
    window.save_as("work.ron");
    window.restart()
}

/// Presses the window's close button, and returns whether it would then close.
fn tries_to_close(window: &mut Window) -> bool {
    window
        .harness
        .input_mut()
        .viewports
        .entry(ViewportId::ROOT)
        .or_default()
        .events
        .push(ViewportEvent::Close);
    window.harness.step();
    let commands = window.harness.output().viewport_output[&ViewportId::ROOT]
        .commands
        .clone();
    window.settle();
    commands
        .iter()
        .any(|command| matches!(command, ViewportCommand::Close))
}

#[test]
fn undo_keeps_the_step_in_the_record_and_redo_brings_it_back() {
    let mut window = Window::example();
    let opening = window.steps();
    window.click("Chest");
    let changed = window.steps();
    for _ in 0..2 {
        window.clicks(&["Edit", "Undo"]);
        assert_eq!(window.steps(), opening, "undo stops at the first answer");
        window.key(Key::Escape);
    }
    assert!(window.document().session().records().last().unwrap().undone);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.steps(), changed);
}

#[test]
fn clicks_made_faster_than_the_work_all_count_and_the_last_wins() {
    let mut window = Window::example();
    for lead in ["Channel I", "Channel V2", "Channel V6", "Channel I"] {
        window.node(lead).click();
        window.harness.step();
    }
    window.settle();
    assert_eq!(
        window.document().latest.workspace.analysed_channels(),
        [0, 1, 2, 3, 4, 5, 6, 8, 9, 10]
    );
}

#[test]
fn a_saved_session_can_be_stepped_through_and_carried_on_from_any_step() {
    let mut window = saved_session();
    window.open("work.ron");
    let count = window.steps().len();
    window.click("Step 3: Span");
    window.assert_shows(&format!("After step 3 of {count}: Span (identical)"));
    assert!(
        window.document().shown().sources.is_empty()
            && window.node("Chest").accesskit_node().is_disabled()
    );
    assert_eq!(
        window.traces("ECG paper", COLOURS.ink).len(),
        13,
        "all leads were chosen then"
    );
    window.clicks(&["Next step", "Next step", "Next step"]);
    assert_eq!(window.document().shown().sources.len(), 8);
    window.click("Back to the latest");
    assert_eq!(window.document().shown().sources.len(), 6);

    window.clicks(&["Session", "Show step 4", "Carry on from here"]);
    assert_eq!(
        (
            window.steps().len(),
            window.document().session().records().len()
        ),
        (4, count)
    );
    window.click("Analyse");
    window.assert_shows("Signal quality: good");
}

#[test]
fn a_missing_recording_is_asked_for_and_matched_by_its_hash() {
    let mut window = saved_session();
    fs::rename(window.file("ecg.edf"), window.file("moved.edf")).unwrap();
    write_edf(&simulated(12.0), &window.file("other.edf"));
    window.open("work.ron");
    window.assert_shows("ecg.edf is not where the session left it");
    window.answer_with("other.edf");
    window.assert_shows("SHA-256 differs");
    window.click("Find the recording…");
    window.answer_with("moved.edf");
    window.assert_shows("Replayed: identical");
}

#[test]
fn an_edited_session_is_only_shown_until_it_is_run_as_a_new_one() {
    let mut window = saved_session();
    let text = fs::read_to_string(window.file("work.ron")).unwrap();
    fs::write(
        window.file("work.ron"),
        text.replace("low_pass_hz: 40.0", "low_pass_hz: 30.0"),
    )
    .unwrap();
    window.open("work.ron");
    window.assert_shows("Altered since it was saved");
    window.assert_shows("Replayed: differs");
    for control in ["Save session", "Export…", "Limb"] {
        assert!(
            window.node(control).accesskit_node().is_disabled(),
            "{control}"
        );
    }
    window.click("Run as a new session");
    let document = window.document();
    assert_eq!(
        (
            document.latest.filter().low_pass_hz,
            &document.file,
            document.unsaved
        ),
        (Some(30.0), &None, true)
    );
}

#[test]
fn the_steps_apply_to_another_recording_and_the_analyst_is_recorded() {
    let mut window = saved_session();
    write_edf(&simulated(14.0), &window.file("other.edf"));
    window.open("work.ron");
    window.clicks(&["Session", "Apply to another recording…"]);
    window.answer_with("other.edf");
    assert_eq!(window.document().recording().duration_s(), 14.0);
    assert_eq!(
        (
            window.document().latest.sources.len(),
            window.last_step().detail().as_str()
        ),
        (6, "KSP")
    );

    window.click("Session");
    window.fill("Analyst", "Zoë \"Z\"");
    window.save_as("other.ron");
    let mut window = window.restart();
    window.open("other.ron");
    assert_eq!(
        window.document().session().analyst.as_deref(),
        Some("Zoë \"Z\"")
    );
}

#[test]
fn unsaved_work_is_offered_back_after_a_crash_but_not_while_its_window_runs() {
    let mut window = Window::on(&simulated(10.0));
    window.click("Chest");
    let steps = window.steps();
    assert!(
        Window::start(window.folder.clone(), None, LAPTOP)
            .state()
            .dialog
            .is_none()
    );

    let mut window = window.restart();
    window.assert_shows("7 steps on ecg.edf");
    window.click("Later");
    let mut window = window.restart();
    window.click("Restore");
    assert_eq!((window.steps(), window.document().unsaved), (steps, true));
    let mut window = window.restart();
    window.click("Restore");
    window.click("Save session");
    window.answer_with("kept.ron");
    assert_eq!(fs::read_dir(window.file("unsaved")).unwrap().count(), 0);

    window.click("Limb");
    let mut window = window.restart();
    window.click("Discard");
    assert!(window.restart().state().dialog.is_none());
}

#[test]
fn closing_asks_first_only_if_there_is_work_to_lose() {
    assert!(tries_to_close(&mut Window::example()));

    let mut window = Window::example();
    window.click("Chest");
    assert!(!tries_to_close(&mut window));
    window.click("Cancel");
    window.clicks(&["File", "Close", "Save", "Cancel"]);
    assert!(window.document().unsaved);

    assert!(!tries_to_close(&mut window));
    window.click("Save");
    window.answer_with("no such folder/work.ron");
    assert!(!window.state().may_quit);
    window.answer_with("work.ron");
    assert!(window.state().may_quit && window.file("work.ron").is_file());

    let mut window = Window::example();
    window.clicks(&["Chest", "File", "Close", "Don't save"]);
    assert!(window.state().document.is_none());
    assert!(window.restart().state().dialog.is_none());
}

#[test]
fn an_export_that_has_changed_is_named_beside_the_verdict() {
    let mut window = Window::on(&simulated(10.0));
    window.click("Export…");
    window.answer_with("out.csv");
    window.save_as("work.ron");
    std::fs::write(window.file("out.csv"), "edited").unwrap();
    let mut window = window.restart();
    window.open("work.ron");
    window.assert_shows("out.csv has changed since");
}
