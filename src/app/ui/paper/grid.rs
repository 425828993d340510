//! The ground of ECG paper.

use eframe::egui::{Rangef, Rect, Ui};

use crate::app::model::lanes::TimeAxis;
use crate::app::ui::theme::Palette;
use crate::chart;

/// Millimetre lines that move with the traces and pass through `origin_y`, with every fifth one bold.
pub fn draw(ui: &Ui, axis: &TimeAxis, area: Rect, origin_y: f32) {
    let (palette, painter) = (Palette::of(ui), ui.painter());
    painter.rect_filled(area, 0.0, palette.paper);
    let width = 1.0 / painter.pixels_per_point().floor().max(1.0);
    let square_s = chart::paper::GRID_MM[1] / axis.view.speed_mm_s;
    let origin_x = axis.x_of((axis.view.start_s / square_s).floor() * square_s);
    for (colour, spacing_mm) in [palette.fine_grid, palette.bold_grid]
        .into_iter()
        .zip(chart::paper::GRID_MM)
    {
        let step = spacing_mm * f64::from(axis.mm);
        if step < 2.5 * f64::from(width) {
            continue;
        }
        let lines = |range: Rangef, origin: f32| {
            chart::paper::grid_lines((range.min.into(), range.max.into()), origin.into(), step)
        };
        for x in lines(area.x_range(), origin_x) {
            painter.vline(x as f32, area.y_range(), (width, colour));
        }
        for y in lines(area.y_range(), origin_y) {
            painter.hline(area.x_range(), y as f32, (width, colour));
        }
    }
}
