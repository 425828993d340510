use fwave::formats::ImportOptions;
use fwave::recording::ChannelKind::{Catheter, Lead, Other};

use super::is;
use crate::specimen::{PATIENT, Specimen, changed, file, rate};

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

pub fn specimens() -> Vec<Specimen> {
    vec![
        file("e.txt", labsystem(LABSYSTEM_ROWS)),
        cardiolab("e.txt", "0.5 -1 90 \r\n0.25 2 91 \r\n"),
        cardiolab("e.bin", [0; 48]),
        carto(""),
    ]
}
