//! Solves along the first axis, for many modes of the other axes at once.
//!
//! Each mode is a line or a ring of equal links, in which its eigenvalue acts as a conductance to
//! ground. The steps are those of
//! [`tridiagonal`](crate::numerics::linear::preconditioner::tridiagonal), with the pivots found on
//! the way and not stored.

use rayon::prelude::*;

use super::spectrum::Spectrum;
use crate::numerics::linear::preconditioner::tridiagonal::{FADED, inverse_or_zero};
use crate::numerics::linear::vector::vectorised;

/// Fewer nodes than this are not worth a thread.
pub(super) const NODES_PER_TASK: usize = 1 << 15;
/// The modes that are solved side by side.
const WIDTH: usize = 64;

pub(super) struct ModeElimination {
    pub axis: Spectrum,
    /// For each entry of a layer, the sum of the eigenvalues of the other axes.
    pub eigenvalues: Vec<f64>,
    /// The product of their factors.
    pub factors: Vec<f64>,
}

impl ModeElimination {
    pub(super) fn new(axis: Spectrum, middle: Option<&Spectrum>, last: &Spectrum) -> Self {
        let (eigenvalues, factors) =
            middle.map_or((&[0.0][..], &[1.0][..]), |it| (&it.eigenvalues, &it.factors));
        Self {
            axis,
            eigenvalues: eigenvalues
                .iter()
                .flat_map(|a| last.eigenvalues.iter().map(move |b| a + b))
                .collect(),
            factors: factors.iter().flat_map(|a| last.factors.iter().map(move |b| a * b)).collect(),
        }
    }

    /// `layers` are those of unknowns. They come with products with the waves, and leave with
    /// amplitudes.
    pub(super) fn solve(&self, layers: &mut [f64]) {
        let (len, count) = (self.factors.len(), self.axis.unknowns.len());
        let is_singular =
            self.eigenvalues[0] == 0.0 && self.factors[0] > 0.0 && count == self.axis.len();
        if is_singular {
            self.remove_net_charge(layers);
        }
        let mut strips: Vec<_> =
            (0..len.div_ceil(WIDTH)).map(|_| Vec::with_capacity(count)).collect();
        for layer in layers.chunks_mut(len) {
            strips.iter_mut().zip(layer.chunks_mut(WIDTH)).for_each(|(strip, it)| strip.push(it));
        }
        let strips =
            strips.into_par_iter().with_min_len(NODES_PER_TASK / (WIDTH * self.axis.len()));
        strips.enumerate().for_each_init(
            || vec![0.0; 2 * count * WIDTH.min(len)],
            |weights, (number, mut strip)| {
                vectorised(
                    #[inline(always)]
                    || self.solve_strip(number * WIDTH, &mut strip, weights),
                );
            },
        );
        if is_singular {
            self.remove_mean(layers);
        }
    }

    /// For a layer of unknowns, its part of a whole cell and its conductance to the fixed ends.
    #[inline(always)]
    fn share_and_ground(&self, layer: usize) -> (f64, f64) {
        let (mut share, mut ground) = (1.0, 0.0);
        let is_at_end = [layer == 0, layer + 1 == self.axis.unknowns.len()];
        for (is_fixed, _) in
            self.axis.fixed_ends.into_iter().flatten().zip(is_at_end).filter(|it| it.1)
        {
            if is_fixed { ground += self.axis.link } else { share = 0.5 }
        }
        (share, ground)
    }

    /// Solves the modes from `first` on. `weights` has room for two numbers for each value.
    #[inline(always)]
    fn solve_strip(&self, first: usize, strip: &mut [&mut [f64]], weights: &mut [f64]) {
        let Some((last, others)) = strip.split_last_mut() else { return };
        let (link, width) = (self.axis.link, last.len().min(WIDTH));
        let (eigenvalues, factors) =
            (&self.eigenvalues[first..][..width], &self.factors[first..][..width]);
        let mut to_last = [if self.axis.fixed_ends.is_none() { link } else { 0.0 }; WIDTH];
        // What the eliminated layers have passed on to the next layer, and to the last.
        let [mut next_ground, mut next_charge, mut last_ground, mut last_charge] =
            [[0.0; WIDTH]; 4];
        for (layer, (values, weights)) in
            others.iter_mut().zip(weights.chunks_mut(2 * width)).enumerate()
        {
            let (share, to_ends) = self.share_and_ground(layer);
            let (values, (of_next, of_last)) =
                (&mut values[..width], weights[..2 * width].split_at_mut(width));
            for i in 0..width {
                let ground = share * eigenvalues[i] + to_ends + next_ground[i];
                let charge = factors[i] * values[i] + next_charge[i];
                let inverse_pivot = (ground + link + to_last[i]).recip();
                let (next, last) = (link * inverse_pivot, to_last[i] * inverse_pivot);
                (values[i], of_next[i], of_last[i]) = (charge * inverse_pivot, next, last);
                (next_ground[i], next_charge[i]) = (next * ground, next * charge);
                last_ground[i] += last * ground;
                last_charge[i] += last * charge;
                to_last[i] = if to_last[i] > FADED { next * to_last[i] } else { 0.0 };
            }
        }
        let (share, to_ends) = self.share_and_ground(others.len());
        for i in 0..width {
            let ground = share * eigenvalues[i] + to_ends + next_ground[i] + last_ground[i];
            last[i] =
                (factors[i] * last[i] + next_charge[i] + last_charge[i]) * inverse_or_zero(ground);
        }
        let (last, weights) =
            (&last[..width], weights[..2 * width * others.len()].chunks(2 * width));
        let mut next = last;
        for (values, weights) in others.iter_mut().zip(weights).rev() {
            let (values, (of_next, of_last)) =
                (&mut values[..width], weights[..2 * width].split_at(width));
            for i in 0..width {
                values[i] += of_next[i] * next[i] + of_last[i] * last[i];
            }
            next = values;
        }
    }

    /// The entries of the constant mode, each with its layer's part of the whole length.
    fn constant_mode<'a>(&self, layers: &'a mut [f64]) -> impl Iterator<Item = (&'a mut f64, f64)> {
        let part = |layer| self.share_and_ground(layer).0 * self.axis.factors[0];
        layers.iter_mut().step_by(self.factors.len()).zip((0..).map(part))
    }

    /// A singular operator has no solution for a net charge, which is rounding.
    fn remove_net_charge(&self, layers: &mut [f64]) {
        let net: f64 = self.constant_mode(layers).map(|(charge, _)| *charge).sum();
        self.constant_mode(layers).for_each(|(charge, part)| *charge -= part * net);
    }

    fn remove_mean(&self, layers: &mut [f64]) {
        let mean: f64 = self.constant_mode(layers).map(|(value, part)| part * *value).sum();
        self.constant_mode(layers).for_each(|(value, _)| *value -= mean);
    }
}
