//! Tables whose rows are traces: a line of controls and measures over each.

use eframe::egui::{Align, Button, Label, Layout, Rangef, Rect, Response, RichText, Ui, vec2};

use crate::app::model::lanes::TimeAxis;
use crate::app::ui::paper::ruler;
use crate::app::ui::theme::Palette;
use crate::app::ui::{theme, widgets};
use crate::chart::clock::Clock;

pub const HEADER_HEIGHT: f32 = 24.0;
pub const LINE_HEIGHT: f32 = 22.0;

pub struct Column {
    pub title: &'static str,
    pub help: &'static str,
    pub width: f32,
}

/// The places of the first columns that fit into `room`, lined up against its right end.
pub fn places(columns: &[Column], room: Rangef) -> Vec<Rangef> {
    let ends = columns.iter().scan(0.0, |end, column| {
        *end += column.width;
        Some(Rangef::new(*end - column.width, *end))
    });
    let fitting: Vec<Rangef> = ends.take_while(|place| place.max <= room.span()).collect();
    let left = room.max - fitting.last().map_or(0.0, |place| place.max);
    fitting
        .into_iter()
        .map(|place| Rangef::new(left + place.min, left + place.max))
        .collect()
}

pub fn value(ui: &mut Ui, (row, column): (usize, &Column), rect: Rect, text: impl Into<RichText>) {
    widgets::line(
        ui,
        (column.title, row),
        rect.shrink2(vec2(5.0, 0.0)),
        Layout::right_to_left(Align::Center),
    )
    .add(Label::new(text.into().size(12.0)).extend());
}

/// `sorted` says whether the table is sorted by this column, if it can be.
pub fn title(ui: &mut Ui, column: &Column, sorted: Option<bool>) -> Response {
    let words = RichText::new(column.title).font(theme::small());
    let words = if sorted == Some(true) {
        words
            .font(theme::strong(11.0))
            .color(Palette::of(ui).atrial)
    } else {
        words.weak()
    };
    match sorted {
        Some(_) => ui
            .add(Button::new(words).frame_when_inactive(false))
            .accessible_name(format!("Sort by {}", column.title.to_lowercase())),
        None => {
            ui.add_space(5.0);
            ui.label(words)
        }
    }
    .on_hover_text(column.help)
}

/// Faint lines at round times, with the times along the bottom if no paper shows them.
pub fn time_lines(ui: &Ui, axis: &TimeAxis, area: Rect, labels: Option<Clock>) {
    let (palette, painter) = (Palette::of(ui), ui.painter_at(area));
    for time_s in ruler::round_times(axis.view.page(), ruler::step_s(axis)) {
        let x = axis.x_of(time_s);
        painter.vline(
            x,
            area.y_range(),
            (1.0, palette.border.gamma_multiply(0.35)),
        );
        let Some(clock) = labels else {
            continue;
        };
        let label = painter.layout_no_wrap(clock.time(time_s), theme::small(), palette.muted);
        if x + 3.0 + label.size().x < area.right() {
            painter.galley(
                [x + 3.0, area.bottom() - label.size().y - 1.0].into(),
                label,
                palette.muted,
            );
        }
    }
}

/// A title at the right of its column's place in a header.
pub fn title_at(
    ui: &mut Ui,
    column: &Column,
    (place, header): (Rangef, Rect),
    sorted: Option<bool>,
) -> Response {
    let rect = Rect::from_x_y_ranges(place, header.y_range());
    let mut line = widgets::line(
        ui,
        (column.title, usize::MAX),
        rect,
        Layout::right_to_left(Align::Center),
    );
    title(&mut line, column, sorted)
}
