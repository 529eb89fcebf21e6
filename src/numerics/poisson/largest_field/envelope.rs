//! The strongest field that one point has over many steps, where the field of each step is a weighted
//! sum of the same few solutions.
//!
//! The steps are points in the space of the weights of their [`Modes`]. A k-d tree holds them, and a
//! branch-and-bound search skips every box of steps that cannot beat the best so far.

use smallvec::SmallVec;

use super::modes::{Modes, amplitude, weighted_sum};
use crate::numerics::geometry::vector::{length, subtract};
use crate::numerics::grid::Point;
use crate::numerics::poisson::nodal_field::stronger;

/// A search does not look further for a field that is stronger by less than this fraction.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// A box with at most this many steps is not divided.
const LEAF_STEPS: usize = 8;

/// The field of each solution, or of each mode, at one point.
pub(super) type Fields = SmallVec<[Point; 4]>;

/// The field of each mode at one point.
#[derive(Default)]
pub(super) struct ModeFields(Fields);

pub(crate) struct Envelope {
    /// For each step in turn, the weight of each solution.
    weights: Vec<f64>,
    /// The largest magnitude of each solution's weight, and of each mode's.
    amplitudes: Vec<f64>,
    mode_amplitudes: Vec<f64>,
    modes: Modes,
    /// The numbers of the steps. Each box holds a range of them, and its two children the halves.
    order: Vec<usize>,
    /// For each box in turn, the middle and half the spread of each mode's weight. The children of
    /// box `n` are `2n + 1` and `2n + 2`.
    boxes: Vec<[f64; 2]>,
}

impl Envelope {
    /// `sizes` tells roughly how large each solution is, which only guides the search.
    pub(crate) fn new(weights: Vec<f64>, sizes: &[f64]) -> Self {
        let (modes, count) = (Modes::new(&weights, sizes), sizes.len());
        let mut order = Vec::from_iter(0..weights.len() / count);
        let boxes = 2 * order.len().div_ceil(LEAF_STEPS).next_power_of_two() - 1;
        let mut boxes = vec![[0.0; 2]; boxes * modes.histories.len()];
        divide(&modes.histories, &mut boxes, 0, &mut order);
        Self {
            amplitudes: (0..count)
                .map(|it| amplitude(weights[it..].iter().step_by(count)))
                .collect(),
            mode_amplitudes: modes.histories.iter().map(amplitude).collect(),
            weights,
            modes,
            order,
            boxes,
        }
    }

    /// No step has a stronger field than this, given the strength of each solution's.
    pub(super) fn rough_bound(&self, strengths: impl Iterator<Item = f64>) -> f64 {
        self.amplitudes.iter().zip(strengths).map(|(amplitude, it)| amplitude * it).sum()
    }

    /// From the field of each solution.
    pub(super) fn in_modes(&self, fields: &[Point]) -> ModeFields {
        ModeFields(self.modes.fields(fields).collect())
    }

    /// No step has a stronger field than this.
    pub(super) fn bound(&self, ModeFields(fields): &ModeFields) -> f64 {
        self.mode_amplitudes.iter().zip(fields).map(|(amplitude, &it)| amplitude * length(it)).sum()
    }

    /// The strongest fields at two points differ by no more than this.
    pub(super) fn distance(&self, one: &ModeFields, other: &ModeFields) -> f64 {
        let differences = one.0.iter().zip(&other.0).map(|(&one, &other)| subtract(one, other));
        self.bound(&ModeFields(differences.collect()))
    }

    /// The strongest field of any step, to within rounding.
    pub(super) fn strength(&self, ModeFields(fields): &ModeFields) -> f64 {
        let mut best = 0.0;
        self.search(0, &self.order, fields, &mut best);
        best
    }

    /// The strongest field exactly, from that of each solution, with the number of the first step
    /// that has it.
    pub(super) fn strongest_step(&self, fields: &[Point]) -> (f64, usize) {
        let steps = self.weights.chunks(fields.len());
        let strengths = steps.map(|weights| length(weighted_sum(weights.iter().copied(), fields)));
        strengths.zip(0..).fold((0.0, 0), stronger)
    }

    fn search(&self, number: usize, steps: &[usize], fields: &[Point], best: &mut f64) {
        if steps.len() <= LEAF_STEPS {
            let weights = |step: usize| self.modes.histories.iter().map(move |it| it[step]);
            let strengths = steps.iter().map(|&step| length(weighted_sum(weights(step), fields)));
            *best = strengths.fold(*best, f64::max);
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
        length(weighted_sum(spans.iter().map(|[middle, _]| *middle), fields)) + spread
    }
}

/// Encloses some steps in the box of this number, and halves that along its longest side.
fn divide(histories: &[Vec<f64>], boxes: &mut [[f64; 2]], number: usize, steps: &mut [usize]) {
    let spans = &mut boxes[number * histories.len()..][..histories.len()];
    for (span, history) in spans.iter_mut().zip(histories) {
        let weights = || steps.iter().map(|&step| history[step]);
        let least = weights().fold(f64::INFINITY, f64::min);
        let most = weights().fold(f64::NEG_INFINITY, f64::max);
        *span = [least.midpoint(most), most / 2.0 - least / 2.0];
    }
    let longest = spans.iter().map(|[_, half]| *half).zip(histories).reduce(stronger);
    let Some((_, history)) = longest.filter(|_| steps.len() > LEAF_STEPS) else { return };
    let half = steps.len() / 2;
    steps.select_nth_unstable_by(half, |&a, &b| history[a].total_cmp(&history[b]));
    let (lower, upper) = steps.split_at_mut(half);
    divide(histories, boxes, 2 * number + 1, lower);
    divide(histories, boxes, 2 * number + 2, upper);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_trying_every_step_finds() {
        let mut random = fastrand::Rng::with_seed(16);
        for _ in 0..300 {
            let (count, steps) = (random.usize(1..6), random.usize(1..300));
            let sizes = Vec::from_iter((0..count).map(|_| 10_f64.powi(random.i32(-6..6))));
            // Each weight is partly or wholly a multiple of one that all share.
            let own_part = [0.0, 1e-3, 1.0][random.usize(..3)];
            let mut signed = || 2.0 * random.f64() - 1.0;
            let mut weights = Vec::new();
            for _ in 0..steps {
                let shared = signed();
                weights.extend(sizes.iter().map(|size| (shared + own_part * signed()) / size));
            }
            let fields = Vec::from_iter(sizes.iter().map(|it| [(); 3].map(|()| it * signed())));
            let envelope = Envelope::new(weights, &sizes);
            let ((expected, _), in_modes) =
                (envelope.strongest_step(&fields), envelope.in_modes(&fields));
            assert!((envelope.strength(&in_modes) / expected - 1.0).abs() < 1e-11);
            let rough_bound = envelope.rough_bound(fields.iter().copied().map(length));
            assert!(envelope.bound(&in_modes).min(rough_bound) > (1.0 - 1e-13) * expected);
        }
    }

    #[test]
    fn the_bound_sees_that_fields_cancel_at_every_step() {
        let weights =
            (0..100).map(f64::from).flat_map(|t| [t.sin(), t.sin() + 1e-3 * (3.0 * t).cos()]);
        let envelope = Envelope::new(weights.collect(), &[1.0, 1.0]);
        assert!(envelope.bound(&envelope.in_modes(&[[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]])) < 1.2e-3);
    }
}
