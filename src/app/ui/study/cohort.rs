//! The choice of a study's plot, and the summary under it.

use eframe::egui::{Button, Grid, RichText, Ui};

use super::{methods, plots};
use crate::app::model::request::action::Action;
use crate::app::model::state::State;
use crate::app::model::study::OpenStudy;
use crate::app::model::study::cohort::{CohortPlot, Grouping, Variable, quartiles};
use crate::app::model::study::request::StudyAction;
use crate::app::model::study::table::Subset;
use crate::app::ui::output::Output;
use crate::app::ui::theme::Palette;
use crate::app::ui::{commands, widgets};
use crate::session::study::{Measure, UserColumn};
use crate::session::{Decision, counted};
use plots::Cohort;

pub fn show(ui: &mut Ui, state: &State, open: &OpenStudy, out: &mut Output) {
    let columns = open
        .columns
        .as_ref()
        .map_or(&[][..], |columns| &columns.columns);
    let mut view = open.cohort.clone();
    ui.horizontal(|ui| {
        for (plot, title) in [
            (CohortPlot::Histogram, "Histogram"),
            (CohortPlot::Scatter, "Scatter plot"),
            (CohortPlot::Methods, "Two methods"),
        ] {
            ui.selectable_value(&mut view.plot, plot, title);
        }
    });
    ui.horizontal_wrapped(|ui| {
        if open.cohort.plot == CohortPlot::Methods {
            return methods::controls(ui, open, &mut view.pair, out);
        }
        variable(ui, "Measure", &mut view.measure, columns, false);
        if open.cohort.plot == CohortPlot::Scatter {
            ui.weak("against");
            variable(ui, "Against", &mut view.against, columns, true);
        }
        ui.weak("grouped by");
        let groupings = [Grouping::None, Grouping::Quality]
            .into_iter()
            .chain((0..columns.len()).map(Grouping::Column));
        widgets::choice(
            ui,
            "Grouped by",
            &mut view.grouping,
            groupings,
            |grouping| grouping.title(columns),
        );
        if columns.is_empty() {
            commands::ADD_COLUMNS.button(ui, Button::new(commands::ADD_COLUMNS.label), state, out);
        }
    });
    out.extend((view != open.cohort).then_some(Action::Study(StudyAction::SetCohort(view))));

    let wants_rejected = open.table.subset == Subset::Decided(Decision::Rejected);
    let is_plotted = |&index: &usize| {
        let row = open.row(index);
        let is_rejected = row.is_some_and(|row| row.is_reviewed() && !row.is_accepted());
        open.table.lists(open.entry(index), row) && is_rejected == wants_rejected
    };
    let cohort = Cohort {
        open,
        columns,
        entries: open.order.iter().copied().filter(is_plotted).collect(),
        groups: open.cohort.grouping.groups(&open.rows, columns),
    };
    ui.add_space(4.0);
    if open.cohort.plot == CohortPlot::Methods {
        return methods::show(ui, &cohort, out);
    }
    let values = open.cohort.measure.axis(&open.rows, columns).values;
    let height =
        (ui.available_height() - 76.0 - 20.0 * cohort.groups.names.len() as f32).max(140.0);
    let plotted = match open.cohort.plot {
        CohortPlot::Histogram => plots::histogram(ui, &cohort, &values, height, out),
        _ => plots::scatter(ui, &cohort, &values, height, out),
    };
    summary(ui, &cohort, &plotted, &values);
    let listed = if wants_rejected {
        "that are listed"
    } else {
        "that are listed and not rejected"
    };
    let counts = format!(
        "{} of the {} {listed} have these values",
        plotted.len(),
        counted(cohort.entries.len(), "recording")
    );
    widgets::hint(ui, format!("{counts}. Click one to open it."));
}

fn variable(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Variable,
    columns: &[UserColumn],
    takes_words: bool,
) {
    let own = (0..columns.len()).filter(|&place| takes_words || columns[place].numbers.is_some());
    let all = own
        .map(Variable::Column)
        .chain(Measure::all().map(Variable::Measure));
    widgets::choice(ui, name, chosen, all, |variable| variable.title(columns));
}

/// It is also the legend.
fn summary(ui: &mut Ui, cohort: &Cohort, plotted: &[usize], values: &[Option<f64>]) {
    let palette = Palette::of(ui);
    let number = |value: f64| plots::number(Some(value));
    ui.spacing_mut().interact_size.y = 16.0;
    Grid::new("groups").spacing([24.0, 3.0]).show(ui, |ui| {
        for title in ["Group", "Recordings", "Median", "Quartiles"] {
            ui.weak(title);
        }
        ui.end_row();
        for (group, name) in cohort.groups.names.iter().enumerate() {
            let members = plotted
                .iter()
                .filter(|&&index| cohort.groups.of_entry[index] == group);
            let values: Vec<f64> = members.filter_map(|&index| values[index]).collect();
            let count = values.len();
            let Some([lower, median, upper]) = quartiles(values) else {
                continue;
            };
            ui.label(RichText::new(format!("● {name}")).color(palette.series(group)));
            ui.label(count.to_string());
            ui.label(number(median));
            ui.label(format!("{} to {}", number(lower), number(upper)));
            ui.end_row();
        }
    });
}
