//! Keeps the comparison of the methods up to date while it is on screen.

use anyhow::Result;
use eframe::egui::Context;

use super::task::{Task, cause};
use crate::Control;
use crate::app::model::data::analysis::envelope;
use crate::app::model::data::comparison::{Compared, MethodComparison};
use crate::app::model::document::Document;
use crate::atrial::{Cancellation, Separator};
use crate::session::compare::Comparison;
use crate::session::{Plan, Workspace};

#[derive(Default)]
pub struct Comparer {
    pub task: Option<Task<Compared>>,
    /// What the result, or the task, is for.
    inputs: Option<Inputs>,
}

/// All that a comparison depends on.
#[derive(Clone)]
struct Inputs {
    plan: Plan,
    methods: Vec<Separator>,
    cancellation: Cancellation,
    cancel_first: bool,
}

impl Inputs {
    /// Choosing one of the methods changes nothing, unless it ends what only the present one had.
    fn give_the_same_as(&self, other: &Self) -> bool {
        let is_plain = |plan: &Plan| {
            let is_bare_auto = plan.cancellation.is_none()
                && plan.separator.as_ref().is_some_and(Separator::is_auto);
            plan.overrules.is_empty() && plan.stored_unmixing.is_none() && !is_bare_auto
        };
        let (plan, other_plan) = (&self.plan, &other.plan);
        (&self.methods, &self.cancellation, self.cancel_first)
            == (&other.methods, &other.cancellation, other.cancel_first)
            && plan.gives_the_same_beats(other_plan)
            && ((is_plain(plan) && is_plain(other_plan)) || plan.gives_the_same_answer(other_plan))
    }
}

impl Comparer {
    pub fn collect(&mut self, shown: &mut MethodComparison) {
        if let Some(result) = Task::finish(&mut self.task) {
            shown.result = Some(result.map_err(|error| cause(&error)));
        }
    }

    /// Starts again if the data or any settings have changed.
    pub fn keep_up_with(&mut self, ctx: &Context, document: &mut Document) {
        let workspace = &document
            .past
            .as_ref()
            .map_or(&document.latest, |past| &past.1)
            .workspace;
        let inputs = Inputs {
            plan: workspace.plan().clone(),
            methods: document.methods(),
            cancellation: document.cancellation(),
            cancel_first: document.comparison_cancels(),
        };
        let is_settled = document.draft.gives_the_same_answer(&inputs.plan)
            || !document.history.waiting.is_empty();
        if !is_settled
            || self
                .inputs
                .as_ref()
                .is_some_and(|own| own.give_the_same_as(&inputs))
        {
            return;
        }
        let workspace = workspace.clone();
        (self.inputs, document.comparison.result) = (Some(inputs.clone()), None);
        ctx.request_repaint();
        self.task = Some(Task::spawn(ctx, move |control| {
            compare(workspace, inputs, control)
        }));
    }
}

fn compare(mut workspace: Workspace, inputs: Inputs, control: &Control) -> Result<Compared> {
    let Inputs {
        plan,
        methods,
        cancellation,
        cancel_first,
    } = inputs;
    if plan.cancellation.is_none()
        && cancellation != Cancellation::default()
        && !plan.separator.as_ref().is_some_and(Separator::is_auto)
    {
        // The methods that cancel take the settings from the plan, where they are switched off.
        let plan = Plan {
            cancellation: Some(cancellation),
            separator: None,
            ..plan.on_span(plan.span)
        };
        workspace = workspace.recomputed_for(plan, control)?;
    }
    let comparison = Comparison::run_tuned(&workspace, cancel_first, &methods, control)?;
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
}
