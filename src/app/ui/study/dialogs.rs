//! The questions and summaries of a study.

use eframe::egui::{TextEdit, Ui};

use crate::app::model::request::action::Action;
use crate::app::model::study::OpenStudy;
use crate::app::model::study::request::{StudyAction, StudyDialog, Summary};
use crate::app::model::text;
use crate::app::ui::dialogs::controls::{buttons, confirm, typed};
use crate::app::ui::output::Output;
use crate::app::ui::widgets;
use crate::session::study::{Row, Scope};
use crate::session::{Decision, Recipe, counted};

const MOST_REMARKS: usize = 200;

#[derive(Default)]
pub struct StudyForm {
    reason: String,
    includes_reviewed: bool,
}

impl StudyForm {
    pub fn show(&mut self, ui: &mut Ui, open: &OpenStudy, dialog: &StudyDialog, out: &mut Output) {
        let action = match dialog {
            StudyDialog::Reason(decision) => self.reason(ui, *decision, out),
            StudyDialog::Apply(recipe) => self.apply(ui, open, recipe, out),
            StudyDialog::Summary(summary) => tell(ui, open, summary, out),
        };
        out.extend(
            action
                .into_iter()
                .flat_map(|action| [Action::CloseDialog, Action::Study(action)]),
        );
    }

    fn reason(&mut self, ui: &mut Ui, decision: Decision, out: &mut Output) -> Option<StudyAction> {
        let field = TextEdit::singleline(&mut self.reason)
            .hint_text("Why")
            .char_limit(500);
        let entered = typed(ui, field.desired_width(f32::INFINITY), "Reason");
        let verb = if decision == Decision::Accepted {
            "Accept it"
        } else {
            "Reject it"
        };
        let note = Some(self.reason.trim().to_owned()).filter(|note| !note.is_empty());
        (confirm(ui, verb, true, out) || entered).then_some(StudyAction::Decide(decision, note))
    }

    fn apply(
        &mut self,
        ui: &mut Ui,
        open: &OpenStudy,
        recipe: &Recipe,
        out: &mut Output,
    ) -> Option<StudyAction> {
        let channels = match &recipe.channels[..] {
            [] => "each recording's ECG leads".to_owned(),
            names => names.join(", "),
        };
        let from_s = recipe.from_s.unwrap_or(0.0);
        let span = recipe
            .to_s
            .map_or(format!("the usual span from {from_s} s"), |to_s| {
                format!("{from_s} to {to_s} s")
            });
        let cancellation = if recipe.cancellation.is_some() {
            "on"
        } else {
            "off"
        };
        for (name, value) in [
            ("Method", recipe.separator.title().to_string()),
            ("QRST cancellation", cancellation.to_owned()),
            ("Clean-up", recipe.filter.to_string()),
            ("Channels", channels),
            ("Span", span),
        ] {
            widgets::reading(ui, name, &value, "");
        }
        let (all, reviewed) = (open.rows.len(), open.count(Row::is_reviewed));
        ui.radio_value(&mut self.includes_reviewed, false, "Those not yet reviewed");
        ui.radio_value(&mut self.includes_reviewed, true, format!("All {all}"));
        if self.includes_reviewed && reviewed > 0 {
            widgets::warning(
                ui,
                &format!(
                    "{} will stay, but be out of date wherever the settings change",
                    counted(reviewed, "decision")
                ),
            );
        }
        widgets::hint(
            ui,
            "Corrected beats, excluded stretches, notes, and leads or spans that you chose for one recording all stay. Marks on sources lapse if the sources change, and each such case is listed afterwards.",
        );
        let scope = if self.includes_reviewed {
            Scope::All
        } else {
            Scope::Unreviewed
        };
        confirm(ui, "Apply", true, out).then(|| StudyAction::Apply(Box::new(recipe.clone()), scope))
    }
}

fn tell(ui: &mut Ui, open: &OpenStudy, summary: &Summary, out: &mut Output) -> Option<StudyAction> {
    ui.label(&summary.text);
    let mut chosen = None;
    for (entry, remark) in summary.remarks.iter().take(MOST_REMARKS) {
        ui.horizontal_wrapped(|ui| {
            if let Some(index) = entry.filter(|&index| index < open.rows.len())
                && ui.link(&open.entry(index).name).clicked()
            {
                chosen = Some(StudyAction::Show(index));
            }
            ui.label(if entry.is_some() {
                remark.clone()
            } else {
                text::sentence(remark)
            });
        });
    }
    if summary.remarks.len() > MOST_REMARKS {
        widgets::hint(
            ui,
            format!(
                "And {} more. The table's filter finds them.",
                summary.remarks.len() - MOST_REMARKS
            ),
        );
    }
    buttons(ui, None, "Close", None, out);
    chosen
}
