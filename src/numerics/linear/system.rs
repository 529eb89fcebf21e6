//! The whole matrix in one process: a stencil, and any cross terms.

use super::Stencil;
use super::cross_terms::CrossOperator;
use super::operator::LinearOperator;
use super::vector::{self, SumAndMax};

pub(super) struct System {
    pub stencil: Stencil,
    pub cross: Option<CrossOperator>,
    pub is_singular: bool,
}

impl System {
    pub(super) fn new(stencil: Stencil) -> Self {
        Self { is_singular: stencil.is_singular(), cross: None, stencil }
    }

    /// Sets `residual` to `b - A x`. For a singular system it removes the sum of the entries, which
    /// is rounding that no `x` can remove.
    pub(super) fn true_residual(&self, b: &[f64], x: &[f64], residual: &mut [f64]) -> SumAndMax {
        let norms = self.stencil.residual(b, x, residual);
        if !self.is_singular && self.cross.is_none() {
            return norms;
        }
        for (node, outflow) in self.cross.iter().flat_map(|cross| cross.product(x)) {
            residual[node] -= outflow;
        }
        if self.is_singular {
            vector::remove_sum(residual);
        }
        vector::squares(residual, &self.stencil.weights)
    }
}

impl LinearOperator for System {
    fn apply(&self, x: &[f64], product: &mut [f64]) -> f64 {
        let mut energy = self.stencil.apply(x, product);
        for (node, outflow) in self.cross.iter().flat_map(|cross| cross.product(x)) {
            product[node] += outflow;
            energy += x[node] * outflow;
        }
        energy
    }

    fn weights(&self) -> &[f32] {
        &self.stencil.weights
    }
}
