//! Recordings made of recorded parts, so that their f-waves are known: one patient's f-waves, another's
//! QRST complexes at irregular times, and recorded noise at each electrode.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fwave::atrial::detect_beats;
use fwave::recording::{Channel, Lead, Signals};
use ndarray::{Array1, Array2, Axis, s};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::analysis::{Method, band_pass, only, open, peak_hz, read_default_span, with_data};
use crate::table::{self, Figures, agree, share};

const LEADS: [Lead; 8] = [
    Lead::I,
    Lead::II,
    Lead::V1,
    Lead::V2,
    Lead::V3,
    Lead::V4,
    Lead::V5,
    Lead::V6,
];
/// The leads that are scored, with their rows.
const SCORED: [(Lead, usize); 2] = [(Lead::V1, 2), (Lead::II, 1)];
const RATE_HZ: f64 = 500.0;
const SAMPLES: usize = 5000;
const EACH_HOST: usize = 4;
/// A complex is cut from just after its P wave to the end of its T wave.
const CUT_S: (f64, f64) = (0.07, 0.44);
const SHORTEST_INTERVAL_S: f64 = 0.38;
/// The records of muscle noise, electrode movement and drift, and the usual RMS of each at an electrode.
const NOISES_MV: [(&str, f64); 3] = [("ma", 0.006), ("em", 0.004), ("bw", 0.008)];

struct Transplant {
    /// The beats and the noise, in mV.
    host: Signals,
    f_waves: Array2<f64>,
}

/// Takes the f-waves from `donors` in the folder, the noise from `nstdb` and the beats from `sinus`.
pub fn print(
    folder: &Path,
    records: &[PathBuf],
    sinus: &[&Path],
    methods: &[Method],
    seed: u64,
    lists_each: bool,
) -> Result<()> {
    let donors = records
        .iter()
        .filter(|path| path.starts_with(folder.join("donors")));
    let donors: Vec<Signals> = donors
        .map(|path| read_standard(path))
        .collect::<Result<_>>()?;
    ensure!(
        !donors.is_empty(),
        "there are no records in the folder donors"
    );
    let read_noise = |&(name, _): &(&str, f64)| {
        let recording = open(&folder.join("nstdb").join(name).with_extension("hea"))?;
        Ok(recording.read(&[0, 1], 0.0, recording.duration_s())?)
    };
    let noises: Vec<Signals> = NOISES_MV.iter().map(read_noise).collect::<Result<_>>()?;
    let mut random = Pcg64::seed_from_u64(seed);
    let mut cases = Vec::new();
    for path in sinus {
        let host = read_standard(path)?;
        let complexes = complexes(&host).with_context(|| path.display().to_string())?;
        for copy in 1..=EACH_HOST {
            let donor = &donors[random.random_range(0..donors.len())].data;
            let size = random.random_range(0.015..0.05) / donor.row(SCORED[0].1).std(0.0);
            let data = irregular_beats(&complexes, &mut random) + lead_noise(&noises, &mut random)?;
            let transplant = Transplant {
                host: with_data(&host, data),
                f_waves: donor * size,
            };
            cases.push((
                format!("transplant {copy} on {}", path.display()),
                transplant,
            ));
        }
    }
    table::print_heading(
        &format!("{} transplants", cases.len()),
        &[
            "Method",
            "Correlation, V1",
            "Correlation, II",
            "Amplitude right, V1",
            "Amplitude right, II",
            "Frequency right",
            "Frequency without f-waves",
        ],
    );
    table::print_methods(&cases, methods, lists_each, score_all_leads);
    table::print_heading(
        "The same, from lead II alone",
        &[
            "Method",
            "Correlation",
            "Frequency right",
            "Frequency wrong",
            "Frequency without f-waves",
        ],
    );
    table::print_methods(
        &cases,
        &[Method::auto(), Method::BeatSubtraction],
        lists_each,
        score_one_lead,
    );
    Ok(())
}

impl Transplant {
    fn whole(&self) -> Signals {
        with_data(&self.host, &self.host.data + &self.f_waves)
    }

    fn correlation(&self, found: Option<Vec<f64>>, row: usize) -> Option<f64> {
        Some(found.map_or(0.0, |found| {
            crate::correlation(&found, &self.f_waves.row(row).to_vec())
        }))
    }

    fn has_frequency(&self, hz: Option<f64>, row: usize) -> bool {
        let true_hz = peak_hz(&self.f_waves.row(row).to_vec(), RATE_HZ);
        hz.zip(true_hz)
            .is_some_and(|(found, truth)| (found - truth).abs() <= 0.5)
    }
}

fn score_all_leads(case: &Transplant, method: &Method) -> Result<Figures> {
    let found = method.run(&case.whole())?;
    let correlations = SCORED.map(|(lead, row)| case.correlation(found.waves_on(lead), row));
    let true_uv = |row: usize| Some(1e3 * case.f_waves.row(row).std(0.0));
    let amplitudes = SCORED.map(|(lead, row)| share(agree(found.amplitude_on(lead), true_uv(row))));
    let is_right = SCORED
        .iter()
        .any(|&(_, row)| case.has_frequency(found.dominant_hz, row));
    let is_invented = method.run(&case.host)?.dominant_hz.is_some();
    Ok([
        correlations,
        amplitudes,
        [share(is_right), share(is_invented)],
    ]
    .concat())
}

fn score_one_lead(case: &Transplant, method: &Method) -> Result<Figures> {
    let (lead, row) = SCORED[1];
    let found = method.run(&only(&case.whole(), &[lead])?)?;
    let is_right = case.has_frequency(found.dominant_hz, row);
    Ok(vec![
        case.correlation(found.waves_on(lead), row),
        share(is_right),
        share(found.dominant_hz.is_some() && !is_right),
        share(
            method
                .run(&only(&case.host, &[lead])?)?
                .dominant_hz
                .is_some(),
        ),
    ])
}

/// The first 10 s of the eight independent leads, in mV.
fn read_standard(path: &Path) -> Result<Signals> {
    let leads = only(&read_default_span(path)?, &LEADS)?;
    ensure!(
        leads.rate_hz == RATE_HZ && leads.samples() >= SAMPLES,
        "{} does not hold 10 s at 500 Hz",
        path.display()
    );
    let millivolts = leads.channels[0].microvolts_per_unit().unwrap_or(1e3) / 1e3;
    let channels = LEADS.map(|lead| Channel::new(lead.name(), "mV", RATE_HZ, SAMPLES as u64));
    Ok(Signals::new(
        channels.to_vec(),
        RATE_HZ,
        0.0,
        &leads.data.slice(s![.., ..SAMPLES]) * millivolts,
    ))
}

/// Each whole QRST complex, tilted so that it starts and ends at zero.
fn complexes(sinus: &Signals) -> Result<Vec<Array2<f64>>> {
    let wide = with_data(sinus, band_pass(sinus.data.view(), RATE_HZ, (0.5, 100.0))?);
    let [before, after] = [CUT_S.0, CUT_S.1].map(|seconds| (seconds * RATE_HZ) as usize);
    let cut = |beat: usize| {
        let cut = wide.data.slice(s![.., beat - before..beat + after]);
        let last = cut.ncols() - 1;
        Array2::from_shape_fn(cut.dim(), |(lead, at)| {
            let way = at as f64 / last as f64;
            cut[[lead, at]] - (1.0 - way) * cut[[lead, 0]] - way * cut[[lead, last]]
        })
    };
    let beats = detect_beats(&wide).into_iter().map(|beat| beat.sample);
    let whole: Vec<Array2<f64>> = beats
        .filter(|beat| (before..=SAMPLES - after).contains(beat))
        .map(cut)
        .collect();
    ensure!(!whole.is_empty(), "there is no whole beat");
    Ok(whole)
}

/// The complexes in turn, each after a refractory period and a wait of gamma distribution.
fn irregular_beats(complexes: &[Array2<f64>], random: &mut Pcg64) -> Array2<f64> {
    let mean_wait_s = random.random_range(0.55..0.95) - SHORTEST_INTERVAL_S;
    let (mut data, mut start_s) = (
        Array2::zeros((LEADS.len(), SAMPLES)),
        random.random_range(0.0..0.5),
    );
    for complex in complexes.iter().cycle() {
        let start = (start_s * RATE_HZ) as usize;
        if start >= SAMPLES {
            break;
        }
        let length = complex.ncols().min(SAMPLES - start);
        data.slice_mut(s![.., start..start + length])
            .scaled_add(1.0, &complex.slice(s![.., ..length]));
        let waits = (0..3).map(|_| -(1.0 - random.random::<f64>()).ln());
        start_s += SHORTEST_INTERVAL_S + mean_wait_s * waits.sum::<f64>() / 3.0;
    }
    data
}

/// Each of nine electrodes gets noise of its own, and the leads are formed from them.
fn lead_noise(records: &[Signals], random: &mut Pcg64) -> Result<Array2<f64>> {
    let level = random.random_range(-1.0..1.0f64).exp2();
    let mut electrodes = Array2::zeros((9, SAMPLES));
    for mut electrode in electrodes.rows_mut() {
        for (record, (_, usual_mv)) in records.iter().zip(NOISES_MV) {
            let spread = (0.6 * random.sample::<f64, _>(rand_distr::StandardNormal)).exp();
            electrode.scaled_add(level * usual_mv * spread, &excerpt(record, random)?);
        }
    }
    let [right, left, leg] = [0, 1, 2].map(|limb| electrodes.row(limb));
    let mut leads = Array2::zeros((LEADS.len(), SAMPLES));
    leads.row_mut(0).assign(&(&left - &right));
    leads.row_mut(1).assign(&(&leg - &right));
    let wilson = (&right + &left + leg) / 3.0;
    leads
        .slice_mut(s![2.., ..])
        .assign(&(&electrodes.slice(s![3.., ..]) - &wilson));
    Ok(leads)
}

/// 10 s of a noise record at 500 Hz, of unit RMS in the default pass band.
fn excerpt(record: &Signals, random: &mut Pcg64) -> Result<Array1<f64>> {
    let stride = record.rate_hz / RATE_HZ;
    let latest = record.samples() as f64 - stride * SAMPLES as f64 - 2.0;
    ensure!(latest > 0.0, "a noise record is shorter than 10 s");
    let (track, first) = (
        record.data.row(random.random_range(0..2)),
        random.random_range(0.0..latest),
    );
    let values = Array1::from_shape_fn(SAMPLES, |at| {
        let place = first + stride * at as f64;
        (1.0 - place.fract()) * track[place as usize] + place.fract() * track[place as usize + 1]
    });
    let size = band_pass(values.view().insert_axis(Axis(0)), RATE_HZ, (0.5, 40.0))?.std(0.0);
    Ok((&values - values.mean().unwrap_or(0.0)) / size)
}
