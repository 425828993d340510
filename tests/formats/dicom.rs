use std::io::Write;

use crate::specimen::{PATIENT, Specimen, file, record};

#[derive(Clone, Copy)]
struct Dicom {
    syntax: &'static str,
    has_lengths: bool,
    samples: u32,
    sensitivity: &'static str,
    label: &'static str,
    /// The code and the offset in seconds of each channel.
    sources: [(&'static str, &'static str); 2],
}

const IMPLICIT: &str = "1.2.840.10008.1.2\0";
const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2\0";
const DEFLATED: &str = "1.2.840.10008.1.2.1.99";
const USUAL: Dicom = Dicom {
    syntax: "1.2.840.10008.1.2.1\0",
    has_lengths: true,
    samples: 2,
    sensitivity: "2.5 ",
    label: "RHYTHM",
    sources: [("5.6.3-9-3 ", "0 "), ("2:62", "0 ")],
};

impl Dicom {
    fn number(self, value: u32, size: usize) -> Vec<u8> {
        if self.syntax == BIG_ENDIAN {
            value.to_be_bytes()[4 - size..].to_vec()
        } else {
            value.to_le_bytes()[..size].to_vec()
        }
    }

    fn header(self, tag: u32, kind: &str, length: u32) -> Vec<u8> {
        let rest = match kind {
            _ if kind.is_empty() || self.syntax == IMPLICIT => self.number(length, 4),
            "SQ" | "OW" => [kind.as_bytes(), &[0, 0], &self.number(length, 4)].concat(),
            _ => [kind.as_bytes(), &self.number(length, 2)].concat(),
        };
        [
            self.number(tag >> 16, 2),
            self.number(tag & 0xffff, 2),
            rest,
        ]
        .concat()
    }

    fn element(self, tag: u32, kind: &str, value: impl AsRef<[u8]>) -> Vec<u8> {
        [
            &self.header(tag, kind, value.as_ref().len() as u32),
            value.as_ref(),
        ]
        .concat()
    }

    fn sequence(self, tag: u32, items: &[Vec<u8>]) -> Vec<u8> {
        let wrap = |tag, kind, content: &[u8], end| match self.has_lengths {
            true => self.element(tag, kind, content),
            false => [
                &self.header(tag, kind, u32::MAX),
                content,
                &self.header(end, "", 0),
            ]
            .concat(),
        };
        let items: Vec<u8> = items
            .iter()
            .flat_map(|item| wrap(0xFFFE_E000, "", item, 0xFFFE_E00D))
            .collect();
        wrap(tag, "SQ", &items, 0xFFFE_E0DD)
    }

    fn group(self, label: &str, samples: u32, data: &[i16]) -> Vec<u8> {
        let code = |tag, value: &str| self.sequence(tag, &[self.element(0x0008_0100, "SH", value)]);
        let channel = |(source, offset): (&str, &str)| {
            let scale = [
                self.element(0x003A_0212, "DS", "2 "),
                self.element(0x003A_0213, "DS", "-1"),
                self.element(0x003A_0218, "DS", offset),
            ]
            .concat();
            [
                code(0x003A_0208, source),
                self.element(0x003A_0210, "DS", self.sensitivity),
                code(0x003A_0211, "uV"),
                scale,
            ]
            .concat()
        };
        let words = |values: &[i16]| {
            values
                .iter()
                .flat_map(|&value| self.number(value as u32, 2))
                .collect::<Vec<u8>>()
        };
        [
            self.element(0x003A_0005, "US", self.number(2, 2)),
            self.element(0x003A_0010, "UL", self.number(samples, 4)),
            self.element(0x003A_001A, "DS", "500 "),
            self.element(0x003A_0020, "SH", label),
            self.sequence(0x003A_0200, &self.sources.map(channel)),
            self.element(0x5400_1004, "US", self.number(16, 2)),
            self.element(0x5400_1006, "CS", "SS"),
            self.element(0x5400_100A, "OW", words(&[i16::MIN])),
            self.element(0x5400_1010, "OW", words(data)),
        ]
        .concat()
    }

    fn wrap(self, mut content: Vec<u8>) -> Specimen {
        if self.syntax == DEFLATED {
            let mut encoder =
                flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(&content).unwrap();
            content = encoder.finish().unwrap();
        }
        file(
            "IM0001",
            [
                &[0; 128][..],
                b"DICM",
                &USUAL.element(0x0002_0010, "UI", self.syntax),
                &content,
            ]
            .concat(),
        )
    }

    fn specimen(self) -> Specimen {
        let patient = self.sequence(
            0x0010_1002,
            &[self.element(0x0010_0020, "LO", format!("{PATIENT} "))],
        );
        let groups = [
            self.group("MEDIAN BEAT ", 3, &[9; 6]),
            self.group(self.label, self.samples, &[1, -300, i16::MIN, 4]),
        ];
        self.wrap([patient, self.sequence(0x5400_0100, &groups)].concat())
    }
}

pub fn specimens() -> Vec<Specimen> {
    let both = |syntax| {
        [true, false].map(|has_lengths| {
            Dicom {
                syntax,
                has_lengths,
                ..USUAL
            }
            .specimen()
        })
    };
    [USUAL.syntax, IMPLICIT, BIG_ENDIAN, DEFLATED]
        .into_iter()
        .flat_map(both)
        .collect()
}

#[test]
fn every_transfer_syntax_gives_the_rhythm_strip() {
    for specimen in specimens() {
        let opened = specimen.open();
        opened
            .has(0, &[4.0, f64::NAN])
            .has(1, &[-1501.0, 19.0])
            .is_flawless();
        let channel = &opened.channels[0];
        assert_eq!(
            (
                opened.names(),
                channel.unit.as_str(),
                channel.rate_hz,
                channel.resolution
            ),
            (vec!["V1", "aVR"], "uV", 500.0, Some(5.0))
        );
    }
}

#[test]
fn faults_are_named() {
    Dicom {
        samples: u32::MAX,
        ..USUAL
    }
    .specimen()
    .is_refused("Waveform Data");
    Dicom {
        sensitivity: "high",
        ..USUAL
    }
    .specimen()
    .is_refused("Channel Sensitivity");
    Dicom {
        label: "MEDIAN",
        ..USUAL
    }
    .specimen()
    .is_refused("no rhythm waveform");
    USUAL
        .wrap(USUAL.header(0x0042_0011, "OW", u32::MAX - 1))
        .is_refused("cut short");
    let opening = [
        USUAL.header(0x0040_0555, "SQ", u32::MAX),
        USUAL.header(0xFFFE_E000, "", u32::MAX),
    ]
    .concat();
    USUAL.wrap(opening.repeat(10_000)).is_refused("nested");
}

#[test]
fn simultaneous_groups_are_one_ecg() {
    let group = |codes: [&'static str; 2], value| {
        Dicom {
            sources: codes.map(|code| (code, "0 ")),
            ..USUAL
        }
        .group("RHYTHM", 2, &[value; 4])
    };
    let groups = [
        group(["2:3 ", "2:4 "], 1),
        group(["2:35", "2:131 "], 2),
        group(["2:3 ", "2:4 "], 3),
    ];
    let specimen = USUAL.wrap(USUAL.sequence(0x5400_0100, &groups));
    let opened = specimen.open();
    assert_eq!(opened.names(), ["V1", "V2", "V3", "ECG ES"]);
    opened
        .has(0, &[4.0; 2])
        .has(2, &[9.0; 2])
        .warns("derived by the cart from others: V3")
        .warns("2 ECGs");
    assert_eq!(
        opened
            .read(&[3, 0], 0.0, 1.0)
            .unwrap()
            .data
            .as_slice()
            .unwrap(),
        [9.0, 9.0, 4.0, 4.0]
    );
    specimen.open_with(&record(2)).has(0, &[14.0; 2]);
}

#[test]
fn only_an_offset_between_channels_is_refused() {
    let offset = |second| {
        Dicom {
            sources: [("2:3 ", "0.01"), ("2:4 ", second)],
            ..USUAL
        }
        .specimen()
    };
    offset("0.01").open().is_flawless();
    offset("0.02").is_refused("Channel Offset");
}
