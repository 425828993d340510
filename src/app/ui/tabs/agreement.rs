//! How far the methods agree with each other.

use eframe::egui::{Grid, RichText, Ui};

use crate::app::model::data::comparison::Compared;
use crate::app::model::text;
use crate::app::ui::theme::Palette;
use crate::app::ui::widgets;
use crate::atrial::{Answer, Quality};
use crate::session::compare::Entry;

/// Dominant frequencies this close count as the same.
const SAME_HZ: f64 = 0.5;

/// How many methods find the frequency of the best result. A majority would mislead: methods that
/// leave the beats in often agree on a harmonic of the heart rate.
pub fn consensus(entries: &[Entry]) -> String {
    let found: Vec<(&Entry, &Answer, f64)> = entries
        .iter()
        .filter_map(|entry| {
            let answer = &entry.result.as_ref().ok()?.assessment()?.answer;
            Some((
                entry,
                answer,
                answer
                    .dominant_hz
                    .filter(|_| answer.quality != Quality::None)?,
            ))
        })
        .collect();
    let merit = |answer: &Answer| {
        f64::from(answer.quality == Quality::Good) + answer.concentration.unwrap_or(0.0)
    };
    let Some(&(best, _, best_hz)) = found
        .iter()
        .max_by(|a, b| merit(a.1).total_cmp(&merit(b.1)))
    else {
        return "None finds a dominant frequency.".to_owned();
    };
    let near = found
        .iter()
        .filter(|other| (other.2 - best_hz).abs() <= SAME_HZ)
        .count();
    let ran = entries.iter().filter(|entry| entry.result.is_ok()).count();
    let others = [
        (near - 1, format!("within {SAME_HZ} Hz of it")),
        (found.len() - near, "further off".to_owned()),
        (ran - found.len(), "without a frequency".to_owned()),
        (entries.len() - ran, "could not run".to_owned()),
    ];
    let others: Vec<String> = others
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let title = best.separator.title();
    match ran {
        1 => format!("Only {title} could run on these channels. It finds {best_hz:.1} Hz."),
        _ => format!(
            "{title} is clearest, at {best_hz:.1} Hz. The others: {}.",
            others.join(", ")
        ),
    }
}

pub fn table(ui: &mut Ui, compared: &Compared) {
    let palette = Palette::of(ui);
    widgets::heading(ui, "Agreement of each pair");
    Grid::new("agreements")
        .spacing([6.0, 2.0])
        .min_row_height(16.0)
        .min_col_width(24.0)
        .show(ui, |ui| {
            ui.label("");
            for number in 1..=compared.agreements.len() {
                ui.label(RichText::new(number.to_string()).small().weak());
            }
            ui.end_row();
            for (index, (entry, row)) in compared
                .comparison
                .entries
                .iter()
                .zip(&compared.agreements)
                .enumerate()
            {
                ui.label(
                    RichText::new(format!("{}  {}", index + 1, entry.separator.title())).small(),
                );
                for &agreement in &row[..=index] {
                    let fill = palette
                        .atrial
                        .gamma_multiply(0.35 * agreement.unwrap_or(0.0).powi(2) as f32);
                    ui.label(
                        RichText::new(text::measure(agreement, 2, ""))
                            .small()
                            .background_color(fill),
                    );
                }
                ui.end_row();
            }
        });
}
