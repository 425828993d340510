//! The leads on ECG paper: stacked, or in the 3 × 4 layout with a rhythm strip.

use eframe::egui::scroll_area::ScrollSource;
use eframe::egui::{
    Align, Button, Label, Layout, Painter, Rangef, Rect, RichText, Role, ScrollArea, Ui, UiBuilder,
    WidgetInfo, vec2,
};

use super::{channel, ruler, timeline};
use crate::app::model::document::Document;
use crate::app::model::lanes::{Lane, LaneId, Probe, TimeAxis, Unit};
use crate::app::model::preferences::Paper;
use crate::app::model::request::action::Action;
use crate::app::model::state::State;
use crate::app::ui::output::Output;
use crate::app::ui::theme;
use crate::app::ui::theme::Palette;
use crate::chart;

/// Kept clear above the first row, for the marks of the beats.
const BEATS_HEIGHT: f32 = 8.0;
/// And this much more if there is room, as its R waves have no row above to reach into.
const HEADROOM_MM: f32 = 10.0;
const FOOTER_HEIGHT: f32 = 22.0;
/// Below this, the QRS complexes of neighbouring rows would run into each other.
const LEAST_ROW_MM: f32 = 19.0;
const MOST_ROW_MM: f32 = 70.0;

/// Where a channel is drawn.
struct Cell {
    id: LaneId,
    channel: usize,
    row: usize,
    /// Its ends, as shares of the page.
    across: Rangef,
}

pub fn show(
    ui: &mut Ui,
    (state, document): (&State, &Document),
    axis: &TimeAxis,
    out: &mut Output,
) {
    let (palette, paper) = (Palette::of(ui), &state.preferences.paper);
    let whole = ui.available_rect_before_wrap();
    let (cells, rows) = cells(document, paper);
    let sheet = Rect::from_x_y_ranges(
        whole.x_range(),
        whole.top() + ruler::HEIGHT..=whole.bottom() - FOOTER_HEIGHT,
    );
    let spare = sheet.height() - BEATS_HEIGHT - rows as f32 * LEAST_ROW_MM * axis.mm;
    let headroom = BEATS_HEIGHT + spare.clamp(0.0, HEADROOM_MM * axis.mm);
    let row_height = ((sheet.height() - headroom) / rows.max(1) as f32)
        .clamp(LEAST_ROW_MM * axis.mm, MOST_ROW_MM * axis.mm);
    let height = headroom + row_height * rows as f32;
    let scrolls = height > sheet.height() + 1.0;

    ui.painter().rect_filled(whole, 0.0, palette.paper);
    timeline::interact(
        ui,
        (state, document),
        axis,
        ("ECG paper", whole),
        scrolls,
        out,
    );
    ui.scope_builder(UiBuilder::new().max_rect(sheet), |ui| {
        ui.set_clip_rect(sheet);
        rows_area("leads").show(ui, |ui| {
            let (_, content) = ui.allocate_space(vec2(sheet.width(), height));
            let top = content.top() + headroom + (sheet.height() - height).max(0.0) / 2.0;
            let painter = ui.painter();
            grid(painter, axis, sheet, top, palette);
            for cell in &cells {
                let y = top + cell.row as f32 * row_height;
                let [left, right] = [cell.across.min, cell.across.max]
                    .map(|share| axis.x.min + share * axis.x.span());
                let rect = Rect::from_x_y_ranges(left..=right, y..=y + row_height);
                if rect.expand(row_height / 2.0).intersects(sheet) {
                    // A little low, as R waves are taller than S waves are deep.
                    let baseline_y =
                        top + ((rect.center().y - top) / axis.mm + 1.0).round() * axis.mm;
                    let lane = Lane {
                        id: cell.id,
                        rect,
                        clip: sheet,
                        baseline_y,
                        scale: 1.0,
                        unit: Unit::Other(String::new()),
                    };
                    channel::draw(ui, (paper, document), axis, cell.channel, lane, out);
                }
            }
        });
    });
    ruler::show(
        ui,
        (state, document),
        axis,
        Rect::from_min_max(whole.min, sheet.right_bottom()),
        out,
    );
    footer(ui, paper, axis, whole.with_min_y(sheet.bottom()), out);
    ui.advance_cursor_after_rect(whole);
}

/// The scale, and a legend whose entries turn the layers on and off.
fn footer(ui: &mut Ui, paper: &Paper, axis: &TimeAxis, rect: Rect, out: &mut Output) {
    let (palette, mut chosen) = (Palette::of(ui), *paper);
    let place = UiBuilder::new()
        .max_rect(rect.shrink2(vec2(8.0, 1.0)))
        .layout(Layout::right_to_left(Align::Center));
    let mut ui = ui.new_child(place);
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().button_padding = vec2(5.0, 1.0);
    ui.spacing_mut().item_spacing.x = 2.0;
    for (is_on, name, colour, help) in [
        (
            &mut chosen.ventricular,
            "Ventricular",
            palette.ventricular,
            "The filtered lead less its atrial part",
        ),
        (
            &mut chosen.atrial,
            "Atrial",
            palette.atrial,
            "The part of each lead that the atrial sources explain",
        ),
        (
            &mut chosen.filtered,
            "Filtered",
            palette.ink,
            "The lead after clean-up",
        ),
        (
            &mut chosen.raw,
            "Raw",
            palette.raw,
            "The lead as it was recorded",
        ),
    ] {
        let swatch = RichText::new(if *is_on { "●" } else { "○" })
            .font(theme::small())
            .color(colour);
        let words = RichText::new(name).font(theme::small()).color(if *is_on {
            palette.text
        } else {
            palette.muted
        });
        let response = ui
            .add(Button::new((swatch, words)).frame_when_inactive(false))
            .on_hover_text(help);
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, *is_on, name));
        *is_on ^= response.clicked();
    }
    let gain = paper.gain_mm_mv;
    let has_gain = |probe: &Probe| matches!(probe.lane.unit, Unit::Voltage(_));
    let scale = match out.probes.iter().any(has_gain) {
        true => format!(
            "{} mm/s, {gain} mm/mV, pulse {} mV",
            axis.view.speed_mm_s,
            chart::paper::pulse_mv(gain)
        ),
        false => format!(
            "{} mm/s; each channel has its own scale",
            axis.view.speed_mm_s
        ),
    };
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(RichText::new(scale).small().weak()).truncate());
    });
    if chosen != *paper {
        out.push(Action::SetPaper(chosen));
    }
}

/// Rows that scroll by wheel and bar only, as a drag moves along the time axis.
pub fn rows_area(name: &str) -> ScrollArea {
    let source = ScrollSource::SCROLL_BAR | ScrollSource::MOUSE_WHEEL;
    ScrollArea::vertical()
        .id_salt(name)
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .scroll_source(source)
}

fn cells(document: &Document, paper: &Paper) -> (Vec<Cell>, usize) {
    let whole_row = |id, channel, row| Cell {
        id,
        channel,
        row,
        across: Rangef::new(0.0, 1.0),
    };
    let cells: Vec<Cell> = match document.twelve_leads(paper).filter(|_| !paper.stacked) {
        Some(leads) => {
            let rhythm = document.rhythm_channel(&leads);
            let quarters = leads.into_iter().enumerate().map(|(at, channel)| {
                let start = (at / 3) as f32 / 4.0;
                Cell {
                    id: LaneId::Channel(channel),
                    channel,
                    row: at % 3,
                    across: Rangef::new(start, start + 0.25),
                }
            });
            quarters
                .chain([whole_row(LaneId::RhythmStrip, rhythm, 3)])
                .collect()
        }
        None => {
            let channels = document.drawn_channels(paper).into_iter().enumerate();
            channels
                .map(|(row, channel)| whole_row(LaneId::Channel(channel), channel, row))
                .collect()
        }
    };
    let rows = cells.last().map_or(0, |cell| cell.row + 1);
    (cells, rows)
}

/// Millimetre lines that move with the traces, with every fifth one bold.
fn grid(painter: &Painter, axis: &TimeAxis, sheet: Rect, top: f32, palette: &Palette) {
    let width = 1.0 / painter.pixels_per_point().floor().max(1.0);
    for (colour, spacing_mm) in [(palette.fine_grid, 1.0), (palette.bold_grid, 5.0)] {
        let step = spacing_mm * axis.mm;
        if step < 2.5 * width {
            continue;
        }
        let lines = |range: Rangef, origin: f32| {
            let first = range.min + (origin - range.min).rem_euclid(step);
            (0_u16..)
                .map(move |at| first + f32::from(at) * step)
                .take_while(move |&at| at <= range.max)
        };
        let square_s = 5.0 / axis.view.speed_mm_s;
        for x in lines(
            sheet.x_range(),
            axis.x_of((axis.view.start_s / square_s).floor() * square_s),
        ) {
            painter.vline(x, sheet.y_range(), (width, colour));
        }
        for y in lines(sheet.y_range(), top) {
            painter.hline(sheet.x_range(), y, (width, colour));
        }
    }
}
