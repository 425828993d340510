//! Times each stage of `auto` and each method, on simulated signals: `cargo bench --bench analysis`.

#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

use fwave::atrial::Simulation;
use fwave::dsp::Filter;
use fwave::recording::Signals;

fn main() {
    divan::main();
}

/// Ten seconds of twelve leads at 500 Hz.
fn ecg(change: impl FnOnce(&mut Simulation)) -> Signals {
    let mut simulation = Simulation::default();
    change(&mut simulation);
    let recording = simulation.recording().unwrap();
    let leads = Vec::from_iter(0..recording.channels.len());
    recording.read(&leads, 0.0, recording.duration_s()).unwrap()
}

fn filtered(raw: &Signals) -> Signals {
    let data = Filter::default().apply(raw.data.view(), raw.rate_hz);
    Signals::new(raw.channels.clone(), raw.rate_hz, 0.0, data.unwrap())
}

mod auto {
    use divan::Bencher;
    use fwave::Control;
    use fwave::atrial::{self, Beat, Cancellation, Evidence, Residual, Separator};
    use fwave::recording::Signals;

    use super::{ecg, filtered};

    /// What the stages before the separation make.
    struct Cancelled {
        leads: Signals,
        beats: Vec<Beat>,
        residual: Residual,
    }

    impl Cancelled {
        fn of(raw: &Signals) -> Self {
            let leads = filtered(raw);
            let beats = atrial::detect_beats(&leads);
            let residual = atrial::cancel_qrst(&leads, &beats, &Cancellation::default()).unwrap();
            Self {
                leads,
                beats,
                residual,
            }
        }

        fn evidence(&self) -> Evidence<'_> {
            Evidence {
                filtered: &self.leads,
                residual: Some(&self.residual),
                beats: &self.beats,
            }
        }

        fn separate(&self) -> fwave::bss::Separation {
            atrial::separate(&self.evidence(), &Separator::default(), &Control::default()).unwrap()
        }

        fn assess(&self, separation: &fwave::bss::Separation) -> atrial::Assessment {
            let sources = separation.sources(self.residual.signals.data.view());
            atrial::assess(&self.evidence(), separation, &sources, &[])
        }
    }

    #[divan::bench(name = "1 screen the leads")]
    fn screen(bencher: Bencher) {
        let raw = ecg(|_| ());
        bencher.bench_local(|| atrial::screen_leads(&raw));
    }

    #[divan::bench(name = "2 filter")]
    fn filter(bencher: Bencher) {
        let raw = ecg(|_| ());
        bencher.bench_local(|| filtered(&raw));
    }

    #[divan::bench(name = "3 find the beats")]
    fn beats(bencher: Bencher) {
        let leads = filtered(&ecg(|_| ()));
        bencher.bench_local(|| atrial::detect_beats(&leads));
    }

    #[divan::bench(name = "4 cancel the QRST")]
    fn cancel(bencher: Bencher) {
        let Cancelled { leads, beats, .. } = Cancelled::of(&ecg(|_| ()));
        bencher.bench_local(|| atrial::cancel_qrst(&leads, &beats, &Cancellation::default()));
    }

    #[divan::bench(name = "5 separate")]
    fn separate(bencher: Bencher) {
        let cancelled = Cancelled::of(&ecg(|_| ()));
        bencher.bench_local(|| cancelled.separate());
    }

    #[divan::bench(name = "6 measure")]
    fn assess(bencher: Bencher) {
        let cancelled = Cancelled::of(&ecg(|_| ()));
        let separation = cancelled.separate();
        bencher.bench_local(|| cancelled.assess(&separation));
    }

    #[divan::bench(name = "all of it")]
    fn whole(bencher: Bencher) {
        let raw = ecg(|_| ());
        bencher.bench_local(|| {
            let (faults, cancelled) = (atrial::screen_leads(&raw), Cancelled::of(&raw));
            (faults, cancelled.assess(&cancelled.separate()))
        });
    }
}

#[divan::bench_group(max_time = 1)]
mod methods {
    use divan::Bencher;
    use fwave::Control;
    use fwave::bss::{self, Settings};
    use fwave::dsp::Filter;
    use ndarray::{Array2, Axis};
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::{ecg, filtered};

    const RATE_HZ: f64 = 500.0;
    /// I, II and V1 to V6.
    const INDEPENDENT: [usize; 8] = [0, 1, 6, 7, 8, 9, 10, 11];

    fn gaussian(rows: usize, columns: usize) -> Array2<f64> {
        let mut random = rand_pcg::Pcg64::seed_from_u64(columns as u64);
        Array2::from_shape_simple_fn((rows, columns), || random.sample(StandardNormal))
    }

    fn eight_leads_of(seed: u64, heart_rate_bpm: f64) -> Array2<f64> {
        let raw = ecg(|heart| (heart.seed, heart.heart_rate_bpm) = (seed, heart_rate_bpm));
        filtered(&raw).data.select(Axis(0), &INDEPENDENT)
    }

    /// One heart on many electrodes, each with 10 µV of noise.
    fn map(channels: usize) -> Array2<f64> {
        let clean = gaussian(channels, 8).dot(&eight_leads_of(1, 82.0)) / 8f64.sqrt();
        let noisy = gaussian(channels, clean.ncols()) * 0.01 + clean;
        Filter::default().apply(noisy.view(), RATE_HZ).unwrap()
    }

    fn time(bencher: Bencher, name: &str, signals: &Array2<f64>) {
        let (settings, control) = (Settings::named(name).unwrap(), Control::default());
        bencher
            .bench_local(|| bss::separate(signals.view(), RATE_HZ, &settings, &control).unwrap());
    }

    #[divan::bench(args = Settings::NAMES)]
    fn leads_8(bencher: Bencher, name: &str) {
        time(bencher, name, &eight_leads_of(1, 82.0));
    }

    #[divan::bench(args = Settings::NAMES)]
    fn map_64(bencher: Bencher, name: &str) {
        time(bencher, name, &map(64));
    }

    #[divan::bench(args = Settings::NAMES)]
    fn map_252(bencher: Bencher, name: &str) {
        time(bencher, name, &map(252));
    }

    /// A mixture of one lead from each of 64 hearts, which has full rank.
    #[divan::bench(args = Settings::NAMES)]
    fn people_64(bencher: Bencher, name: &str) {
        let mut sources = Array2::zeros((64, 5000));
        for (person, mut source) in sources.rows_mut().into_iter().enumerate() {
            source.assign(&eight_leads_of(person as u64, 60.0 + person as f64).row(person % 8));
        }
        time(bencher, name, &gaussian(64, 64).dot(&sources));
    }
}
