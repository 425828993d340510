//! Times from the start of a recording, as labels.

/// A recording longer than this has its times written as h:mm:ss.
const LONGEST_IN_SECONDS_S: f64 = 60.0;

/// How the times of one recording are written: all alike, so that they can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// `7.25 s`
    Seconds,
    /// `0:12:07.25`
    Hours,
}

/// Reads h:mm:ss, m:ss or plain seconds.
pub fn parse_clock(text: &str) -> Option<f64> {
    text.trim()
        .trim_end_matches('s')
        .split(':')
        .try_fold(0.0, |total, part| {
            Some(total * 60.0 + part.trim().replace(',', ".").parse::<f64>().ok()?)
        })
        .filter(|time_s| time_s.is_finite())
}

impl Clock {
    pub fn for_recording(duration_s: f64) -> Self {
        if duration_s > LONGEST_IN_SECONDS_S {
            Self::Hours
        } else {
            Self::Seconds
        }
    }

    pub fn with_decimals(self, time_s: f64, decimals: usize) -> String {
        let scale = 10_f64.powi(decimals as i32);
        let rounded = (time_s.max(0.0) * scale).round() / scale;
        let (minutes, seconds) = ((rounded / 60.0) as u64, rounded % 60.0);
        let (hours, minutes) = (minutes / 60, minutes % 60);
        let width = if decimals == 0 { 2 } else { decimals + 3 };
        match self {
            Self::Seconds => format!("{rounded:.decimals$} s"),
            Self::Hours => format!("{hours}:{minutes:02}:{seconds:0width$.decimals$}"),
        }
    }

    /// With no more decimals than the time needs, up to two.
    pub fn time(self, time_s: f64) -> String {
        let hundredths = (time_s * 100.0).round() as i64;
        let decimals = usize::from(hundredths % 100 != 0) + usize::from(hundredths % 10 != 0);
        self.with_decimals(time_s, decimals)
    }

    /// `2 to 7.5 s` or `0:12:00 to 0:12:10`.
    pub fn stretch(self, from_s: f64, to_s: f64) -> String {
        let from = self.time(from_s);
        format!("{} to {}", from.trim_end_matches(" s"), self.time(to_s))
    }
}

/// A length of time: `7.5 s`, `12 min 7 s` or `3 h 12 min`.
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, 0, _) => Clock::Seconds.time(seconds),
        (0, minutes, 0) => format!("{minutes} min"),
        (0, minutes, seconds) => format!("{minutes} min {seconds} s"),
        (hours, 0, _) => format!("{hours} h"),
        (hours, minutes, _) => format!("{hours} h {minutes} min"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_round_before_they_are_split() {
        for (time_s, text) in [
            (7.25, "0:00:07.25"),
            (59.999, "0:01:00"),
            (727.5, "0:12:07.5"),
            (86_400.0, "24:00:00"),
        ] {
            assert_eq!(Clock::for_recording(86_400.0).time(time_s), text);
        }
        assert_eq!(Clock::for_recording(60.0).stretch(2.0, 60.0), "2 to 60 s");
        assert_eq!(duration(727.0), "12 min 7 s");
    }
}
