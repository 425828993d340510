//! A measurement, not a test: the CPU time of a frame. It leaves out the graphics card's share.

use super::*;
use crate::app::model::text;
use crate::app::model::view::{Interval, Tab, View};
use crate::app::ui::theme;

/// The time that this thread has run, where Linux tells it. Other programs' load hardly changes it.
fn cpu_ms() -> Option<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e6)
}

/// Draws the window outside the test harness, whose accessibility tree would be timed too.
struct Timer {
    app: App,
    ctx: egui::Context,
    screen: Rect,
}

impl Timer {
    fn new(window: Window, size: Vec2) -> (Self, Arc<TempDir>) {
        let ctx = egui::Context::default();
        theme::install(&ctx);
        (
            Self {
                app: window.harness.into_state(),
                ctx,
                screen: Rect::from_min_size(Pos2::ZERO, size),
            },
            window.folder,
        )
    }

    fn frame_ms(&mut self) -> f64 {
        let input = egui::RawInput {
            screen_rect: Some(self.screen),
            events: vec![Event::PointerMoved(self.screen.center())],
            ..Default::default()
        };
        let started = Instant::now();
        let mut output = self.ctx.run_ui(input, |ui| self.app.pass(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.drop_without_applying_deltas();
        1000.0 * started.elapsed().as_secs_f64()
    }

    fn report(&mut self, name: &str, action: Action) {
        self.app.controller.apply(&self.ctx, action);
        self.frame_ms();
        while self.app.controller.is_busy() {
            self.frame_ms();
        }
        let started = cpu_ms();
        let mut times: Vec<f64> = (0..101).map(|_| self.frame_ms()).collect();
        times.sort_by(f64::total_cmp);
        let cpu = cpu_ms()
            .zip(started)
            .map(|(now, before)| (now - before) / times.len() as f64);
        println!(
            "{name:12}  median {:5.2} ms, least {:5.2} ms, mean CPU time {}",
            times[50],
            times[0],
            text::measure(cpu, 2, "ms")
        );
    }
}

#[test]
#[ignore = "a benchmark: cargo test --release --lib frame_times -- --ignored --nocapture"]
fn frame_times_of_twelve_leads() {
    let mut window = Window::on(&simulated(300.0));
    window.clicks(&["Layout", "Stacked"]);
    window.ask_at_once([Action::Run(Interval::new(0.0, 250.0).into())]);
    // Tall enough for all 12 leads and all 8 sources at once.
    let (mut timer, _folder) = Timer::new(window, vec2(1920.0, 2400.0));
    timer
        .app
        .controller
        .state
        .preferences
        .layout
        .dragged_sources_height = Some(500.0);
    println!("12 leads with their f-waves and 8 sources, 1920 pixels wide");
    for speed_mm_s in crate::app::model::view::SPEEDS_MM_S {
        timer.report(
            &format!("{speed_mm_s} mm/s"),
            Action::SetView(View {
                start_s: 0.0,
                speed_mm_s,
            }),
        );
    }
}

#[test]
#[ignore = "a benchmark: cargo test --release --lib frame_times -- --ignored --nocapture"]
fn frame_times_of_a_body_surface_map() {
    let (values, names) = (
        simulated_values(10.0),
        Vec::from_iter((1..=252).map(|number| format!("E{number}"))),
    );
    let scattered = |seed: f64| (43_758.545 * seed.sin()).fract();
    let value = |channel: usize, time_s: f64| {
        let mixed =
            (0..12).map(|lead| scattered((12 * channel + lead) as f64) * values(lead, time_s));
        0.4 * mixed.sum::<f64>() + 0.017 * scattered(channel as f64 + 12_345.678 * time_s)
    };
    let window = Window::on(&made(
        &Vec::from_iter(names.iter().map(|name| (name.as_str(), 500.0))),
        10.0,
        value,
    ));
    assert!(gives_its_true_frequency(&window));
    let (mut timer, _folder) = Timer::new(window, vec2(1920.0, 1080.0));
    println!("252 channels, 1920 by 1080 pixels");
    for tab in [Tab::Ecg, Tab::FWaves, Tab::Sources, Tab::Session] {
        timer.report(tab.title(), Action::SetTab(tab));
    }
}
