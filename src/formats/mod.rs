//! Reads recordings from the files that clinics and databases produce, and writes CSV and EDF+.
//!
//! A fault that would change values is an error that names the field; any other is a warning.

mod arrays;
mod detect;
mod edf;
mod input;
mod limits;
mod options;
mod samples;
mod text;
mod vendor;
mod wfdb;
mod write;

use std::collections::HashSet;
use std::path::Path;

pub(crate) use detect::{EXTENSIONS, is_recording_entry};
pub use options::ImportOptions;
pub(crate) use text::TextPreview;
pub(crate) use vendor::carts::CALIBRATION_NOTE;
pub use wfdb::read_wfdb_annotations;
pub use write::CsvStyle;
pub(crate) use write::{Excerpt, WriteError, text_cell, write_csv, write_edf};

use crate::Revision;
use crate::recording::{FileError, Recording};
use detect::Format;
use input::{InputFile, field};

/// Opens a recording, recognising its format from its content.
///
/// Channels get distinct names: `ch3` for a third channel that has none, `V1 #2` for a second `V1`.
pub fn open(path: &Path, options: &ImportOptions) -> Result<Recording, FileError> {
    open_as(Revision::NEWEST, path, options)
}

/// How many ECGs a file holds, for [`ImportOptions::record`] to choose from.
pub(crate) fn records_in(path: &Path, _options: &ImportOptions) -> Result<usize, FileError> {
    detect::format_of(&InputFile::open(path)?).map(|_| 1)
}

/// Opens a recording with the channels that a revision saw in it, so that its sessions replay.
pub(crate) fn open_as(
    revision: Revision,
    path: &Path,
    options: &ImportOptions,
) -> Result<Recording, FileError> {
    let fault = |message| FileError::new(path, message);
    options.check().map_err(fault)?;
    let file = InputFile::open(path)?;
    let mut recording = match detect::format_of(&file)? {
        Format::Edf => edf::open(file, options),
        Format::Wfdb(header) => wfdb::open(&header, options),
        Format::Matlab(matrix) => arrays::matlab::open(InputFile::open(&matrix)?, options),
        Format::Cart(cart) => cart.open(file, options),
        Format::Text => text::open(file, options),
    }?;
    for channel in &mut recording.channels {
        channel.revision = revision;
    }
    options.apply(&mut recording);
    check_limits(&recording).map_err(fault)?;
    name_channels(&mut recording);
    recording
        .annotations
        .sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    Ok(recording)
}

/// `None` if the file is not a table of text.
pub(crate) fn preview_text(path: &Path, options: &ImportOptions) -> Option<TextPreview> {
    let file = InputFile::open(path).ok()?;
    let is_text = matches!(detect::format_of(&file), Ok(Format::Text));
    is_text.then(|| text::preview(&file, options))?
}

fn check_limits(recording: &Recording) -> Result<(), String> {
    limits::check_channels(recording.channels.len())?;
    for channel in &recording.channels {
        if !(channel.rate_hz > 0.0 && channel.rate_hz <= limits::RATE_HZ) {
            return Err(format!(
                "the file gives a rate of {:.3e} Hz, and the limit is {} Hz. Give the true rate (--rate HZ)",
                channel.rate_hz,
                limits::RATE_HZ
            ));
        }
    }
    if recording.duration_s() == 0.0 {
        return Err("the file holds no samples. Copy or export it again".to_owned());
    }
    limits::check_duration(recording.duration_s())
}

fn name_channels(recording: &mut Recording) {
    const LONGEST: usize = 200;
    let tidy = |text: &str| {
        let short: String = text.chars().take(LONGEST).collect();
        field::printable(&short).trim().to_owned()
    };
    let mut taken = HashSet::new();
    let mut renamed = Vec::new();
    for (index, channel) in recording.channels.iter_mut().enumerate() {
        channel.unit = tidy(&channel.unit);
        let mut name = tidy(&channel.name);
        if name.is_empty() {
            name = format!("ch{}", index + 1);
        }
        channel.name.clone_from(&name);
        let mut copy = 1;
        while !taken.insert(channel.name.clone()) {
            copy += 1;
            channel.name = format!("{name} #{copy}");
        }
        if copy > 1 {
            renamed.push(channel.name.clone());
        }
    }
    if !renamed.is_empty() {
        recording.warnings.push(format!(
            "some channels have the same name, so the later ones are numbered: {}",
            field::listed(&renamed)
        ));
    }
}
