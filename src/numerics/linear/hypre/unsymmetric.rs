//! A stencil with cross terms, which hypre's matrix lacks. BiCGStab runs here instead, with hypre's
//! multigrid for the stencil as its preconditioner. Every method is collective.

use super::ghost_layers::GhostLayers;
use crate::numerics::linear::operator::LinearOperator;
use crate::numerics::linear::{CrossTerms, Stencil, vector};
use crate::numerics::parallel::NodeList;

/// Cross terms that act on vectors over each rank's owned nodes.
pub(super) struct SharedCrossTerms {
    terms: CrossTerms,
    nodes: NodeList,
    /// The stencil's weights of the owned nodes.
    weights: Vec<f32>,
}

impl SharedCrossTerms {
    /// `stencil` includes the ghost layers.
    pub(super) fn new(terms: CrossTerms, ghosts: &GhostLayers, stencil: &Stencil) -> Self {
        let partition = &ghosts.partition;
        let nodes = NodeList::new(partition, &terms.nodes, |rank| partition.owned_by(rank));
        let weights = ghosts.owned_offsets().map(|node| stencil.weights[node]).collect();
        Self { terms, nodes, weights }
    }

    /// Adds `factor` times the terms' product with `x` to `sums`.
    pub(super) fn add_product(&self, factor: f64, x: &[f64], sums: &mut [f64]) {
        let outflows = self.terms.outflows(&self.nodes.gather(|node| x[node]));
        self.nodes.scatter(&outflows, |node, outflow| {
            if self.weights[node] > 0.0 {
                sums[node] += factor * outflow;
            }
        });
    }
}

pub(super) struct UnsymmetricSystem<'a> {
    pub ghosts: &'a GhostLayers,
    pub stencil: &'a Stencil,
    pub cross: &'a SharedCrossTerms,
    /// Replaces `r` by `M⁻¹r`.
    pub precondition: &'a dyn Fn(&mut [f64]),
}

impl UnsymmetricSystem<'_> {
    /// Replaces `r` by about `A⁻¹r`, and returns how many iterations that took. It ends early on a
    /// breakdown, after which the caller starts again from the true residual.
    pub(super) fn solve(&self, x: &mut [f64], reduction: f64, most: usize) -> usize {
        let (ranks, weights) = (&self.ghosts.partition.ranks, &self.cross.weights);
        let dot = |a: &[f64], b: &[f64]| ranks.sum(vector::dot(a, b));
        let weighted_dot = |a: &[f64], b: &[f64]| ranks.sum(vector::weighted_dot(a, b, weights));
        let mut residual = x.to_vec();
        x.fill(0.0);
        let target = reduction * reduction * weighted_dot(&residual, &residual);
        let (shadow, mut direction) = (self.preconditioned(&residual), residual.clone());
        let mut rho = dot(&shadow, &residual);
        for iteration in 1..=most {
            let corrected = self.preconditioned(&direction);
            let v = self.product(&corrected);
            let alpha = rho / dot(&shadow, &v);
            if !alpha.is_normal() {
                return iteration;
            }
            vector::add_scaled(x, alpha, &corrected);
            vector::add_scaled(&mut residual, -alpha, &v);

            let corrected = self.preconditioned(&residual);
            let t = self.product(&corrected);
            let omega = weighted_dot(&t, &residual) / weighted_dot(&t, &t);
            if !omega.is_normal() {
                return iteration;
            }
            vector::add_scaled(x, omega, &corrected);
            vector::add_scaled(&mut residual, -omega, &t);
            if weighted_dot(&residual, &residual) <= target {
                return iteration;
            }
            let previous_rho = std::mem::replace(&mut rho, dot(&shadow, &residual));
            let beta = rho / previous_rho * alpha / omega;
            vector::update(&mut direction, &v, move |p, v| beta * (p - omega * v));
            vector::add_scaled(&mut direction, 1.0, &residual);
        }
        most
    }

    fn preconditioned(&self, residual: &[f64]) -> Vec<f64> {
        let mut values = residual.to_vec();
        (self.precondition)(&mut values);
        let only_unknowns = |value, weight: f32| if weight > 0.0 { value } else { 0.0 };
        vector::update(&mut values, &self.cross.weights, only_unknowns);
        values
    }

    fn product(&self, x: &[f64]) -> Vec<f64> {
        let (mut padded, mut product) = (self.ghosts.pad(x), self.ghosts.pad(x));
        self.ghosts.exchange(&mut padded);
        self.stencil.apply(&padded.values, &mut product.values);
        let mut product = product.cropped(self.ghosts.owned);
        self.cross.add_product(1.0, x, &mut product);
        product
    }
}
