use crate::specimen::{PATIENT, Specimen, bits, file, i16_bytes};

type Section = (i16, Vec<u8>);

fn scp(sections: &[Section]) -> Specimen {
    let wrap = |number: i16, content: &[u8]| {
        let rest = [
            &i16_bytes(&[number, content.len() as i16 + 16, 0])[..],
            b"\x14\x14SCPECG",
            content,
        ]
        .concat();
        [
            &crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740)
                .checksum(&rest)
                .to_le_bytes()[..],
            &rest,
        ]
        .concat()
    };
    let (mut pointers, mut body) = (Vec::new(), Vec::new());
    for (number, content) in [(1, PATIENT.into())].iter().chain(sections) {
        let first = 7 + 16 + 10 * (sections.len() + 1) + body.len();
        pointers.extend(i16_bytes(&[
            *number,
            content.len() as i16 + 16,
            0,
            first as i16,
            0,
        ]));
        body.extend(wrap(*number, content));
    }
    file("ecg.scp", [vec![0; 6], wrap(0, &pointers), body].concat())
}

/// Section 3, of V1 alone.
fn lead(samples: u32, is_subtracted: bool) -> Section {
    (
        3,
        [
            &[1, u8::from(is_subtracted), 1, 0, 0, 0][..],
            &samples.to_le_bytes(),
            &[3],
        ]
        .concat(),
    )
}

/// Section 5 or 6, in steps of 2 µV.
fn waveform(number: i16, interval_us: i16, [order, is_thinned]: [u8; 2], data: Vec<u8>) -> Section {
    (
        number,
        [
            i16_bytes(&[2000, interval_us]),
            vec![order, is_thinned],
            i16_bytes(&[data.len() as i16]),
            data,
        ]
        .concat(),
    )
}

fn plain(samples: u32) -> Specimen {
    scp(&[
        lead(samples, false),
        waveform(6, 2000, [0, 0], i16_bytes(&[1, -2, 3])),
    ])
}

fn default_table() -> Specimen {
    let codes = "100 1101 0 1111111110 11110110 1111111111 0000000100000000";
    scp(&[
        (2, i16_bytes(&[19_999])),
        lead(5, false),
        waveform(6, 2000, [2, 0], bits(codes, '0')),
    ])
}

/// In table 1, `0` is 5 and `10` switches to table 2, in which `1` announces four bits.
fn own_tables() -> Specimen {
    let entry = |prefix: u8, total: u8, mode: u8, value: u8, code: u8| {
        [prefix, total, mode, value, 0, code, 0, 0, 0]
    };
    let tables = [
        &[2, 0, 2, 0][..],
        &entry(1, 1, 1, 5, 0),
        &entry(2, 2, 0, 2, 0b01),
        &[1, 0],
        &entry(1, 5, 1, 0, 1),
    ]
    .concat();
    scp(&[
        (2, tables),
        lead(3, false),
        waveform(6, 2000, [1, 0], bits("0 0 10 1 1101", '1')),
    ])
}

/// One beat, whose fiducial is sample 6 and whose zones are samples 5 and 6.
fn with_reference(rhythm: Section) -> Specimen {
    let beats = i16_bytes(&[6, 2, 1, 0, 5, 0, 6, 0, 6, 0, 5, 0, 6, 0]);
    scp(&[
        lead(8, true),
        (4, beats),
        waveform(5, 2000, [0, 0], i16_bytes(&[100, 200, 300])),
        rhythm,
    ])
}

fn thinned(stored: &[i16]) -> Specimen {
    with_reference(waveform(6, 4000, [0, 1], i16_bytes(stored)))
}

pub fn specimens() -> Vec<Specimen> {
    vec![
        plain(3),
        default_table(),
        own_tables(),
        thinned(&[0, 4, 1, 2, 7]),
    ]
}

#[test]
fn plain_and_huffman_coded_samples_are_read() {
    let opened = plain(3).open();
    assert_eq!(
        (
            opened.has(0, &[2.0, -4.0, 6.0]).is_flawless().names(),
            opened.channels[0].rate_hz
        ),
        (vec!["V1"], 500.0)
    );
    default_table()
        .open()
        .has(0, &[2.0, -4.0, -10.0, -36.0, 450.0])
        .is_flawless();
    own_tables()
        .open()
        .has(0, &[10.0, 20.0, 14.0])
        .is_flawless();
}

#[test]
fn the_reference_beat_is_added_back() {
    let opened = with_reference(waveform(6, 2000, [0, 0], i16_bytes(&[1; 8]))).open();
    opened
        .has(0, &[2.0, 2.0, 2.0, 2.0, 202.0, 402.0, 2.0, 2.0])
        .is_flawless();
}

#[test]
fn thinned_stretches_are_interpolated_only_if_they_add_up() {
    let opened = thinned(&[0, 4, 1, 2, 7]).open();
    opened
        .has(0, &[0.0, 2.0, 6.0, 8.0, 202.0, 404.0, 14.0, 14.0])
        .warns("250 samples a second");
    assert_eq!(opened.channels[0].rate_hz, 500.0);
    thinned(&[0, 4, 1, 2]).is_refused("bimodal");
    thinned(&[0, 4, 1, 2, 7, 7, 7, 7]).is_refused("bimodal");
}

#[test]
fn faults_are_named() {
    plain(9)
        .open()
        .has(0, &[2.0, -4.0, 6.0])
        .warns("only 3 of the 9");
    plain(u32::MAX).is_refused("limit");
    scp(&[lead(3, false)]).is_refused("section 6");
    let mut changed = plain(3);
    *changed.0[0].1.last_mut().unwrap() = 1;
    changed.open().warns("checksum of section 6");
    changed.0[0].1.pop();
    changed.is_refused("section 6");
}

#[test]
fn version_1_protects_its_zones_of_subtraction_and_keeps_leftover_samples() {
    // One beat at samples 4 to 6, which leaves one sample over before it.
    let beats = i16_bytes(&[6, 2, 1, 0, 4, 0, 5, 0, 6, 0]);
    let reference = waveform(5, 2000, [0, 0], i16_bytes(&[100, 200, 300]));
    let rhythm = waveform(6, 4000, [0, 1], i16_bytes(&[4, 9, 1, 2, 3, 7]));
    let opened = scp(&[lead(8, true), (4, beats), reference, rhythm]).open();
    opened.has(0, &[8.0, 8.0, 18.0, 202.0, 404.0, 606.0, 14.0, 14.0]);
}

#[test]
fn easi_and_derived_codes_are_leads() {
    for (code, name) in [
        (131, "ECG ES"),
        (33, "V1"),
        (112, "aVR"),
        (65, "ECG inverted aVR"),
    ] {
        let mut definition = lead(3, false);
        *definition.1.last_mut().unwrap() = code;
        let opened = scp(&[definition, waveform(6, 2000, [0, 0], i16_bytes(&[1, 2, 3]))]).open();
        assert!(
            opened.names() == [name] && opened.channels[0].lead().is_some(),
            "{code}"
        );
    }
}
