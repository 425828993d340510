//! The quality, the atrial rate, its spectrum and the other measures.

use eframe::egui::{Align, Label, Layout, RichText, Ui};

use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::request::job::Job;
use crate::app::model::state::State;
use crate::app::model::text;
use crate::app::ui::output::Output;
use crate::app::ui::plots::spectrum;
use crate::app::ui::plots::spectrum::Curve;
use crate::app::ui::theme::Palette;
use crate::app::ui::{commands, theme, widgets};
use crate::atrial::{Answer, Quality};
use crate::session::{Findings, Recipe, Step};

pub fn show(ui: &mut Ui, state: &State, document: &Document, out: &mut Output) {
    let shown = document.shown();
    match shown.workspace.findings() {
        Some(findings) => {
            let answer = &findings.assessment.answer;
            card(ui, answer);
            if !shown.workspace.plan().overrules.is_empty() {
                widgets::hint(ui, "This follows your own marks on the sources.");
            }
            if shown
                .span()
                .is_some_and(|span| !span.overlaps(document.page()))
            {
                widgets::warning(ui, "this answer is for a span that is not on the page");
                commands::ANALYSE_PAGE.button(
                    ui,
                    widgets::primary(ui, commands::ANALYSE_PAGE.label),
                    state,
                    out,
                );
            }
            if let Some(&best) = answer.sources.first() {
                let (palette, measures) = (Palette::of(ui), &findings.assessment.sources[best]);
                let (kind, curve) = match findings.assessment.has_atrial_source() {
                    // A marked peak would be read as an atrial rate.
                    false => (
                        "the best candidate",
                        Curve {
                            peak_hz: None,
                            ..Curve::of(best, measures, palette.muted)
                        },
                    ),
                    true => (
                        "the atrial source",
                        Curve::of(best, measures, palette.atrial),
                    ),
                };
                let caption = format!("Spectrum of {kind}, {}", curve.name);
                let height = (0.16 * ui.content_rect().height()).clamp(100.0, 140.0);
                spectrum::show(
                    ui,
                    ("Atrial spectrum", &caption),
                    &[curve],
                    false,
                    height,
                    out,
                );
            }
            measures(ui, &findings);
            if findings
                .leads
                .channels
                .iter()
                .all(|channel| channel.unit.is_empty())
            {
                widgets::warning(
                    ui,
                    "the file gives no unit, so there are no amplitudes. Set it in File → Import settings",
                );
            }
        }
        None => unanswered(ui, document, out),
    }
    for warning in shown.workspace.warnings() {
        widgets::warning(ui, &warning);
    }
}

fn card(ui: &mut Ui, answer: &Answer) {
    let palette = Palette::of(ui);
    let colour = palette.quality(answer.quality);
    let (sign, help) = match answer.quality {
        Quality::Good => ("✓", "Clear f-waves, free of the ventricles' activity"),
        Quality::Doubtful => (
            "⚠",
            "There may be f-waves, but check the traces before you use the numbers",
        ),
        Quality::None => ("✗", "No f-waves were found that could be measured"),
    };
    widgets::card(ui, palette.tint(colour), |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        let title = format!("{sign} Atrial activity: {}", answer.quality);
        widgets::announce(ui.label(RichText::new(title).font(theme::strong(14.0)).color(colour)))
            .on_hover_text(help);
        if answer.dominant_hz.is_some() {
            ui.horizontal(|ui| {
                let frequency =
                    RichText::new(text::hertz(answer.dominant_hz)).font(theme::strong(30.0));
                ui.label(frequency).on_hover_text(
                    "The dominant frequency: the highest point of the atrial spectrum",
                );
                ui.with_layout(Layout::top_down(Align::Max), |ui| {
                    ui.spacing_mut().item_spacing.y = 2.0;
                    ui.label(text::measure(answer.rate_per_min(), 0, "a minute"))
                        .on_hover_text("The atrial rate");
                    ui.label(text::measure(answer.cycle_ms(), 0, "ms cycle"))
                        .on_hover_text("The atrial cycle length");
                });
            });
        }
        for reason in &answer.reasons {
            ui.add(Label::new(RichText::new(text::sentence(reason)).size(12.0)).wrap());
        }
    });
}

fn measures(ui: &mut Ui, findings: &Findings<'_>) {
    // The card gives the dominant frequency.
    for (name, value) in findings
        .measures()
        .into_iter()
        .filter(|(name, _)| *name != "Dominant frequency")
    {
        let help = match name {
            "Spectral concentration" => "The share of all power that lies around the peak".to_owned(),
            "Organisation index" => "The share of power at the dominant frequency and its harmonics: higher is more organised".to_owned(),
            "Sample entropy" => "How unpredictable the atrial signal is: lower is more regular".to_owned(),
            "f-wave amplitude" => amplitudes(findings),
            "Heart rate" => "The mean ventricular rate".to_owned(),
            _ => "How much one RR interval differs from the next, as a share of their mean".to_owned(),
        };
        widgets::reading(ui, name, &value, &help);
    }
}

fn amplitudes(findings: &Findings<'_>) -> String {
    let leads = findings
        .leads
        .channels
        .iter()
        .zip(&findings.assessment.answer.amplitudes_uv);
    let each: Vec<String> = leads
        .map(|(channel, &amplitude)| {
            format!("{}\u{a0}{}", channel.name, text::measure(amplitude, 0, ""))
        })
        .collect();
    format!(
        "The RMS of the atrial part of each lead, in µV: {}",
        each.join(", ")
    )
}

fn unanswered(ui: &mut Ui, document: &Document, out: &mut Output) {
    widgets::card(ui, Palette::of(ui).surface, |ui| {
        widgets::heading(ui, "No answer yet");
        if document.lock().is_some() {
            widgets::hint(ui, "The sources had not been separated at this step.");
        } else if !document.history.waiting.is_empty() {
            widgets::hint(
                ui,
                "This span could not be analysed. Choose other channels, or turn to a better page and press A.",
            );
        } else {
            widgets::hint(ui, "The sources have not been separated.");
            if ui.add(widgets::primary(ui, "Analyse")).clicked() {
                out.push(Action::Start(Job::Steps(missing_steps(document))));
            }
        }
    });
}

/// The default steps, less those for the stages that are set.
fn missing_steps(document: &Document) -> Vec<Step> {
    let plan = &document.draft;
    let mut steps = Recipe::default()
        .steps(document.recording())
        .unwrap_or_default();
    steps.retain(|step| match step {
        Step::SelectChannels { .. } => plan.channels.is_empty(),
        Step::SelectTime { .. } => plan.span.is_none(),
        Step::Filter(_) => plan.filter == crate::dsp::Filter::NONE,
        Step::CancelQrst(_) => plan.cancellation.is_none() && plan.separator.is_none(),
        _ => plan.separator.is_none(),
    });
    steps
}
