use crate::specimen::{PATIENT, Specimen, changed, file, rate};

const NAN: f64 = f64::NAN;

/// Two data records of 1 s: `ECG II` at 4 Hz and `Resp` at 2 Hz.
struct Edf {
    sample_bytes: usize,
    clock: &'static str,
    header_bytes: Option<&'static str>,
    variant: &'static str,
    records: &'static str,
    duration: &'static str,
    /// Label, unit, physical minimum and maximum, digital minimum and maximum, samples.
    signals: [[&'static str; 7]; 2],
    /// What the annotation signal holds in each record.
    lists: Option<[&'static str; 2]>,
}

const PLAIN: Edf = Edf {
    sample_bytes: 2,
    clock: "01.02.0310.20.30",
    header_bytes: None,
    variant: "",
    records: "2",
    duration: "1",
    signals: [
        ["ECG II", "mV", "-1", "1", "-100", "100", "4"],
        ["Resp", "%", "0", "100", "-50", "50", "2"],
    ],
    lists: None,
};
const II: [f64; 8] = [0.01, -0.02, 0.03, -1.0, 1.0, 0.06, 0.07, 0.0];
const RESP: [f64; 4] = [0.0, 60.0, 70.0, 100.0];

impl Edf {
    fn plus(variant: &'static str, lists: [&'static str; 2]) -> Self {
        Self {
            variant,
            lists: Some(lists),
            ..PLAIN
        }
    }

    fn with_first(signal: [&'static str; 7]) -> Self {
        Self {
            signals: [signal, PLAIN.signals[1]],
            ..PLAIN
        }
    }

    fn bytes(&self) -> Vec<u8> {
        let mut signals = self.signals.to_vec();
        signals.extend(
            self.lists
                .map(|_| ["EDF Annotations", "", "-1", "1", "-32768", "32767", "30"]),
        );
        let size = (256 * (signals.len() + 1)).to_string();
        let version = if self.sample_bytes == 2 {
            "0"
        } else {
            "ÿBIOSEMI"
        };
        let mut header = format!(
            "{version:8}{PATIENT:80}{PATIENT:80}{}{:8}{:44}{:8}{:8}{:<4}",
            self.clock,
            self.header_bytes.unwrap_or(&size),
            self.variant,
            self.records,
            self.duration,
            signals.len()
        );
        for (field, width) in [
            (0, 16),
            (9, 80),
            (1, 8),
            (2, 8),
            (3, 8),
            (4, 8),
            (5, 8),
            (9, 80),
            (6, 8),
            (9, 32),
        ] {
            header.extend(
                signals
                    .iter()
                    .map(|signal| format!("{:width$}", signal.get(field).unwrap_or(&""))),
            );
        }
        let mut bytes: Vec<u8> = header.chars().map(|latin1| latin1 as u8).collect();
        for (record, samples) in [[1_i32, -2, 3, -100, -50, 10], [100, 6, 7, 0, 20, 50]]
            .iter()
            .enumerate()
        {
            bytes.extend(
                samples
                    .iter()
                    .flat_map(|sample| sample.to_le_bytes()[..self.sample_bytes].to_vec()),
            );
            if let Some(lists) = self.lists {
                bytes.extend(
                    lists[record]
                        .bytes()
                        .chain(std::iter::repeat(0))
                        .take(30 * self.sample_bytes),
                );
            }
        }
        bytes
    }

    fn specimen(&self) -> Specimen {
        file("named.txt", self.bytes())
    }
}

const STAMPS: [&str; 2] = ["+0\x14\x14", "+1\x14\x14"];

pub fn specimens() -> Vec<Specimen> {
    let full = ["ECG", "uV", "-100", "100", "-32768", "32767"];
    let signals = ["4", "2"].map(|samples| {
        [
            full[0], full[1], full[2], full[3], full[4], full[5], samples,
        ]
    });
    let notes = ["+0\x14\x14\0+0.5\x151\x14note\x14", STAMPS[1]];
    [
        PLAIN,
        Edf {
            sample_bytes: 3,
            ..PLAIN
        },
        Edf {
            signals,
            ..Edf::plus("EDF+C", notes)
        },
        Edf::plus("EDF+D", [notes[0], "+3\x14\x14"]),
    ]
    .map(|edf| edf.specimen())
    .into()
}

#[test]
fn every_variant_is_recognised_and_keeps_its_rates_and_units() {
    for (format, edf) in [
        ("EDF", PLAIN),
        ("EDF+C", Edf::plus("EDF+C", STAMPS)),
        ("EDF+D", Edf::plus("EDF+D", STAMPS)),
        (
            "BDF",
            Edf {
                sample_bytes: 3,
                variant: "24BIT",
                ..PLAIN
            },
        ),
        (
            "BDF+C",
            Edf {
                sample_bytes: 3,
                ..Edf::plus("BDF+C", STAMPS)
            },
        ),
    ] {
        let opened = edf.specimen().open();
        opened.has(0, &II).has(1, &RESP).is_flawless();
        assert_eq!(opened.format, format);
        let described: Vec<_> = opened
            .channels
            .iter()
            .map(|c| (c.unit.as_str(), c.rate_hz, c.resolution))
            .collect();
        assert_eq!(described, [("mV", 4.0, Some(0.01)), ("%", 2.0, Some(1.0))]);
    }
}

#[test]
fn gaps_are_shown_and_read_as_missing() {
    let lists = ["+0.25\x14\x14", "+2.25\x14\x14"];
    let opened = Edf::plus("EDF+D", lists).specimen().open();
    opened
        .has(1, &[0.0, 60.0, NAN, NAN, 70.0, 100.0])
        .is_flawless();
    assert_eq!(opened.gaps(), [(1.0, 2.0)]);
    assert_eq!(
        Edf::plus("EDF+C", lists)
            .specimen()
            .open()
            .warns("show gaps")
            .gaps(),
        [(1.0, 2.0)]
    );
}

#[test]
fn continuity_is_never_guessed() {
    Edf::plus("EDF+D", [STAMPS[0], "+0.5\x14\x14"])
        .specimen()
        .is_refused("data record 2");
    Edf::plus("EDF+D", [STAMPS[0], ""])
        .specimen()
        .is_refused("data record 2");
    Edf {
        variant: "EDF+D",
        ..PLAIN
    }
    .specimen()
    .is_refused("no annotation signal");
    Edf::plus("EDF+C", [STAMPS[0], STAMPS[0]])
        .specimen()
        .open()
        .has(0, &II)
        .warns("out of order");
}

#[test]
fn annotations_count_from_the_first_sample() {
    let lists = [
        "+0.5\x14\x14\0+2\x150.25\x14Größe\x14two\x14\0",
        "+1.5\x14\x14\0+1\x14early\x14\0oops\x14x\x14",
    ];
    let opened = Edf::plus("EDF+C", lists).specimen().open();
    let found: Vec<_> = opened
        .annotations
        .iter()
        .map(|a| (a.onset_s, a.duration_s, a.text.as_str()))
        .collect();
    assert_eq!(
        found,
        [
            (0.5, None, "early"),
            (1.5, Some(0.25), "Größe"),
            (1.5, Some(0.25), "two")
        ]
    );
    opened.warns("without a readable time");
}

#[test]
fn the_whole_records_that_are_there_are_read() {
    Edf {
        records: "-1",
        ..PLAIN
    }
    .specimen()
    .open()
    .has(0, &II)
    .warns("number of data records");
    Edf {
        records: "99999999",
        ..PLAIN
    }
    .specimen()
    .open()
    .has(0, &II)
    .warns("cut short");
    Edf {
        records: "1",
        ..PLAIN
    }
    .specimen()
    .open()
    .has(0, &II[..4])
    .warns("12 bytes follow");
    let bytes = PLAIN.bytes();
    file("a.edf", &bytes[..bytes.len() - 3])
        .open()
        .has(0, &II[..4])
        .warns("1 whole data records of the 2");
    file("a.edf", &bytes[..bytes.len() - 13]).is_refused("before its first data record");
    file("a.edf", &bytes[..300]).is_refused("ends too early");
}

#[test]
fn cosmetic_faults_leave_the_values_alone() {
    Edf {
        clock: "31.13.xx25:61:00",
        ..PLAIN
    }
    .specimen()
    .open()
    .has(0, &II)
    .warns("date or time");
    Edf {
        header_bytes: Some("256"),
        ..PLAIN
    }
    .specimen()
    .open()
    .has(0, &II)
    .warns("size in bytes");
    let european = Edf {
        duration: "0,5",
        ..Edf::with_first(["Resp", "µV", "-1,0", "1,000", "-100", "100", "4"])
    };
    let opened = european.specimen().open();
    assert_eq!(
        opened.has(0, &II).warns("same name").names(),
        ["Resp", "Resp #2"]
    );
    assert_eq!(
        (opened.channels[0].unit.as_str(), opened.channels[0].rate_hz),
        ("µV", 8.0)
    );
}

#[test]
fn odd_ranges_are_followed_to_the_letter() {
    let first = |low, high, digital_low, digital_high| {
        Edf::with_first(["II", "mV", low, high, digital_low, digital_high, "4"])
            .specimen()
            .open()
    };
    first("1", "-1", "-100", "100")
        .has(0, &II.map(|value| -value))
        .is_flawless();
    first("-0.1", "0.1", "-10", "10")
        .has(0, &II)
        .warns("not clipped");
    first("5", "5", "-100", "100")
        .has(0, &[NAN; 8])
        .has(1, &RESP)
        .warns("is empty");
    first("-1", "1", "0", "0")
        .has(0, &[NAN; 8])
        .has(1, &RESP)
        .warns("is empty");
}

#[test]
fn a_field_that_would_change_values_is_named() {
    Edf::with_first(["II", "mV", "abc", "1", "-100", "100", "4"])
        .specimen()
        .is_refused("physical minimum of signal 1");
    Edf::with_first(["II", "mV", "-1", "1", "0", "65535", "4"])
        .specimen()
        .is_refused("digital range of signal 1");
    Edf::with_first(["II", "mV", "-1", "1", "-100", "100", "-4"])
        .specimen()
        .is_refused("samples in a data record");
    Edf::with_first(["II", "mV", "-1", "1", "-100", "100", "99999999"])
        .specimen()
        .is_refused("first data record");
    Edf {
        records: "many",
        ..PLAIN
    }
    .specimen()
    .is_refused("number of data records");
    Edf {
        records: "-1",
        header_bytes: Some("512"),
        ..PLAIN
    }
    .specimen()
    .is_refused("size in bytes");
    Edf {
        duration: "0",
        ..PLAIN
    }
    .specimen()
    .is_refused("duration of a data record");
    Edf {
        duration: "99999999",
        ..PLAIN
    }
    .specimen()
    .is_refused("limit");
    Edf::plus("EDF+D", [STAMPS[0], "+99999999999\x14\x14"])
        .specimen()
        .is_refused("limit");
}

#[test]
fn the_users_rate_and_unit_overrule_the_files() {
    let options = changed(rate(8.0), |options| options.unit = Some("uV".to_owned()));
    let opened = Edf::plus("EDF+D", ["+0\x14\x14\0+1\x14x\x14", "+2\x14\x14"])
        .specimen()
        .open_with(&options);
    let described: Vec<_> = opened
        .channels
        .iter()
        .map(|c| (c.unit.as_str(), c.rate_hz))
        .collect();
    assert_eq!(described, [("uV", 8.0), ("%", 4.0)]);
    assert_eq!(
        (
            opened.warns("says 4 Hz").gaps(),
            opened.annotations[0].onset_s
        ),
        (vec![(0.5, 1.0)], 0.5)
    );
    Edf {
        duration: "0",
        ..PLAIN
    }
    .specimen()
    .open_with(&rate(500.0))
    .has(0, &II);
    PLAIN
        .specimen()
        .is_refused_with(&rate(f64::NAN), "not possible");
}

#[test]
fn a_file_that_is_cut_while_open_is_not_misread() {
    let opened = PLAIN.specimen().open();
    std::fs::write(opened.path(), "other").unwrap();
    assert!(
        opened
            .read(&[0], 0.0, 1.0)
            .unwrap_err()
            .message
            .contains("has changed")
    );
}

#[test]
fn how_a_number_is_spelt_changes_no_value() {
    for [low, high, count] in [
        ["-32768", "32767", "4"],
        ["-32768.0", "32767.0", "4"],
        ["-32768\0\0", "32767", "4"],
        ["-32768", "32767", "4\0\0\0\0\0\0\0"],
        ["-32768", "32767", "4.0"],
        ["32767", "-32768", "4"],
    ] {
        let signal = |name, count| [name, "uV", low, high, low, high, count];
        let edf = Edf {
            signals: [signal("ECG -aVR", count), signal("ECG I-II", "2")],
            ..Edf::plus("EDF+C", ["+0\x14\x14", "+1\x14\x14"])
        };
        let opened = file("a.edf", edf.bytes()).open();
        opened.has(0, &[1.0, -2.0, 3.0, -100.0, 100.0, 6.0, 7.0, 0.0]);
        assert!(
            opened
                .channels
                .iter()
                .all(|own| own.lead() == Some(fwave::recording::Lead::Other))
        );
    }
}
