//! GE MUSE, Philips and HL7 aECG.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::specimen::{PATIENT, Specimen, bits, file, i16_bytes, rate};

const NAN: f64 = f64::NAN;
const LIMB_LEADS: [&str; 6] = ["I", "II", "III", "aVR", "aVL", "aVF"];

fn xml(text: impl AsRef<str>) -> Specimen {
    file("ecg", format!("<?xml version=\"1.0\"?>\n{}", text.as_ref()))
}

fn muse() -> String {
    let lead = |name: &str, samples: &[i16]| {
        format!(
            "<LeadData><LeadSampleCountTotal>2</LeadSampleCountTotal><LeadAmplitudeUnitsPerBit>2,5</LeadAmplitudeUnitsPerBit>\
             <LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><LeadID>{name}</LeadID><WaveFormData>\n{}\n</WaveFormData></LeadData>",
            STANDARD.encode(i16_bytes(samples))
        )
    };
    let waveform = |kind: &str, leads: String| {
        format!(
            "<Waveform><WaveformType>{kind}</WaveformType><SampleBase>25</SampleBase><SampleExponent>1</SampleExponent>{leads}</Waveform>"
        )
    };
    let rhythm = waveform(
        "Rhythm",
        lead("I", &[4, -8]) + &lead("II", &[12, 0]) + &lead("V1", &[1, 2]),
    );
    format!(
        "<RestingECG><Name>{PATIENT} & co</Name>{}{rhythm}</RestingECG>",
        waveform("Median", lead("I", &[9, 9]))
    )
}

fn philips(attributes: &str, samples: usize, content: &str) -> String {
    format!(
        "<restingecgdata><name>{PATIENT}</name><signalcharacteristics><samplingrate>500</samplingrate><signalresolution>5</signalresolution>\
         <acquisitiontype>10-WIRE</acquisitiontype><numberchannelsallocated>6</numberchannelsallocated></signalcharacteristics>\
         <parsedwaveforms durationperchannel=\"{}\" {attributes}>{content}</parsedwaveforms></restingecgdata>",
        2 * samples
    )
}

fn compressed_philips() -> String {
    let chunk = |codes: &[u16], first_difference: i16| {
        let packed = bits(
            &codes
                .iter()
                .map(|code| format!("{code:010b}"))
                .collect::<String>(),
            '1',
        );
        [
            i16_bytes(&[packed.len() as i16, 0, 1, first_difference]),
            packed,
        ]
        .concat()
    };
    // Four high bytes of 0, the middle two by a code that is not yet complete, then the low bytes.
    let lead = |low: [u16; 4], first_difference| {
        chunk(
            &[&[0, 256, 0][..], &low, &[1023]].concat(),
            first_difference,
        )
    };
    let leads = [
        lead([2, 4, 66, 0], -2),
        lead([10, 10, 64, 0], 0),
        lead([0, 0, 64, 0], 0).repeat(4),
    ]
    .concat();
    philips(
        "dataencoding=\"Base64\" compression=\"XLI\"",
        4,
        &STANDARD.encode(leads),
    )
}

fn aecg(sets: &[(&str, &[(&str, &str)])]) -> String {
    let lead = |&(name, digits): &(&str, &str)| {
        format!(
            "<component><sequence><code code=\"MDC_ECG_LEAD_{name}\"/><value><origin value=\"0.001\" unit=\"mV\"/>\
             <scale value=\"2\" unit=\"uV\"/><digits>{digits}</digits></value></sequence></component>"
        )
    };
    let set = |&(start, leads): &(&str, &[(&str, &str)])| {
        format!(
            "<component><sequenceSet><component><sequence><code code=\"TIME_ABSOLUTE\"/><value><head value=\"20021122091{start}\"/>\
             <increment value=\"2\" unit=\"ms\"/></value></sequence></component>{}</sequenceSet></component>",
            leads.iter().map(lead).collect::<String>()
        )
    };
    format!(
        "<v3:AnnotatedECG xmlns:v3=\"urn:hl7-org:v3\"><name>{PATIENT}</name><component><series><code code=\"RHYTHM\"/>{}\
         <derivation><derivedSeries>{}</derivedSeries></derivation></series></component></v3:AnnotatedECG>",
        sets.iter().map(set).collect::<String>(),
        set(&("000", &[("V6", "9 9")]))
    )
}

fn aecg_in_turns() -> String {
    aecg(&[
        ("059.998", &[("V1", "1 2"), ("V2", "0 0")]),
        ("100.004", &[("V1", "3")]),
    ])
}

pub fn specimens() -> Vec<Specimen> {
    [
        muse(),
        compressed_philips(),
        philips("dataencoding=\"Plain\"", 1, "1 2 3 4 5 6"),
        aecg_in_turns(),
    ]
    .map(xml)
    .into()
}

#[test]
fn muse_gives_the_rhythm_strip_with_all_limb_leads() {
    let opened = xml(muse()).open();
    assert_eq!(opened.names(), [&LIMB_LEADS[..], &["V1"]].concat());
    for (channel, expected) in [
        [10.0, -20.0],
        [30.0, 0.0],
        [20.0, 20.0],
        [-20.0, 10.0],
        [-5.0, -20.0],
        [25.0, 10.0],
        [2.5, 5.0],
    ]
    .iter()
    .enumerate()
    {
        opened.has(channel, expected).is_flawless();
    }
    assert_eq!(
        (
            opened.channels[0].rate_hz,
            opened.channels[0].microvolts_per_unit()
        ),
        (250.0, Some(1.0))
    );
}

#[test]
fn muse_faults_are_named() {
    xml(muse().replace("Rhythm", "Median")).is_refused("median beat");
    xml(muse().replace(">2<", ">999999999999<")).is_refused("LeadSampleCountTotal");
    xml(muse().replace("MICROVOLTS", "")).is_refused("LeadAmplitudeUnits");
    xml(muse().replace("2,5", "0")).is_refused("amplitude scale");
    xml(muse().replace("\n</Wave", "!</Wave")).is_refused("Base64");
    xml(muse().replace("<LeadID>", "<LeadTimeOffset>1e15</LeadTimeOffset><LeadID>"))
        .is_refused("limit");
    xml(muse().replace(">25<", "><")).is_refused("--rate");
    xml(muse().replace(">25<", "><"))
        .open_with(&rate(500.0))
        .has(0, &[10.0, -20.0]);
    xml(muse().replace("<LeadID>", "<LeadDataCRC32>1</LeadDataCRC32><LeadID>"))
        .open()
        .warns("checksum");
}

#[test]
fn philips_is_decompressed_and_its_limb_leads_restored() {
    let utf16: Vec<u8> = format!("\u{feff}{}", compressed_philips())
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let opened = file("ecg.xml", utf16).open();
    assert_eq!(opened.names(), LIMB_LEADS);
    opened
        .has(0, &[10.0, 20.0, 40.0, 50.0])
        .has(1, &[50.0; 4])
        .has(2, &[40.0, 30.0, 10.0, 0.0])
        .has(3, &[-30.0, -35.0, -45.0, -50.0]);
    xml(compressed_philips().replace("\"8\"", "\"6\"")).is_refused("durationperchannel");
    xml(compressed_philips().replace("\"8\"", "\"1e12\"")).is_refused("limit");
    xml(compressed_philips().replace("XLI", "Huffman")).is_refused("\"Huffman\"");
}

#[test]
fn uncompressed_philips_may_hold_leads_or_residuals() {
    for stored in [[2, 10, 8, -6, -3, 9], [2, 10, 0, 0, 0, 0]] {
        let opened = xml(philips(
            "dataencoding=\"Base64\"",
            1,
            &STANDARD.encode(i16_bytes(&stored)),
        ))
        .open();
        opened
            .has(2, &[40.0])
            .has(3, &[-30.0])
            .has(4, &[-15.0])
            .has(5, &[45.0]);
    }
}

#[test]
fn the_calibration_pulse_is_marked() {
    let leads: String = [2, 10, 8, -6, -3, 9]
        .map(|level| format!("{level} ").repeat(50) + "0 " + &"200 ".repeat(20))
        .concat();
    let opened = xml(philips("dataencoding=\"Plain\"", 71, &leads)).open();
    assert_eq!(
        opened.warns("calibration pulse").annotations[0].onset_s,
        0.1
    );
}

#[test]
fn aecg_derives_limb_leads_from_any_two() {
    let opened = xml(aecg(&[("000", &[("III", "1 -2"), ("II", "4\n 5")])])).open();
    assert_eq!(
        (opened.names(), opened.channels[0].rate_hz),
        (LIMB_LEADS.to_vec(), 500.0)
    );
    opened
        .has(0, &[6.0, 14.0])
        .has(1, &[9.0, 11.0])
        .has(2, &[3.0, -3.0])
        .has(5, &[6.0, 4.0]);
}

#[test]
fn aecg_sets_are_placed_by_their_times() {
    let opened = xml(aecg_in_turns()).open();
    opened
        .has(0, &[3.0, 5.0, NAN, 7.0])
        .has(1, &[1.0, 1.0, NAN, NAN]);
    assert_eq!(opened.gaps(), [(0.004, 0.006)]);
    xml(aecg_in_turns().replace("100.004", "?")).is_refused("lined up");
    xml(aecg_in_turns().replace("\"ms\"", "\"\"")).is_refused("unit of <increment>");
    xml(aecg_in_turns().replace("1 2", "1 x")).is_refused("\"x\" among its samples");
}

#[test]
fn broken_and_oversized_xml_is_refused() {
    xml(&muse()[..200]).is_refused("cut short at line 2");
    xml(format!("<RestingECG><{PATIENT}></RestingECG>")).is_refused("broken");
    xml("<svg></svg>").is_refused("not GE MUSE");
    xml("<a>".repeat(100_000)).is_refused("nested");
    xml("<a/>".repeat(600_000)).is_refused("elements");
    let with_entity = format!(
        "<!DOCTYPE r [<!ENTITY rate \"25\">]>{}",
        muse().replace(">25<", ">&rate;<")
    );
    xml(with_entity).is_refused("SampleBase");
}

#[test]
fn philips_limb_leads_are_restored_whatever_the_lead_set_is_called() {
    for kind in ["STD-15", "something new"] {
        let opened = xml(compressed_philips().replace("10-WIRE", kind)).open();
        assert_eq!(opened.has(2, &[40.0, 30.0, 10.0, 0.0]).names(), LIMB_LEADS);
    }
}

#[test]
fn a_muse_baseline_is_not_applied_in_silence() {
    let text = muse().replace(
        "<LeadID>",
        "<FirstSampleBaseline>100</FirstSampleBaseline><LeadID>",
    );
    xml(text)
        .open()
        .has(0, &[10.0, -20.0])
        .warns("FirstSampleBaseline");
}
