use fwave::recording::ChannelKind::Lead;

use super::is;
use crate::specimen::{PATIENT, Specimen, file, record};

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
    vec![exercise_test()]
}
