//! Seeded sources and mixing matrices, and the papers' measures of a separation.

use fwave::Control;
use fwave::bss::{self, Method, Separation, Settings, Signs};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_pcg::Pcg64;

/// The rate of simulated signals.
pub const RATE_HZ: f64 = 500.0;

pub struct Draw(Pcg64);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn gaussian(&mut self, rows: usize, columns: usize) -> Array2<f64> {
        Array2::from_shape_simple_fn((rows, columns), || self.0.sample(StandardNormal))
    }

    /// Uniform over the orthogonal matrices.
    pub fn orthogonal(&mut self, size: usize) -> Array2<f64> {
        // Gram and Schmidt's method, as ndarray-linalg's QR is built only on Linux.
        let mut matrix = self.gaussian(size, size);
        for index in 0..size {
            let mut column = matrix.column(index).to_owned();
            for earlier in matrix.columns().into_iter().take(index) {
                let overlap = earlier.dot(&column);
                column.scaled_add(-overlap, &earlier);
            }
            let length = column.dot(&column).sqrt();
            matrix.column_mut(index).assign(&(column / length));
        }
        matrix
    }

    /// Not orthogonal, with a condition number of 3.
    pub fn oblique(&mut self, size: usize) -> Array2<f64> {
        (self.orthogonal(size) * Array1::linspace(1.0, 3.0, size)).dot(&self.orthogonal(size))
    }

    /// Two-valued sources of unit variance, whose odds give each its kurtosis.
    pub fn binary(&mut self, kurtoses: &[f64], samples: usize) -> Array2<f64> {
        standardised(Array2::from_shape_fn(
            (kurtoses.len(), samples),
            |(row, _)| {
                let rarer = (1.0 - (1.0 - 4.0 / (kurtoses[row] + 6.0)).sqrt()) / 2.0;
                f64::from(self.uniform() < rarer)
            },
        ))
    }

    /// Laplacian noise (in place of an EEG), spikes, a sawtooth and uniform noise.
    pub fn four_sources(&mut self, samples: usize) -> Array2<f64> {
        let (spike_period, saw_period) = (
            40 + (30.0 * self.uniform()) as usize,
            23.0 + 14.0 * self.uniform(),
        );
        standardised(Array2::from_shape_fn((4, samples), |(row, at)| match row {
            0 => self.0.sample::<f64, _>(Exp1).copysign(self.uniform() - 0.5),
            1 => f64::from(at % spike_period == 0),
            2 => (at as f64 / saw_period).fract(),
            _ => self.uniform(),
        }))
    }
}

pub fn centred(signals: ArrayView2<f64>) -> Array2<f64> {
    &signals
        - &signals
            .mean_axis(Axis(1))
            .expect("some samples")
            .insert_axis(Axis(1))
}

pub fn standardised(signals: Array2<f64>) -> Array2<f64> {
    centred(signals.view()) / signals.std_axis(Axis(1), 0.0).insert_axis(Axis(1))
}

pub fn named(name: &str) -> Settings {
    Settings::named(name).expect("a known method")
}

/// A method with its defaults, changed by `change`.
pub fn with<M: Default>(method: fn(M) -> Method, change: impl FnOnce(&mut M)) -> Settings {
    let mut parameters = M::default();
    change(&mut parameters);
    method(parameters).into()
}

pub fn signs(text: &str) -> Signs {
    text.parse().expect("only +, - and 0")
}

pub fn separate(signals: &Array2<f64>, settings: &Settings) -> Separation {
    bss::separate(signals.view(), RATE_HZ, settings, &Control::default())
        .expect("a well-posed mixture")
}

pub fn sources(signals: &Array2<f64>, settings: &Settings) -> Array2<f64> {
    separate(signals, settings).sources(signals.view())
}

/// The excess kurtosis.
pub fn kurtosis(signal: ArrayView1<f64>) -> f64 {
    let squares = (&signal - signal.mean().unwrap_or(0.0)).pow2();
    squares.dot(&squares) * signal.len() as f64 / squares.sum().powi(2) - 3.0
}

/// The KSP letter's error (8) of unmixing times mixing: 0 only for a scaled permutation.
pub fn separation_error(global: &Array2<f64>) -> f64 {
    let excess = |line: ArrayView1<f64>| {
        line.fold(0.0, |sum, value| sum + value.abs())
            / line.fold(0.0, |most, value| value.abs().max(most))
            - 1.0
    };
    let size = global.nrows() as f64;
    let lines = global.rows().into_iter().chain(global.columns());
    lines.map(excess).sum::<f64>() / (2.0 * size * (size - 1.0))
}

/// The absolute correlation.
pub fn likeness(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    let (a, b) = (&a - a.mean().unwrap_or(0.0), &b - b.mean().unwrap_or(0.0));
    (a.dot(&b) / (a.dot(&a) * b.dot(&b)).sqrt()).abs()
}

/// The row that is most like `target`, and its likeness.
pub fn best_match(rows: &Array2<f64>, target: ArrayView1<f64>) -> (usize, f64) {
    let likenesses = rows.rows().into_iter().map(|row| likeness(row, target));
    likenesses
        .enumerate()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .expect("some rows")
}

pub fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

pub fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}
