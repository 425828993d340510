//! Keeps the comparison of the methods up to date while it is on screen.

use eframe::egui::Context;

use super::task::{Task, cause};
use crate::app::model::data::analysis::envelope;
use crate::app::model::data::comparison::{Compared, MethodComparison};
use crate::session::compare::Comparison;
use crate::session::{Plan, Workspace};

#[derive(Default)]
pub struct Comparer {
    pub task: Option<Task<Compared>>,
    /// The settings that the result, or the task, is for.
    plan: Option<Plan>,
}

impl Comparer {
    pub fn collect(&mut self, shown: &mut MethodComparison) {
        if let Some(result) = Task::finish(&mut self.task) {
            shown.result = Some(result.map_err(|error| cause(&error)));
        }
    }

    /// Starts again if the data have changed. Choosing one of the methods does not change them.
    pub fn keep_up_with(
        &mut self,
        ctx: &Context,
        workspace: &Workspace,
        shown: &mut MethodComparison,
    ) {
        let wanted = workspace.plan();
        let is_current = |plan: &Plan| {
            plan.reads_the_same_channels(wanted)
                && (plan.span, plan.filter) == (wanted.span, wanted.filter)
        };
        if self.plan.as_ref().is_some_and(is_current) {
            return;
        }
        let (workspace, cancel_first) = (workspace.clone(), shown.cancel_first);
        (self.plan, shown.result) = (Some(wanted.clone()), None);
        ctx.request_repaint();
        self.task = Some(Task::spawn(ctx, move |control| {
            let comparison = Comparison::run(&workspace, cancel_first, control)?;
            let entries = 0..comparison.entries.len();
            let traces = comparison.entries.iter().map(|entry| {
                workspace
                    .raw()
                    .map(|raw| envelope(raw, entry.trace.iter().copied()))
                    .unwrap_or_default()
            });
            let agreements_of = |first| {
                entries
                    .clone()
                    .map(|second| comparison.agreement(first, second))
                    .collect()
            };
            Ok(Compared {
                traces: traces.collect(),
                agreements: entries.clone().map(agreements_of).collect(),
                comparison,
            })
        }));
    }
}
