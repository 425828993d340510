//! Points along the time axis as shapes that are cheap to draw.

use eframe::egui::{Color32, Mesh, Painter, Pos2, Rangef, Rect, Shape, Stroke, pos2};

use crate::app::model::lanes::{Lane, TimeAxis};
use crate::chart;
use crate::dsp::envelope::Envelope;

/// How far a line may stray from a point that it leaves out, in pixels.
const TOLERANCE: f32 = 0.15;

const POINTS_A_PIXEL: f64 = 1.5;

/// At this speed a QRS complex is half a millimetre wide.
const FASTEST_BARS_MM_S: f64 = 5.0;

/// Draws a signal with the level `centre` on the baseline, broken where samples are missing.
pub fn draw(
    painter: &Painter,
    lane: &Lane,
    axis: &TimeAxis,
    envelope: &Envelope,
    centre: f64,
    colour: Color32,
) {
    let pixels_a_second = axis.points_a_second() * f64::from(painter.pixels_per_point());
    let step_s = 1.0 / (POINTS_A_PIXEL * pixels_a_second);
    let reach = lane.clip.y_range().expand(4000.0);
    let points: Vec<Pos2> = envelope
        .points(
            axis.time_at(lane.rect.left()),
            axis.time_at(lane.rect.right()),
            step_s,
        )
        .map(|(time_s, value)| {
            let y = lane.y_of(f64::from(value) - centre);
            pos2(axis.x_of(time_s), y.clamp(reach.min, reach.max))
        })
        .collect();
    let painter = painter.with_clip_rect(Rect::from_x_y_ranges(
        lane.rect.x_range(),
        lane.clip.y_range(),
    ));
    let stroke = Stroke::new((0.3 * axis.mm).clamp(1.05, 1.4), colour);
    let scale = painter.pixels_per_point();
    if axis.view.speed_mm_s <= FASTEST_BARS_MM_S
        && points
            .get(..2)
            .is_some_and(|pair| pair[1].x - pair[0].x < 1.0)
    {
        painter.add(bars(&points, colour, scale));
    } else {
        painter.extend(line(&points, stroke, scale));
    }
}

/// A smooth line, broken at points whose height is NaN.
fn line(points: &[Pos2], stroke: Stroke, pixels_per_point: f32) -> Vec<Shape> {
    let runs = chart::trace::runs(
        points,
        |point| (point.x, point.y),
        TOLERANCE / pixels_per_point,
    );
    let shapes = runs.map(|run| match run[..] {
        [alone] => Shape::circle_filled(alone, stroke.width, stroke.color),
        _ => Shape::line(run, stroke),
    });
    shapes.collect()
}

/// A bar for each column of pixels, from its lowest point to its highest. Where the waves are
/// narrower than a few pixels this looks like the line, and takes a fraction of its triangles.
fn bars(points: &[Pos2], colour: Color32, pixels_per_point: f32) -> Shape {
    let (pixel, column) = (1.0 / pixels_per_point, |point: &Pos2| {
        (point.x * pixels_per_point).floor()
    });
    let mut mesh = Mesh::default();
    mesh.reserve_vertices(3 * points.len());
    mesh.reserve_triangles(2 * points.len());
    for run in points.split(|point| point.y.is_nan()) {
        let mut previous = None;
        for own in run.chunk_by(|a, b| column(a) == column(b)) {
            // It reaches back to the last point, so that the bars join even for a slow channel.
            let from: Pos2 = previous.unwrap_or(own[0]);
            let heights = own.iter().fold(Rangef::point(from.y), |range, point| {
                Rangef::new(range.min.min(point.y), range.max.max(point.y))
            });
            let (left, right) = (
                (column(&from) + 1.0).min(column(&own[0])),
                column(&own[0]) + 1.0,
            );
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(left * pixel..=right * pixel, heights.expand(0.5)),
                colour,
            );
            previous = own.last().copied();
        }
    }
    mesh.into()
}
