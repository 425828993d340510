//! Numeric matrices in MATLAB files, alone or with PhysioNet's `.info`.

mod info;
mod variables;

pub use variables::is_matlab;

use crate::formats::input::InputFile;
use crate::formats::input::field::{self, quoted};
use crate::formats::input::sibling;
use crate::formats::samples::{Calibration, Matrix, Number};
use crate::formats::{ImportOptions, limits};
use crate::recording::{Channel, FileError, Recording};
use variables::{Catalogue, Variable};

pub fn open(file: InputFile, options: &ImportOptions) -> Result<Recording, FileError> {
    let mut files = vec![file.path().to_owned()];
    let info_path = sibling(file.path(), "info");
    let info = info_path.as_deref().map(info::read).transpose()?.flatten();
    files.extend(info_path.filter(|_| info.is_some()));
    let mut catalogue = Catalogue::read(file)?;
    let fault = |message: String| FileError::new(&files[0], message);

    let variable = choose(&catalogue.variables, options).map_err(fault)?;
    let in_rows = options
        .leads_in_rows
        .unwrap_or(info.is_some() || variable.rows < variable.columns);
    let (count, samples) = if in_rows {
        (variable.rows, variable.columns)
    } else {
        (variable.columns, variable.rows)
    };
    limits::check_channels(count as usize).map_err(fault)?;
    let stated_hz = match &info {
        Some(info) => info.rate_hz,
        None => stated_rate(&catalogue)?,
    };
    let rate_hz = match stated_hz.filter(|&rate| rate > 0.0 && rate.is_finite()) {
        Some(rate_hz) => rate_hz,
        None => options
            .required_rate("the file states no rate, as one variable such as fs would")
            .map_err(fault)?,
    };
    let is_physionet = info.is_some();
    let plain = || info::Signal {
        name: String::new(),
        unit: String::new(),
        calibration: Calibration {
            zero: 0.0,
            step: 1.0,
        },
    };
    let signals = info.map_or_else(
        || (0..count).map(|_| plain()).collect(),
        |info| info.signals,
    );
    if signals.len() as u64 != count {
        return Err(fault(format!(
            "the matrix has {count} signals, but the .info file describes {}. Check that the two belong together",
            signals.len()
        )));
    }
    let channel = |signal: &info::Signal| Channel {
        resolution: (variable.is_whole || is_physionet).then_some(signal.calibration.step.abs()),
        ..Channel::new(&signal.name, &signal.unit, rate_hz, samples)
    };
    let channels = signals.iter().map(channel).collect();
    let format = format!("MATLAB ({})", field::printable(&variable.name));
    let matrix = Matrix {
        offset: variable.offset,
        coding: variable.coding,
        samples,
        // MATLAB stores column after column.
        is_interleaved: in_rows,
        missing_code: is_physionet.then_some(match variable.coding.number {
            Number::Signed(4) => i32::MIN.into(),
            _ => i16::MIN.into(),
        }),
        calibrations: signals.iter().map(|signal| signal.calibration).collect(),
        file: catalogue.files.swap_remove(variable.file),
    };
    Ok(Recording::new(format, files, channels, matrix))
}

/// Without the struct that it belongs to, in lower case and without underscores.
fn plain_name(variable: &Variable) -> String {
    variable
        .name
        .rsplit('.')
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace('_', "")
}

/// The variable that was asked for, or the only one that can be a recording.
fn choose<'a>(variables: &'a [Variable], options: &ImportOptions) -> Result<&'a Variable, String> {
    const SHORTEST_RECORDING: u64 = 100;
    let mut candidates: Vec<&Variable> = variables
        .iter()
        .filter(|variable| variable.rows * variable.columns > 1)
        .collect();
    let described = |list: &[&Variable]| {
        let names = list.iter().map(|variable| {
            format!(
                "{} ({} x {})",
                variable.name, variable.rows, variable.columns
            )
        });
        field::listed(&names.collect::<Vec<_>>())
    };
    if candidates.is_empty() {
        return Err("the file has no real matrix of two dimensions. Save the samples as one, with a row or a column for each channel".to_owned());
    }
    if let Some(name) = &options.variable {
        let found = candidates
            .iter()
            .find(|variable| variable.name == *name)
            .copied();
        return found.ok_or_else(|| {
            format!(
                "there is no matrix {}. Choose one of {} (--variable)",
                quoted(name),
                described(&candidates)
            )
        });
    }
    let is_likely = |variable: &&Variable| {
        variable.rows.max(variable.columns) >= SHORTEST_RECORDING
            && !["t", "tm", "time", "times"].contains(&plain_name(variable).as_str())
    };
    if candidates.iter().any(is_likely) {
        candidates.retain(is_likely);
    }
    match candidates[..] {
        [only] => Ok(only),
        _ => Err(format!(
            "several variables could be the recording: {}. Name one (--variable)",
            described(&candidates)
        )),
    }
}

/// The value of the scalars that are named as a rate, if they agree.
fn stated_rate(catalogue: &Catalogue) -> Result<Option<f64>, FileError> {
    const NAMES: [&str; 9] = [
        "fs",
        "srate",
        "sfreq",
        "fsample",
        "samplerate",
        "samplingrate",
        "samplingfreq",
        "samplingfrequency",
        "ratehz",
    ];
    let mut rates = Vec::new();
    for variable in &catalogue.variables {
        if variable.rows * variable.columns == 1 && NAMES.contains(&plain_name(variable).as_str()) {
            let bytes = catalogue.files[variable.file]
                .read_exact(variable.offset, variable.coding.bytes())?;
            rates.push(variable.coding.decode(&bytes));
        }
    }
    rates.dedup();
    Ok(rates.first().copied().filter(|_| rates.len() == 1))
}
