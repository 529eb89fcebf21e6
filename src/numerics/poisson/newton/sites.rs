//! The nodes whose density is unknown, and sums over them that threads do not change.

use std::ops::Range;

use rayon::prelude::*;

use super::law::ChargeLaw;
use super::state::{State, potentials};
use crate::numerics::parallel::Ranks;
use crate::numerics::poisson::EPSILON0;
use crate::numerics::poisson::operator::PoissonOperator;

/// The law is evaluated at this many sites at a time.
pub(super) const CHUNK: usize = 1024;

pub(super) struct Sites {
    pub ranks: Ranks,
    /// How many nodes the rank has.
    pub all_nodes: usize,
    /// The offset of each site.
    pub nodes: Vec<usize>,
    /// This rank's share of its control volume.
    pub volumes: Vec<f64>,
    /// Roughly the density that raises it by a volt over its neighbours.
    pub couplings: Vec<f64>,
    /// A density that raises no point of a grounded grid by much more than a volt.
    pub coupling: f64,
}

impl Sites {
    pub(super) fn new(operator: &PoissonOperator, coupled: &[usize]) -> Self {
        let (boundary, all) = (&operator.boundary, operator.boundary.nodes());
        let axes = &boundary.grid().axes[operator.axes()];
        let is_site = |&node: &usize| {
            !boundary.in_conductor(node)
                && boundary.owner(node).is_none_or(|it| coupled.contains(&it))
        };
        let nodes: Vec<usize> = (0..all.len()).filter(is_site).collect();
        let coupling = |&node: &usize| operator.coupling(all.index(node));
        let volumes = operator.control_volumes();
        Self {
            ranks: boundary.partition.ranks.clone(),
            all_nodes: all.len(),
            volumes: nodes.iter().map(|&node| volumes.values[node]).collect(),
            couplings: nodes.par_iter().with_min_len(CHUNK).map(coupling).collect(),
            coupling: EPSILON0 / axes.iter().map(|axis| axis.length()).fold(0.0, f64::max).powi(2),
            nodes,
        }
    }

    fn parts(&self) -> impl IndexedParallelIterator<Item = Range<usize>> + use<> {
        let count = self.nodes.len();
        (0..count).into_par_iter().step_by(CHUNK).map(move |first| first..count.min(first + CHUNK))
    }

    /// A value for each site, from those of each part.
    pub(super) fn map<T: Send>(
        &self,
        values: impl Fn(Range<usize>) -> Vec<T> + Sync + Send,
    ) -> Vec<T> {
        self.parts().flat_map_iter(values).collect()
    }

    /// What the law gives at the potentials of `states`.
    pub(super) fn densities(&self, law: &dyn ChargeLaw, states: &[State]) -> Vec<f64> {
        self.map(|part| law.densities(&self.nodes[part.clone()], &potentials(&states[part])))
    }

    /// Over all parts of all ranks.
    pub(super) fn sum(&self, term: impl Fn(Range<usize>) -> f64 + Sync + Send) -> f64 {
        self.ranks.sum(self.parts().map(term).collect::<Vec<_>>().iter().sum())
    }

    /// The largest magnitude on any rank. NaN counts as infinite.
    pub(super) fn largest(&self, values: impl Iterator<Item = f64>) -> f64 {
        let size = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
        self.ranks.max(values.map(size).fold(0.0, f64::max))
    }
}
