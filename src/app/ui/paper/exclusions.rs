//! Stretches that the analysis leaves out, and those that fwave proposes to.

use eframe::egui::{Button, Rect, Response, RichText, Shape, Ui, pos2, vec2};

use crate::app::model::document::Document;
use crate::app::model::lanes::TimeAxis;
use crate::app::model::request::action::Action;
use crate::app::model::view::{Interval, Tool};
use crate::app::ui::output::Output;
use crate::app::ui::theme;
use crate::app::ui::theme::Palette;

pub fn on_page(document: &Document, page: Interval) -> impl Iterator<Item = Interval> {
    let all = document.draft.excluded.iter().copied().map(Interval::from);
    all.filter(move |stretch| stretch.overlaps(page))
}

/// Shows the stretch under a drag, and excludes it when the button is let go.
pub fn drag(
    response: &Response,
    document: &Document,
    axis: &TimeAxis,
    origin_s: f64,
    out: &mut Output,
) {
    let Some(pointer) = response.interact_pointer_pos() else {
        return;
    };
    let time_s = axis.time_at(axis.x.clamp(pointer.x));
    let stretch = Interval::new(origin_s.min(time_s), origin_s.max(time_s));
    out.excluding = Some(stretch);
    if response.drag_stopped() {
        out.extend([
            Action::Run(document.excluding([stretch])),
            Action::SetTool(Tool::Move),
        ]);
    }
}

/// Veils the traces in one area.
pub fn shade(ui: &Ui, document: &Document, axis: &TimeAxis, area: Rect, dragged: Option<Interval>) {
    let (palette, painter) = (Palette::of(ui), ui.painter_at(area));
    for stretch in on_page(document, axis.view.page()).chain(dragged) {
        let band = axis.band(stretch, area.y_range());
        painter.rect_filled(band, 0.0, palette.border.gamma_multiply(0.62));
        for x in [band.left(), band.right()] {
            painter.vline(x, band.y_range(), (1.0, palette.raw));
        }
    }
}

/// A flag on each stretch, which takes it back or accepts the proposal.
pub fn flags(ui: &mut Ui, document: &Document, axis: &TimeAxis, area: Rect, out: &mut Output) {
    let (palette, page, clock) = (Palette::of(ui), axis.view.page(), document.clock());
    let proposed = document
        .shown()
        .proposed
        .iter()
        .copied()
        .filter(|stretch| stretch.overlaps(page));
    let stretches = on_page(document, page)
        .map(|stretch| (stretch, true))
        .chain(proposed.map(|stretch| (stretch, false)));
    let mut taken: Vec<Rect> = Vec::new();
    for (stretch, is_excluded) in stretches {
        let (band, times) = (
            axis.band(stretch, area.y_range()),
            clock.stretch(stretch.from_s, stretch.to_s),
        );
        let (words, name, colour) = match is_excluded {
            true => (
                "Excluded ×",
                format!("Include {times} again"),
                palette.muted,
            ),
            false => (
                "Exclude?",
                format!("Exclude {times}, which looks like an artefact"),
                palette.doubtful,
            ),
        };
        if !is_excluded {
            let painter = ui.painter_at(area);
            painter.rect_filled(band, 0.0, colour.gamma_multiply(0.07));
            for x in [band.left(), band.right()] {
                painter.extend(Shape::dashed_line(
                    &[pos2(x, band.top()), pos2(x, band.bottom())],
                    (1.0, colour),
                    3.0,
                    3.0,
                ));
            }
        }
        let x = band.center().x.min(area.right() - 42.0);
        let place = Rect::from_center_size(pos2(x, area.top() + 26.0), vec2(80.0, 20.0));
        if taken.iter().any(|other| other.intersects(place)) {
            continue;
        }
        taken.push(place);
        let flag = Button::new(RichText::new(words).font(theme::small()))
            .small()
            .fill(palette.tint(colour))
            .stroke((1.0, colour));
        let flag = ui.place(place, |ui: &mut Ui| {
            ui.add_enabled(document.lock().is_none(), flag)
        });
        if flag.accessible_name(&name).on_hover_text(&name).clicked() {
            out.push(Action::Run(if is_excluded {
                document.including(stretch)
            } else {
                document.excluding([stretch])
            }));
        }
    }
}

/// The menu for a time.
pub fn entries(ui: &mut Ui, document: &Document, time_s: f64, out: &mut Output) {
    match on_page(document, document.page()).find(|stretch| stretch.contains(time_s)) {
        Some(stretch) if ui.button("Include this stretch again").clicked() => {
            out.push(Action::Run(document.including(stretch)))
        }
        None if ui.button("Exclude a stretch by dragging").clicked() => {
            out.push(Action::SetTool(Tool::Exclude))
        }
        _ => {}
    }
}
