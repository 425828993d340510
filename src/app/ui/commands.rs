//! The entries of the menus, their keys, and the actions that they stand for.

use eframe::egui::{Button, Context, Event, Key, KeyboardShortcut, Modifiers, Ui, ViewportCommand};

use super::output::Output;
use crate::app::model::document::Document;
use crate::app::model::preferences::{Paper, TEXT_ZOOMS};
use crate::app::model::request::action::Action;
use crate::app::model::request::dialog::Dialog;
use crate::app::model::request::file_use::FileUse;
use crate::app::model::request::job::Job;
use crate::app::model::request::opening::{Departure, Opening};
use crate::app::model::state::State;
use crate::app::model::view::{GAINS_MM_MV, Tab, View, step_along};

pub struct Command {
    pub label: &'static str,
    pub keys: &'static [KeyboardShortcut],
    /// None while the command does not apply.
    pub action: fn(&State) -> Option<Action>,
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn ctrl(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn ctrl_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

macro_rules! commands {
    ($($name:ident: $label:literal, $keys:expr, $action:expr;)*) => {
        $(pub const $name: Command = Command { label: $label, keys: &$keys, action: $action };)*
        pub const ALL: &[Command] = &[$($name),*];
    };
}

commands! {
    OPEN: "Open…", [ctrl(Key::O)], |state| browse(state, FileUse::Open);
    OPEN_PATH: "Open by path…", [ctrl(Key::L)], |state| Some(Action::Show(Dialog::file(FileUse::Open, &state.suggest(&FileUse::Open))));
    EXAMPLE: "Open the simulated example", [], |_| Some(Action::Leave(Departure::Open(Opening::Example)));
    IMPORT_SETTINGS: "Import settings…", [], |state| Some(Action::Show(Dialog::import_again(state.document.as_ref()?.session())?));
    IMITATE: "Apply to another recording…", [], |state| state.document.as_ref().and(browse(state, FileUse::Imitate));
    SAVE: "Save session", [ctrl(Key::S)], |state| unaltered(state).map(|_| Action::Save(None));
    SAVE_AS: "Save session as…", [ctrl_shift(Key::S)], |state| unaltered(state).and(browse(state, FileUse::SaveSession(None)));
    EXPORT: "Export…", [ctrl(Key::E)], |state| Some(Action::Show(unlocked(state)?.latest.answer().map(|_| Dialog::Export)?));
    REPORT: "Save a PDF report…", [ctrl(Key::P)], |state| unlocked(state).and(browse(state, FileUse::Report));
    CLOSE: "Close", [ctrl(Key::W)], |state| state.document.as_ref().map(|_| Action::Leave(Departure::Close));
    QUIT: "Quit", [ctrl(Key::Q)], |_| Some(Action::Leave(Departure::Quit));

    UNDO: "Undo", [ctrl(Key::Z)], |state| unlocked(state)?.history.undo_target().map(|_| Action::Start(Job::Undo));
    REDO: "Redo", [ctrl_shift(Key::Z), ctrl(Key::Y)], |state| unlocked(state)?.history.redo_target().map(|_| Action::Start(Job::Redo));
    ANALYSE_PAGE: "Analyse this page", [plain(Key::A)], |state| Some(Action::Run(unlocked(state)?.page().into()));
    NOTE: "Add a note…", [plain(Key::N)], |state| unlocked(state).map(note);
    CALIPERS: "Calipers", [plain(Key::C)], |state| state.document.as_ref().map(|_| Action::SetMeasuring(!state.measuring));
    CLEAR_CALIPERS: "Clear the calipers", [plain(Key::Escape)], |state| state.document.as_ref()?.calipers.as_ref().map(|_| Action::SetCalipers(None));

    ECG_TAB: "ECG", [plain(Key::Num1)], |state| tab(state, Tab::Ecg);
    SOURCES_TAB: "Sources", [plain(Key::Num2)], |state| tab(state, Tab::Sources);
    COMPARE_TAB: "Compare", [plain(Key::Num3)], |state| tab(state, Tab::Compare);
    TREND_TAB: "Trend", [plain(Key::Num4)], |state| tab(state, Tab::Trend);
    SESSION_TAB: "Session", [plain(Key::Num5)], |state| tab(state, Tab::Session);
    BACK: "Back a little", [plain(Key::ArrowLeft)], |state| look(state, |view| view.turned(-0.1));
    FORWARD: "Forward a little", [plain(Key::ArrowRight)], |state| look(state, |view| view.turned(0.1));
    PREVIOUS_PAGE: "Previous page", [plain(Key::PageUp)], |state| look(state, |view| view.turned(-1.0));
    NEXT_PAGE: "Next page", [plain(Key::PageDown)], |state| look(state, |view| view.turned(1.0));
    FIRST_PAGE: "First page", [plain(Key::Home)], |state| look(state, |view| view.starting_at(0.0));
    LAST_PAGE: "Last page", [plain(Key::End)], |state| look(state, |view| view.starting_at(f64::from(u32::MAX)));
    ZOOM_IN: "Zoom in", [plain(Key::Plus), plain(Key::Equals)], |state| look(state, |view| view.zoomed(1, view.page().middle_s()));
    ZOOM_OUT: "Zoom out", [plain(Key::Minus)], |state| look(state, |view| view.zoomed(-1, view.page().middle_s()));
    TO_SPAN: "Back to the analysed span", [plain(Key::Num0)], |state| Some(Action::SetView(View::default().starting_at(state.document.as_ref()?.drafted_span().from_s)));
    MORE_GAIN: "More gain", [plain(Key::ArrowUp)], |state| gain(state, 1);
    LESS_GAIN: "Less gain", [plain(Key::ArrowDown)], |state| gain(state, -1);
    PREVIOUS_STEP: "Previous step", [plain(Key::OpenBracket)], |state| step(state, -1);
    NEXT_STEP: "Next step", [plain(Key::CloseBracket)], |state| step(state, 1);
    LARGER_TEXT: "Larger text", [ctrl(Key::Plus), ctrl(Key::Equals)], |state| text_zoom(state, 1);
    SMALLER_TEXT: "Smaller text", [ctrl(Key::Minus)], |state| text_zoom(state, -1);
    NORMAL_TEXT: "Normal text", [ctrl(Key::Num0)], |_| Some(Action::SetTextZoom(1.0));

    SHORTCUTS: "Keys and mouse", [plain(Key::F1)], |_| Some(Action::Show(Dialog::Shortcuts));
    ABOUT: "About fwave", [], |_| Some(Action::Show(Dialog::About));
}

fn unlocked(state: &State) -> Option<&Document> {
    state
        .document
        .as_ref()
        .filter(|document| document.lock().is_none())
}

fn unaltered(state: &State) -> Option<&Document> {
    state
        .document
        .as_ref()
        .filter(|document| !document.is_altered())
}

fn browse(state: &State, file_use: FileUse) -> Option<Action> {
    let suggestion = state.suggest(&file_use);
    Some(Action::Browse(file_use, suggestion))
}

/// A note of the calipers' reading, if they are set.
fn note(document: &Document) -> Action {
    Action::Show(match &document.calipers {
        Some(calipers) => Dialog::note(calipers.start_s(), calipers.reading.clone()),
        None => Dialog::note(document.page().middle_s(), String::new()),
    })
}

fn tab(state: &State, tab: Tab) -> Option<Action> {
    state.document.as_ref().map(|_| Action::SetTab(tab))
}

fn look(state: &State, moved: fn(View) -> View) -> Option<Action> {
    Some(Action::SetView(moved(state.document.as_ref()?.view)))
}

fn gain(state: &State, steps: isize) -> Option<Action> {
    let paper = state.preferences.paper;
    let gain_mm_mv = step_along(&GAINS_MM_MV, paper.gain_mm_mv, steps);
    state.document.as_ref().map(|_| {
        Action::SetPaper(Paper {
            gain_mm_mv,
            ..paper
        })
    })
}

fn step(state: &State, by: isize) -> Option<Action> {
    let document = state.document.as_ref()?;
    let number = document.shown_step().saturating_add_signed(by);
    (1..=document.session().records().len())
        .contains(&number)
        .then_some(Action::Start(Job::LookAt(number)))
}

fn text_zoom(state: &State, steps: isize) -> Option<Action> {
    Some(Action::SetTextZoom(step_along(
        &TEXT_ZOOMS,
        state.preferences.text_zoom,
        steps,
    )))
}

impl Command {
    pub fn keys_text(&self, ctx: &Context) -> String {
        let Some(keys) = self.keys.first() else {
            return String::new();
        };
        let key = keys.logical_key;
        let symbol = match key {
            Key::ArrowLeft => "←",
            Key::ArrowRight => "→",
            Key::ArrowUp => "↑",
            Key::ArrowDown => "↓",
            _ => key.symbol_or_name(),
        };
        ctx.format_shortcut(keys).replace(key.name(), symbol)
    }

    pub fn entry(&self, ui: &mut Ui, state: &State, out: &mut Output) {
        self.button(
            ui,
            Button::new(self.label)
                .shortcut_text(self.keys_text(ui.ctx()))
                .gap(12.0),
            state,
            out,
        );
    }

    pub fn button(&self, ui: &mut Ui, button: Button<'_>, state: &State, out: &mut Output) {
        let action = (self.action)(state);
        if ui
            .add_enabled(action.is_some(), button)
            .accessible_name(self.label)
            .clicked()
        {
            out.extend(action);
        }
    }
}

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
    let (typing, in_menu) = (ctx.text_edit_focused(), ctx.any_popup_open());
    // With a control in focus, the arrows move the focus or change its value.
    let has_focus = ctx.memory(|memory| memory.focused().is_some());
    let is_free = |keys: &KeyboardShortcut| {
        let is_arrow = matches!(
            keys.logical_key,
            Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown
        );
        match keys.modifiers.is_none() {
            true => !(typing || in_menu || (has_focus && is_arrow)),
            false => !(typing && matches!(keys.logical_key, Key::Z | Key::Y | Key::W)),
        }
    };
    let command_of = |event: &Event| {
        let Event::Key {
            key,
            pressed: true,
            modifiers,
            ..
        } = event
        else {
            return None;
        };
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
