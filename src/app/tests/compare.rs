//! The comparison shows what choosing a method would give.

use super::*;
use crate::app::model::steps;
use crate::atrial::{Answer, Cancellation, Separator};
use crate::parameter::{Parameters, Value};

fn row(window: &Window, title: &str) -> Answer {
    let compared = window
        .document()
        .comparison
        .result
        .as_ref()
        .unwrap()
        .as_ref()
        .unwrap();
    let entry = compared
        .comparison
        .entries
        .iter()
        .find(|entry| entry.separator.title() == title);
    entry
        .unwrap()
        .result
        .as_ref()
        .unwrap()
        .assessment()
        .unwrap()
        .answer
        .clone()
}

fn answer(window: &Window) -> Answer {
    window.document().latest.answer().unwrap().clone()
}

/// Takes the step that changing the first number of some settings would.
fn tune<T: Parameters>(window: &mut Window, mut settings: T, step: impl Fn(T) -> Step) {
    let first = settings
        .parameters()
        .into_iter()
        .find_map(|parameter| match parameter.value {
            Value::Number(number, ..) => Some(number),
            _ => None,
        });
    *first.unwrap() *= 0.8;
    window.ask_at_once([Action::Run(step(settings))]);
    window.settle();
}

#[test]
fn tuned_settings_are_compared_remembered_and_told_apart_in_the_steps() {
    let mut window = Window::example();
    window.clicks(&["Method of separation", "CFastICA"]);
    let usual = window.last_step();
    let separator = window.document().draft.separator.clone().unwrap();
    tune(&mut window, separator, Step::Separate);
    let (tuned, result) = (window.last_step(), answer(&window));
    let recording = window.document().recording();
    assert_ne!(
        steps::detail(&tuned, recording),
        steps::detail(&usual, recording)
    );
    window.click("Compare");
    assert_eq!(row(&window, "CFastICA"), result);
    window.click("Use KSP");
    assert_eq!(
        (row(&window, "KSP"), row(&window, "CFastICA")),
        (answer(&window), result)
    );
    window.clicks(&["Method of separation", "CFastICA"]);
    assert_eq!(window.last_step(), tuned);
}

#[test]
fn the_comparison_follows_the_cancellation_even_while_it_is_off() {
    let mut window = Window::example();
    window.click("Compare");
    let before = row(&window, "Automatic");
    tune(&mut window, Cancellation::default(), |settings| {
        Step::CancelQrst(Some(settings))
    });
    let tuned = answer(&window);
    assert!(tuned != before && row(&window, "Automatic") == tuned);
    window.clicks(&[
        "Use KSP",
        "Cancel the QRST for all",
        "Cancel the QRST for all",
    ]);
    assert_eq!(row(&window, "Automatic"), tuned);
    window.clicks(&["Method of separation", "Automatic"]);
    assert_eq!(answer(&window), tuned);
}

#[test]
fn only_methods_that_ran_and_gave_a_frequency_are_counted_as_agreeing() {
    let mut window = Window::example();
    window.click("Compare");
    let titles = window
        .document()
        .methods()
        .iter()
        .map(Separator::title)
        .collect::<Vec<_>>();
    let silent = titles
        .iter()
        .filter(|title| row(&window, title).dominant_hz.is_none())
        .count();
    let sentence = window.text_with("is clearest").unwrap();
    assert_eq!(
        sentence.contains(&format!("{silent} without a frequency")),
        silent > 0,
        "{sentence}"
    );
    window.right_click("Channel V1");
    window.click("Only this channel");
    window.assert_shows("Only Automatic could run");
}
