//! A quadratic form in the weights of a sum of solutions, such as the energy of that sum.

use std::ops::AddAssign;

use crate::numerics::linear::chunk_dot;

/// A symmetric matrix `M`, which gives `wᵀ M w` for the weights `w`.
#[derive(Clone, Debug)]
pub(crate) struct QuadraticForm {
    size: usize,
    /// The lower triangle, row by row.
    entries: Vec<f64>,
}

impl QuadraticForm {
    pub(super) fn zero(size: usize) -> Self {
        Self { size, entries: vec![0.0; size * (size + 1) / 2] }
    }

    /// Adds `entry(i, j)` to each entry. It must be symmetric.
    pub(super) fn add_entries(&mut self, mut entry: impl FnMut(usize, usize) -> f64) {
        let mut entries = self.entries.iter_mut();
        for i in 0..self.size {
            entries.by_ref().take(i + 1).enumerate().for_each(|(j, sum)| *sum += entry(i, j));
        }
    }

    /// Adds `factor` times the square of a quantity that has the value `value(i)` in solution `i`.
    /// `scratch` only saves allocations.
    pub(super) fn add_square(
        &mut self,
        factor: f64,
        value: impl Fn(usize) -> f64,
        scratch: &mut Vec<f64>,
    ) {
        scratch.clear();
        scratch.extend((0..self.size).map(value));
        self.add_entries(|i, j| factor * scratch[i] * scratch[j]);
    }

    pub(super) fn scaled(mut self, factor: f64) -> Self {
        self.entries.iter_mut().for_each(|entry| *entry *= factor);
        self
    }

    pub(super) fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.entries
    }

    pub(crate) fn at(&self, weights: &[f64]) -> f64 {
        let of_row = |(i, weight): (usize, &f64)| {
            let row = &self.entries[i * (i + 1) / 2..];
            weight * (row[i] * weight + 2.0 * chunk_dot(&row[..i], &weights[..i]))
        };
        weights.iter().enumerate().map(of_row).sum()
    }
}

impl AddAssign<&Self> for QuadraticForm {
    fn add_assign(&mut self, other: &Self) {
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, entry)| *sum += entry);
    }
}
