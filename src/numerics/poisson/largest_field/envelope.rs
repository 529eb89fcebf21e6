//! The strongest field that one point has over many steps, where the field of each step is a weighted
//! sum of the same few solutions.
//!
//! The steps are points in the space of the weights. A k-d tree holds them, and a branch-and-bound
//! search skips every box of steps that cannot beat the best so far.

use crate::numerics::geometry::vector::{add, length, scale, subtract};
use crate::numerics::grid::Point;
use crate::numerics::poisson::nodal_field::stronger;

/// A search does not look further for a field that is stronger by less than this fraction.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// A box with at most this many steps is not divided.
const LEAF_STEPS: usize = 8;

/// In its methods, `fields` holds the field that each solution has at one point.
pub(crate) struct Envelope<'a> {
    /// For each step in turn, the weight of each solution.
    weights: &'a [f64],
    /// For each solution, the largest magnitude of its weight.
    amplitudes: Vec<f64>,
    /// The numbers of the steps. Each box holds a range of them, and its two children the halves.
    order: Vec<usize>,
    /// For each box in turn, the middle and half the spread of each weight. The children of box `n`
    /// are `2n + 1` and `2n + 2`.
    boxes: Vec<[f64; 2]>,
}

impl<'a> Envelope<'a> {
    /// `sizes` tells roughly how large each solution is, which only guides the search.
    pub(crate) fn new(weights: &'a [f64], sizes: &[f64]) -> Self {
        let mut order = Vec::from_iter(0..weights.len() / sizes.len());
        let boxes = 2 * order.len().div_ceil(LEAF_STEPS).next_power_of_two() - 1;
        let mut envelope = Self {
            weights,
            amplitudes: vec![0.0; sizes.len()],
            order: Vec::new(),
            boxes: vec![[0.0; 2]; boxes * sizes.len()],
        };
        envelope.divide(0, &mut order, sizes);
        for (amplitude, [middle, half]) in envelope.amplitudes.iter_mut().zip(&envelope.boxes) {
            *amplitude = middle.abs() + half;
        }
        Self { order, ..envelope }
    }

    /// Encloses some steps in a box, and halves it along the weight that changes the field most.
    fn divide(&mut self, number: usize, steps: &mut [usize], sizes: &[f64]) {
        let (count, weights) = (sizes.len(), self.weights);
        let spans = &mut self.boxes[number * count..][..count];
        for (solution, span) in spans.iter_mut().enumerate() {
            let each = steps.iter().map(|step| weights[step * count + solution]);
            let [least, most] = each
                .fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], it| {
                    [least.min(it), most.max(it)]
                });
            *span = [least.midpoint(most), most / 2.0 - least / 2.0];
        }
        if steps.len() <= LEAF_STEPS {
            return;
        }
        let effect = |solution: &usize| spans[*solution][1] * sizes[*solution];
        let widest = (0..count).max_by(|a, b| effect(a).total_cmp(&effect(b))).unwrap_or(0);
        let (weight, half) = (|step: &usize| weights[step * count + widest], steps.len() / 2);
        steps.select_nth_unstable_by(half, |a, b| weight(a).total_cmp(&weight(b)));
        let (lower, upper) = steps.split_at_mut(half);
        self.divide(2 * number + 1, lower, sizes);
        self.divide(2 * number + 2, upper, sizes);
    }

    /// No step has a stronger field than this, given the strength of each solution's.
    pub(super) fn bound(&self, strengths: impl Iterator<Item = f64>) -> f64 {
        self.amplitudes.iter().zip(strengths).map(|(amplitude, it)| amplitude * it).sum()
    }

    /// The strongest fields at two points differ by no more than this.
    pub(super) fn distance(&self, fields: &[Point], others: &[Point]) -> f64 {
        self.bound(fields.iter().zip(others).map(|(&one, &other)| length(subtract(one, other))))
    }

    /// The strongest field of any step, to within rounding.
    pub(super) fn strength(&self, fields: &[Point]) -> f64 {
        let mut best = 0.0;
        self.search(0, &self.order, fields, &mut best);
        best
    }

    /// The strongest field exactly, with the number of the first step that has it.
    pub(super) fn strongest_step(&self, fields: &[Point]) -> (f64, usize) {
        let each = (0..self.order.len()).map(|step| (self.at_step(step, fields), step));
        each.fold((0.0, 0), stronger)
    }

    fn at_step(&self, step: usize, fields: &[Point]) -> f64 {
        strength_of_sum(self.weights[step * fields.len()..].iter().copied(), fields)
    }

    fn search(&self, number: usize, steps: &[usize], fields: &[Point], best: &mut f64) {
        if steps.len() <= LEAF_STEPS {
            *best = steps.iter().map(|&step| self.at_step(step, fields)).fold(*best, f64::max);
            return;
        }
        let (lower, upper) = steps.split_at(steps.len() / 2);
        let mut children = [(2 * number + 1, lower), (2 * number + 2, upper)]
            .map(|(child, steps)| (self.bound_in_box(child, fields), child, steps));
        if children[1].0 > children[0].0 {
            children.reverse();
        }
        for (bound, child, steps) in children {
            // A periodic drive repeats its steps to within rounding, and one of them is enough.
            if bound > *best * (1.0 + NEGLIGIBLE) {
                self.search(child, steps, fields, best);
            }
        }
    }

    fn bound_in_box(&self, number: usize, fields: &[Point]) -> f64 {
        let spans = &self.boxes[number * fields.len()..];
        let spread: f64 = spans.iter().zip(fields).map(|([_, half], &it)| half * length(it)).sum();
        strength_of_sum(spans.iter().map(|[middle, _]| *middle), fields) + spread
    }
}

fn strength_of_sum(weights: impl Iterator<Item = f64>, fields: &[Point]) -> f64 {
    length(weights.zip(fields).fold([0.0; 3], |sum, (weight, &it)| add(sum, scale(it, weight))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_trying_every_step_finds() {
        let mut random = fastrand::Rng::with_seed(16);
        for _ in 0..200 {
            let (count, steps) = (random.usize(1..6), random.usize(1..300));
            let sizes = Vec::from_iter((0..count).map(|_| 10_f64.powi(random.i32(-6..6))));
            let mut signed = || 2.0 * random.f64() - 1.0;
            let weights = Vec::from_iter((0..count * steps).map(|it| signed() / sizes[it % count]));
            let fields = Vec::from_iter(sizes.iter().map(|it| [(); 3].map(|()| it * signed())));
            let envelope = Envelope::new(&weights, &sizes);
            let (expected, _) = envelope.strongest_step(&fields);
            assert!((envelope.strength(&fields) / expected - 1.0).abs() < 1e-11);
            assert!(envelope.bound(fields.iter().copied().map(length)) > (1.0 - 1e-14) * expected);
        }
    }
}
