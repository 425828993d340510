//! The size of the window: as it was last time, and never more than the screen holds.

use std::time::{Duration, Instant};

use eframe::egui::{Context, Vec2, ViewportCommand, vec2};

use crate::app::model::preferences::WindowLayout;

/// Room for a title bar and a task bar, whose sizes a program is not told in advance.
const DECORATIONS: Vec2 = vec2(8.0, 72.0);
/// A window manager ignores a window that it has not shown yet, so it is asked a few times.
const REQUESTS: u8 = 12;
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Placement {
    requests: u8,
    last_request: Option<Instant>,
}

impl Placement {
    /// Maximises a new window that should be, and from then on records what the user does with it.
    pub fn update(&mut self, ctx: &Context, layout: &mut WindowLayout) {
        let (is_maximised, monitor) = ctx.input(|input| {
            (
                input.viewport().maximized == Some(true),
                input.viewport().monitor_size,
            )
        });
        let in_pixels = |size: Vec2| (size * ctx.zoom_factor()).round();
        let overflows = monitor.is_some_and(|monitor| {
            (Vec2::from(layout.window_size) + DECORATIONS - in_pixels(monitor)).max_elem() > 0.0
        });
        if self.requests < REQUESTS && !is_maximised && (layout.maximised || overflows) {
            if self.last_request.is_none_or(|time| time.elapsed() >= PAUSE) {
                ctx.send_viewport_cmd(ViewportCommand::Maximized(true));
                (self.requests, self.last_request) = (self.requests + 1, Some(Instant::now()));
            }
            return ctx.request_repaint_after(PAUSE);
        }
        (self.requests, layout.maximised) = (REQUESTS, is_maximised);
        if !is_maximised {
            layout.window_size = in_pixels(ctx.content_rect().size()).into();
        }
    }
}
