//! The strip that shows the whole recording, with the analysed span as a handle.

use eframe::egui::{
    Align2, CursorIcon, Painter, Rangef, Rect, Response, Role, Sense, Shape, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};

use super::ruler;
use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::view::Interval;
use crate::app::ui::form::Edit;
use crate::app::ui::output::Output;
use crate::app::ui::plots::figure;
use crate::app::ui::theme;
use crate::app::ui::theme::Palette;
use crate::chart::ticks;
use crate::dsp::envelope::extremes;
use crate::session::SHORTEST_SPAN_S;

const HEIGHT: f32 = 46.0;
const TIMES_HEIGHT: f32 = 14.0;
const GRIP_WIDTH: f32 = 9.0;
const LEAST_HANDLE: f32 = 12.0;

/// Turns times of the whole recording into places on the strip, and back.
struct Strip {
    rect: Rect,
    duration_s: f64,
}

impl Strip {
    fn x_of(&self, time_s: f64) -> f32 {
        self.rect.left() + self.rect.width() * (time_s / self.duration_s).clamp(0.0, 1.0) as f32
    }

    fn seconds(&self, width: f32) -> f64 {
        f64::from(width / self.rect.width()) * self.duration_s
    }

    fn band(&self, interval: Interval, least_width: f32) -> Rect {
        let band = Rect::from_x_y_ranges(
            self.x_of(interval.from_s)..=self.x_of(interval.to_s),
            self.rect.y_range(),
        );
        band.expand2(vec2((least_width - band.width()).max(0.0) / 2.0, 0.0))
    }
}

pub fn show(ui: &mut Ui, document: &Document, x: Rangef, out: &mut Output) {
    let palette = Palette::of(ui);
    let (whole, response) = ui.allocate_exact_size(
        vec2(ui.available_width(), HEIGHT),
        Sense::CLICK | Sense::DRAG,
    );
    let strip = Strip {
        rect: Rect::from_x_y_ranges(x, whole.top() + 1.0..=whole.bottom() - TIMES_HEIGHT),
        duration_s: document.recording().duration_s().max(f64::MIN_POSITIVE),
    };
    let painter = ui.painter_at(whole.expand2(vec2(GRIP_WIDTH, 0.0)));
    painter.rect(
        strip.rect,
        3.0,
        palette.surface,
        (1.0, palette.border),
        StrokeKind::Inside,
    );
    outline(&painter, &strip, document, palette);
    marks(&painter, &strip, document, palette);

    let page = strip.band(document.view.page(), 3.0);
    painter.rect_filled(page.with_min_y(page.bottom() - 3.0), 1.0, palette.muted);
    let primary = ui.input(|input| input.pointer.primary_down()) || response.clicked();
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| primary) {
        out.push(Action::SetView(
            document.view.centred_on(strip.seconds(pointer.x - x.min)),
        ));
    }
    let response = response.on_hover_text(
        "The whole recording. Click to go there; drag the blue span to analyse another part",
    );
    figure::register(&response, "Overview", whole, out, |_, _| {});
    handle(ui, &painter, &strip, document, out);
}

fn outline(painter: &Painter, strip: &Strip, document: &Document, palette: &Palette) {
    let (bins, bin_s) = (&document.outline.bins, document.outline.bin_s);
    // A few artefacts must not flatten the rest.
    let mut sizes: Vec<f32> = bins
        .as_flattened()
        .iter()
        .map(|value| value.abs())
        .filter(|size| size.is_finite())
        .collect();
    let Some(last) = sizes.len().checked_sub(1) else {
        return;
    };
    let typical = *sizes
        .select_nth_unstable_by(last - last / 200, f32::total_cmp)
        .1;
    let scale = (0.5 * strip.rect.height() - 3.0) / typical.max(f32::MIN_POSITIVE);
    let y_of = |value: f32| {
        strip.rect.center().y
            - (value * scale).clamp(-0.45 * strip.rect.height(), 0.45 * strip.rect.height())
    };
    let a_column = (strip.seconds(1.0) / bin_s).ceil().max(1.0) as usize;
    let points: Vec<_> = (bins.chunks(a_column).enumerate())
        .flat_map(|(at, column)| {
            let x = strip.x_of((at * a_column) as f64 * bin_s);
            let [first, second] = extremes(column.as_flattened());
            [pos2(x, y_of(first)), pos2(x + 0.5, y_of(second))]
        })
        .collect();
    for run in points
        .split(|point| point.y.is_nan())
        .filter(|run| run.len() > 1)
    {
        painter.add(Shape::line(run.to_vec(), (1.0, palette.raw)));
    }
}

fn marks(painter: &Painter, strip: &Strip, document: &Document, palette: &Palette) {
    let recording = document.recording();
    for gap in &recording.gaps {
        painter.rect_filled(
            strip
                .band(Interval::new(gap.from_s, gap.to_s), 1.0)
                .shrink2(vec2(0.0, 1.0)),
            0.0,
            palette.control,
        );
    }
    for &stretch in document.draft.excluded.iter() {
        painter.rect_filled(
            strip.band(stretch.into(), 2.0).shrink2(vec2(0.0, 1.0)),
            0.0,
            palette.raw.gamma_multiply(0.5),
        );
    }
    for x in document.events.landmarks().map(|time_s| strip.x_of(time_s)) {
        painter.vline(
            x,
            strip.rect.top()..=strip.rect.top() + 4.0,
            (1.0, palette.measure),
        );
    }
    for (_, time_s, _) in document.shown().notes() {
        painter.vline(
            strip.x_of(time_s),
            strip.rect.y_range(),
            (1.5, palette.doubtful),
        );
    }
    let all = Interval::new(0.0, strip.duration_s - strip.seconds(26.0));
    for time_s in ruler::round_times(all, ticks::round_interval_s(strip.seconds(76.0))) {
        let anchor = if time_s == 0.0 {
            Align2::LEFT_TOP
        } else {
            Align2::CENTER_TOP
        };
        let place = pos2(strip.x_of(time_s), strip.rect.bottom() + 1.0);
        painter.text(
            place,
            anchor,
            document.clock().time(time_s),
            theme::small(),
            palette.muted,
        );
    }
    if !document.outline.is_whole && strip.duration_s > 600.0 {
        let place = strip.rect.right_center() - vec2(8.0, 0.0);
        painter.text(
            place,
            Align2::RIGHT_CENTER,
            "Reading…",
            theme::small(),
            palette.muted,
        );
    }
}

fn handle(ui: &Ui, painter: &Painter, strip: &Strip, document: &Document, out: &mut Output) {
    let (colour, span) = (Palette::of(ui).atrial, document.drafted_span());
    let body = strip.band(span, LEAST_HANDLE);
    painter.rect(
        body,
        3.0,
        colour.gamma_multiply(0.12),
        (1.3, colour),
        StrokeKind::Inside,
    );

    let mut drag = |name: &str,
                    rect: Rect,
                    cursor: CursorIcon,
                    moved: &dyn Fn(Interval, f64) -> Interval| {
        let response = ui
            .interact(rect, ui.make_persistent_id(name), Sense::DRAG)
            .on_hover_and_drag_cursor(cursor);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, name));
        if let Some((original, shift)) = dragged(&response, span) {
            let dragged = moved(original, strip.seconds(shift));
            let edit = if response.drag_stopped() {
                Edit::Done
            } else if dragged == span {
                Edit::None
            } else {
                Edit::Live
            };
            out.extend(edit.action(dragged.into()));
            if !document.view.page().covers(dragged) && dragged.length_s() == original.length_s() {
                out.push(Action::SetView(document.view.starting_at(dragged.from_s)));
            }
        }
    };
    let tenths = |time_s: f64| (10.0 * time_s).round() / 10.0;
    drag("Analysed span", body, CursorIcon::Grab, &|span, by_s| {
        span.moved_to(tenths(span.from_s + by_s), strip.duration_s)
    });
    // A handle too narrow to have ends is resized in the settings instead.
    if strip.band(span, 0.0).width() > 2.0 * GRIP_WIDTH
        || ui.dragged_id().is_some() && body.width() > LEAST_HANDLE
    {
        let grips = [body.left_center(), body.right_center()]
            .map(|centre| Rect::from_center_size(centre, vec2(GRIP_WIDTH, body.height())));
        drag(
            "Start of the span",
            grips[0],
            CursorIcon::ResizeHorizontal,
            &|span, by_s| {
                Interval::new(
                    tenths(span.from_s + by_s)
                        .min(span.to_s - SHORTEST_SPAN_S)
                        .max(0.0),
                    span.to_s,
                )
            },
        );
        drag(
            "End of the span",
            grips[1],
            CursorIcon::ResizeHorizontal,
            &|span, by_s| {
                Interval::new(
                    span.from_s,
                    tenths(span.to_s + by_s)
                        .max(span.from_s + SHORTEST_SPAN_S)
                        .min(strip.duration_s),
                )
            },
        );
        for grip in grips {
            painter.rect_filled(
                Rect::from_center_size(grip.center(), vec2(5.0, 14.0)),
                2.0,
                colour,
            );
        }
    }
}

/// The span as it was when the drag began, and how far the pointer has moved since.
fn dragged(response: &Response, span: Interval) -> Option<(Interval, f32)> {
    let pointer = response.interact_pointer_pos()?;
    if response.drag_started() {
        let origin = response
            .ctx
            .input(|input| input.pointer.press_origin())
            .unwrap_or(pointer);
        response
            .ctx
            .data_mut(|data| data.insert_temp(response.id, (span, origin.x)));
    }
    let (original, origin_x) = response
        .ctx
        .data(|data| data.get_temp::<(Interval, f32)>(response.id))?;
    (response.dragged() || response.drag_stopped()).then_some((original, pointer.x - origin_x))
}
