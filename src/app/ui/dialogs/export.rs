//! Choosing what to export, and in which format.

use eframe::egui::{Grid, Ui};

use super::path::PathField;
use crate::app::model::document::Document;
use crate::app::model::request::action::Action;
use crate::app::model::request::file_use::FileUse;
use crate::app::model::state::State;
use crate::app::model::text;
use crate::app::model::view::Tab;
use crate::app::ui::output::Output;
use crate::app::ui::theme::Palette;
use crate::app::ui::widgets;
use crate::formats::CsvStyle;
use crate::session::{Components, Content, Export, ExportFormat, Step};

pub struct ExportForm {
    what: What,
    sources: Vec<usize>,
    format: ExportFormat,
    path: PathField,
}

#[derive(Clone, Copy, PartialEq)]
enum What {
    Sources,
    OntoLeads,
    CleanLeads,
    Trend,
}

impl ExportForm {
    pub fn new(state: &State, document: &Document) -> Self {
        let on_trend = state.tab == Tab::Trend && document.draft.trend.is_some();
        Self {
            what: if on_trend { What::Trend } else { What::Sources },
            sources: document.ticked(),
            format: ExportFormat::Csv(state.preferences.csv_style),
            path: PathField::new(&state.suggest(&FileUse::Export("csv"))),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State, document: &Document, out: &mut Output) {
        let Some(assessment) = document.latest.workspace.assessment() else {
            return out.push(Action::CloseDialog);
        };
        ui.spacing_mut().item_spacing = [14.0, 6.0].into();
        widgets::heading(ui, "What");
        ui.horizontal_wrapped(|ui| {
            ui.radio_value(&mut self.what, What::Sources, "The sources")
                .on_hover_text("A column for each source, of unit variance");
            ui.radio_value(&mut self.what, What::OntoLeads, "Their part of each lead")
                .on_hover_text("A column for each lead, in its own unit");
            ui.radio_value(&mut self.what, What::CleanLeads, "The cleaned-up leads");
            if document.draft.trend.is_some() {
                ui.radio_value(&mut self.what, What::Trend, "The trend")
                    .on_hover_text("A row for each window");
            }
        });
        let needs_sources = matches!(self.what, What::Sources | What::OntoLeads);
        if needs_sources {
            widgets::card(ui, Palette::of(ui).surface, |ui| {
                Grid::new("sources")
                    .min_col_width(112.0)
                    .spacing([8.0, 0.0])
                    .show(ui, |ui| {
                        for (source, measures) in assessment.sources.iter().enumerate() {
                            widgets::member(
                                ui,
                                &mut self.sources,
                                source,
                                format!("{} {}", text::source_name(source), measures.class),
                            );
                            if source % 4 == 3 {
                                ui.end_row();
                            }
                        }
                    });
            });
        }

        widgets::heading(ui, "Format");
        let before = self.file_use();
        ui.horizontal_wrapped(|ui| {
            ui.radio_value(&mut self.format, ExportFormat::Csv(CsvStyle::Comma), "CSV");
            ui.radio_value(
                &mut self.format,
                ExportFormat::Csv(CsvStyle::Semicolon),
                "CSV with semicolons",
            )
            .on_hover_text("With decimal commas, for European spreadsheets");
            if self.what != What::Trend {
                ui.radio_value(&mut self.format, ExportFormat::Edf, "EDF+")
                    .on_hover_text("For ECG viewers");
            } else if self.format == ExportFormat::Edf {
                self.format = ExportFormat::Csv(state.preferences.csv_style);
            }
        });
        let file_use = self.file_use();
        if let Some(extension) = file_use
            .extension()
            .filter(|&extension| Some(extension) != before.extension())
        {
            self.path
                .set(&self.path.path(&before).with_extension(extension));
        }

        widgets::heading(ui, "File");
        let is_ready = !needs_sources || !self.sources.is_empty();
        if let Some(path) = self
            .path
            .show(ui, state, &file_use, "Export", is_ready, out)
        {
            let components = match self.sources == assessment.answer.sources {
                true => Components::Atrial,
                false => {
                    Components::Numbers(self.sources.iter().map(|source| source + 1).collect())
                }
            };
            let content = match self.what {
                What::Sources => Content::Sources(components),
                What::OntoLeads => Content::OntoLeads(components),
                What::CleanLeads => Content::CleanLeads,
                What::Trend => Content::Trend,
            };
            out.extend([
                Action::CloseDialog,
                Action::Run(Step::Export(Export {
                    path,
                    content,
                    format: self.format,
                })),
            ]);
        }
    }

    fn file_use(&self) -> FileUse {
        FileUse::Export(if self.format == ExportFormat::Edf {
            "edf"
        } else {
            "csv"
        })
    }
}
