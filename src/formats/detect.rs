//! Tells the formats apart by their content.

use std::path::{Path, PathBuf};

use super::arrays::matlab;
use super::input::{InputFile, TextEncoding, extension, sibling};
use super::vendor::carts::{self, Cart};
use super::{edf, text, wfdb};
use crate::recording::FileError;

/// The usual endings of recordings' names, for file dialogs.
pub(crate) const EXTENSIONS: &[&str] = &[
    "hea", "dat", "mat", "edf", "bdf", "rec", "csv", "tsv", "txt", "xml", "dcm", "scp", "ecg",
];
const START_BYTES: usize = 4096;

pub(super) enum Format {
    Edf,
    /// With the path of the header, which may be another file.
    Wfdb(PathBuf),
    /// With the path of the matrix, which may be another file.
    Matlab(PathBuf),
    Cart(Cart),
    Text,
}

pub(super) fn format_of(file: &InputFile) -> Result<Format, FileError> {
    let start = file.read_up_to(0, START_BYTES)?;
    let ending = extension(file.path());
    let in_folder = || wfdb::header_in_folder(file.path()).map(Format::Wfdb);
    match recognise(file, &start) {
        // Samples of 8 bits can pass for text.
        Some(Format::Text) if !["csv", "tsv", "txt"].contains(&ending.as_str()) => {
            Ok(in_folder().unwrap_or(Format::Text))
        }
        Some(format) => Ok(format),
        None => in_folder().ok_or_else(|| file.fault(refusal(&start, &ending))),
    }
}

fn recognise(file: &InputFile, start: &[u8]) -> Option<Format> {
    let path = file.path();
    // Samples can spell anything, so a header's claim on the file comes first.
    if let Some(header) = wfdb::header_beside(path).filter(|_| !edf::has_clock(start)) {
        Some(Format::Wfdb(header))
    } else if edf::is_edf(start) {
        Some(Format::Edf)
    } else if let Some(cart) = Cart::recognise(start) {
        Some(Format::Cart(cart))
    } else if matlab::is_matlab(start) {
        Some(Format::Matlab(path.to_owned()))
    } else if let Some(matrix) = (extension(path) == "info")
        .then(|| sibling(path, "mat"))
        .flatten()
    {
        Some(Format::Matlab(matrix))
    } else if start.is_empty() || start.starts_with(b"%PDF") || TextEncoding::of(start).is_none() {
        None
    } else if wfdb::is_header(file) {
        Some(Format::Wfdb(path.to_owned()))
    } else {
        Some(Format::Text)
    }
}

fn refusal(start: &[u8], extension: &str) -> &'static str {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| start.starts_with(mark));
    if start.is_empty() {
        "the file is empty. Copy or export it again"
    } else if starts(&[b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*"]) {
        "this is a picture or a PDF, which holds no samples. Export the ECG as XML, DICOM, SCP-ECG, EDF or CSV"
    } else if starts(&[b"\xd0\xcf\x11\xe0"]) || ["xlsx", "ods"].contains(&extension) {
        "this is a spreadsheet. Save the sheet as CSV"
    } else if starts(&[b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf"]) {
        "this is an archive. Unpack it, and open the recording inside"
    } else if starts(&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"]) {
        "this text is in UTF-32. Save it as UTF-8"
    } else if ["dat", "atr"].contains(&extension) {
        "this may be part of a WFDB record, but no header names it. Put its .hea file in the same folder"
    } else {
        "the format is not recognised. fwave reads EDF, BDF, WFDB, CSV and other text, GE MUSE XML, Philips XML, HL7 aECG, DICOM, SCP-ECG, ISHNE and MATLAB"
    }
}

/// Whether a file met in a folder is the one that stands for a recording.
///
/// A damaged recording counts, so that it is reported and not passed over.
pub(crate) fn is_recording_entry(path: &Path) -> bool {
    let ending = extension(path);
    let is_named_as_one = ["hea", "edf", "bdf", "dcm", "scp"].contains(&ending.as_str());
    if path
        .file_name()
        .is_none_or(|name| name.as_encoded_bytes().starts_with(b"."))
        || path.is_dir()
    {
        return false;
    }
    let Ok((start, file)) =
        InputFile::open(path).and_then(|file| Ok((file.read_up_to(0, START_BYTES)?, file)))
    else {
        return is_named_as_one;
    };
    match recognise(&file, &start) {
        Some(Format::Wfdb(header)) => header == path && !wfdb::is_segment(path),
        Some(Format::Matlab(matrix)) => matrix == path,
        Some(Format::Cart(Cart::Xml)) => carts::is_ecg_xml(&start),
        Some(Format::Edf | Format::Cart(_)) => true,
        Some(Format::Text) => {
            is_named_as_one || (EXTENSIONS.contains(&ending.as_str()) && text::is_table(&file))
        }
        None => is_named_as_one,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{ImportOptions, preview_text};

    #[test]
    fn each_recording_in_a_folder_is_met_once() {
        let folder = tempfile::tempdir().unwrap();
        let table = "0.5,0.25\n".repeat(100);
        let files = [
            ("one.hea", "one 1 500\none.dat 16 200\n", true),
            ("one.dat", "\0\0\0\0", false),
            ("one.atr", "\0\0", false),
            ("long.hea", "long/1 1 500\npart 2\n", true),
            ("part.hea", "part 1 500\npart.dat 16 200\n", false),
            ("table.csv", &table, true),
            ("._table.csv", &table, false),
            ("labels.csv", &"a,AF,81\n".repeat(200), false),
            (
                "LICENSE.txt",
                "Version 4.0 of 2013\nAll may use it\n",
                false,
            ),
            ("cart.xml", "<?xml version='1.0'?><RestingECG/>", true),
            ("settings.xml", "<?xml version='1.0'?><settings/>", false),
            ("damaged.edf", "\0\x01", true),
        ];
        for (name, content, _) in files {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        for (name, _, is_entry) in files {
            assert_eq!(
                is_recording_entry(&folder.path().join(name)),
                is_entry,
                "{name}"
            );
        }
    }

    #[test]
    fn only_text_has_a_preview_and_it_needs_no_rate() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let preview = |content: &[u8]| {
            std::fs::write(file.path(), content).unwrap();
            preview_text(file.path(), &ImportOptions::default())
        };
        let table = preview(b"Export\nI (\xb5V);II\n0,5;1\n-0,25;2\n").unwrap();
        assert_eq!(
            (table.separator, table.decimal, table.header_row),
            (';', ',', 2)
        );
        assert_eq!(table.encoding, "windows-1252");
        assert_eq!(table.rows[1], ["I (µV)", "II"]);
        assert_eq!(preview(b"ISHNE1.0"), None);
    }
}
