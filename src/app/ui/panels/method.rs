//! The choice of method, and under "Advanced" every parameter of the papers.

use eframe::egui::{CollapsingHeader, Ui};

use super::channels;
use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::request::job::Job;
use crate::app::ui::output::Output;
use crate::app::ui::plots::eigenvalues;
use crate::app::ui::{form, widgets};
use crate::atrial::{Cancellation, Separator};
use crate::bss::Separation;
use crate::session::{Step, counted};

pub fn show(ui: &mut Ui, document: &Document, out: &mut Output) {
    let plan = &document.draft;
    let title = plan
        .separator
        .as_ref()
        .map_or("Choose a method".to_owned(), Separator::title);
    let menu = widgets::menu("method")
        .width(ui.available_width())
        .truncate()
        .selected_text(&title);
    let menu = menu.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for separator in document.methods() {
            if ui
                .selectable_label(separator.title() == title, separator.title())
                .on_hover_text(separator.summary())
                .clicked()
            {
                // Between two published methods, cancellation stays as the user set it.
                let keeps = plan
                    .separator
                    .as_ref()
                    .is_some_and(|old| old.is_auto() == separator.is_auto());
                let cancellation = if keeps {
                    plan.cancellation.clone()
                } else {
                    separator.is_auto().then(|| document.cancellation())
                };
                out.push(Action::Start(Job::Steps(
                    plan.steps_to(cancellation, separator),
                )));
            }
        }
    });
    menu.response.accessible_name("Method of separation");
    if let Some(separator) = &plan.separator {
        widgets::hint(ui, separator.summary());
    }
    let mut cancels = plan.cancellation.is_some();
    let help = "Subtracts the typical beat from each lead before the sources are separated";
    if ui
        .checkbox(&mut cancels, "Cancel the QRST first")
        .on_hover_text(help)
        .changed()
    {
        out.push(Action::Run(Step::CancelQrst(
            cancels.then(|| document.cancellation()),
        )));
    }
    if let Some(separation) = document.shown().workspace.separation() {
        convergence(ui, separation);
    }
    CollapsingHeader::new("Advanced")
        .id_salt("advanced")
        .show_unindented(ui, |ui| advanced(ui, document, out));
}

fn convergence(ui: &mut Ui, separation: &Separation) {
    let sources = counted(separation.unmixing.nrows(), "source");
    let most = separation.iterations.iter().copied().max().unwrap_or(0);
    match separation
        .converged
        .iter()
        .filter(|&&converged| !converged)
        .count()
    {
        0 if most == 0 => widgets::hint(ui, format!("{sources}, solved directly")),
        0 => widgets::hint(
            ui,
            format!("{sources}, converged in {}", counted(most, "iteration")),
        ),
        failed => widgets::warning(
            ui,
            &format!(
                "{failed} of {sources} not converged after {}",
                counted(most, "iteration")
            ),
        ),
    };
}

fn advanced(ui: &mut Ui, document: &Document, out: &mut Output) {
    let (plan, workspace) = (&document.draft, &document.shown().workspace);
    if let Some(mut separator) = plan.separator.clone() {
        let mut edit = ui
            .push_id("separator", |ui| form::show(ui, &mut separator))
            .inner;
        let help =
            "How many independent signals the channels hold: 8 for the twelve standard leads";
        widgets::field(ui, "Rank", help, |ui| {
            let found = workspace
                .separation()
                .filter(|_| separator.rank().is_none())
                .map(|separation| format!(" ({})", separation.rank));
            let title = |rank: &Option<usize>| {
                rank.map_or_else(
                    || format!("automatic{}", found.as_deref().unwrap_or("")),
                    |rank| rank.to_string(),
                )
            };
            let (mut rank, channels) = (separator.rank(), workspace.analysed_channels().len());
            edit.finish_if(widgets::choice(
                ui,
                "Rank to keep",
                &mut rank,
                [None].into_iter().chain((1..=channels).map(Some)),
                title,
            ));
            separator.set_rank(rank);
        });
        out.extend(edit.action(Step::Separate(separator)));
    }
    ui.push_id("eigenvalues", |ui| {
        workspace
            .separation()
            .map(|separation| eigenvalues::show(ui, separation, out))
    });
    if let Some(mut cancellation) = plan.cancellation.clone() {
        widgets::heading(ui, "QRST cancellation");
        let edit = ui
            .push_id("cancellation", |ui| form::show(ui, &mut cancellation))
            .inner;
        out.extend(edit.action(Step::CancelQrst(Some(cancellation))));
    }
    if channels::rates(document).len() == 1 {
        channels::resampling(ui, document, out);
    }
    let usual = plan.separator.as_ref().and_then(|separator| {
        let name = separator.name();
        Separator::named(&name).or_else(|| Separator::named(name.trim_end_matches("-sobi")))
    });
    let to_usual = usual
        .map(|usual| {
            plan.steps_to(
                plan.cancellation.as_ref().map(|_| Cancellation::default()),
                usual,
            )
        })
        .unwrap_or_default();
    if ui
        .add_enabled(
            !to_usual.is_empty(),
            eframe::egui::Button::new("Restore the defaults"),
        )
        .clicked()
    {
        out.push(Action::Start(Job::Steps(to_usual)));
    }
}
