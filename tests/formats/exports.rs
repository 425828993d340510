//! The exports of wearables, EP systems and lab software open with no flag.

use fwave::formats::ImportOptions;
use fwave::recording::ChannelKind::{self, Catheter, Lead, Other};

use crate::specimen::{Opened, PATIENT, Specimen, changed, file, i16_bytes, rate, record};

#[track_caller]
fn is(opened: &Opened, rate_hz: f64, channels: &[(&str, &str, ChannelKind)]) {
    let found = opened.channels.iter();
    let found: Vec<_> = found
        .map(|own| (own.name.as_str(), own.unit.as_str(), own.kind()))
        .collect();
    assert_eq!(
        (opened.channels[0].rate_hz, &found[..]),
        (rate_hz, channels)
    );
}

fn apple([name, device, rate, lead, unit]: [&str; 5], samples: &str) -> Specimen {
    let text = format!(
        "{name},{PATIENT}\nX,\"1 Jan 1970\"\nY,2020-01-01 12:00:00 +0000\nZ,\nVersion,1.90\n{device},\"Watch6,1\"\n{rate}\n\n\n{lead}\n{unit}\n\n{samples}"
    );
    file("ecg.csv", text)
}

const ENGLISH: [&str; 5] = [
    "Name",
    "Device",
    "Sample Rate,511.5 hertz",
    "Lead,Lead I",
    "Unit,µV",
];

#[test]
fn an_apple_watch_speaks_any_language() {
    let headers = [
        ENGLISH,
        [
            "Name",
            "Gerät",
            "Messrate,511,5\u{a0}Hertz",
            "Ableitung,Ableitung I",
            "Einheit,µV",
        ],
        [
            "Nom",
            "Appareil",
            "Fréquence,\"511,5 hertz\"",
            "Dérivation,Dérivation I",
            "Unité,µV",
        ],
        [
            "姓名",
            "设备",
            "采样速率,511.5赫兹",
            "导联,导联I",
            "单位,µV",
        ],
        [
            "Имя",
            "Устройство",
            "Частота,511,5 герца",
            "Отведение,Отведение I",
            "Единица,мкВ",
        ],
        ["שם", "מכשיר", "קצב,511.5 הרץ", "ליד,ליד I", "יחידה,µV"],
    ];
    let spellings = [
        "10.007\n-1250.5\n3\n",
        "10,007\n-1250,5\n3\n",
        "10,007\r\n−1\u{a0}250,5\r\n3\r\n",
        "\"10,007\"\n\"-1.250,5\"\n3",
        "10.007\n-1,250.5\n3\n",
        "10.007,\n-1250.5,\n3,\n",
    ];
    for header in headers {
        for samples in spellings {
            let opened = apple(header, samples).open();
            is(
                opened.has(0, &[10.007, -1250.5, 3.0]).is_flawless(),
                511.5,
                &[("I", "uV", Lead)],
            );
        }
    }
    apple(ENGLISH, "1\n2\n3,5\n")
        .open()
        .has(0, &[1.0, 2.0, 3.5]);
    apple(ENGLISH, &format!("1\n{PATIENT}\n3\n"))
        .is_refused("line 14 has a cell that is not a number");
}

fn kardia(tags: &[&str]) -> Specimen {
    let block = |tag: &str, content: &[u8]| {
        let summed = [
            tag.as_bytes(),
            &(content.len() as u32).to_le_bytes(),
            content,
        ]
        .concat();
        let sum: u32 = summed.iter().map(|&byte| u32::from(byte)).sum();
        [summed, sum.to_le_bytes().to_vec()].concat()
    };
    let mut bytes = [
        b"ALIVE\0\0\0\x04\0\0\0".to_vec(),
        block("info", PATIENT.as_bytes()),
        block("fmt ", &[1, 0x2c, 1, 0xf4, 1, 0, 0, 0]),
        block("avg ", &i16_bytes(&[9; 3])),
        block("ann ", &i16_bytes(&[300, 0, 150, 0, 2])),
    ]
    .concat();
    for (number, tag) in (1..).zip(tags) {
        bytes.extend(block(tag, &i16_bytes(&[2 * number, -6])));
    }
    file("ecg.atc", bytes)
}

#[test]
fn kardia_gives_one_lead_or_six() {
    let one = kardia(&["ecg "]).open();
    is(
        one.has(0, &[1.0, -3.0]).is_flawless(),
        300.0,
        &[("I", "uV", Lead)],
    );
    let beat = &one.annotations[0];
    assert_eq!(
        (beat.onset_s, beat.text.as_str(), beat.is_beat),
        (0.5, "V", true)
    );
    let six = ["I", "II", "III", "aVR", "aVL", "aVF"];
    assert_eq!(
        kardia(&["ecg ", "ecg2"]).open().has(2, &[1.0, 0.0]).names(),
        six
    );
    let stored = kardia(&["ecg ", "ecg2", "ecg3", "ecg4", "ecg5", "ecg6"]).open();
    assert_eq!(stored.has(5, &[6.0, -3.0]).names(), six);
    let mut damaged = kardia(&["ecg "]);
    *damaged.0[0].1.last_mut().unwrap() = 7;
    damaged.open().warns("checksum");
    damaged.0[0].1.pop();
    damaged.is_refused("cut short");
}

fn labsystem(rows: &str) -> String {
    let channel = |(label, range): (&str, &str)| {
        format!(
            "Channel #:   1\r\nLabel: {label}\r\nRange: {range} \r\nLow: .5Hz\r\nSample rate: 2000Hz\r\nScale: -7\r\n"
        )
    };
    let channels = [("V1", "5mv"), ("Duo 3", ".5mv"), ("P1", "200mmHg")]
        .map(channel)
        .concat();
    format!(
        "[Header]\r\nFile Type: 1\r\nChannels exported: 3\r\nSamples per channel: 2\r\nData Format 1\r\nSample Rate: 2000Hz\r\n{channels}\r\n[Data]\r\n{rows}"
    )
}

const LABSYSTEM_ROWS: &str = "16384,-32768,8192\r\n0,16384,0\r\n";

#[test]
fn labsystem_scales_each_channel_by_its_range() {
    let opened = file("e.txt", labsystem(LABSYSTEM_ROWS)).open();
    opened
        .has(0, &[2.5, 0.0])
        .has(1, &[-0.5, 0.25])
        .has(2, &[50.0, 0.0])
        .is_flawless();
    is(
        &opened,
        2000.0,
        &[
            ("V1", "mV", Lead),
            ("Duo 3", "mV", Catheter),
            ("P1", "mmHg", Other),
        ],
    );
    assert_eq!(opened.channels[0].resolution, Some(5.0 / 32768.0));
    file("e.txt", labsystem("1,2,3\r\n4,5"))
        .open()
        .warns("counts 2 samples");
    file("e.txt", labsystem("1,2,3\r\n4,5\r\n6,7,8\r\n")).is_refused("too few cells");
    file(
        "e.txt",
        labsystem(LABSYSTEM_ROWS).replace("Range: .5mv", ""),
    )
    .is_refused("range for channel 2");
}

fn cardiolab(name: &str, samples: impl AsRef<[u8]>) -> Specimen {
    let description = format!(
        "Patient = {PATIENT}\r\nNumber of Channel = 3\r\nPoints for Each Channel = 2\r\nData Sampling Rate = 977 points/second\r\n\
         Units: mmHg for pressure and mV for all others\r\nChannel Number  Channel Label\r\n2   II\r\n49   Lasso 1,2\r\n13  P1 ART\r\n"
    );
    file(name, samples).and("e.inf", description)
}

#[test]
fn cardiolab_opens_by_either_file() {
    let doubles = [0.5, -1.0, 90.0, 0.25, 2.0, 91.0]
        .map(f64::to_le_bytes)
        .concat();
    for mut specimen in [
        cardiolab("e.txt", "0.5 -1 90 \r\n0.25 2 91 \r\n"),
        cardiolab("e.txt", "0,5 -1 90 \r\n0,25 2 91 \r\n"),
        cardiolab("e.bin", doubles),
    ] {
        for _ in 0..2 {
            let opened = specimen.open();
            opened
                .has(0, &[0.5, 0.25])
                .has(1, &[-1.0, 2.0])
                .is_flawless();
            is(
                &opened,
                977.0,
                &[
                    ("II", "mV", Lead),
                    ("Lasso 1,2", "mV", Catheter),
                    ("P1 ART", "mmHg", Other),
                ],
            );
            assert!(opened.files[1].ends_with("e.inf"));
            specimen.0.reverse();
        }
    }
    cardiolab("e.txt", "1 2\n3 4\n").is_refused("describes 3 columns");
    Specimen(cardiolab("e.txt", "").0.split_off(1)).is_refused("Put the .txt");
}

fn carto(mapping: &str) -> Specimen {
    let names = format!(
        "{:30}{:30}{:30}",
        "M1-M2(92)", "V1(22)", "MCC Abl BiPolar 1(7)"
    );
    file(
        "e.txt",
        format!(
            "ECG_Export_4.0\r\nRaw ECG to MV (gain) = 0.003000\r\n{mapping}{names}\r\n1000   -2000   0   \r\n0   500   1   \r\n"
        ),
    )
}

#[test]
fn carto_has_a_gain_and_numbered_inputs() {
    for mapping in ["", "Unipolar Mapping Channel=M1 Reference Channel=V1\r\n"] {
        let opened = carto(mapping).open();
        let channels = [
            ("M1-M2", "mV", Catheter),
            ("V1", "mV", Lead),
            ("MCC Abl BiPolar 1", "mV", Catheter),
        ];
        is(opened.has(1, &[-6.0, 1.5]).is_flawless(), 1000.0, &channels);
    }
}

fn opensignals() -> Specimen {
    let header = format!(
        r#"{{"b": {{"position": 1, "column": ["nSeq", "DI", "CH1"], "sensor": ["ECG"], "label": ["chest"], "sampling rate": 700, "convertedValues": 1}},
            "a": {{"position": 0, "column": ["nSeq", "I1", "O1", "A1"], "sensor": ["EDA"], "sampling rate": 700, "comments": "{PATIENT}"}}}}"#
    );
    let header = header.replace('\n', "");
    file(
        "e.txt",
        format!(
            "# OpenSignals Text File Format. Version 1\n# {header}\n# EndOfHeader\n0\t1\t0\t495\t0\t0\t0.5\t\n1\t1\t0\t493\t1\t0\t-0.25\t\n"
        ),
    )
}

#[test]
fn opensignals_loses_its_bookkeeping_columns() {
    let opened = opensignals().open();
    opened
        .has(0, &[495.0, 493.0])
        .has(1, &[0.5, -0.25])
        .is_flawless();
    is(&opened, 700.0, &[("A1", "", Other), ("chest", "mV", Lead)]);
}

fn labchart(rows: &str) -> String {
    format!(
        "Interval=\t0.00195313 s\r\nExcelDateTime=\t4.38e+004\t01/01/2020 12:00:00\r\nDateFormat=\t\r\nChannelTitle=\tII\tPulse\r\nRange=\t10.000 mV\t2.000 V\r\nUnitName=\t*\tmmHg\r\n{rows}"
    )
}

#[test]
fn labchart_may_have_times_dates_comments_and_blocks() {
    for rows in [
        format!("0\t0.5\t80\r\n0.002\tNaN\t81\t#* {PATIENT} \r\n"),
        "0,5\t80\r\nNaN\t81\r\n".to_owned(),
        "1/1/2020\t12:00:00.000\t0.5\t80\r\n1/1/2020\t12:00:00.002\t\t81\r\n".to_owned(),
    ] {
        let opened = file("e.txt", labchart(&rows)).open();
        is(
            opened.has(0, &[0.5, f64::NAN]).is_flawless(),
            512.0,
            &[("II", "mV", Lead), ("Pulse", "mmHg", Other)],
        );
    }
    let blocks = file("e.txt", labchart("0\t1\t2\r\n") + &labchart("0\t3\t4\r\n"));
    blocks.is_refused("holds 2 ECGs");
    blocks.open_with(&record(1)).has(0, &[1.0]).is_flawless();
    blocks.open_with(&record(2)).has(0, &[3.0]);
    blocks.is_refused_with(&record(3), "from 1 to 2");
    let thinned = file("e.txt", labchart("0\t1\t2\r\n0.02\t1\t2\r\n"));
    thinned.is_refused("the time column 50.000 Hz");
    assert_eq!(thinned.open_with(&rate(50.0)).channels[0].rate_hz, 50.0);
}

fn acqknowledge(table: &str) -> Specimen {
    file(
        "e.txt",
        format!(
            "{PATIENT}.acq\r\nRecording on: 2020-01-01\r\n0.5 msec/sample\r\n2 channels\r\nECG II\r\nmV\r\nRSP\r\n\r\n{table}"
        ),
    )
}

#[test]
fn acqknowledge_counts_its_samples_in_a_row_that_is_none() {
    for table in [
        "sec\tCH1\tCH2\t\r\n\t2\t2\t\r\n0\t0.5\t3\t\r\n0.0005\t-1\t4\t\r\n",
        "min,CH1,CH2,\r\n,2 samples,2 samples,\r\n0,0.5,3,\r\n8.33333E-06,-1,4,\r\n",
        "CH1\tCH2\t\r\n2\t2\t\r\n0,5\t3\t\r\n-1\t4\t\r\n",
        "0.5\t3\r\n-1\t4\r\n",
    ] {
        let opened = acqknowledge(table).open();
        is(
            opened.has(0, &[0.5, -1.0]).is_flawless(),
            2000.0,
            &[("ECG II", "mV", Lead), ("RSP", "", Other)],
        );
    }
}

#[test]
fn a_header_row_asks_for_the_plain_table() {
    let options = changed(rate(1000.0), |options: &mut ImportOptions| {
        options.header_row = Some(0)
    });
    let rows = "1,2,3\r\n".repeat(60);
    let opened = file("e.txt", labsystem(&rows)).open_with(&options);
    assert_eq!(
        opened
            .has(0, &[1.0; 60])
            .warns("looks like a gain")
            .channels[0]
            .unit,
        ""
    );
}

fn cardiosoft(content: &str) -> Specimen {
    file(
        "e.xml",
        format!(
            "<?xml version=\"1.0\"?><CardiologyXML><Name>{PATIENT}</Name><MedianSamples><WaveformData lead=\"I\">9</WaveformData></MedianSamples>{content}</CardiologyXML>"
        ),
    )
}

const SCALES: &str =
    "<SampleRate units=\"Hz\">200</SampleRate><Resolution units=\"uVperLsb\">5</Resolution>";

fn exercise_test() -> Specimen {
    let strip = |value: u8| {
        format!("<Strip><WaveformData lead=\"V1\">{value},\n\t-32768</WaveformData></Strip>")
    };
    cardiosoft(&format!(
        "<StripData>{SCALES}{}{}</StripData><FullDisclosure>{SCALES}<LeadOrder>V1,V2</LeadOrder><FullDisclosureData>1,2,3,4,<SampleCountTotal>4</SampleCountTotal></FullDisclosureData></FullDisclosure>",
        strip(1),
        strip(2)
    ))
}

#[test]
fn cardiosoft_has_strips_and_a_full_disclosure() {
    let resting = cardiosoft(&format!(
        "<StripData>{SCALES}<WaveformData lead=\"AVR\">1,-2</WaveformData></StripData>"
    ));
    is(
        resting.open().has(0, &[5.0, -10.0]).is_flawless(),
        200.0,
        &[("aVR", "uV", Lead)],
    );
    exercise_test()
        .open()
        .has(0, &[5.0, f64::NAN])
        .warns("3 ECGs");
    exercise_test()
        .open_with(&record(2))
        .has(0, &[10.0, f64::NAN])
        .is_flawless();
    exercise_test().open_with(&record(3)).has(1, &[10.0, 20.0]);
    cardiosoft("").is_refused("median beat");
}

pub fn specimens() -> Vec<Specimen> {
    vec![
        apple(ENGLISH, "10,007\n-3\n"),
        kardia(&["ecg ", "ecg2"]),
        file("e.txt", labsystem(LABSYSTEM_ROWS)),
        cardiolab("e.txt", "0.5 -1 90 \r\n0.25 2 91 \r\n"),
        cardiolab("e.bin", [0; 48]),
        carto(""),
        opensignals(),
        file("e.txt", labchart("0\t0.5\t80\r\n0.002\t1\t81\r\n")),
        acqknowledge("sec\tCH1\tCH2\t\r\n\t2\t2\t\r\n0\t0.5\t3\t\r\n0.0005\t-1\t4\t\r\n"),
        exercise_test(),
    ]
}
