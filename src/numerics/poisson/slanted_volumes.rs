//! Corrects the volume beside a slanted or curved conductor, for the space charge in it.
//!
//! Each cut edge adds what lies between its node's regular volume and the conductor. The edges along
//! any one axis already make the open volume right, so where those along several axes meet a surface
//! the correction is made too often. Weighting each by the square of the normal's component makes it
//! once. Without this, the conductor's charge converges unevenly, and below second order.

use rayon::prelude::*;

use super::cut_edges::CutEdge;
use super::flux_face::FluxFace;
use super::operator::{CutCellVolume, PoissonOperator};

/// An edge that is less square than this meets a slanted surface.
const SQUARE: f64 = 1.0 - 1e-9;

impl PoissonOperator {
    /// It changes only what is counted with the conductors, and so no node's equation. Call it once,
    /// if there is any space charge.
    pub(crate) fn correct_slanted_volumes(&mut self) {
        let (boundary, metric) = (&self.boundary, &self.metric);
        let (electrodes, solids) = boundary.touching.solids_of(0..boundary.electrode_count());
        let correction = |edge: &CutEdge| {
            let (node, end, [from, to]) = match edge.ends.map(|end| boundary.open_node(end)) {
                [Some(node), None] => (node, 1, [0.5, edge.to]),
                [None, Some(node)] => (node, 0, [edge.from, 0.5]),
                _ => return None,
            };
            let electrode = boundary.electrode_of(edge.ends[end])?;
            let squareness =
                FluxFace::new(boundary, &solids, &electrodes, electrode, edge, end).squareness();
            let added = metric.volume_along(edge.axis, boundary.nodes().index(edge.node), from, to);
            let electrode_share = (squareness - 1.0) * added;
            (squareness < SQUARE).then_some(CutCellVolume {
                node,
                node_change: 0.0,
                electrode,
                electrode_share,
            })
        };
        let corrections: Vec<_> = boundary.cut_edges.par_iter().filter_map(correction).collect();
        self.cut_cell_volumes.extend(corrections);
    }
}
