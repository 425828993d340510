//! The files of one recording, and checks on what they open as.

use std::ops::Deref;

use fwave::formats::{ImportOptions, open};
use fwave::recording::{FileError, Recording};
use tempfile::TempDir;

/// Stands in every patient field, and must come out nowhere.
pub const PATIENT: &str = "Zebedee";

/// Names and contents; the first is the one to open.
#[derive(Clone, Debug)]
pub struct Specimen(pub Vec<(String, Vec<u8>)>);

pub struct Opened {
    recording: Recording,
    _folder: TempDir,
}

pub fn file(name: &str, content: impl AsRef<[u8]>) -> Specimen {
    Specimen(Vec::new()).and(name, content)
}

pub fn changed(
    mut options: ImportOptions,
    change: impl FnOnce(&mut ImportOptions),
) -> ImportOptions {
    change(&mut options);
    options
}

pub fn rate(rate_hz: f64) -> ImportOptions {
    changed(ImportOptions::default(), |options| {
        options.rate_hz = Some(rate_hz)
    })
}

pub fn record(number: usize) -> ImportOptions {
    changed(ImportOptions::default(), |options| {
        options.record = Some(number)
    })
}

pub fn i16_bytes(values: &[i16]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

/// Packs a string of 0 and 1, first bit highest, and pads it with `filler`.
pub fn bits(text: &str, filler: char) -> Vec<u8> {
    let mut text = text.replace(' ', "");
    text.extend(vec![filler; text.len().next_multiple_of(8) - text.len()]);
    (0..text.len())
        .step_by(8)
        .map(|at| u8::from_str_radix(&text[at..at + 8], 2).unwrap())
        .collect()
}

impl Specimen {
    pub fn and(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.0.push((name.to_owned(), content.as_ref().to_vec()));
        self
    }

    pub fn try_open(&self, options: &ImportOptions) -> Result<Opened, FileError> {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in &self.0 {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        let result = open(&folder.path().join(&self.0[0].0), options);
        let told = format!(
            "{:?}",
            result
                .as_ref()
                .map(|opened| (opened, &opened.warnings, &opened.annotations))
        );
        assert!(!told.contains(PATIENT), "{told}");
        result.map(|recording| Opened {
            recording,
            _folder: folder,
        })
    }

    #[track_caller]
    pub fn open(&self) -> Opened {
        self.open_with(&ImportOptions::default())
    }

    #[track_caller]
    pub fn open_with(&self, options: &ImportOptions) -> Opened {
        match self.try_open(options) {
            Ok(opened) => opened,
            Err(error) => panic!("{error}, for {}", self.start()),
        }
    }

    #[track_caller]
    pub fn is_refused(&self, cause: &str) {
        self.is_refused_with(&ImportOptions::default(), cause);
    }

    #[track_caller]
    pub fn is_refused_with(&self, options: &ImportOptions, cause: &str) {
        match self.try_open(options) {
            Ok(opened) => panic!(
                "{} opened as {:?}, not with {cause:?}",
                self.start(),
                opened.recording
            ),
            Err(error) => assert!(
                error.message.contains(cause) && error.message.contains(". "),
                "{error}, not {cause:?}"
            ),
        }
    }

    fn start(&self) -> String {
        let content = &self.0[0].1;
        content[..content.len().min(200)].escape_ascii().to_string()
    }
}

impl Deref for Opened {
    type Target = Recording;

    fn deref(&self) -> &Recording {
        &self.recording
    }
}

pub fn values(recording: &Recording, channel: usize) -> Vec<f64> {
    recording
        .read(&[channel], 0.0, 1e9)
        .unwrap()
        .data
        .into_iter()
        .collect()
}

impl Opened {
    pub fn names(&self) -> Vec<&str> {
        self.channels
            .iter()
            .map(|channel| channel.name.as_str())
            .collect()
    }

    #[track_caller]
    pub fn has(&self, channel: usize, expected: &[f64]) -> &Self {
        let found = values(self, channel);
        let is_close = |(a, b): (&f64, &f64)| {
            (a - b).abs() <= 1e-12 * b.abs().max(1.0) || (a.is_nan() && b.is_nan())
        };
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(is_close),
            "{found:?}, not {expected:?}"
        );
        self
    }

    #[track_caller]
    pub fn warns(&self, of: &str) -> &Self {
        assert!(
            self.warnings.iter().any(|warning| warning.contains(of)),
            "{:?}, not {of:?}",
            self.warnings
        );
        self
    }

    #[track_caller]
    pub fn is_flawless(&self) -> &Self {
        assert!(self.warnings.is_empty(), "{:?}", self.warnings);
        self
    }

    pub fn gaps(&self) -> Vec<(f64, f64)> {
        self.gaps.iter().map(|gap| (gap.from_s, gap.to_s)).collect()
    }
}
