//! What every desktop program is expected to do, and fitting the screen.

use super::*;
use crate::app::model::request::dialog::Dialog;
use crate::app::model::view::Tool;
use crate::app::ui::commands;

#[test]
fn theme_text_zoom_layout_and_recent_files_are_remembered() {
    let mut window = Window::on(&simulated(10.0));
    let edge = window.plot("ECG paper").left_center();
    window.drag(edge, edge + vec2(40.0, 0.0));
    let left = window.plot("ECG paper").left();
    assert!(left > edge.x + 30.0);
    window.clicks(&[
        "View",
        "Dark",
        "View",
        "Sources under the ECG",
        "Gain",
        "20 mm/mV",
    ]);
    window.press(Modifiers::COMMAND, Key::Plus);

    let mut window = window.restart();
    let ctx = &window.harness.ctx;
    assert_eq!((ctx.theme(), ctx.zoom_factor()), (egui::Theme::Dark, 1.1));
    window.press(Modifiers::COMMAND, Key::Num0);
    window.clicks(&["File", "Open recent", "ecg.edf"]);
    window.assert_shows("20 mm/mV");
    assert!((window.plot("ECG paper").left() - left).abs() < 2.0);
    assert!(
        window
            .state()
            .plots
            .iter()
            .all(|plot| plot.0 != "Source traces")
    );
}

#[test]
fn damaged_preferences_give_the_defaults() {
    let window = Window::empty();
    std::fs::create_dir_all(window.file("config")).unwrap();
    for text in [
        "(theme: ",
        "(text_zoom: NaN, paper: (gain_mm_mv: -3.0), layout: (window_size: (inf, 0.0)))",
    ] {
        std::fs::write(window.file("config/window.ron"), text).unwrap();
        let preferences = window.harness.state().controller.folders.load_preferences();
        assert!(
            preferences.text_zoom >= 0.8
                && preferences.paper.gain_mm_mv > 0.0
                && preferences.layout == Default::default()
        );
    }
}

#[test]
fn help_lists_every_shortcut_and_no_two_clash() {
    let mut window = Window::empty();
    window.key(Key::F1);
    let mut taken = Vec::new();
    for command in commands::ALL
        .iter()
        .filter(|command| !command.keys.is_empty())
    {
        window.node(command.label.trim_end_matches('…'));
        assert!(
            command.keys.iter().all(|keys| !taken.contains(keys)),
            "{}",
            command.label
        );
        taken.extend(command.keys);
    }
    window.key(Key::Escape);
    window.clicks(&["Help", "About fwave"]);
    window.assert_shows("not a diagnostic device");
}

#[test]
fn keys_pressed_within_one_frame_all_count_in_their_order() {
    let mut window = Window::on(&simulated(40.0));
    let press = |key| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    window
        .harness
        .input_mut()
        .events
        .extend([Key::PageDown, Key::PageDown, Key::A].map(press));
    window.settle();
    assert_eq!(
        window.last_step(),
        Step::SelectTime {
            from_s: 20.0,
            to_s: 30.0
        }
    );
}

#[test]
fn typing_in_a_field_sets_off_no_shortcut() {
    let mut window = Window::example();
    window.click("Session");
    window.fill("Analyst", "");
    for key in [Key::A, Key::N, Key::C, Key::Num1] {
        window.key(key);
    }
    assert!(
        window.state().dialog.is_none()
            && window.state().tool == Tool::Move
            && window.text_with("SHA-256").is_some()
    );
}

#[test]
fn an_open_menu_keeps_plain_keys_from_the_recording() {
    let mut window = Window::on(&simulated(40.0));
    window.click("View");
    window.key(Key::PageDown);
    assert_eq!(window.document().view.start_s, 0.0);
    window.key(Key::Escape);
    window.key(Key::PageDown);
    assert!(window.document().view.start_s > 0.0);
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::on(&simulated(20.0));
    window.clicks(&["Trend", "Compute the trend"]);
    for key in [
        Key::Num1,
        Key::Num2,
        Key::Num3,
        Key::Num4,
        Key::Num5,
        Key::Num6,
        Key::N,
    ] {
        window.key(key);
        window.harness.run_steps(30);
        let delay = window.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
        assert_eq!(
            delay,
            Duration::MAX,
            "{key:?}: {:?}",
            window.harness.ctx.repaint_causes()
        );
    }
}

/// Fails if a text is cut off at the side, or lies on another.
fn assert_texts_fit(window: &Window, place: &str) {
    let texts = window
        .shapes()
        .into_iter()
        .filter_map(|(clip, shape)| match shape {
            Shape::Text(text) if text.angle == 0.0 && !text.galley.is_empty() => Some((
                text.galley.text(),
                text.galley
                    .mesh_bounds
                    .translate(text.pos.to_vec2())
                    .shrink(1.5),
                clip,
            )),
            _ => None,
        });
    let texts: Vec<_> = texts
        .filter(|(_, rect, clip)| rect.is_positive() && rect.y_range().intersects(clip.y_range()))
        .collect();
    let screen = window.harness.ctx.content_rect();
    for (index, &(text, rect, clip)) in texts.iter().enumerate() {
        let room = clip.intersect(screen).x_range();
        assert!(
            room.contains(rect.left()) && room.contains(rect.right()),
            "{place}: {text:?} is cut off"
        );
        for &(other, other_rect, other_clip) in &texts[..index] {
            let shared = rect
                .intersect(clip)
                .intersect(other_rect.intersect(other_clip));
            assert!(!shared.is_positive(), "{place}: {text:?} lies on {other:?}");
        }
    }
}

#[test]
fn no_text_is_cut_off_or_overlaps_on_the_usual_screens() {
    let mut window = Window::on(&simulated(30.0));
    window.clicks(&[
        "Method of separation",
        "RobustICA+SOBI",
        "Advanced",
        "Trend",
        "Compute the trend",
    ]);
    window.harness.remove_cursor();
    // Twice the scale on a full HD screen leaves 960 by 540 points.
    for (size, scale) in [
        (LAPTOP, 1.0),
        (vec2(1920.0, 1080.0), 1.0),
        (LAPTOP, 2.0),
        (vec2(960.0, 540.0), 2.0),
        (LAPTOP / 2.0, 2.0),
    ] {
        window.harness.set_pixels_per_point(scale).set_size(size);
        for key in [
            Key::Num1,
            Key::Num2,
            Key::Num3,
            Key::Num4,
            Key::Num5,
            Key::Num6,
        ] {
            window.key(key);
            assert_texts_fit(&window, &format!("{size} at {scale}, tab {key:?}"));
        }
        window.clicks(&["f-waves", "Show aVR alone"]);
        window.harness.remove_cursor();
        window.settle();
        assert_texts_fit(&window, &format!("{size} at {scale}, one lead"));
    }
    window.click("Settings");
    window.harness.remove_cursor();
    window.settle();
    window.node("Method of separation");
    assert_texts_fit(&window, "the settings of a narrow window");
}

#[test]
fn keys_open_the_menus_and_reach_their_entries() {
    let mut window = Window::example();
    for (modifiers, key, entry) in [
        (Modifiers::ALT, Key::F, "Open by path…"),
        (Modifiers::NONE, Key::F10, "Quit"),
        (Modifiers::ALT, Key::E, "Redo"),
    ] {
        window.press(modifiers, key);
        window.node(entry);
        window.key(Key::Escape);
        assert_eq!(window.text_with(entry), None);
    }
    window.press(Modifiers::ALT, Key::H);
    window.key(Key::ArrowDown);
    window.key(Key::Enter);
    assert!(matches!(
        window.state().dialog.as_ref().map(|open| &open.request),
        Some(Dialog::Shortcuts)
    ));
}
