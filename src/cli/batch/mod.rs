//! A study's table from the command line: a row for each recording or session, on all cores.

mod journal;
mod listing;
mod work;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, bail};
use clap::Args;

use super::flags::{ContentFlags, MethodFlags, ReadFlags, output_path};
use super::{Ending, console};
use crate::Revision;
use crate::formats::WriteError;
use crate::recording::FileError;
use crate::session::study::{self, Entry, Listing, Row, UserColumns};
use crate::session::{Error, Recipe, atomic, counted, streams};
use journal::Journal;

#[derive(Args)]
pub(super) struct Batch {
    /// Recordings, sessions, and folders to search. With `-` or none, standard input lists them, one a line
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The table to write. An interrupted run resumes from OUT.partial
    #[arg(long, value_name = "OUT", value_parser = output_path())]
    csv: PathBuf,
    /// Add the columns of this CSV file, which has a column of the recordings' names
    #[arg(long, value_name = "FILE")]
    join: Option<PathBuf>,
    /// Analyse the recordings in the folders afresh, and pass over the sessions there
    #[arg(long)]
    ignore_sessions: bool,
    #[command(flatten)]
    method: MethodFlags,
    /// Save each recording's session in this folder. One with a correction or a decision is kept
    #[arg(long, value_name = "FOLDER", help_heading = "Writing")]
    sessions: Option<PathBuf>,
    /// Write each recording's components as CSV in this folder
    #[arg(long, value_name = "FOLDER", help_heading = "Writing")]
    exports: Option<PathBuf>,
    /// Write them only for the recordings that are accepted
    #[arg(long, requires = "exports", help_heading = "Writing")]
    accepted: bool,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Batch {
    pub fn run(self) -> Result<Ending> {
        if self.content.is_given() && self.exports.is_none() {
            bail!(
                "--f-waves, --components and --onto-leads choose what is written for each recording. Add --exports FOLDER"
            );
        }
        let recipe = self.method.recipe(&self.read)?;
        let entries = self.entries()?;
        let joined = self
            .join
            .as_ref()
            .map(|path| UserColumns::read(path, &entries))
            .transpose()?;
        joined
            .iter()
            .for_each(|joined| console::warn_of(&joined.warnings()));
        study::refuse_inputs(&self.csv, &entries, joined.as_ref())?;
        atomic::refuse_overwriting(&self.csv, &self.method.like, "the session being imitated")?;
        for folder in self.sessions.iter().chain(&self.exports) {
            std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, &error))?;
        }

        warn_of_repeats(&entries);
        let journal = self.journal(&recipe, &entries)?;
        let (stop, replayed) = (OnceLock::new(), AtomicUsize::new(0));
        let rows = console::with_progress("Batch", |control| {
            study::on_all_cores(&entries, control, |_, entry| {
                let replays = self.replays(entry);
                replayed.fetch_add(usize::from(replays), Ordering::Relaxed);
                self.row(entry, replays, &recipe, journal.as_ref())
                    .unwrap_or_else(|error| {
                        stop.get_or_init(|| error);
                        control.cancel();
                        Row::default()
                    })
            })
        });
        let rows = stop.into_inner().map_or(rows.map_err(Error::from), Err)?;
        atomic::write(&self.csv, |out| {
            let style = self.content.style.style();
            study::write_table(out, &entries, &rows, joined.as_ref(), style).map_err(WriteError::Io)
        })?;
        journal.map(Journal::remove).transpose()?;
        self.conclude(&rows, replayed.into_inner(), &recipe)
    }

    fn entries(&self) -> Result<Vec<Entry>> {
        let mut listing = Listing::new(&self.read.import.options());
        listing.skipped = self.exports.iter().chain(&self.join).cloned().collect();
        listing.takes_sessions = !self.ignore_sessions;
        let mut entries = listing::entries(&self.paths, listing, self.sessions.as_deref())?;
        if let Some(folder) = &self.sessions {
            for entry in entries.iter_mut().filter(|entry| entry.session.is_none()) {
                entry.session = Some(folder.join(entry.tagged_name("ron")));
            }
        }
        Ok(entries)
    }

    /// A stream has no place beside it for one.
    fn journal(&self, recipe: &Recipe, entries: &[Entry]) -> Result<Option<Journal>, FileError> {
        if streams::is_stream(&self.csv) {
            return Ok(None);
        }
        let program = (env!("CARGO_PKG_VERSION"), Revision::NEWEST);
        let outputs = (&self.content, &self.sessions, &self.exports, self.accepted);
        let journal = Journal::open(
            &self.csv,
            &format!("{:?}", (program, recipe, &self.read, outputs)),
        )?;
        let finished = entries
            .iter()
            .filter(|entry| journal.row(entry).is_some())
            .count();
        if finished > 0 {
            let all = counted(entries.len(), "recording");
            console::remark(
                "note",
                format_args!("resuming: {finished} of {all} are already done"),
            );
        }
        Ok(Some(journal))
    }

    fn conclude(&self, rows: &[Row], replayed: usize, recipe: &Recipe) -> Result<Ending> {
        let count = |is_it: fn(&Row) -> bool| rows.iter().filter(|row| is_it(row)).count();
        if replayed > 0 && (*recipe != Recipe::default() || self.sessions.is_some()) {
            let remedy = match self.sessions {
                Some(_) => "name another folder with --sessions, and add --ignore-sessions",
                None => "add --ignore-sessions",
            };
            console::remark(
                "note",
                format_args!(
                    "{} kept, with the settings, corrections and decisions recorded there. To analyse those recordings afresh, {remedy}",
                    counted(replayed, "saved session") + if replayed == 1 { " is" } else { " are" }
                ),
            );
        }
        let outdated = count(|row| row.is_outdated);
        if outdated > 0 {
            console::remark(
                "warning",
                format_args!(
                    "the analysis was changed after the decision in {}; see the column review_outdated",
                    counted(outdated, "session")
                ),
            );
        }
        (rows.iter().filter_map(|row| row.error.as_ref()))
            .for_each(|error| console::remark("error", error));
        let failed = count(|row| row.error.is_some());
        let mut summary = format!(
            "{}: {}, {failed} failed",
            self.csv.display(),
            counted(rows.len(), "recording")
        );
        let (reviewed, accepted) = (count(Row::is_reviewed), count(Row::is_accepted));
        if reviewed > 0 || self.accepted {
            summary += &format!(", {accepted} accepted, {} rejected", reviewed - accepted);
        }
        console::print(summary)?;
        Ok(if failed == 0 {
            Ending::Done
        } else {
            Ending::FoundFault
        })
    }
}

/// Statistics over the table would count such a recording twice.
fn warn_of_repeats(entries: &[Entry]) {
    if !entries.iter().any(|entry| entry.is_only_a_session) {
        return;
    }
    let mut seen = HashSet::new();
    let is_repeat = |entry: &&Entry| {
        !seen.insert((
            entry
                .recording
                .canonicalize()
                .unwrap_or_else(|_| entry.recording.clone()),
            entry.options.record,
        ))
    };
    for entry in entries.iter().filter(is_repeat) {
        let recording = entry.recording.display();
        console::remark(
            "warning",
            format_args!("{recording} has several sessions, and so several rows"),
        );
    }
}
