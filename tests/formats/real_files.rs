//! Public recordings. scripts/compare_readers.py holds every sample against other readers.

use std::path::Path;

use fwave::formats::{ImportOptions, open, read_wfdb_annotations};
use fwave::recording::{ChannelKind, Recording};

use crate::common::data;
use crate::specimen::{rate, values};

fn opened(path: &str) -> Recording {
    open(&data(path), &ImportOptions::default()).unwrap()
}

#[test]
#[ignore = "needs FWAVE_DATA"]
fn every_recording_opens_with_right_checksums() {
    let is_recording = |path: &Path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        path.is_file()
            && !path.parent().unwrap().ends_with("exports")
            && ![
                "LICENSE",
                "README",
                "labels.csv",
                "rhythms.csv",
                "_layout.hea",
                ".ii",
            ]
            .iter()
            .any(|other| name.contains(other))
    };
    let mut count = 0;
    for entry in walkdir::WalkDir::new(data(""))
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| is_recording(entry.path()))
    {
        let is_csv = entry
            .path()
            .extension()
            .is_some_and(|ending| ending == "csv");
        let recording = open(
            entry.path(),
            &if is_csv {
                rate(500.0)
            } else {
                ImportOptions::default()
            },
        )
        .unwrap();
        assert!(
            !recording.warnings.concat().contains("checksum"),
            "{entry:?}: {:?}",
            recording.warnings
        );
        assert_eq!(
            values(&recording, 0).len() as u64,
            recording.channels[0].samples
        );
        let has_pulse = recording
            .annotations
            .iter()
            .any(|mark| mark.text == "calibration pulse");
        assert_eq!(
            has_pulse,
            recording.format.starts_with("Philips"),
            "{entry:?}"
        );
        let is_counter =
            |channel: &fwave::recording::Channel| channel.kind() == ChannelKind::Counter;
        assert!(!recording.channels.iter().any(is_counter), "{entry:?}");
        count += 1;
    }
    assert!(count > 400, "only {count} files");
}

#[test]
#[ignore = "needs FWAVE_DATA"]
fn huffman_coded_scp_equals_the_same_ecg_in_hl7() {
    let (scp, hl7) = (
        opened("formats/scp/Example.scp"),
        opened("formats/hl7-aecg/ecg_hl7.xml"),
    );
    assert_eq!(scp.channels, hl7.channels);
    for channel in 0..12 {
        assert_eq!(
            values(&scp, channel),
            values(&hl7, channel),
            "{}",
            scp.channels[channel].name
        );
    }
}

#[test]
#[ignore = "needs FWAVE_DATA"]
fn plain_scp_equals_the_same_ecg_in_csv() {
    let scp = opened("formats/scp/0000050.ECG.scp");
    let csv = open(&data("formats/csv/0000050.ECG.csv"), &rate(800.0)).unwrap();
    assert_eq!(
        (scp.channels[0].rate_hz, scp.channels[0].samples),
        (800.0, 32_767)
    );
    for channel in 0..6 {
        let steps: Vec<f64> = values(&scp, channel)
            .iter()
            .map(|microvolts| microvolts / 5.0)
            .collect();
        assert_eq!(steps, values(&csv, channel)[..steps.len()]);
    }
}

/// The MIT-BIH directory counts 2136 beats in record 202.
#[test]
#[ignore = "needs FWAVE_DATA"]
fn annotations_match_their_databases() {
    let record = opened("long/202.hea");
    assert_eq!(
        record
            .annotations
            .iter()
            .filter(|mark| mark.is_beat)
            .count(),
        2136
    );
    assert!(record.annotations.iter().any(|mark| mark.text == "(AFIB"));
    let waves = read_wfdb_annotations(&data("ludb/10.ii"), 500.0).unwrap();
    assert!(
        waves.len() > 30
            && waves
                .iter()
                .all(|mark| "(pNt)".contains(&mark.text) && mark.onset_s < 10.0)
    );
}

/// `exports/expected.csv` gives, for a small file in each layout, one channel and three of its values.
#[test]
#[ignore = "needs FWAVE_DATA"]
fn exports_have_their_expected_values() {
    let mut expected = csv::Reader::from_path(data("exports/expected.csv")).unwrap();
    for row in expected.records().map(Result::unwrap) {
        let number = |column: usize| row[column].parse::<f64>().unwrap();
        let options = if row[1].is_empty() {
            ImportOptions::default()
        } else {
            rate(number(2))
        };
        let recording = open(&data(&format!("exports/{}", &row[0])), &options).unwrap();
        let by_lead = || {
            recording.channels.iter().position(|own| {
                own.name == row[4] || own.lead().is_some_and(|lead| lead.name() == &row[4])
            })
        };
        let index = row[4]
            .parse::<usize>()
            .map_or_else(|_| by_lead().unwrap(), |number| number - 1);
        let channel = &recording.channels[index];
        assert_eq!(
            (
                channel.rate_hz,
                channel.unit.as_str(),
                channel.samples as f64
            ),
            (number(2), &row[5], number(6)),
            "{row:?}"
        );
        let found = &values(&recording, index)[number(7) as usize..];
        for (found, wanted) in found
            .iter()
            .zip(row[8].split(' ').map(|text| text.parse::<f64>().unwrap()))
        {
            assert!(
                (found - wanted).abs() < 1e-5 * wanted.abs() || (found.is_nan() && wanted.is_nan()),
                "{found} in {row:?}"
            );
        }
    }
}
