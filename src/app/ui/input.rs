//! Keys, dropped files and the close button.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Popup, ViewportCommand};

use super::commands::{ALL, Command};
use super::output::Output;
use crate::app::model::request::action::Action;
use crate::app::model::request::dialog::Dialog;
use crate::app::model::request::opening::Departure;
use crate::app::model::state::State;

/// Turns dropped files and the window's close button into actions.
pub fn read_input(ctx: &Context, state: &State, out: &mut Output) {
    if ctx.input(|input| input.viewport().close_requested()) && !state.may_quit {
        ctx.send_viewport_cmd(ViewportCommand::CancelClose);
        out.push(Action::Leave(Departure::Quit));
    }
    if let Some(path) = ctx.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()))
    {
        out.push(match state.dialog.as_ref().map(|open| &open.request) {
            Some(Dialog::File(file_use, _)) if file_use.extension().is_none() => {
                Action::Chosen(file_use.clone(), path)
            }
            _ => Action::open(path),
        });
    }
}

/// The commands whose keys were pressed, in the order of pressing.
pub fn pressed(ctx: &Context, state: &State) -> Vec<&'static Command> {
    if state.dialog.is_some() {
        return Vec::new();
    }
    let (typing, in_menu) = (ctx.text_edit_focused(), Popup::is_any_open(ctx));
    // With a control in focus, the arrows move the focus or change its value.
    let has_focus = ctx.memory(|memory| memory.focused().is_some());
    let is_free = |keys: &KeyboardShortcut| {
        let is_arrow = matches!(
            keys.logical_key,
            Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown
        );
        match !keys.modifiers.command {
            true => !(typing || in_menu || (has_focus && is_arrow)),
            false => !(typing && matches!(keys.logical_key, Key::Z | Key::Y | Key::W)),
        }
    };
    let command_of = |event: &Event| {
        let Event::Key {
            key,
            pressed: true,
            repeat,
            modifiers,
            ..
        } = event
        else {
            return None;
        };
        if modifiers.alt && key.name().len() == 1 && key.name().starts_with(char::is_alphabetic) {
            // Alt and a letter belong to the menu bar.
            return None;
        }
        if *repeat && !modifiers.command && matches!(key, Key::Y | Key::R) {
            // A key that is held down would decide on recordings that nobody has looked at.
            return None;
        }
        let bound = ALL
            .iter()
            .flat_map(|command| command.keys.iter().map(move |keys| (keys, command)));
        let matching = bound.filter(|(keys, _)| {
            keys.logical_key == *key && modifiers.matches_logically(keys.modifiers) && is_free(keys)
        });
        // A shortcut also matches with Shift added, so one that asks for Shift comes first.
        matching
            .max_by_key(|(keys, _)| keys.modifiers.shift)
            .map(|(_, command)| command)
    };
    ctx.input(|input| input.events.iter().filter_map(command_of).collect())
}
