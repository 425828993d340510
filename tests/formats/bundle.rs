//! Opens a recording that is given as one string of bytes. The fuzz target uses it too.
//!
//! The first byte chooses the import options. The files follow: the first is the one to open, and
//! each starts with `MARK`, its name and a line feed.

use fwave::formats::{ImportOptions, open};
use fwave::recording::Recording;

pub const MARK: &[u8] = b"\n@@file ";

/// Whether the recording opened. Panics if it breaks a promise that every reader makes.
pub fn exercise(bundle: &[u8]) -> bool {
    let Some((&flags, files)) = bundle.split_first() else {
        return false;
    };
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut first = None;
    for (name, content) in unpack(files) {
        let path = folder.path().join(name);
        std::fs::write(&path, content).expect("a temporary file");
        first.get_or_insert(path);
    }
    let is_set = |bit: u8| flags >> bit & 1 == 1;
    let mut options = ImportOptions::default();
    options.rate_hz = is_set(0).then_some(500.0);
    options.unit = is_set(1).then(|| "mV".to_owned());
    options.separator = is_set(2).then_some(';');
    options.decimal = is_set(3).then_some(',');
    options.header_row = is_set(4).then_some(usize::from(flags >> 7));
    options.encoding = is_set(5).then(|| "utf-16le".to_owned());
    options.leads_in_rows = is_set(6).then_some(is_set(7));
    options.record = (is_set(7) && !is_set(4) && !is_set(6)).then_some(2);
    match first.map(|path| open(&path, &options)) {
        Some(Ok(recording)) => check(&recording),
        Some(Err(error)) => {
            assert!(
                !error.message.is_empty() && !error.message.contains(char::is_control),
                "{error:?}"
            );
            return false;
        }
        None => return false,
    }
    true
}

fn unpack(mut bytes: &[u8]) -> Vec<(String, &[u8])> {
    let mut files = Vec::new();
    while let Some(named) = bytes.strip_prefix(MARK).filter(|_| files.len() < 8) {
        let end = named.windows(MARK.len()).position(|window| window == MARK);
        let (file, rest) = named.split_at(end.unwrap_or(named.len()));
        let mut parts = file.splitn(2, |&byte| byte == b'\n');
        let name = parts.next().unwrap_or_default().iter().take(20);
        let name: String = name
            .filter(|byte| byte.is_ascii_alphanumeric() || **byte == b'.')
            .map(|&byte| char::from(byte))
            .collect();
        if name.starts_with(char::is_alphanumeric) {
            files.push((name, parts.next().unwrap_or_default()));
        }
        bytes = rest;
    }
    files
}

fn check(recording: &Recording) {
    assert!(recording.duration_s() > 0.0 && recording.duration_s().is_finite());
    assert!(
        recording
            .annotations
            .iter()
            .all(|annotation| annotation.onset_s.is_finite())
    );
    assert!(
        recording
            .gaps
            .iter()
            .all(|gap| 0.0 <= gap.from_s && gap.from_s < gap.to_s)
    );
    for (index, channel) in recording.channels.iter().enumerate().take(16) {
        assert!(
            channel
                .resolution
                .is_none_or(|step| step > 0.0 && step.is_finite())
        );
        let read = |from: u64, to: u64| {
            recording.read(
                &[index],
                from as f64 / channel.rate_hz,
                to as f64 / channel.rate_hz,
            )
        };
        for start in [0, channel.samples.saturating_sub(200)] {
            let end = channel.samples.min(start + 200);
            // Damage within compressed samples shows only when they are read.
            let (Ok(whole), Ok(part)) = (read(start, end), read(start + 7, end)) else {
                continue;
            };
            assert_eq!(whole.samples() as u64, end - start);
            assert!(whole.data.iter().all(|value| !value.is_infinite()));
            let bits = |value: &f64| (!value.is_nan()).then(|| value.to_bits());
            assert!(
                whole
                    .data
                    .iter()
                    .skip(7)
                    .map(bits)
                    .eq(part.data.iter().map(bits)),
                "a window depends on where it starts"
            );
        }
    }
}
