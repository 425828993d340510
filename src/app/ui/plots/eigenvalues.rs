//! The eigenvalues of the channels, and how many of them the rank keeps.

use eframe::egui::{Align2, RichText, Ui};
use egui_plot::{Bar, BarChart, GridMark, HLine, LineStyle, PlotBounds, PlotPoint, Text, VLine};

use super::figure;
use crate::app::ui::output::Output;
use crate::app::ui::theme;
use crate::app::ui::theme::Palette;
use crate::bss::Separation;

/// How many powers of ten below the largest eigenvalue are shown.
const DECADES: f64 = 8.0;
/// Up to this many, no noise floor is sought.
const FEW_CHANNELS: usize = 16;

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
    // The eigenvalues beyond the rank of many channels are those of the electrodes' noise.
    let dropped = values
        .get(separation.rank..)
        .filter(|_| values.len() > FEW_CHANNELS)
        .unwrap_or_default();
    let floor = dropped
        .get(dropped.len() / 2)
        .map(|middle| (middle / largest).log10() + DECADES)
        .filter(|&floor| floor > 0.0);
    let (line_colour, right) = (palette.ventricular, values.len() as f64);
    let bounds = PlotBounds::from_min_max([0.3, 0.0], [values.len() as f64 + 0.7, DECADES + 0.4]);
    figure::show(ui, ("Eigenvalues", &caption), plot, out, move |plot| {
        plot.set_plot_bounds(bounds);
        plot.bar_chart(bars);
        plot.vline(
            VLine::new("", rank + 0.5)
                .stroke((1.0, palette.ink))
                .allow_hover(false),
        );
        if let Some(floor) = floor {
            plot.hline(
                HLine::new("", floor)
                    .stroke((1.0, line_colour))
                    .style(LineStyle::dashed_dense())
                    .allow_hover(false),
            );
            let label = RichText::new("noise floor").font(theme::small());
            plot.text(
                Text::new("", PlotPoint::new(right, floor), label)
                    .anchor(Align2::RIGHT_BOTTOM)
                    .color(line_colour),
            );
        }
    });
}
