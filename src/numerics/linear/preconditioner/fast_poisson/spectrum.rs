//! The eigenvectors and eigenvalues of the second difference along one axis.
//!
//! With any kind of ends the eigenvectors are `wave(2π m j / period)` at node `j`, for some wave
//! numbers `m`.

use std::f64::consts::PI;
use std::ops::Range;

pub(super) struct Spectrum {
    pub link: f64,
    /// Whether the first and the last node are fixed; `None` on a periodic axis.
    pub fixed_ends: Option<[bool; 2]>,
    /// The nodes that are unknowns. Their entries of a line hold the amplitudes in turn.
    pub unknowns: Range<usize>,
    pub period: usize,
    pub wave_numbers: Progression,
    /// A wave is `2 (cosine cos + sine sin)`.
    pub cosine: f64,
    pub sine: f64,
    /// For each entry of a line.
    pub eigenvalues: Vec<f64>,
    /// For each entry, the inverse of its wave's squared norm; 0 where it holds no mode.
    pub factors: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Progression {
    pub first: usize,
    pub step: usize,
}

impl Progression {
    pub(super) fn at(self, position: usize) -> usize {
        self.first + position * self.step
    }
}

impl Spectrum {
    pub(super) fn new(nodes: usize, fixed_ends: Option<[bool; 2]>, link: f64) -> Self {
        let cells = nodes - usize::from(fixed_ends.is_some());
        let (period, first, step, cosine, sine) = match fixed_ends {
            None => (cells, 0, 1, 0.5, 0.5),
            Some([true, true]) => (2 * cells, 1, 1, 0.0, 0.5),
            Some([false, false]) => (2 * cells, 0, 1, 0.5, 0.0),
            Some([true, false]) => (4 * cells, 1, 2, 0.0, 0.5),
            Some([false, true]) => (4 * cells, 1, 2, 0.5, 0.0),
        };
        let wave_numbers = Progression { first, step };
        let [lower, upper] = fixed_ends.unwrap_or_default().map(usize::from);
        let unknowns = lower..nodes - upper;
        let (mut eigenvalues, mut factors) = (vec![0.0; nodes], vec![0.0; nodes]);
        for (position, entry) in unknowns.clone().enumerate() {
            let number = wave_numbers.at(position);
            eigenvalues[entry] = 4.0 * link * (PI * number as f64 / period as f64).sin().powi(2);
            let has_mean_square_one = fixed_ends.is_none() || (2 * number).is_multiple_of(period);
            factors[entry] = if has_mean_square_one { 1.0 } else { 2.0 } / cells as f64;
        }
        Self {
            link,
            fixed_ends,
            unknowns,
            period,
            wave_numbers,
            cosine,
            sine,
            eigenvalues,
            factors,
        }
    }

    /// The nodes of a line.
    pub(super) fn len(&self) -> usize {
        self.factors.len()
    }
}
