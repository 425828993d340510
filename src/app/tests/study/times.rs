//! A measurement: how a large study feels. Times are on the clock, and leave out the graphics card.

use super::*;
use crate::app::model::request::action::Action;
use crate::app::model::study::request::StudyAction;

fn median_ms(mut times: Vec<Duration>) -> f64 {
    times.sort();
    1000.0 * times[times.len() / 2].as_secs_f64()
}

#[test]
#[ignore = "a benchmark: FWAVE_STUDY_SIZE=10000 cargo test --release --lib study_times -- --ignored --nocapture"]
fn study_times() {
    let count: usize = std::env::var("FWAVE_STUDY_SIZE").map_or(60, |size| size.parse().unwrap());
    let window = Window::empty();
    let (folder, first) = (window.file("ecgs"), window.file("ecg.edf"));
    std::fs::create_dir(&folder).unwrap();
    write_edf(&simulated(10.0), &first);
    for number in 0..count {
        std::fs::hard_link(&first, folder.join(format!("{number:05}.edf"))).unwrap();
    }
    let (mut app, ctx) = (window.harness.into_state(), egui::Context::default());
    crate::app::ui::theme::install(&ctx);
    let frame = |app: &mut App, events: Vec<Event>| {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let started = Instant::now();
        let mut output = ctx.run_ui(
            egui::RawInput {
                screen_rect,
                events,
                ..Default::default()
            },
            |ui| app.pass(ui),
        );
        std::hint::black_box(ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.drop_without_applying_deltas();
        started.elapsed()
    };
    let time = |app: &mut App, action: Action, is_done: &dyn Fn(&State) -> bool| {
        let started = Instant::now();
        app.controller.apply(&ctx, action);
        while !is_done(&app.controller.state) {
            frame(app, Vec::new());
            std::thread::sleep(Duration::from_millis(2));
        }
        started.elapsed()
    };
    let listing = time(&mut app, Action::open(folder), &|state| {
        state.study.is_some()
    });
    println!(
        "{count} ECGs of 12 leads are listed in {} ms",
        listing.as_millis()
    );

    let go = |index: usize| {
        let is_shown = |state: &State| {
            state
                .study
                .as_ref()
                .is_some_and(|open| open.wanted.is_none())
        };
        time(&mut app, Action::Study(StudyAction::Go(index)), &is_shown)
    };
    println!(
        "the next recording shows in {:.0} ms, while the table fills",
        median_ms((1..22).map(go).collect())
    );

    let started = Instant::now();
    while app.controller.is_busy() {
        frame(&mut app, Vec::new());
        std::thread::sleep(Duration::from_millis(150));
    }
    println!(
        "the rest of the table fills in {:.0} s",
        started.elapsed().as_secs_f64()
    );
    assert_eq!(
        app.controller
            .state
            .study
            .as_ref()
            .unwrap()
            .count(|row| row.quality.is_some()),
        count
    );

    let scroll = |_| {
        let wheel = Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(0.0, -400.0),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        };
        frame(
            &mut app,
            vec![Event::PointerMoved(Pos2::new(150.0, 400.0)), wheel],
        )
    };
    println!(
        "a frame takes {:.1} ms while it scrolls",
        median_ms((0..101).map(scroll).collect())
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("the memory peaks at {}", peak.trim()));
}
