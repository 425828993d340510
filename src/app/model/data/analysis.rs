//! A workspace, made ready to draw.

use std::sync::OnceLock;

use super::details::Details;
use super::page::centre;
use crate::app::model::view::Interval;
use crate::atrial::{Answer, Assessment};
use crate::dsp::Filter;
use crate::dsp::envelope::Envelope;
use crate::recording::Signals;
use crate::session::Workspace;

pub struct Analysis {
    pub workspace: Workspace,
    pub sources: Vec<Envelope>,
    /// The time and shape of each beat.
    pub beats: Vec<(f64, usize)>,
    parts: Vec<Parts>,
    details: Vec<OnceLock<Details>>,
}

/// One channel, split in two.
pub struct Parts {
    pub atrial: Envelope,
    /// The filtered channel less its atrial part.
    pub ventricular: Envelope,
    /// The level of the ventricular part that is drawn on the baseline.
    pub centre: f64,
}

pub fn envelope(signals: &Signals, samples: impl IntoIterator<Item = f64>) -> Envelope {
    Envelope::new(samples, signals.start_s, signals.rate_hz)
}

/// Whether no step between the two has computed the sources again.
pub fn same_sources(first: &Workspace, second: &Workspace) -> bool {
    first.sources().map(std::ptr::from_ref) == second.sources().map(std::ptr::from_ref)
}

impl Analysis {
    pub fn new(workspace: Workspace) -> Self {
        let sources: Vec<Envelope> = (workspace.sources().iter())
            .flat_map(|sources| {
                sources
                    .data
                    .rows()
                    .into_iter()
                    .map(|row| envelope(sources, row.iter().copied()))
            })
            .collect();
        let (mut beats, mut parts) = (Vec::new(), Vec::new());
        if let Some(filtered) = workspace.filtered() {
            let found = workspace.beats().unwrap_or_default().iter();
            beats.extend(found.map(|beat| (filtered.time_s(beat.sample), beat.shape)));
            let has_atrial = workspace
                .assessment()
                .is_some_and(Assessment::has_atrial_source);
            if let Some(atrial) = has_atrial.then(|| workspace.atrial_part()).flatten() {
                parts.extend((0..filtered.channels.len()).map(|row| {
                    let (whole, part) = (filtered.row(row), atrial.row(row));
                    Parts {
                        atrial: envelope(filtered, part.iter().copied()),
                        ventricular: envelope(
                            filtered,
                            whole.iter().zip(part).map(|(whole, part)| whole - part),
                        ),
                        centre: centre(whole, workspace.plan().filter),
                    }
                }));
            }
        }
        Self {
            details: sources.iter().map(|_| OnceLock::new()).collect(),
            workspace,
            sources,
            beats,
            parts,
        }
    }

    pub fn answer(&self) -> Option<&Answer> {
        Some(&self.workspace.assessment()?.answer)
    }

    pub fn filter(&self) -> Filter {
        self.workspace.plan().filter
    }

    pub fn span(&self) -> Option<Interval> {
        let raw = self.workspace.raw()?;
        Some(Interval::new(raw.start_s, raw.start_s + raw.duration_s()))
    }

    /// By the channel's place in the recording.
    pub fn parts(&self, channel: usize) -> Option<&Parts> {
        let analysed = self.workspace.analysed_channels();
        self.parts
            .get(analysed.iter().position(|&other| other == channel)?)
    }

    /// Why a chosen channel is left out of the analysis.
    pub fn fault(&self, channel: usize) -> Option<&str> {
        let left_out = self
            .workspace
            .left_out()
            .iter()
            .find(|fault| fault.channel == channel)?;
        Some(&left_out.message)
    }

    /// The user's notes that are about a moment: the place of each among all notes, its time and its text.
    pub fn notes(&self) -> impl Iterator<Item = (usize, f64, &str)> {
        let notes = self.workspace.plan().notes.iter().enumerate();
        notes.filter_map(|(index, note)| Some((index, note.at_s?, note.text.as_str())))
    }

    pub fn details(&self, source: usize) -> Option<&Details> {
        let (sources, beats) = (self.workspace.sources()?, self.workspace.beats()?);
        Some(
            self.details
                .get(source)?
                .get_or_init(|| Details::new(sources, source, beats)),
        )
    }
}
