//! A row for each source: tick box, class, small spectrum, measures and trace.

use eframe::egui::{Align, Layout, Rangef, Rect, RichText, Ui, UiBuilder, vec2};

use super::rows;
use super::rows::{Column, HEADER_HEIGHT, LINE_HEIGHT};
use crate::app::model::document::{Document, SourceOrder};
use crate::app::model::lanes::{Lane, LaneId, Probe, TimeAxis};
use crate::app::model::request::action::Action;
use crate::app::model::state::State;
use crate::app::model::text;
use crate::app::model::view::Tab;
use crate::app::ui::output::Output;
use crate::app::ui::paper::{sheet, timeline, trace};
use crate::app::ui::plots::spectrum;
use crate::app::ui::plots::spectrum::Curve;
use crate::app::ui::theme::Palette;
use crate::app::ui::{theme, widgets};
use crate::atrial::{Assessment, Class, SourceMeasures};
use crate::session::Step;

const ROW_HEIGHT: f32 = 56.0;
const TIMES_HEIGHT: f32 = 16.0;
const CONTROLS_WIDTH: f32 = 170.0;
pub const LEAST_HEIGHT: f32 = HEADER_HEIGHT + ROW_HEIGHT;

pub const SPECTRUM: Column = Column {
    title: "Spectrum",
    help: "From 0 to 20 Hz, with the band around the peak shaded",
    width: 84.0,
};
pub const CONCENTRATION: Column = Column {
    title: "Concentration",
    help: "The share of all power that lies around the peak. f-waves have much",
    width: 92.0,
};
pub const RESIDUE: Column = Column {
    title: "QRS left",
    help: "The size at the beats over the size between them. About 1 means that no QRS is left",
    width: 64.0,
};
const COLUMNS: [Column; 5] = [
    SPECTRUM,
    Column {
        title: "Peak",
        help: "The highest point of the spectrum from 3 to 12 Hz",
        width: 58.0,
    },
    CONCENTRATION,
    RESIDUE,
    Column {
        title: "Kurtosis",
        help: "How spiky it is: high for QRS complexes, near or below 0 for f-waves",
        width: 62.0,
    },
];
const ORDERS: [Option<SourceOrder>; 5] = [
    None,
    Some(SourceOrder::Peak),
    Some(SourceOrder::Concentration),
    Some(SourceOrder::Residue),
    Some(SourceOrder::Kurtosis),
];

pub fn full_height(document: &Document) -> f32 {
    HEADER_HEIGHT + TIMES_HEIGHT + ROW_HEIGHT * document.shown().sources.len() as f32
}

/// The most of this height that whole rows fill.
pub fn whole_rows(height: f32) -> f32 {
    HEADER_HEIGHT + ((height - HEADER_HEIGHT) / ROW_HEIGHT).floor() * ROW_HEIGHT
}

pub fn show(ui: &mut Ui, state: &State, document: &Document, axis: &TimeAxis, out: &mut Output) {
    let Some(assessment) = document.shown().workspace.assessment() else {
        return;
    };
    let whole = ui.available_rect_before_wrap();
    let (header, body) = whole.split_top_bottom_at_y(whole.top() + HEADER_HEIGHT);
    let has_times = state.tab == Tab::Sources;
    let list = body.with_max_y(body.bottom() - if has_times { TIMES_HEIGHT } else { 0.0 });
    let order = sorted(assessment, document.order);
    let row_height = (list.height() / order.len() as f32).clamp(ROW_HEIGHT, 2.5 * ROW_HEIGHT);
    let height = row_height * order.len() as f32;
    let response = timeline::interact(
        ui,
        (state, document),
        axis,
        ("Source traces", whole),
        height > list.height() + 1.0,
        out,
    );
    let places = rows::places(
        &COLUMNS,
        Rangef::new(whole.left() + CONTROLS_WIDTH, axis.x.max),
    );
    titles(ui, document, header, &places, out);
    rows::time_lines(ui, axis, body, has_times.then(|| document.clock()));

    let mut inside = ui.new_child(UiBuilder::new().max_rect(list));
    inside.set_clip_rect(list);
    sheet::rows_area("sources").show(&mut inside, |ui| {
        let (_, content) = ui.allocate_space(vec2(list.width(), height));
        for (place, &source) in order.iter().enumerate() {
            let rect = Rect::from_min_size(
                content.min + vec2(0.0, place as f32 * row_height),
                vec2(list.width(), row_height),
            );
            if !rect.intersects(list) {
                continue;
            }
            if response.clicked()
                && response
                    .interact_pointer_pos()
                    .is_some_and(|pointer| rect.intersect(list).contains(pointer))
            {
                out.push(Action::SelectSource(source));
                out.extend(
                    response
                        .double_clicked()
                        .then_some(Action::SetTab(Tab::Sources)),
                );
            }
            let measures = &assessment.sources[source];
            trace(ui, document, axis, (source, measures), rect, out);
            let line = rect
                .with_max_y(rect.top() + LINE_HEIGHT)
                .translate(vec2(0.0, 1.0));
            controls(ui, document, (source, measures), line, out);
            values(ui, (source, measures), line, &places);
        }
    });
    ui.advance_cursor_after_rect(whole);
}

fn sorted(assessment: &Assessment, order: SourceOrder) -> Vec<usize> {
    let key = |&source: &usize| {
        let measures = &assessment.sources[source];
        let key = match order {
            SourceOrder::Class => {
                let place_in_answer = assessment
                    .answer
                    .sources
                    .iter()
                    .position(|&best| best == source);
                Some(
                    place_in_answer.map_or(1000.0 + f64::from(measures.class as u8), |place| {
                        place as f64
                    }),
                )
            }
            SourceOrder::Number => None,
            SourceOrder::Peak => measures.peak_hz,
            SourceOrder::Concentration => measures.concentration.map(|share| -share),
            SourceOrder::Kurtosis => Some(measures.kurtosis),
            SourceOrder::Residue => measures.qrs_residue,
        };
        key.unwrap_or(f64::INFINITY)
    };
    let mut sources: Vec<usize> = (0..assessment.sources.len()).collect();
    sources.sort_by(|a, b| key(a).total_cmp(&key(b)));
    sources
}

fn titles(ui: &mut Ui, document: &Document, header: Rect, places: &[Rangef], out: &mut Output) {
    ui.painter().rect_filled(header, 0.0, Palette::of(ui).panel);
    let mut title = |ui: &mut Ui, column: &Column, order: Option<SourceOrder>| {
        if rows::title(ui, column, order.map(|order| order == document.order)).clicked() {
            out.extend(order.map(Action::SortSources));
        }
    };
    let mut left = widgets::line(
        ui,
        ("titles", 0),
        header.shrink2(vec2(6.0, 0.0)),
        Layout::left_to_right(Align::Center),
    );
    let source = Column {
        title: "Source",
        help: "One separated signal. Tick those to export or to overlay; click a title to sort",
        width: 0.0,
    };
    title(&mut left, &source, Some(SourceOrder::Number));
    left.add_space(6.0);
    title(
        &mut left,
        &Column {
            title: "Class",
            help: "What each source is taken to be. You can overrule it",
            width: 0.0,
        },
        Some(SourceOrder::Class),
    );
    for ((column, order), &place) in COLUMNS.iter().zip(ORDERS).zip(places) {
        let sorted = order.map(|order| order == document.order);
        if rows::title_at(ui, column, (place, header), sorted).clicked() {
            out.extend(order.map(Action::SortSources));
        }
    }
}

fn trace(
    ui: &Ui,
    document: &Document,
    axis: &TimeAxis,
    (source, measures): (usize, &SourceMeasures),
    rect: Rect,
    out: &mut Output,
) {
    let (palette, painter, envelope) = (
        Palette::of(ui),
        ui.painter(),
        &document.shown().sources[source],
    );
    painter.hline(
        rect.x_range(),
        rect.top(),
        (1.0, palette.border.gamma_multiply(0.6)),
    );
    if document.selected() == Some(source) {
        painter.rect_filled(rect, 0.0, palette.atrial.gamma_multiply(0.04));
        painter.rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, palette.atrial);
    }
    let place = Rect::from_x_y_ranges(axis.x, rect.top() + LINE_HEIGHT - 1.0..=rect.bottom() - 1.0);
    let (lane, centre) = Lane::fitted(
        (LaneId::Source(source), text::source_name(source)),
        place,
        ui.clip_rect(),
        envelope,
    );
    trace::draw(
        painter,
        &lane,
        axis,
        envelope,
        centre,
        palette.class(measures.class),
    );
    let value = out
        .pointer
        .and_then(|pointer| envelope.value_at(axis.time_at(pointer.x)));
    out.probes.push(Probe {
        lane,
        values: Vec::from_iter(value.map(|value| (text::source_name(source), value))),
    });
}

fn controls(
    ui: &mut Ui,
    document: &Document,
    (source, measures): (usize, &SourceMeasures),
    line: Rect,
    out: &mut Output,
) {
    let (palette, name) = (Palette::of(ui), text::source_name(source));
    let mut ui = widgets::line(
        ui,
        ("controls", source),
        line.shrink2(vec2(11.0, 0.0)),
        Layout::left_to_right(Align::Center),
    );
    let mut ticked = document.ticked();
    if widgets::member(&mut ui, &mut ticked, source, "")
        .accessible_name(format!("Tick {name}"))
        .changed()
    {
        out.push(Action::TickSources(ticked));
    }
    let title = eframe::egui::Button::new(RichText::new(&name).font(theme::strong(12.0)))
        .frame_when_inactive(false);
    if ui
        .add(title)
        .on_hover_text("Show its spectrum, spectrogram, histogram, average and weights")
        .clicked()
    {
        out.extend([Action::SelectSource(source), Action::SetTab(Tab::Sources)]);
    }
    let workspace = &document.shown().workspace;
    ui.add_enabled_ui(document.lock().is_none(), |ui| {
        let look = &mut ui.visuals_mut().widgets.inactive;
        look.weak_bg_fill = palette.tint(palette.class(measures.class));
        look.bg_stroke.color = look.weak_bg_fill;
        let shown = RichText::new(measures.class.to_string())
            .size(12.0)
            .color(palette.class(measures.class));
        let menu = widgets::menu("class")
            .selected_text(shown)
            .show_ui(ui, |ui| {
                ui.set_min_width(90.0);
                for class in [Class::Atrial, Class::Ventricular, Class::Noise] {
                    if ui
                        .selectable_label(class == measures.class, class.to_string())
                        .clicked()
                        && class != measures.class
                    {
                        out.push(Action::Run(Step::Mark {
                            source: source + 1,
                            class,
                        }));
                    }
                }
            });
        menu.response.accessible_name(format!("Class of {name}"));
    });
    if workspace
        .plan()
        .overrules
        .iter()
        .any(|overrule| overrule.0 == source)
        && line.width() > 640.0
    {
        ui.label(RichText::new("overruled").small().weak());
    } else if workspace.assessment().is_some_and(|assessment| {
        !assessment.has_atrial_source() && assessment.answer.sources == [source]
    }) {
        let long = line.width() > 760.0;
        let mark = if long {
            "★ best atrial candidate"
        } else {
            "★"
        };
        ui.label(RichText::new(mark).size(12.0).color(palette.atrial))
            .on_hover_text(
                "The source most like f-waves, but too little like them to be classed as atrial",
            );
    }
    if workspace
        .separation()
        .and_then(|separation| separation.converged.get(source))
        == Some(&false)
    {
        ui.colored_label(palette.doubtful, "⚠")
            .on_hover_text("The method did not converge on this source");
    }
}

fn values(
    ui: &mut Ui,
    (source, measures): (usize, &SourceMeasures),
    line: Rect,
    places: &[Rangef],
) {
    let cell = |place: &Rangef| Rect::from_x_y_ranges(*place, line.y_range());
    if let Some(place) = places.first() {
        spectrum::miniature(
            ui.painter(),
            cell(place).shrink2(vec2(5.0, 3.0)),
            &Curve::of(source, measures, Palette::of(ui).class(measures.class)),
        );
    }
    let texts = [
        text::hertz(measures.peak_hz),
        text::percent(measures.concentration),
        text::measure(measures.qrs_residue, 1, ""),
        text::measure(Some(measures.kurtosis), 1, ""),
    ];
    for ((column, place), text) in COLUMNS.iter().zip(places).skip(1).zip(texts) {
        rows::value(ui, (source, column), cell(place), text);
    }
}
