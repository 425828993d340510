//! Plots with axes: a spectrum, and frequency against time.

use super::canvas::{ATRIAL, Area, GREY, PALE_ATRIAL, Page, RULE};
use super::text::Style;
use crate::chart::clock::Clock;
use crate::chart::spectrum::{TOP_HZ, band_hz, outline};
use crate::chart::ticks;
use crate::dsp::Spectrum;

/// A labelled line under a plot. `ticks` gives each label's place on the page.
fn axis(page: &mut Page, area: Area, ticks: impl Iterator<Item = (f64, String)>) {
    let y = area.bottom();
    page.line([(area.left, y), (area.right(), y)], 0.15, GREY);
    for (x, label) in ticks {
        page.line([(x, y), (x, y + 0.8)], 0.15, GREY);
        page.centred((x, y + 3.0), &label, Style::SMALL);
    }
}

/// With the peak and the band of the concentration marked.
pub(super) fn spectrum(page: &mut Page, area: Area, spectrum: &Spectrum, peak_hz: Option<f64>) {
    let x = |hz: f64| area.left + hz / TOP_HZ * area.width;
    if let Some(peak_hz) = peak_hz {
        let (low, high) = band_hz(peak_hz);
        let band = Area {
            left: x(low),
            width: x(high) - x(low),
            ..area
        };
        page.patch(band, PALE_ATRIAL);
        page.text(
            (band.right() + 1.0, area.top + 3.0),
            &format!("{peak_hz:.1} Hz"),
            Style::BODY,
        );
    }
    let point = |(along, up): (f64, f64)| {
        (
            area.left + along * area.width,
            area.bottom() - 0.96 * up * area.height,
        )
    };
    page.line(
        outline(spectrum).map(point),
        0.3,
        peak_hz.map_or(GREY, |_| ATRIAL),
    );
    let label = |hz: f64| {
        if hz == TOP_HZ {
            format!("{hz} Hz")
        } else {
            hz.to_string()
        }
    };
    axis(
        page,
        area,
        ticks::multiples((0.0, TOP_HZ), 5.0).map(|hz| (x(hz), label(hz))),
    );
}

/// Axes of frequency against time.
pub(super) struct TimePlot {
    pub area: Area,
    times_s: (f64, f64),
    band_hz: (f64, f64),
}

impl TimePlot {
    const LABELS_MM: f64 = 8.0;
    const LEAST_TICK_MM: (f64, f64) = (18.0, 3.5);

    /// The labels of the frequencies lie inside `area`, and those of the times under it.
    pub fn new(area: Area, times_s: (f64, f64), band_hz: (f64, f64)) -> Self {
        let area = Area {
            left: area.left + Self::LABELS_MM,
            width: area.width - Self::LABELS_MM,
            ..area
        };
        Self {
            area,
            times_s,
            band_hz,
        }
    }

    pub fn draw_axes(&self, page: &mut Page, clock: Clock) {
        let (area, (from_s, to_s), (low, high)) = (self.area, self.times_s, self.band_hz);
        let step_hz = ticks::round_up((high - low) * Self::LEAST_TICK_MM.1 / area.height).max(1.0);
        for hz in ticks::multiples(self.band_hz, step_hz) {
            page.line(
                [(area.left, self.y(hz)), (area.right(), self.y(hz))],
                0.1,
                RULE,
            );
            page.flush_right(
                (area.left - 1.0, self.y(hz) + 0.8),
                &format!("{hz} Hz"),
                Style::SMALL,
            );
        }
        let step_s = ticks::round_interval_s((to_s - from_s) * Self::LEAST_TICK_MM.0 / area.width);
        let times = ticks::multiples(self.times_s, step_s);
        axis(
            page,
            area,
            times.map(|time_s| (self.x(time_s), clock.time(time_s))),
        );
    }

    pub fn x(&self, time_s: f64) -> f64 {
        let (from_s, to_s) = self.times_s;
        self.area.left + (time_s - from_s) / (to_s - from_s) * self.area.width
    }

    pub fn y(&self, hz: f64) -> f64 {
        let (low, high) = self.band_hz;
        self.area.bottom() - (hz - low) / (high - low) * self.area.height
    }

    /// The plot's whole height over a stretch, wide enough to be seen.
    pub fn stretch(&self, from_s: f64, to_s: f64) -> Area {
        Area {
            left: self.x(from_s),
            width: (self.x(to_s) - self.x(from_s)).max(0.3),
            ..self.area
        }
    }
}
