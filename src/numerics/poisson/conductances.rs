//! The operator as arrays, on its way to the linear solver.

use crate::numerics::grid::Array;

/// This rank's share of the conductances of the free nodes.
pub(super) struct Conductances {
    /// For each axis, to the next node.
    pub links: Vec<Array>,
    /// To points of given potential.
    pub ground: Array,
    /// How much of that is due to edges being shortened.
    pub added_by_cuts: Array,
}

impl Conductances {
    pub(super) fn diagonal(&self, dimensions: usize) -> Array {
        let region = self.ground.region;
        let length = region.shape()[dimensions - 1];
        Array::by_rows(region, length, |row, sums| {
            let start = row * length;
            sums.copy_from_slice(&self.ground.values[start..start + length]);
            for (links, stride) in self.links.iter().zip(region.strides()) {
                add_to(sums, &links.values[start..]);
                // The last layer's links are 0, so stepping back across an end adds nothing.
                let skipped = stride.saturating_sub(start).min(length);
                add_to(&mut sums[skipped..], &links.values[start.saturating_sub(stride)..]);
            }
        })
    }
}

fn add_to(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
