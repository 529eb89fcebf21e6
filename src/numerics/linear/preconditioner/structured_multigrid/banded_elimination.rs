//! Banded Gaussian elimination, which solves a small or slender level exactly.
//!
//! Each pivot is formed as a sum of conductances, never as a difference. Unlike a Cholesky
//! factorisation, this stays accurate for any contrast of permittivities and any length.

use super::level_operator::LevelOperator;
use crate::numerics::grid::{Index, IndexBox};
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::preconditioner::{Preconditioner, bound_positive_inverse};
use crate::numerics::linear::stencil::adjacent;
use crate::numerics::linear::{Stencil, vector};

/// The multiplications that a factorisation may take: about a millisecond's worth.
const BUDGET: f64 = 6e6;

pub(super) struct BandedElimination {
    /// Each node's position in the order of elimination.
    positions: Vec<usize>,
    band: usize,
    /// For each position, the weights with which its potential depends on the next `band`
    /// positions.
    multipliers: Vec<f64>,
    /// It is 0 for a node that is not an unknown, and for the last node of a singular operator,
    /// which is held at 0.
    inverse_pivots: Vec<f64>,
    values: Vec<f64>,
    inverse_bound: Option<f64>,
}

impl BandedElimination {
    pub(super) fn is_cheap(shape: [usize; 3]) -> bool {
        let nodes: usize = shape.iter().product();
        let band = nodes / shape.into_iter().fold(1, usize::max);
        band == 1 || nodes as f64 * (band as f64).powi(2) <= BUDGET
    }

    pub(super) fn new<T: Real>(operator: &LevelOperator<T>) -> Self {
        let region = IndexBox::of_shape(operator.shape);
        let (positions, band) = order(operator.shape, operator.periodic);
        let strides = region.strides();
        let mut links = vec![0.0; positions.len() * band];
        let mut ground = vec![0.0; positions.len() + band];
        for (place, index) in region.indices().enumerate() {
            ground[positions[place]] =
                operator.ground.iter().map(|ground| ground[place].widen()).sum();
            for axis in (0..3).filter(|&axis| operator.links[axis][place] > T::zero()) {
                let [_, after] = adjacent(place, strides[axis], index[axis], operator.shape[axis]);
                let (a, b) = (positions[place], positions[after]);
                links[a.min(b) * band + a.abs_diff(b) - 1] += operator.links[axis][place].widen();
            }
        }
        let inverse_pivots = (0..positions.len())
            .map(|position| {
                eliminate(&mut links[position * band..], &mut ground[position..=position + band])
            })
            .collect();
        Self {
            positions,
            band,
            multipliers: links,
            inverse_pivots,
            values: ground,
            inverse_bound: None,
        }
    }

    pub(super) fn of_stencil(stencil: &Stencil) -> Self {
        let mut elimination = Self::new(&LevelOperator::<f64>::of_stencil(stencil));
        elimination.inverse_bound = bound_positive_inverse(&mut elimination, stencil);
        elimination
    }

    /// Replaces a right-hand side by the solution.
    pub(super) fn solve<T: Real>(&mut self, x: &mut [T]) {
        let Self { positions, band, multipliers, inverse_pivots, values, .. } = self;
        values.fill(0.0);
        for (&position, b) in positions.iter().zip(&*x) {
            values[position] = b.widen();
        }
        for (position, multipliers) in multipliers.chunks_exact(*band).enumerate() {
            let charge = values[position];
            vector::chunk_add_scaled(&mut values[position + 1..], charge, multipliers);
        }
        for (position, multipliers) in multipliers.chunks_exact(*band).enumerate().rev() {
            // The nearest value was found last, so the sum of the others need not wait for it.
            let later = multipliers.iter().zip(&values[position + 1..]).rev();
            let later: f64 = later.map(|(a, b)| a * b).sum();
            values[position] = values[position] * inverse_pivots[position] + later;
        }
        for (&position, x) in positions.iter().zip(x) {
            *x = T::narrow(values[position]);
        }
    }
}

/// Orders the nodes with the longest axis slowest, and returns the width of the band too.
fn order(shape: [usize; 3], periodic: [bool; 3]) -> (Vec<usize>, usize) {
    let mut axes = [0, 1, 2];
    axes.sort_by_key(|&axis| std::cmp::Reverse(shape[axis]));
    let [longest, middle, shortest] = axes;
    let position = |index: Index| {
        // A periodic axis is numbered from both ends alternately, to keep them within the band.
        let (along, back) = (index[longest], shape[longest] - 1 - index[longest]);
        let layer = if periodic[longest] { (2 * along).min(2 * back + 1) } else { along };
        (layer * shape[middle] + index[middle]) * shape[shortest] + index[shortest]
    };
    let band = shape[middle] * shape[shortest] * if periodic[longest] { 2 } else { 1 };
    (IndexBox::of_shape(shape).indices().map(position).collect(), band)
}

/// Eliminates the first node by the star-mesh transform, which replaces its links by links among
/// its neighbours. Leaves its multipliers in place of its links, and returns its inverse pivot.
/// `ground` covers the node and its band.
fn eliminate(links: &mut [f64], ground: &mut [f64]) -> f64 {
    let band = ground.len() - 1;
    let (own, later) = links.split_at_mut(band);
    let pivot = ground[0] + own.iter().sum::<f64>();
    if pivot < f64::MIN_POSITIVE {
        return 0.0;
    }
    for (distance, row) in later.chunks_exact_mut(band).take(band).enumerate() {
        let multiplier = own[distance] / pivot;
        if multiplier > 0.0 {
            vector::chunk_add_scaled(row, multiplier, &own[distance + 1..]);
            ground[distance + 1] += multiplier * ground[0];
        }
        own[distance] = multiplier;
    }
    pivot.recip()
}

impl Preconditioner for BandedElimination {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        correction.copy_from_slice(residual);
        self.solve(correction);
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn inverse_bound(&self) -> Option<f64> {
        self.inverse_bound
    }

    fn description(&self) -> String {
        "banded elimination".into()
    }
}
