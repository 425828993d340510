use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::console;
use super::flags::ReadFlags;
use crate::recording::{ChannelKind, Lead};
use crate::session::{counted, seconds};

#[derive(Args)]
pub(super) struct Info {
    /// The recording
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let recording = self.read.open(&self.file)?;
        let (from_s, to_s) = self.read.span_of(&recording)?;
        let channels = self
            .read
            .channels_of(&recording)?
            .into_iter()
            .map(|index| (index + 1, &recording.channels[index]));
        let in_span = |at_s: f64| {
            self.read.from.is_none_or(|_| at_s >= from_s)
                && self.read.to.is_none_or(|_| at_s < to_s)
        };
        let annotations = recording
            .annotations
            .iter()
            .filter(|annotation| in_span(annotation.onset_s))
            .count();
        let gaps = recording
            .gaps
            .iter()
            .filter(|gap| gap.to_s > from_s && gap.from_s < to_s);
        console::warn_of(&recording.warnings);

        if self.json {
            let channels = channels.map(|(number, channel)| {
                json!({
                    "number": number, "name": channel.name, "lead": channel.lead().map(Lead::name),
                    "kind": channel.kind().name(),
                    "unit": channel.unit, "rate_hz": channel.rate_hz, "samples": channel.samples,
                    "resolution": channel.resolution,
                })
            });
            return console::print_json(&json!({
                "format": recording.format,
                "files": recording.files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>(),
                "duration_s": recording.duration_s(),
                "channels": channels.collect::<Vec<_>>(),
                "records": recording.records,
                "annotations": annotations,
                "gaps": gaps.map(|gap| json!({"from_s": gap.from_s, "to_s": gap.to_s})).collect::<Vec<_>>(),
                "warnings": recording.warnings,
            }));
        }
        let (path, duration_s) = (recording.path().display(), seconds(recording.duration_s()));
        console::print(format_args!(
            "{path}: {}, {duration_s} s, {}\n",
            recording.format,
            counted(annotations, "annotation")
        ))?;
        let rows = channels.map(|(number, channel)| {
            let lead = match channel.kind() {
                kind @ (ChannelKind::Catheter | ChannelKind::Counter) => {
                    format!("({})", kind.name())
                }
                _ => channel.lead().map_or("-", Lead::name).to_owned(),
            };
            vec![
                number.to_string(),
                channel.name.clone(),
                lead,
                channel.unit.clone(),
                channel.rate_hz.to_string(),
                channel.samples.to_string(),
            ]
        });
        console::print(console::table(
            &["Channel", "Name", "Lead", "Unit", "Rate (Hz)", "Samples"],
            rows,
        ))?;
        gaps.into_iter().try_for_each(|gap| {
            console::print(format_args!(
                "Gap from {} to {} s",
                seconds(gap.from_s),
                seconds(gap.to_s)
            ))
        })
    }
}
