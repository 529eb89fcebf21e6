//! The exact solve of a line or a ring of nodes, by the Thomas algorithm.
//!
//! Nodes are eliminated in order by the star-mesh transform. On a ring that leaves each with a link
//! to the last node too. Pivots are sums of conductances, so no contrast makes them cancel.

use super::{Preconditioner, bound_positive_inverse};
use crate::numerics::linear::Stencil;

/// A link to the last node that has faded below this is dropped, before it becomes subnormal.
pub(super) const FADED: f64 = 1e-200;

pub(super) struct Tridiagonal {
    /// One for each node but the last.
    rows: Vec<EliminatedRow>,
    last_inverse_pivot: f64,
    inverse_bound: Option<f64>,
}

/// A node's potential is its charge over the pivot, and these parts of two other potentials.
struct EliminatedRow {
    inverse_pivot: f64,
    of_next: f64,
    of_last: f64,
}

/// A pivot is 0 at a node that is not an unknown, and at the last node of a singular operator. Such
/// a node is held at 0.
#[inline(always)]
pub(super) fn inverse_or_zero(pivot: f64) -> f64 {
    if pivot >= f64::MIN_POSITIVE { pivot.recip() } else { 0.0 }
}

impl Tridiagonal {
    /// Returns `None` unless the stencil has just one axis.
    pub(super) fn new(stencil: &Stencil) -> Option<Self> {
        let mut axes = stencil.axes();
        let (Some(axis), None) = (axes.next(), axes.next()) else { return None };
        let (&around_end, links) = stencil.links[axis].row(0).split_last()?;
        let grounds = stencil.ground.row(0);
        let (mut to_last, mut last_ground, mut passed_on) = (around_end, grounds[links.len()], 0.0);
        let eliminate = |(&to_next, &ground): (&f64, &f64)| {
            let ground = ground + passed_on;
            let inverse_pivot = inverse_or_zero(ground + to_next + to_last);
            let (of_next, of_last) = (to_next * inverse_pivot, to_last * inverse_pivot);
            last_ground += of_last * ground;
            passed_on = of_next * ground;
            to_last = if to_last > FADED { of_next * to_last } else { 0.0 };
            EliminatedRow { inverse_pivot, of_next, of_last }
        };
        let rows = links.iter().zip(grounds).map(eliminate).collect();
        let last_inverse_pivot = inverse_or_zero(last_ground + passed_on);
        let mut line = Self { rows, last_inverse_pivot, inverse_bound: None };
        line.inverse_bound = bound_positive_inverse(&mut line, stencil);
        Some(line)
    }
}

impl Preconditioner for Tridiagonal {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        let count = self.rows.len();
        let (mut passed_on, mut last_charge) = (0.0, residual[count]);
        for ((row, &charge), x) in self.rows.iter().zip(residual).zip(&mut *correction) {
            let charge = charge + passed_on;
            *x = row.inverse_pivot * charge;
            passed_on = row.of_next * charge;
            last_charge += row.of_last * charge;
        }
        let last = (last_charge + passed_on) * self.last_inverse_pivot;
        correction[count] = last;
        let mut next = last;
        for (row, x) in self.rows.iter().zip(&mut correction[..count]).rev() {
            next = (*x + row.of_last * last) + row.of_next * next;
            *x = next;
        }
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn inverse_bound(&self) -> Option<f64> {
        self.inverse_bound
    }

    fn description(&self) -> String {
        "tridiagonal elimination".into()
    }
}
