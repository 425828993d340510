//! The report's plots.

use std::ops::Range;

use super::canvas::{ATRIAL, Area, Colour, GREY, INK, Page, RULE, Style};
use crate::atrial::Quality;
use crate::dsp::Spectrum;
use crate::numeric;
use crate::recording::Signals;
use crate::session::{Trend, seconds};

const MM_PER_S: f64 = 25.0;
const MM_PER_MV: f64 = 10.0;
/// Room on the left of the paper for the calibration pulse.
const PULSE_MM: f64 = 10.0;
const MOST_LEADS: usize = 12;
/// Above the first row, for its R waves.
const HEADROOM_MM: f64 = 10.0;

fn paper(page: &mut Page, area: Area) {
    for (step, width, colour) in [(1, 0.05, [250, 226, 226]), (5, 0.12, [240, 190, 190])] {
        for x in (0..=area.width as usize)
            .step_by(step)
            .map(|mm| area.left + mm as f64)
        {
            page.line([(x, area.top), (x, area.bottom())], width, colour);
        }
        for y in (0..=area.height as usize)
            .step_by(step)
            .map(|mm| area.top + mm as f64)
        {
            page.line([(area.left, y), (area.right(), y)], width, colour);
        }
    }
}

fn pulse(page: &mut Page, left: f64, baseline: f64, height: f64) {
    let corners = [
        (1.0, 0.0),
        (2.0, 0.0),
        (2.0, height),
        (7.0, height),
        (7.0, 0.0),
        (8.0, 0.0),
    ];
    page.line(corners.map(|(x, y)| (left + x, baseline - y)), 0.2, INK);
}

/// The samples that fit on the paper's width.
fn shown(signals: &Signals, area: Area) -> Range<usize> {
    0..signals
        .samples()
        .min(((area.width - PULSE_MM) / MM_PER_S * signals.rate_hz) as usize)
}

/// Millivolts in a unit of a row, if it is a voltage.
fn millivolts(signals: &Signals, row: usize) -> Option<f64> {
    signals.channels[row]
        .microvolts_per_unit()
        .map(|microvolts| microvolts / 1000.0)
}

fn largest(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most))
}

struct Trace<'a> {
    signals: &'a Signals,
    row: usize,
    samples: Range<usize>,
    baseline: f64,
    mm_per_unit: f64,
}

impl Trace<'_> {
    fn draw(&self, page: &mut Page, area: Area, colour: Colour) {
        let values = self.signals.row(self.row);
        let level = numeric::mean(values);
        let point = |at: usize| {
            let y = self.baseline - (values[at] - level) * self.mm_per_unit;
            (
                area.left + PULSE_MM + at as f64 / self.signals.rate_hz * MM_PER_S,
                y.clamp(area.top, area.bottom()),
            )
        };
        page.line(self.samples.clone().map(point), 0.2, colour);
    }
}

/// The leads on ECG paper, in columns of three as a cart prints them, over a rhythm strip of row
/// `rhythm` with the atrial part on it. Returns the caption.
pub(super) fn leads(
    page: &mut Page,
    area: Area,
    leads: &Signals,
    atrial: Option<&Signals>,
    rhythm: usize,
) -> String {
    paper(page, area);
    let count = leads.channels.len().min(MOST_LEADS);
    let (columns, samples) = (count.div_ceil(3), shown(leads, area));
    let has_strip = columns > 1;
    let strip_height = (area.height - HEADROOM_MM) / (count.min(3) + usize::from(has_strip)) as f64;
    // As on a cart, tall R waves in the top row halve the gain, and are not cut off.
    let is_tall = |row: usize| {
        let values = &leads.row(row)[samples.clone()];
        let height = values.iter().copied().fold(f64::MIN, f64::max) - numeric::mean(values);
        millivolts(leads, row)
            .is_some_and(|size| height * size * MM_PER_MV > HEADROOM_MM + 0.55 * strip_height)
    };
    let gain = if (0..count).step_by(3).any(is_tall) {
        MM_PER_MV / 2.0
    } else {
        MM_PER_MV
    };
    let cell = |row: usize| {
        (
            row,
            row % 3,
            samples.end * (row / 3) / columns..samples.end * (row / 3 + 1) / columns,
        )
    };
    for (row, strip, samples) in (0..count)
        .map(cell)
        .chain(has_strip.then(|| (rhythm, 3, samples.clone())))
    {
        let baseline = area.top + HEADROOM_MM + (strip as f64 + 0.55) * strip_height;
        let mm_per_unit = millivolts(leads, row).map_or_else(
            || 0.45 * strip_height / largest(leads.row(row)),
            |size| size * gain,
        );
        if samples.start == 0 && millivolts(leads, row).is_some() {
            pulse(page, area.left, baseline, gain);
        }
        let left = area.left + PULSE_MM + samples.start as f64 / leads.rate_hz * MM_PER_S;
        let name: String = leads.channels[row].name.chars().take(24).collect();
        page.text(
            (left + 1.0, baseline - 0.55 * strip_height + 4.0),
            &name,
            Style {
                bold: true,
                ..Style::BODY
            },
        );
        let trace = Trace {
            signals: leads,
            row,
            samples,
            baseline,
            mm_per_unit,
        };
        trace.draw(page, area, INK);
        if let Some(signals) = atrial.filter(|_| !has_strip || strip == 3) {
            Trace { signals, ..trace }.draw(page, area, ATRIAL);
        }
    }
    let (from_s, to_s) = (seconds(leads.start_s), seconds(leads.time_s(samples.end)));
    let mut caption =
        format!("Leads after clean-up, {from_s} to {to_s} s. {MM_PER_S} mm/s, {gain} mm/mV.");
    let remarks = [
        (atrial.is_some(), " The atrial part is in blue."),
        (
            samples.end < leads.samples(),
            " The analysed span goes on beyond this.",
        ),
        (
            count < leads.channels.len(),
            " Only the first 12 channels are drawn.",
        ),
        (
            (0..count).any(|row| millivolts(leads, row).is_none()),
            " Channels that are not voltages are scaled to fit.",
        ),
    ];
    caption.extend(
        remarks
            .iter()
            .filter(|remark| remark.0)
            .map(|remark| remark.1),
    );
    caption
}

/// One lead's atrial part at the largest usual gain that fits. Returns the caption.
pub(super) fn atrial(page: &mut Page, area: Area, atrial: &Signals, row: usize) -> String {
    paper(page, area);
    let (samples, baseline) = (shown(atrial, area), area.top + area.height / 2.0);
    let fitting = area.height / 2.0 / largest(&atrial.row(row)[samples.clone()]);
    let gain = millivolts(atrial, row).map(|size| {
        let mm_per_mv = [100.0, 50.0, 20.0]
            .into_iter()
            .find(|gain| gain * size <= fitting)
            .unwrap_or(MM_PER_MV);
        pulse(page, area.left, baseline, mm_per_mv / 10.0);
        (mm_per_mv, mm_per_mv * size)
    });
    Trace {
        signals: atrial,
        row,
        samples,
        baseline,
        mm_per_unit: gain.map_or(fitting, |gain| gain.1),
    }
    .draw(page, area, ATRIAL);
    let scale = gain.map_or_else(
        || "scaled to fit".to_owned(),
        |gain| format!("{} mm/mV; the pulse is 100 µV", gain.0),
    );
    format!(
        "on {}. {MM_PER_S} mm/s, {scale}.",
        atrial.channels[row].name
    )
}

/// A labelled line under a plot. `ticks` gives each label's share of the width.
fn axis(page: &mut Page, area: Area, ticks: impl Iterator<Item = (f64, String)>) {
    page.line(
        [(area.left, area.bottom()), (area.right(), area.bottom())],
        0.15,
        GREY,
    );
    for (share, label) in ticks {
        let x = area.left + share * area.width;
        page.line([(x, area.bottom()), (x, area.bottom() + 1.0)], 0.15, GREY);
        page.text(
            (x - Style::SMALL.width_of(&label) / 2.0, area.bottom() + 3.6),
            &label,
            Style::SMALL,
        );
    }
}

/// The spectrum up to 20 Hz, with the peak and the concentration band marked.
pub(super) fn spectrum(page: &mut Page, area: Area, spectrum: &Spectrum, peak_hz: Option<f64>) {
    const TOP_HZ: f64 = 20.0;
    let x = |hz: f64| area.left + hz / TOP_HZ * area.width;
    if let Some(peak_hz) = peak_hz {
        let (low, high) = Spectrum::CONCENTRATION_BAND;
        page.patch(
            Area {
                left: x(low * peak_hz),
                width: x(high * peak_hz) - x(low * peak_hz),
                ..area
            },
            [222, 236, 247],
        );
        page.line(
            [(x(peak_hz), area.top), (x(peak_hz), area.bottom())],
            0.15,
            GREY,
        );
        page.text(
            (x(high * peak_hz) + 1.0, area.top + 3.0),
            &format!("{peak_hz:.1} Hz"),
            Style::BODY,
        );
    }
    let highest = spectrum
        .bins(0.0, TOP_HZ)
        .fold(f64::MIN_POSITIVE, |most, bin| bin.1.max(most));
    page.line(
        spectrum
            .bins(0.0, TOP_HZ)
            .map(|(hz, power)| (x(hz), area.bottom() - 0.96 * area.height * power / highest)),
        0.3,
        ATRIAL,
    );
    axis(
        page,
        area,
        (0..=10).map(|tick| {
            (
                f64::from(tick) / 10.0,
                format!("{}{}", 2 * tick, if tick == 10 { " Hz" } else { "" }),
            )
        }),
    );
}

/// The dominant frequency of each window against time.
pub(super) fn trend(page: &mut Page, area: Area, trend: &Trend) {
    let (Some(first), Some(last)) = (trend.rows.first(), trend.rows.last()) else {
        return;
    };
    let length_s = last.to_s - first.from_s;
    let y = |hz: f64| area.bottom() - (hz - 2.0) / 10.0 * area.height;
    for hz in [4.0, 6.0, 8.0, 10.0, 12.0] {
        page.line([(area.left, y(hz)), (area.right(), y(hz))], 0.1, RULE);
        page.text(
            (area.left - 8.0, y(hz) + 0.8),
            &format!("{hz} Hz"),
            Style::SMALL,
        );
    }
    for row in &trend.rows {
        let Some(hz) = row.dominant_hz.filter(|_| row.quality != Quality::None) else {
            continue;
        };
        let left = area.left + (row.from_s - first.from_s) / length_s * area.width;
        let width = ((row.to_s - row.from_s) / length_s * area.width).max(0.3);
        page.patch(
            Area {
                left,
                top: y(hz) - 0.25,
                width,
                height: 0.5,
            },
            if row.quality == Quality::Good {
                ATRIAL
            } else {
                [170, 175, 182]
            },
        );
    }
    let clock = |time_s: u64| {
        format!(
            "{}:{:02}:{:02}",
            time_s / 3600,
            time_s / 60 % 60,
            time_s % 60
        )
    };
    axis(
        page,
        area,
        (0..=6).map(|tick| f64::from(tick) / 6.0).map(|share| {
            (
                share,
                clock((first.from_s + share * length_s).round() as u64),
            )
        }),
    );
}
