//! The eigenvalues of the channels, and how many of them the rank keeps.

use eframe::egui::Ui;
use egui_plot::{Bar, BarChart, GridMark, PlotBounds};

use super::figure;
use crate::app::ui::output::Output;
use crate::app::ui::theme::Palette;
use crate::bss::Separation;

/// How many powers of ten below the largest eigenvalue are shown.
const DECADES: f64 = 8.0;

pub fn show(ui: &mut Ui, separation: &Separation, out: &mut Output) {
    let (palette, values) = (Palette::of(ui), &separation.eigenvalues);
    let largest = values.first().copied().unwrap_or(1.0);
    let bars = values.iter().enumerate().map(|(index, value)| {
        let share = (value / largest).max(0.0);
        let colour = if index < separation.rank {
            palette.atrial
        } else {
            palette.raw
        };
        let height = (share.log10() + DECADES).max(0.1);
        Bar::new(index as f64 + 1.0, height)
            .width(0.7)
            .fill(colour)
            .name(format!(
                "Eigenvalue {}: {share:.1e} of the first",
                index + 1
            ))
    });
    let bars =
        BarChart::new("", bars.collect()).element_formatter(Box::new(|bar, _| bar.name.clone()));
    let rank = separation.rank as f64;
    let plot = figure::fixed(ui, "Eigenvalues", 84.0)
        .show_axes([true, false])
        .show_grid(false)
        .x_grid_spacer(move |_| {
            vec![GridMark {
                value: rank,
                step_size: 1000.0,
            }]
        });
    let caption = format!(
        "Eigenvalues (log scale): {} of {} kept",
        separation.rank,
        values.len()
    );
    let bounds = PlotBounds::from_min_max([0.3, 0.0], [values.len() as f64 + 0.7, DECADES + 0.4]);
    figure::show(ui, ("Eigenvalues", &caption), plot, out, move |plot| {
        plot.set_plot_bounds(bounds);
        plot.bar_chart(bars);
    });
}
