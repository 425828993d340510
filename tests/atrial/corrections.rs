//! Excluded stretches, and beats that the user has corrected.

use fwave::atrial::{Beat, Cancellation, cancel_qrst, detect_beats};
use ndarray::s;

use crate::support::*;

#[test]
fn nothing_in_an_excluded_stretch_reaches_the_answer() {
    // At the start, cutting a QRS complex, and in two places.
    for (seed, excluded) in (1..).zip([
        &[(0.0, 1.0)][..],
        &[(4.31, 5.3)],
        &[(2.0, 2.3), (8.9, 10.0)],
    ]) {
        let settings = simulation(|settings| settings.seed = seed);
        let (clean, truth) = (leads(&settings), truth(&settings).data);
        let (mut spoilt, mut kept_truth) = (clean.clone(), truth.clone());
        for &(from_s, to_s) in excluded {
            let samples = (from_s * 500.0f64).round() as usize..(to_s * 500.0f64).round() as usize;
            spoilt
                .data
                .slice_mut(s![.., samples.clone()])
                .assign(&noise((12, samples.len()), seed));
            kept_truth.slice_mut(s![.., samples]).fill(0.0);
        }
        let [of_clean, of_spoilt] = [&clean, &spoilt].map(|signals| {
            session(signals, excluded)
                .0
                .workspace()
                .assessment()
                .unwrap()
                .clone()
        });
        assert!(
            of_clean == of_spoilt,
            "{:?}\n{:?}",
            of_clean.answer,
            of_spoilt.answer
        );

        let (answer, whole) = (of_spoilt.answer, Analysis::auto(&clean).answer());
        assert!(answer.concentration > Some(0.5), "{answer:?}");
        assert!(correlation(&of_spoilt.f_waves.unwrap().data, &kept_truth, V1) > 0.9);
        for (own, all) in [
            (answer.dominant_hz, whole.dominant_hz),
            (answer.amplitudes_uv[V1], whole.amplitudes_uv[V1]),
            (answer.heart_rate_bpm, whole.heart_rate_bpm),
        ] {
            assert!(
                (own.unwrap() / all.unwrap() - 1.0).abs() < 0.08,
                "{own:?} for {all:?}"
            );
        }
    }
}

#[test]
fn the_t_wave_of_an_excluded_beat_is_still_cancelled() {
    let mut sketch = Sketch::irregular();
    let waves = sketch.atrial_waves(6.3, 0.04);
    // The beat at 4.97 s has its T wave at 5.21 s.
    let (session, _folder) = session(&sketch.signals(), &[(4.5, 5.05)]);
    let found = &session
        .workspace()
        .assessment()
        .unwrap()
        .f_waves
        .as_ref()
        .unwrap()
        .data;
    let error = rms((found - &waves).slice(s![0, 2540..2700]).to_vec());
    assert!(error < 0.015, "{error} mV");
}

#[test]
fn cancellation_follows_the_beats_and_shapes_that_it_is_given() {
    let mut sketch = Sketch::new();
    let waves = sketch.atrial_waves(6.3, 0.06);
    for (number, &at_s) in IRREGULAR_S.iter().enumerate() {
        match number % 3 {
            2 => sketch.wide_beat(at_s),
            _ => sketch.normal_beat(at_s),
        }
    }
    let signals = filtered(&sketch.signals());
    let error = |beats: &[Beat]| {
        let mut templates_only = Cancellation::default();
        templates_only.fit_each_beat = false;
        rms(cancel_qrst(&signals, beats, &templates_only)
            .unwrap()
            .signals
            .data
            - &waves)
    };
    let right = detect_beats(&signals);
    let reshaped = |shape: fn(usize) -> usize| {
        Vec::from_iter(
            right
                .iter()
                .map(|beat| Beat::new(beat.sample, shape(beat.shape))),
        )
    };
    assert_eq!(error(&reshaped(|shape| 7 - shape)), error(&right));
    assert!(error(&reshaped(|_| 0)) > 2.0 * error(&right));
    assert!(error(&[&right[..4], &right[5..]].concat()) > 1.5 * error(&right));
}
