//! Rewrites the weights of many steps as those of a few uncorrelated *modes*.
//!
//! Where two weights rise and fall together, the fields of their solutions may nearly cancel at every
//! step, which a bound on each one alone cannot see. The modes come from Gram-Schmidt
//! orthogonalisation of the weights' histories, with the largest taken first.

use crate::numerics::geometry::vector::{add, scale};
use crate::numerics::grid::Point;
use crate::numerics::linear::chunk_dot;
use crate::numerics::poisson::nodal_field::stronger;

/// What is left of a history is rounding, once it is below this fraction of the largest.
const ROUNDING: f64 = 1e-14;

pub(super) struct Modes {
    /// For each mode, its weight at each step. Its field is about as strong as its weight is large.
    pub histories: Vec<Vec<f64>>,
    /// For each mode, how much of each solution it holds.
    shares: Vec<Vec<f64>>,
}

impl Modes {
    /// `weights` has those of each step in turn, and `sizes` tells how large each solution is.
    pub(super) fn new(weights: &[f64], sizes: &[f64]) -> Self {
        let sizes = Vec::from_iter(sizes.iter().map(|&it| if it > 0.0 { it } else { 1.0 }));
        let history = |(solution, size): (usize, &f64)| {
            weights[solution..].iter().step_by(sizes.len()).map(|weight| weight * size).collect()
        };
        let mut rests: Vec<Vec<f64>> = sizes.iter().enumerate().map(history).collect();
        let least = ROUNDING * rests.iter().map(amplitude).fold(0.0, f64::max);
        let mut modes = Self { histories: Vec::new(), shares: Vec::new() };
        for _ in 0..sizes.len() {
            let each = rests.iter().map(|it| (amplitude(it), it));
            let Some((largest, history)) = each.reduce(stronger).filter(|it| it.0 > least) else {
                break;
            };
            let history = history.clone();
            // Scaled so that no product overflows.
            let unit = Vec::from_iter(history.iter().map(|it| it / largest));
            let square = chunk_dot(&unit, &history);
            let take_out = |(rest, size): (&mut Vec<f64>, &f64)| {
                let share = chunk_dot(&unit, rest) / square;
                rest.iter_mut().zip(&history).for_each(|(rest, it)| *rest -= share * it);
                share / size
            };
            modes.shares.push(rests.iter_mut().zip(&sizes).map(take_out).collect());
            modes.histories.push(history);
        }
        modes
    }

    /// The field of each mode, from that of each solution.
    pub(super) fn fields(&self, of_solutions: &[Point]) -> impl Iterator<Item = Point> {
        self.shares.iter().map(move |shares| weighted_sum(shares.iter().copied(), of_solutions))
    }
}

/// The largest magnitude.
pub(super) fn amplitude<'a>(history: impl IntoIterator<Item = &'a f64>) -> f64 {
    history.into_iter().fold(0.0, |most, it| it.abs().max(most))
}

pub(super) fn weighted_sum(weights: impl Iterator<Item = f64>, fields: &[Point]) -> Point {
    weights.zip(fields).fold([0.0; 3], |sum, (weight, &it)| add(sum, scale(it, weight)))
}
