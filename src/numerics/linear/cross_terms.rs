//! The part of a matrix that a stencil cannot hold: fluxes that are driven by potential drops
//! elsewhere. They make the matrix unsymmetric.

use std::sync::Arc;

use rayon::prelude::*;

use crate::numerics::grid::{Index, IndexBox};

/// Fewer terms than this are not worth waking a thread for.
const TERMS_PER_TASK: usize = 2048;

/// A field, and the fluxes that it drives. Nodes are places in [`CrossTerms::nodes`].
#[derive(Clone, Debug)]
pub(crate) struct CrossTerm {
    /// The field is the sum of each weight times the drop from the first node to the second.
    pub drops: Box<[([u32; 2], f64)]>,
    /// What flows out of each node for a unit field. These sum to zero.
    pub outflows: Box<[(u32, f64)]>,
}

/// One rank's terms. They conserve flux and vanish for a constant potential, so a singular stencil
/// keeps its null space and its range. They may name nodes that are not unknowns.
#[derive(Clone, Debug)]
pub(crate) struct CrossTerms {
    /// Indices into the whole grid. None lies on the upper end of a periodic axis.
    pub nodes: Vec<Index>,
    terms: Arc<[CrossTerm]>,
    factor: f64,
}

impl CrossTerms {
    pub(crate) fn new(nodes: Vec<Index>, terms: Vec<CrossTerm>) -> Self {
        Self { nodes, terms: terms.into(), factor: 1.0 }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self { factor: self.factor * factor, ..self.clone() }
    }

    /// Keeps the terms all of whose nodes are wanted.
    pub(crate) fn among(self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let is_kept = |term: &&CrossTerm| {
            let ends = term.drops.iter().flat_map(|&(ends, _)| ends);
            ends.chain(term.outflows.iter().map(|it| it.0)).all(|node| is_wanted(node as usize))
        };
        Self { terms: self.terms.iter().filter(is_kept).cloned().collect(), ..self }
    }

    /// All the terms of several sets. A node may then be listed more than once.
    pub(crate) fn joined(sets: impl IntoIterator<Item = Self>) -> Self {
        let (mut nodes, mut terms) = (Vec::new(), Vec::new());
        for set in sets {
            let first = nodes.len() as u32;
            terms.extend(set.terms.iter().map(|CrossTerm { drops, outflows }| CrossTerm {
                drops: drops.iter().map(|&(ends, it)| (ends.map(|end| first + end), it)).collect(),
                outflows:
                    outflows.iter().map(|&(node, it)| (first + node, set.factor * it)).collect(),
            }));
            nodes.extend(set.nodes);
        }
        Self::new(nodes, terms)
    }

    /// The field of each term, from the potential at each of the nodes.
    pub(crate) fn fields(&self, potentials: &[f64]) -> Vec<f64> {
        let part = |&([from, to], weight): &([u32; 2], f64)| {
            weight * (potentials[from as usize] - potentials[to as usize])
        };
        let terms = self.terms.par_iter().with_min_len(TERMS_PER_TASK);
        terms.map(|term| term.drops.iter().map(part).sum()).collect()
    }

    /// The flux out of each of the nodes, from the potential at each.
    pub(crate) fn outflows(&self, potentials: &[f64]) -> Vec<f64> {
        let mut outflows = vec![0.0; self.nodes.len()];
        for (term, field) in self.terms.iter().zip(self.fields(potentials)) {
            for &(node, weight) in &term.outflows {
                outflows[node as usize] += self.factor * weight * field;
            }
        }
        outflows
    }
}

/// Cross terms that act on the vectors of one process, which holds every node.
pub(super) struct CrossOperator {
    terms: CrossTerms,
    /// Where each node lies in a vector, if it is an unknown.
    offsets: Vec<Option<usize>>,
}

impl CrossOperator {
    /// `shape` and `weights` are the stencil's.
    pub(super) fn new(terms: CrossTerms, shape: [usize; 3], weights: &[f32]) -> Self {
        let offsets = terms.nodes.iter().map(|&node| IndexBox::of_shape(shape).offset(node));
        let offsets = offsets.map(|offset| (weights[offset] > 0.0).then_some(offset)).collect();
        Self { terms, offsets }
    }

    /// The entries of the product with `x` that may differ from 0, each with its offset.
    pub(super) fn product(&self, x: &[f64]) -> Vec<(usize, f64)> {
        let potentials: Vec<_> = self.offsets.iter().map(|it| it.map_or(0.0, |at| x[at])).collect();
        let entries = self.offsets.iter().zip(self.terms.outflows(&potentials));
        entries.filter_map(|(&offset, outflow)| Some((offset?, outflow))).collect()
    }
}
