//! What the panels hand back.

use eframe::egui::{Pos2, Rect};

use crate::app::model::lanes::{Drag, Probe};
use crate::app::model::request::action::Action;
use crate::app::model::request::file_use::PictureFormat;
use crate::app::model::view::Interval;

/// What the panels hand back from one pass.
#[derive(Default)]
pub struct Output {
    pub actions: Vec<Action>,
    /// The name and place of each plot that was drawn.
    pub plots: Vec<(&'static str, Rect)>,
    /// The plot to save, once everything is drawn.
    pub picture: Option<(&'static str, PictureFormat)>,
    /// For the crosshair and the calipers, which are drawn last: the lanes, and what the pointer
    /// does over them.
    pub probes: Vec<Probe>,
    pub pointer: Option<Pos2>,
    pub pointer_s: Option<f64>,
    /// The stretch that is being dragged over, to exclude it.
    pub excluding: Option<Interval>,
    /// The area in which excluded stretches get their flags.
    pub flagged: Option<Rect>,
    pub caliper_drag: Option<Drag>,
}

impl Output {
    pub fn push(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub fn extend(&mut self, actions: impl IntoIterator<Item = Action>) {
        self.actions.extend(actions);
    }
}
