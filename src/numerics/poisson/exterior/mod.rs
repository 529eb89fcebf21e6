//! The free space beyond Open faces.
//!
//! Hidden `layers` of cells extend the grid there, for the linear solver alone. Whatever lies in a
//! face goes straight on, so each hidden edge is a scaled copy of an edge in the face, or crosses
//! the layers in the material of the face. `terms` adds those edges to the equation, and `totals`
//! to the charges and the energy.

mod layers;
mod terms;
mod totals;

use layers::Layers;

use super::boundary_nodes::Boundary;
use super::cut_edges::{CutEdge, Terminal};
use crate::numerics::grid::{
    Axis, CoordinateSystem, Face, Grid, Index, IndexBox, RADIAL, Side, shifted,
};
use crate::numerics::parallel::Partition;

pub(super) struct Exterior {
    /// Of the extended grid: the deck's own, with the hidden layers.
    pub partition: Partition,
    /// The index there of the deck's first node.
    pub origin: Index,
    /// This rank's nodes of the deck's grid, by their indices in the extended one.
    pub window: IndexBox,
    layers: Vec<Layers>,
    /// The last index along each axis of the deck's grid.
    last: Index,
    /// Whether Phi is 0 beyond the last layer. Otherwise no flux passes there.
    is_grounded: bool,
}

/// The partition of a grid together with the hidden layers beyond its Open faces.
pub(crate) fn extended_partition(partition: &Partition, open_faces: &[Face]) -> Partition {
    let (mut grid, mut origin) = (partition.grid.clone(), [0; 3]);
    for &face in open_faces {
        let (hidden, axis) = (Layers::beyond(&partition.grid, face).nodes, &grid.axes[face.axis]);
        let own = (0..=axis.cells).map(|node| axis.node(node));
        grid.axes[face.axis] = Axis::graded(match face.side {
            Side::Lower => {
                origin[face.axis] = hidden.len();
                hidden.into_iter().rev().chain(own).collect()
            }
            Side::Upper => own.chain(hidden).collect(),
        });
    }
    partition.extended(grid, origin)
}

impl Exterior {
    /// `None` if no face is Open. This is collective.
    pub(super) fn of(boundary: &Boundary) -> Option<Self> {
        let (grid, faces) = (boundary.grid(), &boundary.open_faces);
        if faces.is_empty() {
            return None;
        }
        let layers: Vec<_> = faces.iter().map(|&face| Layers::beyond(grid, face)).collect();
        let mut origin = [0; 3];
        for below in layers.iter().filter(|it| it.face.side == Side::Lower) {
            origin[below.face.axis] = below.nodes.len();
        }
        Some(Self {
            partition: extended_partition(&boundary.partition, faces),
            origin,
            window: boundary.nodes().shifted(origin),
            layers,
            last: grid.axes.each_ref().map(|axis| axis.cells),
            is_grounded: boundary.is_open_to_infinity() && !boundary.has_endless_plane(),
        })
    }

    /// The layers that a node's edge `along` an axis is copied into: those whose face it lies in.
    fn beside(&self, node: Index, along: usize) -> impl Iterator<Item = &Layers> {
        self.layers.iter().filter(move |Layers { face, .. }| {
            let at = if face.side == Side::Lower { 0 } else { self.last[face.axis] };
            face.axis != along && node[face.axis] == at
        })
    }

    /// A node and its copies across the axis `along`, by their indices in the extended grid. Each
    /// comes with its cross-section, as a multiple of what the node has within the grid.
    fn copies(&self, node: Index, along: usize) -> Vec<(Index, f64)> {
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
    fn copies_outside(&self, node: Index, along: usize) -> Vec<(Index, f64)> {
        if self.beside(node, along).next().is_none() {
            return Vec::new();
        }
        let mut copies = self.copies(node, along);
        copies[0].1 -= 1.0;
        copies
    }
}

/// An electrode that meets the field in an Open face, and so goes on beyond it.
#[derive(Clone, Copy)]
pub(crate) struct Continuation {
    pub electrode: usize,
    pub face: Face,
    terminal: Terminal,
}

impl Boundary {
    /// Whether free space widens in all three dimensions, so that flux can reach infinity at a
    /// finite potential. In a plane, a slab or a tube it cannot.
    pub(crate) fn is_open_to_infinity(&self) -> bool {
        let Grid { dimensions, system, .. } = *self.grid();
        let is_open = |axis| self.open_faces.iter().any(|face| face.axis == axis);
        (dimensions == 3 || system == CoordinateSystem::Cylindrical) && (0..dimensions).all(is_open)
    }

    /// Whether an electrode goes on in two directions. Far away Phi then takes its potential.
    fn has_endless_plane(&self) -> bool {
        let is_plane = |edge: &CutEdge| {
            let mut faces = self.open_faces_holding(edge);
            match self.grid().system {
                CoordinateSystem::Cartesian => faces.count() > 1,
                CoordinateSystem::Cylindrical => faces.any(|face| face.axis == RADIAL),
            }
        };
        self.partition.ranks.any(self.cut_edges.iter().any(is_plane))
    }

    fn open_faces_holding(&self, edge: &CutEdge) -> impl Iterator<Item = Face> {
        let (node, along) = (self.nodes().index(edge.node), edge.axis);
        let holds = move |face: &Face| self.grid().nodes().face(*face).contains(node);
        self.open_faces.iter().copied().filter(move |face| face.axis != along).filter(holds)
    }

    /// One for each point of this rank at which an electrode meets the field in an Open face.
    pub(crate) fn continuations(&self) -> impl Iterator<Item = Continuation> {
        let edges = if self.open_faces.is_empty() { &[] } else { &self.cut_edges[..] };
        edges.iter().flat_map(move |edge| {
            self.open_faces_holding(edge).flat_map(move |face| {
                edge.ends.into_iter().filter_map(move |terminal| {
                    Some(Continuation { electrode: self.electrode_of(terminal)?, face, terminal })
                })
            })
        })
    }
}
