//! Correcting beats and excluding stretches.

use eframe::egui::{Rangef, pos2};

use super::*;
use crate::app::model::view::Tool;
use crate::session::BeatEdit;

fn beats(window: &Window) -> Vec<(f64, usize)> {
    window.document().shown().beats.clone()
}

fn mark(window: &Window, time_s: f64) -> Pos2 {
    pos2(
        window.axis().x_of(time_s),
        window.node("Beat marks").rect().center().y,
    )
}

#[test]
fn the_mouse_removes_adds_moves_and_regroups_a_beat() {
    let mut window = Window::example();
    let (found, answer) = (beats(&window), window.document().latest.answer().cloned());
    let at_s = found[4].0;
    window.click_at(mark(&window, at_s), PointerButton::Secondary);
    window.click("Remove this beat");
    assert_eq!(beats(&window).len(), found.len() - 1);
    assert_ne!(window.document().latest.answer().cloned(), answer);

    window.click_at(
        window.at("ECG paper", at_s + 0.02),
        PointerButton::Secondary,
    );
    window.click("Add a beat here");
    assert!(
        (beats(&window)[4].0 - at_s).abs() < 0.005,
        "it is aligned with the QRS"
    );

    let (at_s, steps) = (beats(&window)[4].0, window.steps().len());
    window.hold(mark(&window, at_s), mark(&window, at_s + 0.16));
    assert!((beats(&window)[4].0 - at_s - 0.16).abs() < 0.005);
    assert_eq!(
        window.steps().len(),
        steps,
        "a drag is live, and no step yet"
    );
    window.release(mark(&window, at_s + 0.16));
    assert!(matches!(
        window.last_step(),
        Step::CorrectBeat(BeatEdit::Move { .. })
    ));
    assert_eq!(window.steps().len(), steps + 1);

    let new = window.document().latest.shape_count();
    window.click_at(mark(&window, found[1].0), PointerButton::Secondary);
    window.clicks(&["Its shape", &format!("Shape {}, a new one", new + 1)]);
    assert_eq!(beats(&window)[1].1, new);
    (0..4).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(beats(&window), found);
}

#[test]
fn keys_alone_do_the_same_and_the_corrections_outlast_a_method_a_span_and_a_restart() {
    let mut window = Window::on(&simulated(10.0));
    let found = beats(&window);
    (0..4).for_each(|_| window.key(Key::Period));
    window.key(Key::Comma);
    (0..2).for_each(|_| window.press(Modifiers::SHIFT, Key::ArrowRight));
    assert!((beats(&window)[2].0 - found[2].0 - 0.008).abs() < 1e-6);
    assert_eq!(window.document().view.start_s, 0.0);
    let shape = beats(&window)[2].1;
    window.key(Key::G);
    assert_ne!(beats(&window)[2].1, shape);
    window.harness.remove_cursor();
    window.key(Key::B);
    assert_eq!(beats(&window).len(), found.len() + 1);
    window.key(Key::Delete);
    assert_eq!(beats(&window).len(), found.len());

    window.click_at(mark(&window, found[6].0), PointerButton::Primary);
    window.key(Key::Delete);
    window.clicks(&["Method of separation", "KSP"]);
    window.enter("Length", "9");
    window.save_as("work.ron");
    let mut window = window.restart();
    window.open("work.ron");
    window.assert_shows("Replayed: identical");
    assert_eq!(window.document().latest.beat_near(found[6].0, 0.1), None);
}

#[test]
fn the_files_own_beat_marks_can_be_used() {
    let mut window = Window::example();
    assert_eq!(window.text_with("beat marks"), None);
    let signals = window.document().latest.workspace.raw().unwrap().clone();
    let marked: Vec<usize> = window
        .document()
        .latest
        .workspace
        .beats()
        .unwrap()
        .iter()
        .skip(1)
        .map(|beat| beat.sample)
        .collect();
    let samples = signals
        .row(6)
        .iter()
        .flat_map(|mv| ((1000.0 * mv) as i16).to_le_bytes());
    std::fs::write(window.file("r.dat"), Vec::from_iter(samples)).unwrap();
    std::fs::write(
        window.file("r.hea"),
        "r 1 500 5000\nr.dat 16 1000/mV 16 0 0 0 0 V1\n",
    )
    .unwrap();
    // MIT format: the code of a normal beat, 1, above ten bits of samples since the last mark.
    let gaps = marked.iter().scan(0, |last, &sample| {
        Some(sample - std::mem::replace(last, sample))
    });
    let words = gaps
        .flat_map(|gap| (1 << 10 | gap as u16).to_le_bytes())
        .chain([0, 0]);
    std::fs::write(window.file("r.atr"), Vec::from_iter(words)).unwrap();
    window.open("r.hea");
    assert_eq!(beats(&window).len(), marked.len() + 1);
    window.click("Use the file's beat marks");
    assert_eq!(beats(&window).len(), marked.len());
}

#[test]
fn a_dragged_stretch_is_shaded_empty_in_the_export_and_can_be_taken_back() {
    let mut window = Window::example();
    window.key(Key::X);
    window.drag(window.at("ECG paper", 5.0), window.at("ECG paper", 4.0));
    assert_eq!(
        (window.last_step(), window.state().tool),
        (Step::Exclude(vec![(4.0, 5.0)]), Tool::Move)
    );
    let (axis, paper) = (window.axis(), window.plot("ECG paper"));
    let is_veil = |shape: &Shape| matches!(shape, Shape::Rect(veil) if veil.rect.x_range() == Rangef::new(axis.x_of(4.0), axis.x_of(5.0)) && veil.rect.contains(pos2(axis.x_of(4.5), paper.center().y)));
    assert!(window.shapes().iter().any(|(_, shape)| is_veil(shape)));
    assert_eq!(window.traces("f-wave strip", COLOURS.atrial).len(), 2);

    window.clicks(&["Export…", "The f-waves"]);
    window.answer_with("f.csv");
    let text = std::fs::read_to_string(window.file("f.csv")).unwrap();
    assert_eq!(
        text.lines().filter(|line| line.ends_with(",,")).count(),
        500
    );
    window.click("Include 4 to 5 s again");
    assert!(window.document().latest.workspace.excluded().is_empty());
}

#[test]
fn a_burst_of_noise_is_proposed_and_one_click_excludes_it() {
    let values = simulated_values(10.0);
    let noisy = |lead: usize, time_s: f64| {
        let burst =
            (37.0 * time_s).sin() + (171.0 * time_s + lead as f64).sin() + (290.0 * time_s).sin();
        values([1, 6, 10][lead], time_s)
            + if (6.0..7.0).contains(&time_s) {
                0.7 * burst
            } else {
                0.0
            }
    };
    let mut window = Window::on(&made(
        &[("II", 500.0), ("V1", 500.0), ("V5", 500.0)],
        10.0,
        noisy,
    ));
    assert!(window.document().draft.excluded.is_empty());
    window.click(&window.text_with("which looks like an artefact").unwrap());
    let [(from_s, to_s)] = window.document().draft.excluded[..] else {
        panic!("not one stretch")
    };
    assert!((5.3..6.1).contains(&from_s) && (6.9..7.7).contains(&to_s));
    assert!(gives_its_true_frequency(&window));
    assert_eq!(window.text_with("artefact"), None);
}
