use fwave::recording::ChannelKind::Lead;

use super::is;
use crate::specimen::{PATIENT, Specimen, file, i16_bytes};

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

pub fn specimens() -> Vec<Specimen> {
    vec![apple(ENGLISH, "10,007\n-3\n"), kardia(&["ecg ", "ecg2"])]
}
