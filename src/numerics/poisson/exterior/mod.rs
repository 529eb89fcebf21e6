//! The free space beyond Open faces.
//!
//! Hidden `layers` of cells extend the grid there, for the linear solver alone. `continuation` finds
//! the electrodes that go on into them. The equation there is in `boundary_conditions`.

mod continuation;
mod cross_terms;
mod layers;

pub(super) use continuation::Continuation;
pub(super) use layers::Layers;

use super::boundary_nodes::Boundary;
use crate::numerics::grid::{Axis, Face, Grid, Index, IndexBox, Side, shifted};
use crate::numerics::parallel::Partition;

pub(super) struct Exterior {
    /// Of the extended grid: the deck's own, with the hidden layers.
    pub partition: Partition,
    /// The index there of the deck's first node.
    pub origin: Index,
    /// This rank's nodes of the deck's grid, by their indices in the extended one.
    pub window: IndexBox,
    pub layers: Vec<Layers>,
    /// The last index along each axis of the deck's grid.
    last: Index,
    /// Whether Phi is 0 beyond the last layer. Otherwise no flux passes there.
    pub is_grounded: bool,
}

/// The partition of a grid together with the hidden layers beyond its Open faces.
pub(crate) fn extended_partition(partition: &Partition, open_faces: &[Face]) -> Partition {
    extend(partition, &layers_beyond(&partition.grid, open_faces)).0
}

fn layers_beyond(grid: &Grid, faces: &[Face]) -> Vec<Layers> {
    faces.iter().map(|&face| Layers::beyond(grid, face)).collect()
}

/// Also gives the index of the deck's first node in the extended grid.
fn extend(partition: &Partition, layers: &[Layers]) -> (Partition, Index) {
    let (mut grid, mut origin) = (partition.grid.clone(), [0; 3]);
    for Layers { face, nodes, .. } in layers {
        let (hidden, axis) = (nodes.iter().copied(), &grid.axes[face.axis]);
        let own = (0..=axis.cells).map(|node| axis.node(node));
        grid.axes[face.axis] = Axis::graded(match face.side {
            Side::Lower => {
                origin[face.axis] = nodes.len();
                hidden.rev().chain(own).collect()
            }
            Side::Upper => own.chain(hidden).collect(),
        });
    }
    (partition.extended(grid, origin), origin)
}

impl Exterior {
    /// `None` if no face is Open. This is collective.
    pub(super) fn of(boundary: &Boundary) -> Option<Self> {
        let (grid, faces) = (boundary.grid(), &boundary.open_faces);
        if faces.is_empty() {
            return None;
        }
        let layers = layers_beyond(grid, faces);
        let (partition, origin) = extend(&boundary.partition, &layers);
        Some(Self {
            partition,
            origin,
            window: boundary.nodes().shifted(origin),
            layers,
            last: grid.axes.each_ref().map(|axis| axis.cells),
            is_grounded: boundary.is_open_to_infinity() && !boundary.has_endless_plane(),
        })
    }

    /// The layers that a node's edge `along` an axis is copied into: those whose face it lies in.
    pub(super) fn beside(&self, node: Index, along: usize) -> impl Iterator<Item = &Layers> {
        self.layers.iter().filter(move |Layers { face, .. }| {
            let at = if face.side == Side::Lower { 0 } else { self.last[face.axis] };
            face.axis != along && node[face.axis] == at
        })
    }

    /// A node and its copies across the axis `along`, by their indices in the extended grid. Each
    /// comes with its cross-section, as a multiple of what the node has within the grid.
    pub(super) fn copies(&self, node: Index, along: usize) -> Vec<(Index, f64)> {
        let mut copies = vec![(shifted(node, self.origin), 1.0)];
        for layers in self.beside(node, along) {
            let across = layers.face.axis;
            let spread = |&(index, section): &(Index, f64)| {
                layers.widths.iter().enumerate().map(move |(layer, width)| {
                    let mut copy = index;
                    copy[across] = layers.step(index[across], layer);
                    (copy, section * width)
                })
            };
            copies = copies.iter().flat_map(spread).collect();
        }
        copies
    }

    /// The same without the part that lies within the grid.
    pub(super) fn copies_outside(&self, node: Index, along: usize) -> Vec<(Index, f64)> {
        if self.beside(node, along).next().is_none() {
            return Vec::new();
        }
        let mut copies = self.copies(node, along);
        copies[0].1 -= 1.0;
        copies
    }
}
