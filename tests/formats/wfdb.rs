use crate::specimen::{PATIENT, Specimen, file, i16_bytes, rate};

const NAN: f64 = f64::NAN;

/// With `r.dat`, which holds 1 to 12 in format 16.
fn record(header: &str) -> Specimen {
    let samples: Vec<i16> = (1..=12).collect();
    file(
        "r.hea",
        format!("#{PATIENT}\n{header}\n# name: {PATIENT}\n"),
    )
    .and("r.dat", i16_bytes(&samples))
}

/// A beat at sample 1, a rhythm at 3, and after a long skip a ventricular beat.
fn annotated() -> Specimen {
    let marks = b"\x01\x04\x02\x70\x05\xfc(AFIB\0\0\xec\x01\0\0\0\x00\x14\x01\xf8\0\0";
    record("r 1 2\nr.dat 16 1").and("r.atr", marks)
}

fn segmented(second: &str) -> Specimen {
    file("m.hea", "m/4 2 1 7\nlayout 0\na 2\n~ 3\nb 2\n")
        .and(
            "layout.hea",
            "layout 2 1 0\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mV 16 0 0 0 0 V\n",
        )
        .and("a.hea", "a 1 1 2\na.dat 16 2/mV 16 0 0 0 0 V\n")
        .and("a.dat", i16_bytes(&[2, 4]))
        .and("b.hea", second)
        .and("b.dat", i16_bytes(&[3000, 5, 4000, 6]))
}

const SECOND: &str = "b 2 1 2\nb.dat 16 1/uV 16 0 0 0 0 V\nb.dat 16 1/mV 16 0 0 0 0 II\n";

pub fn specimens() -> Vec<Specimen> {
    vec![
        annotated(),
        segmented(SECOND),
        record(
            "r 2 360/2(1) 3 1:2:3 1/2/2003\nr.dat 16x2:1+2 2(1)/mV 12 0 0 5 0 I\nr.dat 16 1 12 0 0 0 0 II",
        ),
    ]
}

#[test]
fn gain_baseline_and_unit_have_their_defaults() {
    let opened =
        record("r 3 360 2\nr.dat 16 2(-1)/uV 12 7 0 0 0 lead one\nr.dat 16 4 12 2\nr.dat 16")
            .open();
    opened
        .has(0, &[1.0, 2.5])
        .has(1, &[0.0, 0.75])
        .has(2, &[0.015, 0.03])
        .warns("no gain");
    let described: Vec<_> = opened
        .channels
        .iter()
        .map(|c| (c.name.as_str(), c.unit.as_str(), c.resolution))
        .collect();
    assert_eq!(
        described,
        [
            ("lead one", "uV", Some(0.5)),
            ("ch2", "mV", Some(0.25)),
            ("ch3", "", Some(0.005))
        ]
    );
}

#[test]
fn offsets_skew_and_frames_place_the_samples() {
    record("r 2 1 2\nr.dat 16+8 1\nr.dat 16+8 1")
        .open()
        .has(0, &[5.0, 7.0])
        .has(1, &[6.0, 8.0]);
    let opened = record("r 2 10 4\nr.dat 16x2 1\nr.dat 16:1 1").open();
    opened
        .has(0, &[1.0, 2.0, 4.0, 5.0, 7.0, 8.0, 10.0, 11.0])
        .has(1, &[6.0, 9.0, 12.0, NAN]);
    assert_eq!(
        (opened.channels[0].rate_hz, opened.channels[1].rate_hz),
        (20.0, 10.0)
    );
    assert_eq!(
        opened
            .read(&[0], 0.15, 0.25)
            .unwrap()
            .data
            .as_slice()
            .unwrap(),
        [5.0, 7.0]
    );
}

#[test]
fn any_of_a_records_files_opens_it() {
    let mut specimen = record("r 2 1 2\nr.dat 16 1\nother.xyz 80 1")
        .and("other.xyz", [129, 0])
        .and("r.atr", [0, 0]);
    for _ in 0..4 {
        let opened = specimen.open();
        opened.has(0, &[1.0, 2.0]).has(1, &[1.0, NAN]);
        let names: Vec<_> = opened
            .files
            .iter()
            .map(|path| path.file_name().unwrap())
            .collect();
        assert_eq!(names, ["r.hea", "r.dat", "other.xyz", "r.atr"]);
        specimen.0.rotate_left(1);
    }
    file("r.csv", "time_s,II\n0,7\n1,8\n")
        .and("r.hea", "r 1 1\nr.dat 16 1")
        .open()
        .has(0, &[7.0, 8.0]);
    file("r.txt", "r 1 1\nr.dat 16 1")
        .and("r.dat", [9, 0])
        .open()
        .has(0, &[9.0]);
    file("r.dat", [1, 0, 2, 0, 0, 0]).is_refused("no header names it");
}

#[test]
fn the_length_is_what_the_file_holds() {
    for first_line in [
        "r 1 250",
        "r 1 250 0",
        "r 1 250/2(0) 12 25:61:00 12-May-2020",
        "\u{feff}r\t1  250\r",
    ] {
        assert_eq!(
            record(&format!("{first_line}\nr.dat 16 1"))
                .open()
                .is_flawless()
                .channels[0]
                .samples,
            12
        );
    }
    assert_eq!(
        record("r 1 250 999999999999\nr.dat 16 1")
            .open()
            .warns("cut short")
            .channels[0]
            .samples,
        12
    );
}

#[test]
fn a_wrong_checksum_is_a_warning() {
    record("r 1 1 3\nr.dat 16 1 16 0 1 6 0 II")
        .open()
        .is_flawless();
    record("r 1 1 3\nr.dat 16 1 16 0 1 7 0 II")
        .open()
        .has(0, &[1.0, 2.0, 3.0])
        .warns("checksum is wrong for II");
}

#[test]
fn annotations_give_beats_and_rhythms() {
    let opened = annotated().open();
    let found: Vec<_> = opened
        .annotations
        .iter()
        .map(|a| (a.onset_s, a.text.as_str(), a.is_beat))
        .collect();
    assert_eq!(
        found,
        [
            (0.5, "N", true),
            (1.5, "(AFIB", false),
            (32_769.5, "V", true)
        ]
    );
    let finer = record("r 1 2\nr.dat 16 1")
        .and("r.atr", b"\0\x58\x16\xfc## time resolution: 10\x05\x04\0\0")
        .open();
    assert_eq!(
        (finer.annotations.len(), finer.annotations[0].onset_s),
        (1, 0.5)
    );
    record("r 1 2\nr.dat 16 1")
        .and("r.atr", b"\x01\x04\x09\xfcab")
        .open()
        .warns("cut short");
}

#[test]
fn segments_are_joined_by_name_with_their_own_gains() {
    let opened = segmented(SECOND).open();
    opened
        .has(0, &[NAN, NAN, NAN, NAN, NAN, 5.0, 6.0])
        .has(1, &[1.0, 2.0, NAN, NAN, NAN, 3.0, 4.0]);
    assert_eq!((opened.gaps(), opened.files.len()), (vec![(2.0, 5.0)], 6));
    segmented(&SECOND.replace("uV", "mmHg")).is_refused("the unit of \"V\"");
    segmented(&SECOND.replace("b 2 1", "b 2 9")).is_refused("rate or length");
    file("m.hea", "m/1 1 1\nm 1\n").is_refused("itself made of segments");
}

#[test]
fn a_field_that_would_change_values_is_named() {
    for (header, cause) in [
        ("r 1\nr.dat 16 1", "--rate"),
        ("r 1 fast\nr.dat 16 1", "sampling frequency"),
        ("r 1 1 many\nr.dat 16 1", "number of samples"),
        ("r 1 1\nr.dat 17 1", "format of signal 1"),
        ("r 1 1\nr.dat 16 1,5", "gain of signal 1"),
        ("r 1 1\nr.dat 16 1(x)", "baseline of signal 1"),
        ("r 1 1\nr.dat 16 1 12 1O24 0 0 0 II", "zero of signal 1"),
        ("r 1 1\nr.dat 16x99999999 1", "samples in a frame"),
        ("r 2 1\nr.dat 16 1", "announces 2 signals but describes 1"),
        (
            "r 1 1\nr.dat 16 1\nr.dat 16 1",
            "announces 1 signals but describes 2",
        ),
        ("r 2 1\nr.dat 16 1\nr.dat 212 1", "different formats"),
        ("r 99999 1\nr.dat 16 1", "limit"),
        ("r 1 1\nlost.dat 16 1", "\"lost.dat\", which is missing"),
        ("r 1 1\n../r.dat 16 1", "outside its folder"),
        ("r 1 1\nr.dat 16+24 1", "no samples"),
    ] {
        record(header).is_refused(cause);
    }
    assert_eq!(
        record("r 1\nr.dat 16 1").open_with(&rate(128.0)).channels[0].rate_hz,
        128.0
    );
    file("r.hea", "r 1 1\nr.mat 16+24 1")
        .and("r.mat", format!("{:200}", "MATLAB 5.0 MAT-file"))
        .is_refused("byte offset");
}

#[test]
fn a_baseline_after_the_unit_and_a_folder_in_the_name_are_understood() {
    let usual = crate::specimen::values(&record("r 1 1\nr.dat 16 2(7)/uV").open(), 0);
    for header in [
        "r 1 1\nr.dat 16 2/uV(7)",
        "medians/r 1 1\nmedians/r.dat 16 2(7)/uV",
    ] {
        assert_eq!(record(header).open().has(0, &usual).channels[0].unit, "uV");
    }
}
