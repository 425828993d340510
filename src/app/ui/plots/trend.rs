//! Dominant frequency, amplitude and quality for each window of a long recording.

use eframe::egui::{Id, Ui};
use egui_plot::{GridMark, Line, MarkerShape, Plot, PlotUi, Points, Span, VLine};

use super::figure;
use crate::app::model::document::Document;
use crate::app::model::navigation::{row_at, window_of};
use crate::app::model::request::action::Action;
use crate::app::model::text;
use crate::app::model::view::Interval;
use crate::app::ui::output::Output;
use crate::app::ui::theme::Palette;
use crate::atrial::{ATRIAL_BAND_HZ, Quality};
use crate::session::{Trend, TrendRow};

const QUALITIES: [Quality; 3] = [Quality::None, Quality::Doubtful, Quality::Good];
const LEAST_ROOM: f32 = 300.0;

pub fn show(ui: &mut Ui, document: &Document, trend: &Trend, height: f32, out: &mut Output) {
    let (palette, rows) = (Palette::of(ui), &trend.rows[..]);
    let room = (height - 3.0 * 24.0).max(LEAST_ROOM);
    let radius = if rows.len() > 1000 { 1.5 } else { 2.8 };
    let dots = |plot: &mut PlotUi<'_>, value: fn(&TrendRow) -> Option<f64>| {
        for quality in [Quality::Doubtful, Quality::Good] {
            let own = rows.iter().filter(|row| row.quality == quality);
            let points: Vec<[f64; 2]> = own
                .filter_map(|row| Some([window_of(row).middle_s(), value(row)?]))
                .collect();
            let (shape, radius) = if quality == Quality::Good {
                (MarkerShape::Circle, radius)
            } else {
                (MarkerShape::Cross, 1.7 * radius)
            };
            plot.points(
                Points::new(quality.to_string(), points)
                    .shape(shape)
                    .radius(radius)
                    .color(palette.quality(quality))
                    .allow_hover(false),
            );
        }
    };
    let highest_uv = rows
        .iter()
        .filter(|row| row.quality != Quality::None)
        .filter_map(|row| row.amplitude_uv)
        .fold(10.0, f64::max);

    let frequency = base(ui, "Trend of the frequency", 0.48 * room, document, rows);
    let (low_hz, high_hz) = ATRIAL_BAND_HZ;
    let frequency = frequency.default_y_bounds(low_hz - 0.5, high_hz + 0.5);
    draw(
        ui,
        (
            "Trend of the frequency",
            "Dominant frequency (Hz):  ● good  × doubtful",
        ),
        frequency,
        (document, rows),
        out,
        |plot| dots(plot, |row| row.dominant_hz),
    );

    let amplitude = base(ui, "Trend of the amplitude", 0.32 * room, document, rows)
        .default_y_bounds(-0.1 * highest_uv, 1.1 * highest_uv);
    draw(
        ui,
        ("Trend of the amplitude", "f-wave amplitude (µV)"),
        amplitude,
        (document, rows),
        out,
        |plot| dots(plot, |row| row.amplitude_uv),
    );

    let quality = base(ui, "Trend of the quality", 0.2 * room, document, rows)
        .default_y_bounds(-0.6, 2.6)
        .y_grid_spacer(|_| {
            (0..3)
                .map(|level| GridMark {
                    value: f64::from(level),
                    step_size: 10.0,
                })
                .collect()
        })
        .y_axis_formatter(|mark, _| {
            QUALITIES
                .get(mark.value as usize)
                .map(Quality::to_string)
                .unwrap_or_default()
        });
    draw(
        ui,
        ("Trend of the quality", "Quality"),
        quality,
        (document, rows),
        out,
        |plot| {
            for run in rows.chunk_by(|a, b| a.quality == b.quality) {
                let level = QUALITIES
                    .iter()
                    .position(|&quality| quality == run[0].quality)
                    .unwrap_or(0) as f64;
                let ends = vec![[run[0].from_s, level], [run[run.len() - 1].to_s, level]];
                plot.line(
                    Line::new("", ends)
                        .width(8.0)
                        .color(palette.quality(run[0].quality))
                        .allow_hover(false)
                        .allow_band(false),
                );
            }
        },
    );
}

fn base<'a>(
    ui: &Ui,
    name: &'static str,
    height: f32,
    document: &'a Document,
    rows: &'a [TrendRow],
) -> Plot<'a> {
    let (duration_s, along_time) = (document.recording().duration_s(), [true, false]);
    // Another recording must not inherit the zoom of this one.
    let group = Id::unique(("trend", document.recording().path()));
    figure::fixed(ui, name, height)
        .id(group.with(name))
        .allow_drag(along_time)
        .allow_zoom(along_time)
        .allow_scroll(along_time)
        .link_axis(group, along_time)
        .link_cursor(group, along_time)
        .show_crosshair(true)
        .show_y(false)
        .default_x_bounds(0.0, duration_s)
        .y_axis_min_width(54.0)
        .x_grid_spacer(figure::time_marks)
        .x_axis_formatter(|mark, _| document.clock().time(mark.value))
        .label_formatter(move |position| {
            let row = row_at(rows, figure::hovered(position).0)?;
            let (frequency, amplitude) = (
                text::hertz(row.dominant_hz),
                text::measure(row.amplitude_uv, 0, "µV"),
            );
            let mut lines = vec![format!(
                "{}: {}",
                document.clock().time(row.from_s),
                row.quality
            )];
            lines.extend(row.dominant_hz.map(|_| format!("{frequency}, {amplitude}")));
            lines.extend(Some(text::sentence(&row.reasons)).filter(|reasons| !reasons.is_empty()));
            // WFDB marks a rhythm as `(AFIB`, and much else besides.
            let earlier = document.events.until(row.to_s);
            let rhythm = earlier.iter().rfind(|event| event.text.starts_with('('));
            let latest = rhythm.or(earlier.last());
            lines.extend(latest.map(|event| format!("The file says: {}", event.text)));
            Some(lines.join("\n"))
        })
}

fn draw<'a>(
    ui: &mut Ui,
    names: (&'static str, &str),
    plot: Plot<'a>,
    (document, rows): (&'a Document, &[TrendRow]),
    out: &mut Output,
    contents: impl FnOnce(&mut PlotUi<'a>) + 'a,
) {
    let palette = Palette::of(ui);
    let shown = figure::show(ui, names, plot, out, move |plot| {
        let (bounds, duration_s) = (plot.plot_bounds(), document.recording().duration_s());
        let (from_s, to_s) = (bounds.min()[0], bounds.max()[0]);
        if bounds.is_valid_x()
            && (from_s < -1e-6 || to_s > duration_s + 1e-6)
            && plot.response().hovered()
        {
            let inside =
                Interval::new(from_s, to_s.min(from_s + duration_s)).moved_to(from_s, duration_s);
            plot.set_plot_bounds_x(inside.from_s..=inside.to_s);
        }
        if let Some(span) = document.shown().span() {
            plot.span(
                Span::new("", span.from_s..=span.to_s)
                    .fill(palette.atrial.gamma_multiply(0.15))
                    .border((1.0, palette.atrial)),
            );
        }
        for at_s in document.events.landmarks() {
            plot.vline(
                VLine::new("", at_s)
                    .stroke((1.0, palette.measure.gamma_multiply(0.2)))
                    .allow_hover(false),
            );
        }
        contents(plot);
    });
    let clicked = shown
        .response
        .interact_pointer_pos()
        .filter(|_| shown.response.clicked());
    if let Some(row) =
        clicked.and_then(|pointer| row_at(rows, shown.transform.value_from_position(pointer).x))
    {
        out.push(Action::GoTo(window_of(row)));
    }
}
