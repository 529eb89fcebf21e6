//! Finds the cells beside a *sheet*: a conductor too thin for the nodes to tell its two sides
//! apart.

use crate::numerics::geometry::Cuts;
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Side};

/// Flags each cell that has a corner or an edge on a conductor with field on both sides. The flags
/// are indexed by the cell's lower node, and are empty if there is no such cell.
pub(super) fn cells_at_sheets(grid: &Grid, nodes: IndexBox, cuts: &Cuts) -> Vec<bool> {
    let inside = merge_periodic_ends(grid, &cuts.inside);
    let is_open = |mut node: Index, axis: usize, step: isize| {
        let extent = &grid.axes[axis];
        node[axis] = match node[axis].checked_add_signed(step) {
            None if extent.periodic => extent.cells - 1,
            Some(next) if extent.periodic && next > extent.cells => 1,
            next => next.unwrap_or(usize::MAX),
        };
        inside.region.contains(node) && !inside[node]
    };
    let is_thin = |node, axis| is_open(node, axis, -1) && is_open(node, axis, 1);
    let on_nodes = (nodes.indices())
        .filter(|&node| inside[node] && (0..grid.dimensions).any(|axis| is_thin(node, axis)));
    let between = cuts.edges.iter().filter(|it| !inside[it.node] && is_open(it.node, it.axis, 1));

    let mut flags = Vec::new();
    let places =
        on_nodes.map(|node| (node, None)).chain(between.map(|it| (it.node, Some(it.axis))));
    for (node, along) in places {
        flags.resize(nodes.len(), false);
        for cell in IndexBox::cells_around(node, along).intersection(nodes).indices() {
            flags[nodes.offset(cell)] = true;
        }
    }
    flags
}

/// The two ends of a periodic axis are one node, which is inside if either is.
fn merge_periodic_ends(grid: &Grid, inside: &Array<bool>) -> Array<bool> {
    let (region, mut inside) = (inside.region, inside.clone());
    let is_joined =
        |&axis: &usize| grid.axes[axis].periodic && region.range(axis) == grid.nodes().range(axis);
    for axis in (0..3).filter(is_joined) {
        let [lower, upper] = Side::BOTH.map(|side| region.face(Face { axis, side }));
        for (one, other) in lower.indices().zip(upper.indices()) {
            let either = inside[one] || inside[other];
            (inside[one], inside[other]) = (either, either);
        }
    }
    inside
}
