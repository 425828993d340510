use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::console;
use super::flags::{MethodFlags, ReadFlags, SessionFlags, StyleFlag, output_path};
use crate::chart::clock::{Clock, duration};
use crate::session::{self, Content, Episode, Export, Step};

#[derive(Args)]
pub(super) struct Trend {
    /// The recording
    file: PathBuf,
    /// The table to write
    #[arg(long, value_name = "OUT", value_parser = output_path())]
    csv: PathBuf,
    /// The length of each window, in seconds
    #[arg(long, value_name = "S", default_value_t = session::Trend::DEFAULT_WINDOW_S)]
    window: f64,
    #[command(flatten)]
    style: StyleFlag,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    session: SessionFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl Trend {
    pub fn run(self) -> Result<()> {
        let recipe = self.method.recipe(&self.read)?;
        let mut session = self.read.import(&self.file)?;
        self.session
            .check_outputs([&self.csv].into_iter(), &session, self.method.like.as_ref())?;
        let recording = session.workspace().recording();
        console::warn_of(&recording.warnings);
        let (from_s, to_s) = self.read.span_of(recording)?;

        // With no span chosen these steps only set the stages that each window will pass.
        let mut steps = recipe.steps(recording)?;
        steps.retain(|step| !matches!(step, Step::SelectTime { .. }));
        steps.push(Step::Trend {
            from_s,
            to_s,
            window_s: self.window,
        });
        steps.push(Step::Export(Export {
            path: self.csv.clone(),
            content: Content::Trend,
            format: self.style.format(),
        }));
        console::with_progress("Trend", |control| session.run_all(steps, control))?;
        self.session.save(&mut session)?;
        let workspace = session.workspace();
        let clock = Clock::for_recording(workspace.recording().duration_s());
        (workspace.plan().trend.iter()).try_for_each(|trend| console::print(describe(trend, clock)))
    }
}

/// The count of windows, what they come to, and the episodes.
fn describe(trend: &session::Trend, clock: Clock) -> String {
    let digest = trend.digest();
    let row = |(number, episode): (usize, &Episode)| {
        vec![
            number.to_string(),
            clock.time(episode.from_s.round()),
            clock.time(episode.to_s.round()),
            duration(episode.to_s - episode.from_s),
            format!("{:.1} Hz", episode.median_hz),
        ]
    };
    let mut text = format!("{}\n{}", trend.summary(), digest.sentence());
    if !digest.episodes.is_empty() {
        let header = ["episode", "from", "to", "length", "median"];
        text += &format!(
            "\n\n{}",
            console::table(&header, (1..).zip(&digest.episodes).map(row))
        );
    }
    text
}
