//! Choosing the channels to analyse.

use std::collections::BTreeSet;

use eframe::egui::{Button, Id, RichText, ScrollArea, TextEdit, TextWrapMode, Ui, vec2};

use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::request::dialog::Dialog;
use crate::app::model::request::job::Job;
use crate::app::model::text;
use crate::app::ui::output::Output;
use crate::app::ui::paper::names;
use crate::app::ui::theme::Palette;
use crate::app::ui::widgets;
use crate::recording::{Channel, ChannelKind, Lead};
use crate::session::{ChannelLabel, Step};

const MOST_WITHOUT_SEARCH: usize = 24;
const MOST_RATE_PRESETS: usize = 6;
const USUAL_RATES_HZ: [f64; 5] = [100.0, 200.0, 250.0, 500.0, 1000.0];

pub fn show(ui: &mut Ui, document: &Document, out: &mut Output) {
    let (recording, plan) = (document.recording(), &document.draft);
    let before = plan.channel_indices();
    let mut chosen = before.clone();
    let presets = presets(document);
    let has_presets = !presets.is_empty();
    let row = |ui: &mut Ui| {
        ui.spacing_mut().button_padding = vec2(4.0, 1.0);
        ui.spacing_mut().item_spacing = vec2(1.0, 1.0);
        ui.spacing_mut().interact_size.y = 19.0;
        for (name, preset) in presets {
            let is_on =
                preset.len() == before.len() && preset.iter().all(|index| before.contains(index));
            if ui
                .add(Button::selectable(is_on, RichText::new(name).small()))
                .clicked()
                && !is_on
            {
                chosen = preset;
            }
        }
    };
    if has_presets {
        ui.horizontal_wrapped(row);
    }

    // A few long names are cut short, so that they do not spread out all the others.
    let mut lengths: Vec<usize> = recording
        .channels
        .iter()
        .map(|channel| channel.name.chars().count())
        .collect();
    lengths.sort_unstable();
    let longest = lengths.get(lengths.len() * 9 / 10).copied().unwrap_or(0);
    let columns = ((ui.available_width() / (36.0 + 7.0 * longest as f32)) as usize).clamp(1, 3);
    let mut indices: Vec<usize> = (0..recording.channels.len()).collect();
    if indices.len() > MOST_WITHOUT_SEARCH {
        search(ui, document, &mut indices, &mut chosen);
    }
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().item_spacing.y = 2.0;
    let rows = indices.len().div_ceil(columns);
    ScrollArea::vertical()
        .max_height(130.0)
        .min_scrolled_height(130.0)
        .auto_shrink([false, true])
        .show_rows(ui, 18.0, rows, |ui, shown| {
            for row in indices.chunks(columns).skip(shown.start).take(shown.len()) {
                ui.columns(columns, |cells| {
                    for (ui, &index) in cells.iter_mut().zip(row) {
                        ui.push_id(index, |ui| tick(ui, document, index, &mut chosen, out));
                    }
                });
            }
        });
    ui.reset_style();

    naming(ui, document, out);
    let mut keep_faulty = plan.keep_faulty;
    if keep_faulty || !document.shown().workspace.left_out().is_empty() {
        ui.checkbox(&mut keep_faulty, "Keep faulty leads")
            .on_hover_text("Analyse clipped and detached leads too");
    }
    if chosen != before || keep_faulty != plan.keep_faulty {
        out.push(Action::Run(Step::select_channels(
            recording,
            &chosen,
            keep_faulty,
        )));
    }
    if rates(document).len() > 1 {
        resampling(ui, document, out);
    }
}

/// Narrows the list to the names that hold what is typed, and ticks or unticks those at once.
fn search(ui: &mut Ui, document: &Document, indices: &mut Vec<usize>, chosen: &mut Vec<usize>) {
    let id = Id::unique(("channel search", document.id));
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let hint = format!("Search ({} of {} ticked)", chosen.len(), indices.len());
    ui.add(
        TextEdit::singleline(&mut typed)
            .hint_text(hint)
            .desired_width(f32::INFINITY),
    )
    .accessible_name("Search the channels");
    let wanted = typed.trim().to_lowercase();
    ui.data_mut(|data| data.insert_temp(id, typed));
    if wanted.is_empty() {
        return;
    }
    indices.retain(|&index| {
        document
            .channel_name(index)
            .to_lowercase()
            .contains(&wanted)
    });
    ui.horizontal(|ui| {
        widgets::hint(ui, format!("{} found", indices.len()));
        if !indices.is_empty() && ui.link("Tick").clicked() {
            *chosen = Vec::from_iter(BTreeSet::from_iter(chosen.iter().chain(&*indices).copied()));
        }
        if !indices.is_empty() && ui.link("Untick").clicked() {
            chosen.retain(|index| !indices.contains(index));
        }
        if !indices.is_empty() && ui.link("Only these").clicked() {
            chosen.clone_from(indices);
        }
    });
}

/// Offered where no channel is known as a lead, as in a file without a header.
fn naming(ui: &mut Ui, document: &Document, out: &mut Output) {
    let shown = document.shown();
    if shown.kinds.contains(&ChannelKind::Lead) {
        return;
    }
    let signals = shown
        .kinds
        .iter()
        .filter(|&&kind| kind != ChannelKind::Counter)
        .count();
    if (12..=15).contains(&signals)
        && ui
            .button("The 12 leads in the usual order")
            .on_hover_text("Names the channels I, II, III, aVR, aVL, aVF and V1 to V6")
            .clicked()
    {
        out.push(match ChannelLabel::twelve_leads(document.recording()) {
            Ok(labels) => Action::Start(Job::Steps(
                document.latest.workspace.labelling_steps(labels),
            )),
            Err(error) => Action::Fail(error),
        });
    }
    out.extend(
        ui.link("Name the channels…")
            .clicked()
            .then_some(Action::Show(Dialog::Labels)),
    );
}

/// The recording's different rates, from the lowest.
pub fn rates(document: &Document) -> Vec<f64> {
    distinct(
        document
            .recording()
            .channels
            .iter()
            .map(|channel| channel.rate_hz),
    )
}

fn distinct(rates: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut rates: Vec<f64> = rates.collect();
    rates.sort_by(f64::total_cmp);
    rates.dedup();
    rates
}

fn tick(ui: &mut Ui, document: &Document, index: usize, chosen: &mut Vec<usize>, out: &mut Output) {
    let channels = &document.recording().channels;
    let Channel {
        name,
        unit,
        rate_hz,
        ..
    } = &channels[index];
    let fault = document.shown().fault(index);
    let label = match fault {
        Some(_) => RichText::new(format!("{name} ⚠")).color(Palette::of(ui).doubtful),
        None => RichText::new(name),
    };
    let has_other_rate = chosen
        .first()
        .and_then(|&first| channels.get(first))
        .is_some_and(|first| first.rate_hz != *rate_hz);
    let rate = text::rate(*rate_hz);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    ui.add_enabled_ui(
        !has_other_rate || document.draft.resample_hz.is_some() || chosen.contains(&index),
        |ui| {
            widgets::member(ui, chosen, index, label)
                .accessible_name(format!(
                    "Channel {name}{}",
                    if fault.is_some() { ", left out" } else { "" }
                ))
                .on_hover_text(fault.map_or_else(
                    || {
                        format!(
                            "{name}: {rate}, {}",
                            if unit.is_empty() { "no unit" } else { unit }
                        )
                    },
                    text::sentence,
                ))
                .on_disabled_hover_text(match document.lock() {
Some(reason) => text::sentence(reason),
None => format!("{name} is sampled at {rate}. Choose that rate above, or resample to mix rates"),
}).context_menu(|ui| names::entries(ui, document, index, out));
        },
    );
}

/// The sets of leads that the recording has, and its channels of each rate.
fn presets(document: &Document) -> Vec<(String, Vec<usize>)> {
    let recording = document.recording();
    let find = |&lead: &Lead| {
        document
            .shown()
            .leads
            .iter()
            .position(|&own| own == Some(lead))
    };
    let (limb, chest) = Lead::STANDARD.split_at(6);
    let sets = [
        ("12 leads", Lead::STANDARD.to_vec()),
        ("8 independent", [&limb[..2], chest].concat()),
        ("Limb", limb.to_vec()),
        ("Chest", chest.to_vec()),
    ];
    let found = sets.into_iter().filter_map(|(name, leads)| {
        Some((
            name.to_owned(),
            leads.iter().map(find).collect::<Option<_>>()?,
        ))
    });
    let mut presets: Vec<(String, Vec<usize>)> = found.collect();
    let rates = rates(document);
    if rates.len() > 1 || (presets.is_empty() && recording.channels.len() > 3) {
        let all = 0..recording.channels.len();
        let at = |rate_hz| {
            all.clone()
                .filter(|&index| recording.channels[index].rate_hz == rate_hz)
                .collect()
        };
        presets.extend(
            rates
                .iter()
                .rev()
                .take(MOST_RATE_PRESETS)
                .map(|&rate_hz| (format!("All at {}", text::rate(rate_hz)), at(rate_hz))),
        );
    }
    presets
}

pub fn resampling(ui: &mut Ui, document: &Document, out: &mut Output) {
    let mut rate = document.draft.resample_hz;
    let own = rates(document)
        .into_iter()
        .filter(|&rate_hz| rate_hz >= 50.0);
    let rates = distinct(own.chain(USUAL_RATES_HZ));
    widgets::field(
        ui,
        "Resample",
        "Brings every channel to one rate, so that channels of different rates can be analysed together",
        |ui| {
            let choices = [None].into_iter().chain(rates.into_iter().map(Some));
            if widgets::choice(ui, "Resample to", &mut rate, choices, |rate| {
                rate.map_or("off".to_owned(), text::rate)
            }) {
                out.push(Action::Run(Step::Resample(rate)));
            }
        },
    );
}
