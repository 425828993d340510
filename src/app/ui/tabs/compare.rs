//! Every method on the same span: traces, spectra and measures, and how far they agree.

use eframe::egui::{
    Align, Button, Frame, Label, Layout, Margin, Rangef, Rect, RichText, Ui, UiBuilder, vec2,
};

use super::rows::{Column, HEADER_HEIGHT, LINE_HEIGHT};
use super::sources::{CONCENTRATION, RESIDUE, SPECTRUM};
use super::{agreement, rows};
use crate::app::model::data::comparison::Compared;
use crate::app::model::document::Document;
use crate::app::model::lanes::{Lane, LaneId, Probe, TimeAxis, Unit};
use crate::app::model::request::action::Action;
use crate::app::model::request::job::Job;
use crate::app::model::state::State;
use crate::app::model::{steps, text};
use crate::app::ui::output::Output;
use crate::app::ui::paper::{measuring, sheet, timeline, trace};
use crate::app::ui::plots::spectrum;
use crate::app::ui::plots::spectrum::Curve;
use crate::app::ui::theme::Palette;
use crate::app::ui::{theme, widgets};
use crate::session::compare::Entry;
use crate::session::{Plan, Step};

const ROW_HEIGHT: f32 = 62.0;
const SPECTRUM_WIDTH: f32 = 112.0;
const TIMES_HEIGHT: f32 = 16.0;
const CONTROLS_WIDTH: f32 = 190.0;

const COLUMNS: [Column; 5] = [
    Column {
        title: "Quality",
        help: "How far the method's answer can be trusted",
        width: 70.0,
    },
    Column {
        title: "Frequency",
        help: "The dominant frequency that the method answers with, if any",
        width: 72.0,
    },
    CONCENTRATION,
    RESIDUE,
    Column {
        title: "Agreement",
        help: "How alike its trace is to that of the method in use, from 0 to 1",
        width: 76.0,
    },
];

pub fn show(ui: &mut Ui, state: &State, document: &Document, out: &mut Output) {
    match &document.comparison.result {
        None => widgets::empty_state(
            ui,
            "Comparing…",
            "Every method is running on the analysed span.",
            |_| {},
        ),
        Some(Err(error)) => {
            widgets::empty_state(ui, "No comparison", &text::sentence(error), |ui| {
                out.extend(
                    ui.button("Try again")
                        .clicked()
                        .then_some(Action::Compare(document.comparison_cancels())),
                );
            })
        }
        Some(Ok(compared)) => table(ui, state, document, compared, out),
    }
}

fn is_in_use(entry: &Entry, plan: &Plan) -> bool {
    entry.result.as_ref().is_ok_and(|own| {
        (&own.plan().separator, &own.plan().cancellation) == (&plan.separator, &plan.cancellation)
    })
}

fn table(ui: &mut Ui, state: &State, document: &Document, compared: &Compared, out: &mut Output) {
    let (palette, entries) = (Palette::of(ui), &compared.comparison.entries);
    let channel = document
        .shown()
        .workspace
        .raw()
        .and_then(|raw| raw.channels.get(compared.comparison.lead));
    let lead = channel.map_or("", |channel| &channel.name);
    let reference = entries
        .iter()
        .position(|entry| is_in_use(entry, &document.draft))
        .unwrap_or(0);
    let size = common_size(compared);
    let unit = channel
        .and_then(|channel| channel.microvolts_per_unit())
        .map_or(Unit::Other(String::new()), Unit::Voltage);
    Frame::new()
        .inner_margin(Margin::symmetric(12, 4))
        .show(ui, |ui| {
            widgets::hint(
                ui,
                format!(
                    "The f-waves of {lead} by each method, on a scale of ±{}. {}",
                    unit.text(size),
                    agreement::consensus(entries)
                ),
            );
        });

    let whole = ui.available_rect_before_wrap();
    let (header, body) = whole.split_top_bottom_at_y(whole.top() + HEADER_HEIGHT);
    let list = body.with_max_y(body.bottom() - TIMES_HEIGHT);
    let spectra = Rangef::new(whole.right() - 12.0 - SPECTRUM_WIDTH, whole.right() - 12.0);
    let axis = TimeAxis::new(
        document.view,
        Rangef::new(whole.left() - 12.0, spectra.min - 12.0),
    );
    let row_height = (list.height() / entries.len() as f32).max(ROW_HEIGHT);
    timeline::interact(
        ui,
        (state, document),
        &axis,
        ("Comparison", whole),
        true,
        out,
    );
    let places = rows::places(
        &COLUMNS,
        Rangef::new(whole.left() + CONTROLS_WIDTH, axis.x.max),
    );
    ui.painter().rect_filled(header, 0.0, palette.panel);
    for (column, &place) in COLUMNS.iter().zip(&places).chain([(&SPECTRUM, &spectra)]) {
        rows::title_at(ui, column, (place, header), None);
    }
    let mut corner = widgets::line(
        ui,
        ("corner", 0),
        header.shrink2(vec2(7.0, 0.0)),
        Layout::left_to_right(Align::Center),
    );
    rows::title(
        &mut corner,
        &Column {
            title: "Method",
            help: "Each runs with the settings that choosing it would give",
            width: 0.0,
        },
        None,
    );

    let mut inside = ui.new_child(UiBuilder::new().max_rect(list));
    inside.set_clip_rect(list);
    rows::time_lines(
        ui,
        &axis,
        body.with_min_y(list.bottom()).with_max_x(axis.x.max + 1.0),
        Some(document.clock()),
    );
    sheet::rows_area("methods").show(&mut inside, |ui| {
        let (_, content) = ui.allocate_space(vec2(list.width(), row_height * entries.len() as f32));
        rows::time_lines(ui, &axis, content, None);
        for (index, (entry, trace)) in entries.iter().zip(&compared.traces).enumerate() {
            let rect = Rect::from_min_size(
                content.min + vec2(0.0, index as f32 * row_height),
                vec2(list.width(), row_height),
            );
            let line = rect
                .with_max_y(rect.top() + LINE_HEIGHT)
                .translate(vec2(0.0, 1.0));
            ui.painter().hline(
                rect.x_range(),
                rect.top(),
                (1.0, palette.border.gamma_multiply(0.6)),
            );
            if is_in_use(entry, &document.draft) {
                ui.painter()
                    .rect_filled(rect, 0.0, palette.atrial.gamma_multiply(0.04));
                ui.painter()
                    .rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, palette.atrial);
            }
            controls(ui, document, (index, entry), line, out);
            let under = Rect::from_x_y_ranges(axis.x, line.bottom()..=rect.bottom() - 1.0);
            let small = Rect::from_x_y_ranges(spectra, rect.y_range().shrink(8.0));
            measures(
                ui,
                (index, entry),
                compared.agreements[index][reference],
                (line, &places),
                (under, small),
            );

            let scale = f64::from(under.height()) / 2.0 / size;
            let lane = Lane {
                id: LaneId::Method(index),
                name: format!("{lead} by {}", entry.separator.title()),
                rect: under,
                clip: list,
                baseline_y: under.center().y,
                scale,
                unit: unit.clone(),
            };
            trace::draw(
                &ui.painter_at(under.expand2(vec2(0.0, 2.0))),
                &lane,
                &axis,
                trace,
                0.0,
                palette.atrial,
            );
            let value = out
                .pointer
                .and_then(|pointer| trace.value_at(axis.time_at(pointer.x)));
            out.probes.push(Probe {
                lane,
                values: Vec::from_iter(value.map(|value| (lead.to_owned(), value))),
            });
        }
        Frame::new()
            .inner_margin(12)
            .show(ui, |ui| agreement::table(ui, compared));
    });
    ui.advance_cursor_after_rect(whole);
    measuring::show(ui, (state, document), &axis, out);
}

/// It suits the first method and the middle one: a failure that keeps its QRS is cut off, and
/// flattens no other.
fn common_size(compared: &Compared) -> f64 {
    let ranges = compared.traces.iter().filter_map(|trace| trace.range());
    let mut sizes: Vec<f64> = ranges.map(|(low, high)| high.max(-low)).collect();
    let first = sizes.first().copied().unwrap_or(0.0);
    sizes.sort_by(f64::total_cmp);
    sizes
        .get(sizes.len() / 2)
        .map(|middle| middle.max(first))
        .filter(|&size| size > 0.0)
        .unwrap_or(1.0)
}

fn controls(
    ui: &mut Ui,
    document: &Document,
    (index, entry): (usize, &Entry),
    line: Rect,
    out: &mut Output,
) {
    let mut ui = widgets::line(
        ui,
        ("controls", index),
        line.shrink2(vec2(12.0, 0.0)),
        Layout::left_to_right(Align::Center),
    );
    let title = entry.separator.title();
    ui.label(RichText::new(&title).font(theme::strong(12.0)))
        .on_hover_text(format!(
            "{}\n{}",
            steps::detail(
                &Step::Separate(entry.separator.clone()),
                document.recording()
            ),
            entry.separator.summary()
        ));
    ui.add_space(4.0);
    if is_in_use(entry, &document.draft) {
        let remark = match entry
            .result
            .as_ref()
            .is_ok_and(|own| own.plan().overrules == document.draft.overrules)
        {
            true => "✓ in use",
            false => "✓ in use, shown without your marks",
        };
        ui.label(
            RichText::new(remark)
                .size(12.0)
                .color(Palette::of(&ui).atrial),
        );
    } else if let Ok(workspace) = &entry.result {
        let button = ui.add_enabled(
            document.lock().is_none(),
            Button::new(RichText::new("Use").size(12.0)),
        );
        if button
            .accessible_name(format!("Use {title}"))
            .on_hover_text("Make this the session's method")
            .clicked()
        {
            let cancellation = workspace.plan().cancellation.clone();
            out.push(Action::Start(Job::Steps(
                document
                    .draft
                    .steps_to(cancellation, entry.separator.clone()),
            )));
        }
    }
}

fn measures(
    ui: &mut Ui,
    (index, entry): (usize, &Entry),
    agreement: Option<f64>,
    (line, places): (Rect, &[Rangef]),
    (under, small): (Rect, Rect),
) {
    let palette = Palette::of(ui);
    let assessment = match &entry.result {
        Ok(workspace) => workspace.assessment(),
        Err(error) => {
            let message = RichText::new(text::sentence(&error.cause()))
                .size(12.0)
                .weak();
            widgets::line(
                ui,
                ("error", index),
                under,
                Layout::left_to_right(Align::Center),
            )
            .add(Label::new(message).truncate());
            None
        }
    };
    let Some((assessment, &best)) =
        assessment.and_then(|assessment| Some((assessment, assessment.answer.sources.first()?)))
    else {
        return;
    };
    let (quality, source) = (assessment.answer.quality, &assessment.sources[best]);
    spectrum::miniature(
        ui.painter(),
        small,
        &Curve {
            peak_hz: assessment.answer.dominant_hz,
            ..Curve::of(best, source, palette.atrial)
        },
    );
    let texts = [
        RichText::new(quality.to_string()).color(palette.quality(quality)),
        text::hertz(assessment.answer.dominant_hz).into(),
        text::percent(source.concentration).into(),
        text::measure(source.qrs_residue, 1, "").into(),
        text::measure(agreement, 2, "").into(),
    ];
    for ((column, &place), text) in COLUMNS.iter().zip(places).zip(texts) {
        rows::value(
            ui,
            (index, column),
            Rect::from_x_y_ranges(place, line.y_range()),
            text,
        );
    }
}
