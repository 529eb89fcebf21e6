//! Tells where the field at the nodes will not do.

use crate::numerics::grid::{Array, IndexBox};
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::sample::Sample;

/// The nodes in a conductor, on an interface, or at the end of an edge that a surface cuts.
/// Differences give a poor field there.
pub(super) struct SurfaceNodes(pub Array<u8>);

impl SurfaceNodes {
    /// Collective.
    pub(super) fn find(boundary: &Boundary, interfaces: Option<&Interfaces>) -> Self {
        let region = boundary.nodes();
        let mut values: Vec<u8> =
            (0..region.len()).map(|node| boundary.in_conductor(node).into()).collect();
        let cut = boundary
            .cut_edges
            .iter()
            .filter(|it| it.is_shortened())
            .map(|it| (it.axis, it.node, true));
        let crossings = interfaces.iter().flat_map(|it| it.crossings());
        for (axis, node, is_within) in
            cut.chain(crossings.map(|it| (it.axis, it.node, it.fraction > 0.0)))
        {
            values[node] = 1;
            values[node + usize::from(is_within) * region.strides()[axis]] = 1;
        }
        let mut flags = Array { region, values };
        boundary.partition.merge_halos(&mut flags, f64::max);
        Self(flags)
    }

    /// Whether a sample lies on one of them, or in a cell that has one for a corner.
    pub(super) fn affect(&self, sample: &Sample) -> bool {
        let lower = sample.cell().map(|at| at.max(0) as usize);
        let corners = IndexBox { lower, upper: lower.map(|at| at + 2) }.intersection(self.0.region);
        match sample.node().filter(|&node| self.0.region.contains(node)) {
            Some(node) => self.0[node] != 0,
            None => corners.indices().any(|node| self.0[node] != 0),
        }
    }
}
