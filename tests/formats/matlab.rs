use std::io::Write;

use crate::specimen::{PATIENT, Specimen, changed, file, i16_bytes, rate, record};

fn words(values: &[u32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let mut bytes = match content.len() as u32 {
        length @ 1..=4 => words(&[length << 16 | kind]),
        length => words(&[kind, length]),
    };
    bytes.extend(content);
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn array(class: u32, name: &str, shape: &[u32], rest: &[u8]) -> Vec<u8> {
    element(
        14,
        &[
            &element(6, &words(&[class, 0])),
            &element(5, &words(shape)),
            &element(1, name.as_bytes()),
            rest,
        ]
        .concat(),
    )
}

fn doubles(name: &str, shape: &[u32], values: &[f64]) -> Vec<u8> {
    array(
        6,
        name,
        shape,
        &element(
            9,
            &values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect::<Vec<u8>>(),
        ),
    )
}

fn structure(name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: String = fields
        .iter()
        .map(|field| format!("{:\0<8}", field.0))
        .collect();
    let values: Vec<u8> = fields.iter().flat_map(|field| field.1.clone()).collect();
    array(
        2,
        name,
        &[1, 1],
        &[
            element(5, &words(&[8])),
            element(1, names.as_bytes()),
            values,
        ]
        .concat(),
    )
}

fn compressed(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    let packed = encoder.finish().unwrap();
    [words(&[15, packed.len() as u32]), packed].concat()
}

fn v5(variables: &[Vec<u8>]) -> Specimen {
    file(
        "a.mat",
        [
            format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(),
            variables.concat(),
        ]
        .concat(),
    )
}

const IN_ROWS: [f64; 6] = [1.0, 4.0, 2.0, 5.0, -3.0, 6.0];

/// Each holds the channels 1, 2, -3 and 4, 5, 6 at 500 Hz.
pub fn specimens() -> Vec<Specimen> {
    let (fs, ecg) = (
        doubles("Fs", &[1, 1], &[500.0]),
        doubles("ecg", &[2, 3], &IN_ROWS),
    );
    let stored = i16_bytes(&IN_ROWS.map(|value| value as i16));
    let name = array(4, "", &[1, 7], &element(16, PATIENT.as_bytes()));
    let v4 = [
        &words(&[30, 2, 3, 0, 4])[..],
        b"val\0",
        &stored,
        &words(&[30, 1, 1, 0, 3]),
        b"fs\0\xf4\x01",
    ]
    .concat();
    let big = |header: [u32; 5], name: &[u8], values: &[f64]| {
        let header = header
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .chain(name.iter().copied());
        header
            .chain(values.iter().flat_map(|value| value.to_be_bytes()))
            .collect::<Vec<u8>>()
    };
    vec![
        v5(&[fs.clone(), ecg.clone()]),
        v5(&[compressed(&ecg), compressed(&fs)]),
        v5(&[
            doubles("ecg", &[3, 2], &[1.0, 2.0, -3.0, 4.0, 5.0, 6.0]),
            fs.clone(),
        ]),
        v5(&[array(6, "narrowed", &[2, 3], &element(3, &stored)), fs]),
        v5(&[compressed(&structure(
            "ECG",
            &[
                ("name", name),
                ("data", doubles("", &[2, 3], &IN_ROWS)),
                ("fs", doubles("", &[1, 1], &[500.0])),
            ],
        ))]),
        file("a.mat", v4),
        file(
            "a.mat",
            [
                big([1000, 2, 3, 0, 2], b"x\0", &IN_ROWS),
                big([1000, 1, 1, 0, 3], b"fs\0", &[500.0]),
            ]
            .concat(),
        ),
    ]
}

#[test]
fn every_version_and_orientation_gives_the_same_channels() {
    for specimen in specimens() {
        let opened = specimen.open();
        opened.has(0, &[1.0, 2.0, -3.0]).has(1, &[4.0, 5.0, 6.0]);
        assert_eq!(
            (
                opened.channels.len(),
                opened.channels[0].rate_hz,
                opened.channels[0].unit.as_str()
            ),
            (2, 500.0, "")
        );
    }
}

#[test]
fn physionets_info_gives_names_gains_and_the_rate() {
    let info = format!(
        "Source: {PATIENT}\nSampling frequency: 250 Hz  Sampling interval: 0.004 sec\nRow\tSignal\tGain\tBase\tUnits\n1\tECG lead\t-2\t1\tmV\n\nTo convert"
    );
    let mut specimen = v5(&[array(
        10,
        "val",
        &[1, 3],
        &element(3, &i16_bytes(&[5, i16::MIN, 1])),
    )])
    .and("a.info", &info);
    for _ in 0..2 {
        let opened = specimen.open();
        assert_eq!(
            (
                opened.has(0, &[-2.0, f64::NAN, 0.0]).names(),
                opened.channels[0].rate_hz,
                opened.files.len()
            ),
            (vec!["ECG lead"], 250.0, 2)
        );
        specimen.0.reverse();
    }
    specimens()
        .remove(0)
        .and("a.info", info)
        .is_refused("describes 1");
}

#[test]
fn neither_the_variable_nor_the_rate_is_guessed() {
    let two = v5(&[
        doubles("raw", &[1, 200], &[1.0; 200]),
        doubles("clean", &[1, 200], &[2.0; 200]),
    ]);
    two.is_refused("raw (1 x 200), clean (1 x 200)");
    let named = |name: &str| {
        changed(rate(500.0), |options| {
            options.variable = Some(name.to_owned())
        })
    };
    two.open_with(&named("clean")).has(0, &[2.0; 200]);
    two.is_refused_with(&named("other"), "no matrix \"other\"");
    let one = v5(&[
        doubles("t", &[1, 200], &[0.0; 200]),
        doubles("peaks", &[1, 2], &[7.0, 9.0]),
        doubles("x", &[200, 1], &[3.0; 200]),
    ]);
    one.is_refused("--rate");
    one.open_with(&rate(500.0)).has(0, &[3.0; 200]);
}

#[test]
fn faults_are_named() {
    file("a.mat", format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file")).is_refused("'-v7'");
    v5(&[doubles("x", &[2_000_000_000, 12], &[1.0])]).is_refused("damaged");
    v5(&[doubles("x", &[1, 1, 2], &[1.0, 2.0])]).is_refused("no real matrix");
    v5(&[compressed(&words(&[14, u32::MAX]))]).is_refused("limit");
    let nested = (0..100).fold(doubles("", &[1, 2], &[1.0, 2.0]), |inner, _| {
        structure("s", &[("s", inner)])
    });
    v5(&[nested]).is_refused("nested");
}

fn wave(samples: usize) -> Vec<f64> {
    (0..samples).map(|at| (at * at % 13) as f64).collect()
}

fn scalar(name: &str, value: f64) -> Vec<u8> {
    doubles(name, &[1, 1], &[value])
}

fn letters(name: &str, rows: u32, by_column: &str) -> Vec<u8> {
    array(
        4,
        name,
        &[rows, by_column.len() as u32 / rows],
        &element(16, by_column.as_bytes()),
    )
}

fn cell(name: &str, members: &[Vec<u8>]) -> Vec<u8> {
    array(1, name, &[1, members.len() as u32], &members.concat())
}

#[test]
fn the_rate_is_found_where_people_keep_it() {
    let signal = |name| doubles(name, &[200, 2], &wave(400));
    let times: Vec<f64> = (0..200).map(|at| f64::from(at) / 250.0).collect();
    for beside in [
        vec![doubles("Fs", &[1, 2], &[250.0; 2])],
        vec![structure("header", &[("freq", scalar("", 250.0))])],
        vec![
            scalar("Sample_Frequency", 250.0),
            scalar("heart_rate", 60.0),
        ],
        vec![scalar("fs_ecg", 250.0), scalar("fs_resp", 25.0)],
        vec![scalar("isi", 4.0), letters("isi_units", 1, "ms")],
        vec![doubles("tm", &[200, 1], &times)],
        vec![
            scalar("fs", 250.0),
            structure(
                "resp",
                &[
                    ("x", doubles("", &[1, 100], &wave(100))),
                    ("fs", scalar("", 25.0)),
                ],
            ),
        ],
    ] {
        let opened = v5(&[&[signal("ecg")], &beside[..]].concat()).open();
        assert_eq!(
            (opened.channels.len(), opened.channels[0].rate_hz),
            (2, 250.0)
        );
    }
    for beside in [
        vec![doubles("Fs", &[1, 2], &[250.0, 500.0])],
        vec![
            scalar("fs", 250.0),
            structure("header", &[("freq", scalar("", 500.0))]),
        ],
        vec![scalar("fs", 500.0), doubles("time", &[200, 1], &times)],
    ] {
        let specimen = v5(&[&[signal("x")], &beside[..]].concat());
        specimen.is_refused("two rates");
        assert_eq!(specimen.open_with(&rate(300.0)).channels[0].rate_hz, 300.0);
    }
}

#[test]
fn names_units_and_gains_are_found_beside_the_matrix() {
    let with = |beside: &[Vec<u8>]| {
        let ecg = [doubles("x", &[2, 3], &IN_ROWS), letters("name", 1, PATIENT)];
        v5(&[&ecg, beside].concat()).open_with(&rate(500.0))
    };
    let texts = |name, texts: [&str; 2]| cell(name, &texts.map(|text| letters("", 1, text)));
    assert_eq!(with(&[texts("header", ["II", "V1"])]).names(), ["II", "V1"]);
    assert_eq!(
        with(&[texts("labels", ["left", "right"])]).names(),
        ["left", "right"]
    );
    assert_eq!(
        with(&[texts("header", [PATIENT, "male"])]).names(),
        ["ch1", "ch2"]
    );
    let header = [
        ("freq", scalar("", 500.0)),
        ("desc", letters("", 2, "IV 1")),
        ("units", letters("", 2, "muVV")),
        ("gain", doubles("", &[2, 1], &[2.0, 4.0])),
        ("adczero", doubles("", &[2, 1], &[1.0, 0.0])),
    ];
    let opened = with(&[structure("header", &header)]);
    opened
        .has(0, &[0.0, 0.5, -2.0])
        .has(1, &[1.0, 1.25, 1.5])
        .is_flawless();
    assert_eq!(
        (opened.names(), opened.channels[1].unit.as_str()),
        (vec!["I", "V1"], "uV")
    );
    with(&[scalar("gain", 200.0)])
        .has(0, &[1.0, 2.0, -3.0])
        .warns("not applied");
}

#[test]
fn the_signal_is_told_from_what_lies_beside_it() {
    let fs = scalar("fs", 500.0);
    let beats: Vec<f64> = (0..150).map(|beat| f64::from(beat * 30)).collect();
    let signal = doubles("data", &[1, 5000], &wave(5000));
    v5(&[fs.clone(), doubles("r", &[1, 150], &beats), signal.clone()])
        .open()
        .has(0, &wave(5000))
        .is_flawless();
    v5(&[fs.clone(), doubles("rr", &[1, 150], &wave(150)), signal])
        .open()
        .warns("also holds rr (1 x 150)");
    let lead = |name| doubles(name, &[200, 1], &wave(200));
    assert_eq!(
        v5(&[fs.clone(), lead("V1"), lead("II")]).open().names(),
        ["II", "V1"]
    );
    let series = v5(&[
        fs.clone(),
        cell("ecgs", &[lead(""), doubles("", &[300, 1], &wave(300))]),
    ]);
    series.is_refused("holds 2 ECGs");
    series.open_with(&record(2)).has(0, &wave(300));
    let stack = v5(&[fs.clone(), doubles("all", &[200, 12, 3], &wave(7200))]);
    stack.open_with(&record(3)).has(1, &wave(7200)[5000..5200]);
    let times: Vec<f64> = (0..200).map(f64::from).collect();
    let timed = v5(&[fs, doubles("x", &[200, 2], &[times, wave(200)].concat())]).open();
    assert_eq!(
        timed.warns("channel 1").channels[0].kind(),
        fwave::recording::ChannelKind::Counter
    );
}

#[test]
fn physionets_bytes_have_a_code_for_missing_samples() {
    let info = "Sampling frequency: 250 Hz\nRow\tSignal\tGain\tBase\tUnits\n1\tI\t50\t128\tmV\n";
    let specimen = v5(&[array(9, "val", &[1, 3], &element(2, &[178, 0, 128]))]).and("a.info", info);
    specimen.open().has(0, &[1.0, f64::NAN, 0.0]);
}
