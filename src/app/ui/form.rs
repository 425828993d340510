//! A form for any settings that list their parameters.

use eframe::egui::{DragValue, Response, TextEdit, Ui};

use super::widgets;
use crate::app::model::request::action::Action;
use crate::app::model::text;
use crate::chart::clock::Clock;
use crate::parameter::{Parameter, Parameters, TextValue, Value};
use crate::session::Step;

const FIELD_WIDTH: f32 = 92.0;

/// What the user did to a group of controls in this pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Eq, Ord)]
pub enum Edit {
    #[default]
    None,
    /// A value is being dragged: show the result, but record nothing yet.
    Live,
    Done,
}

impl Edit {
    pub fn note(&mut self, response: &Response) {
        if response.drag_stopped() || (response.changed() && !response.dragged()) {
            *self = Self::Done;
        } else if response.changed() {
            *self = Self::Live.max(*self);
        }
    }

    pub fn finish_if(&mut self, changed: bool) {
        if changed {
            *self = Self::Done;
        }
    }

    pub fn action(self, step: Step) -> Option<Action> {
        match self {
            Self::None => None,
            Self::Live => Some(Action::Preview(step)),
            Self::Done => Some(Action::Run(step)),
        }
    }
}

/// A number that changes as it is dragged, but only once when it is typed.
pub fn number(value: DragValue<'_>) -> DragValue<'_> {
    value
        .update_while_editing(false)
        .clamp_existing_to_range(false)
}

pub fn time(value: DragValue<'_>, clock: Clock) -> DragValue<'_> {
    number(value)
        .custom_formatter(move |time_s, _| clock.time(time_s))
        .custom_parser(text::parse_clock)
        .max_decimals(2)
}

pub fn show(ui: &mut Ui, settings: &mut impl Parameters) -> Edit {
    let mut edit = Edit::None;
    for parameter in settings.parameters() {
        ui.push_id(parameter.key, |ui| row(ui, parameter, &mut edit));
    }
    edit
}

fn row(ui: &mut Ui, parameter: Parameter<'_>, edit: &mut Edit) {
    let help = match (&parameter.value, parameter.accepted()) {
        (Value::Count(..) | Value::Number(..), range) => {
            format!("{}\nFrom {range}", parameter.help)
        }
        _ => parameter.help.to_owned(),
    };
    let (label, shown) = (parameter.label, parameter.text());
    let mut refusal = None;
    let mut drag = |ui: &mut Ui, value: DragValue<'_>| {
        widgets::field(ui, label, &help, |ui| {
            edit.note(
                &ui.add(number(value))
                    .accessible_name(label)
                    .on_hover_text(&help),
            )
        });
    };
    match parameter.value {
        Value::Count(count, range) => {
            let speed = (*count as f64 / 100.0).max(0.05);
            drag(ui, DragValue::new(count).range(range).speed(speed));
        }
        Value::Number(value, range, unit) => {
            let width = range.end() - range.start();
            let speed = if *value == 0.0 {
                width.min(1.0)
            } else {
                value.abs().min(width)
            } / 100.0;
            let suffix = if unit.is_empty() {
                String::new()
            } else {
                format!(" {unit}")
            };
            let value = DragValue::new(value)
                .range(range)
                .speed(speed)
                .suffix(suffix);
            drag(ui, value.custom_formatter(|_, _| shown.clone()));
        }
        Value::Flag(flag) => edit.note(&ui.checkbox(flag, label).on_hover_text(help)),
        Value::Text(value) => {
            refusal = widgets::field(ui, label, &help, |ui| {
                text_value(ui, value, (label, &help), edit)
            });
        }
    }
    if let Some(refusal) = refusal {
        ui.colored_label(ui.visuals().error_fg_color, text::sentence(&refusal));
    }
}

/// Returns why the text that was last typed was refused, until it is put right.
fn text_value(
    ui: &mut Ui,
    value: &mut dyn TextValue,
    (label, help): (&str, &str),
    edit: &mut Edit,
) -> Option<String> {
    let id = ui.make_persistent_id("typed");
    let current = value.text();
    // What was typed over an older value is forgotten.
    let kept = ui.data_mut(|data| data.remove_temp::<(String, String, Option<String>)>(id));
    let (_, mut typed, mut refusal) =
        kept.filter(|kept| kept.0 == current)
            .unwrap_or((String::new(), current.clone(), None));
    let (mut entered, mut typing) = (false, false);
    if value.choices().is_empty() {
        let response = ui.add(TextEdit::singleline(&mut typed).desired_width(FIELD_WIDTH));
        (entered, typing) = (response.lost_focus(), response.has_focus());
        response.accessible_name(label).on_hover_text(help);
    } else {
        let menu = widgets::menu("choice")
            .selected_text(&current)
            .width(FIELD_WIDTH);
        let menu = menu.show_ui(ui, |ui| {
            for &choice in value.choices() {
                entered |= ui
                    .selectable_value(&mut typed, choice.to_owned(), choice)
                    .clicked();
            }
        });
        menu.response.accessible_name(label).on_hover_text(help);
    }
    if entered {
        refusal = value.set_text(typed.trim()).err();
        edit.finish_if(value.text() != current);
    }
    if typing || refusal.is_some() {
        ui.data_mut(|data| data.insert_temp(id, (current, typed, refusal.clone())));
    }
    refusal
}
