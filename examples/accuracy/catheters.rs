//! The surface leads' frequency against the rate that catheters in the atrium record at the same time.

use std::path::PathBuf;

use anyhow::Result;
use fwave::atrial::Quality;
use fwave::recording::{ChannelKind, Signals};

use crate::analysis::{Method, band_pass, open, peak_hz, read_leads};
use crate::table::{self, Figures, share};

const WINDOW_S: f64 = 10.0;
/// The atrium has one rate if all its bipoles but one are this near their median.
const AGREEMENT_HZ: f64 = 0.5;
const LEAST_BIPOLES: usize = 3;
const TOLERANCE_HZ: f64 = 0.75;

pub fn print(records: &[PathBuf], methods: &[Method], lists_each: bool) -> Result<()> {
    let mut cases = Vec::new();
    for (path, recording) in records
        .iter()
        .filter_map(|path| Some((path, open(path).ok()?)))
    {
        let is_bipole =
            |&channel: &usize| recording.channels[channel].kind() == ChannelKind::Catheter;
        let bipoles: Vec<usize> = (0..recording.channels.len()).filter(is_bipole).collect();
        let windows = (recording.duration_s() / WINDOW_S) as usize;
        for from_s in (0..windows)
            .filter(|_| bipoles.len() >= LEAST_BIPOLES)
            .map(|window| window as f64 * WINDOW_S)
        {
            if let Some(hz) = atrial_hz(&recording.read(&bipoles, from_s, from_s + WINDOW_S)?)? {
                let leads = read_leads(&recording, from_s, from_s + WINDOW_S)?;
                cases.push((format!("{} at {from_s} s", path.display()), (leads, hz)));
            }
        }
    }
    if !cases.is_empty() {
        let title = format!("{} windows with catheters", cases.len());
        table::print_heading(
            &title,
            &["Method", "Frequency right", "Right when good", "Doubled"],
        );
        table::print_methods(&cases, methods, lists_each, score);
    }
    Ok(())
}

/// Botteron and Smith's envelope of each bipole, and the rate of their peaks if they agree.
fn atrial_hz(bipoles: &Signals) -> Result<Option<f64>> {
    let rate_hz = bipoles.rate_hz;
    let known = bipoles
        .data
        .mapv(|value| if value.is_nan() { 0.0 } else { value });
    let rectified = band_pass(known.view(), rate_hz, (40.0, 250.0))?.mapv(f64::abs);
    let envelopes = band_pass(rectified.view(), rate_hz, (1.0, 20.0))?;
    let peak =
        |envelope: ndarray::ArrayView1<f64>| peak_hz(&envelope.to_vec(), rate_hz).unwrap_or(0.0);
    let mut peaks: Vec<f64> = envelopes.rows().into_iter().map(peak).collect();
    peaks.sort_by(f64::total_cmp);
    let median = peaks[peaks.len() / 2];
    let others = peaks
        .iter()
        .filter(|&&hz| (hz - median).abs() > AGREEMENT_HZ);
    Ok((median > 0.0 && others.count() <= 1).then_some(median))
}

fn score((leads, true_hz): &(Signals, f64), method: &Method) -> Result<Figures> {
    let found = method.run(leads)?;
    let is_at = |hz: f64| {
        found
            .dominant_hz
            .is_some_and(|own| (own - hz).abs() <= TOLERANCE_HZ)
    };
    let is_good = found
        .assessed
        .as_ref()
        .is_some_and(|(answer, _)| answer.quality == Quality::Good);
    let is_right = share(is_at(*true_hz));
    Ok(vec![
        is_right,
        is_right.filter(|_| is_good),
        share(is_at(2.0 * true_hz)),
    ])
}
