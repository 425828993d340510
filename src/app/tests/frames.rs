//! A measurement, not a test: the CPU time of a frame. It leaves out the graphics card's share.

use super::*;

#[test]
#[ignore = "a benchmark: cargo test --release --lib frame_times -- --ignored --nocapture"]
fn frame_times() {
    let mut window = Window::on(&simulated(300.0));
    window.clicks(&["Layout", "Stacked"]);
    let (mut app, ctx) = (window.harness.into_state(), egui::Context::default());
    crate::app::ui::theme::install(&ctx);
    let screen = Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 2160.0));
    // Tall enough for all 12 leads and all 8 sources at once.
    app.controller
        .state
        .preferences
        .layout
        .dragged_sources_height = Some(500.0);
    let frame = |app: &mut App| {
        let input = egui::RawInput {
            screen_rect: Some(screen),
            events: vec![Event::PointerMoved(screen.center())],
            ..Default::default()
        };
        let started = Instant::now();
        let mut output = ctx.run_ui(input, |ui| app.pass(ui));
        std::hint::black_box(ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.drop_without_applying_deltas();
        started.elapsed()
    };
    app.controller.apply(
        &ctx,
        Action::Run(Step::SelectTime {
            from_s: 0.0,
            to_s: 250.0,
        }),
    );
    println!(
        "12 leads with their atrial parts and 8 sources, 1920 pixels wide\nmm/s  median ms  least ms"
    );
    for speed_mm_s in crate::app::model::view::SPEEDS_MM_S {
        app.controller
            .state
            .document
            .as_mut()
            .unwrap()
            .view
            .speed_mm_s = speed_mm_s;
        frame(&mut app);
        while app.controller.is_busy() {
            frame(&mut app);
        }
        let mut times: Vec<f64> = (0..101)
            .map(|_| 1000.0 * frame(&mut app).as_secs_f64())
            .collect();
        times.sort_by(f64::total_cmp);
        println!("{speed_mm_s:4}  {:9.2}  {:8.2}", times[50], times[0]);
    }
}
