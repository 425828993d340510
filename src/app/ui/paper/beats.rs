//! The marks of the beats, which can be selected, dragged, added and removed.

use eframe::egui::{
    Align2, Color32, CursorIcon, Painter, PointerButton, Pos2, Rangef, Rect, Role, Sense, Shape,
    Stroke, Ui, WidgetInfo, pos2, vec2,
};

use crate::app::model::corrections::SAME_BEAT_S;
use crate::app::model::document::Document;
use crate::app::model::lanes::TimeAxis;
use crate::app::model::request::action::Action;
use crate::app::ui::output::Output;
use crate::app::ui::theme;
use crate::app::ui::theme::Palette;
use crate::session::{BeatEdit, Step, counted};

/// How near the pointer must be to a mark to take it.
const GRIP: f32 = 8.0;

fn pointed(document: &Document, axis: &TimeAxis, time_s: f64) -> Option<(f64, usize)> {
    let shown = document.shown();
    Some(shown.beats[shown.beat_near(time_s, f64::from(GRIP) / axis.points_a_second())?])
}

/// Draws the marks along the top of `traces`, and the line of the selected beat down through it.
pub fn show(ui: &Ui, document: &Document, axis: &TimeAxis, traces: Rect, out: &mut Output) {
    let (palette, shown, page) = (Palette::of(ui), document.shown(), axis.view.page());
    let Some(span) = shown.span().filter(|span| span.overlaps(page)) else {
        return;
    };
    let row = axis.band(span, Rangef::new(traces.top() - 8.0, traces.top() + 12.0));
    let held_s = interact(ui, document, axis, row, out).or(document.selected_beat_s);
    let painter = ui.painter_at(traces);
    let selected = held_s.and_then(|time_s| shown.beat_near(time_s, SAME_BEAT_S));
    for (index, &(time_s, shape)) in shown
        .beats
        .iter()
        .enumerate()
        .filter(|(_, beat)| page.contains(beat.0))
    {
        let size = if selected == Some(index) { 5.5 } else { 3.5 };
        mark(
            &painter,
            pos2(axis.x_of(time_s), traces.top() + 1.0),
            size,
            shape,
            palette,
        );
        if shape > 0 && axis.view.speed_mm_s >= 10.0 {
            let place = pos2(axis.x_of(time_s) + size + 2.0, traces.top() - 1.0);
            painter.text(
                place,
                Align2::LEFT_TOP,
                shape + 1,
                theme::small(),
                palette.ventricular,
            );
        }
    }
    if let Some(time_s) = held_s.filter(|&time_s| page.contains(time_s)) {
        painter.vline(
            axis.x_of(time_s),
            traces.y_range(),
            (1.0, palette.ventricular.gamma_multiply(0.6)),
        );
    }
}

/// Filled for a beat of the commonest shape, and hollow for any other.
fn mark(painter: &Painter, top: Pos2, size: f32, shape: usize, palette: &Palette) {
    let corners = vec![
        top - vec2(size, 0.0),
        top + vec2(size, 0.0),
        top + vec2(0.0, 1.7 * size),
    ];
    let fill = if shape == 0 {
        palette.ventricular
    } else {
        Color32::TRANSPARENT
    };
    painter.add(Shape::convex_polygon(
        corners,
        fill,
        Stroke::new(1.0, palette.ventricular),
    ));
}

/// Returns the time to which a beat is being dragged.
fn interact(
    ui: &Ui,
    document: &Document,
    axis: &TimeAxis,
    row: Rect,
    out: &mut Output,
) -> Option<f64> {
    if document.lock().is_some() {
        return None;
    }
    let response = ui.interact(
        row,
        ui.make_persistent_id("beats"),
        Sense::CLICK | Sense::DRAG,
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Beat marks"));
    let pressed_s = ui
        .input(|input| input.pointer.press_origin())
        .map(|origin| axis.time_at(origin.x));
    if let Some(pressed_s) = pressed_s.filter(|_| {
        response.is_pointer_button_down_on() && (!response.dragged() || response.drag_started())
    }) {
        ui.data_mut(|data| {
            data.insert_temp(response.id, (pressed_s, pointed(document, axis, pressed_s)))
        });
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked() || response.secondary_clicked())
    {
        let time_s = axis.time_at(pointer.x);
        ui.data_mut(|data| {
            data.insert_temp(response.id, (time_s, pointed(document, axis, time_s)))
        });
    }
    let (pressed_s, taken): (f64, Option<(f64, usize)>) = ui
        .data(|data| data.get_temp(response.id))
        .unwrap_or_default();
    response.context_menu(|ui| entries(ui, document, axis, pressed_s, out));
    if response.double_clicked() && taken.is_none() {
        out.push(Action::CorrectBeat(BeatEdit::Add { at_s: pressed_s }));
    } else if response.clicked() {
        out.push(Action::SelectBeat(taken.map(|beat| beat.0)));
    }
    if let Some(pointer) = response.hover_pos().filter(|_| !response.dragged()) {
        let help = match pointed(document, axis, axis.time_at(pointer.x)) {
            Some((time_s, shape)) => {
                ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
                format!(
                    "Beat at {}, shape {}. Drag to move it; right-click to remove it or change its shape",
                    document.clock().time(time_s),
                    shape + 1
                )
            }
            None => "Double-click to add a beat".to_owned(),
        };
        response.clone().on_hover_text_at_pointer(help);
    }

    let is_dragged = response.dragged_by(PointerButton::Primary)
        || response.drag_stopped_by(PointerButton::Primary);
    let ((from_s, _), pointer) = taken
        .zip(response.interact_pointer_pos())
        .filter(|_| is_dragged)?;
    let edit = document.moved_beat(from_s, from_s + axis.time_at(pointer.x) - pressed_s);
    out.push(match response.drag_stopped() {
        true => Action::CorrectBeat(edit),
        false => Action::Preview(Step::CorrectBeat(edit)),
    });
    match edit {
        BeatEdit::Move { to_s, .. } => Some(to_s),
        _ => None,
    }
}

/// The menu for the beat at a time, or for the lack of one.
pub fn entries(ui: &mut Ui, document: &Document, axis: &TimeAxis, time_s: f64, out: &mut Output) {
    let shown = document.shown();
    if shown.workspace.beats().is_none() || !shown.span().is_some_and(|span| span.contains(time_s))
    {
        return;
    }
    let near = shown
        .beat_near(time_s, SAME_BEAT_S)
        .map(|beat| shown.beats[beat]);
    let Some((at_s, own)) = pointed(document, axis, time_s).or(near) else {
        let edit = BeatEdit::Add { at_s: time_s };
        return out.extend(
            ui.button("Add a beat here")
                .clicked()
                .then_some(Action::CorrectBeat(edit)),
        );
    };
    out.extend(
        ui.button("Remove this beat")
            .clicked()
            .then_some(Action::CorrectBeat(BeatEdit::Remove { at_s })),
    );
    ui.menu_button("Its shape", |ui| {
        for shape in 0..document.shapes_for(own) {
            let title = match shown.beats.iter().filter(|beat| beat.1 == shape).count() {
                0 => format!("Shape {}, a new one", shape + 1),
                members => format!("Shape {}, of {}", shape + 1, counted(members, "beat")),
            };
            if ui.radio(shape == own, title).clicked() && shape != own {
                out.push(Action::CorrectBeat(BeatEdit::Regroup { at_s, shape }));
            }
        }
    });
}
