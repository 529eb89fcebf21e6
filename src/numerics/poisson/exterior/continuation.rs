//! The electrodes that touch an Open face, and the shape of the space that they leave beyond it.

use crate::numerics::grid::{CoordinateSystem, Face, Grid, Point, RADIAL, Side};
use crate::numerics::poisson::Boundary;
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};

/// A surface goes straight through a face if it moves by less than this fraction of a cell over the
/// last layer of cells.
const STRAIGHT: f64 = 1e-2;

/// An electrode that meets the field in an Open face, and so goes on beyond it.
#[derive(Clone, Copy)]
pub(crate) struct Continuation {
    pub electrode: usize,
    pub face: Face,
    pub terminal: Terminal,
    /// The cut edge that ends there.
    edge: CutEdge,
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
    pub(super) fn has_endless_plane(&self) -> bool {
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
                    Some(Continuation {
                        electrode: self.electrode_of(terminal)?,
                        face,
                        terminal,
                        edge: *edge,
                    })
                })
            })
        })
    }

    /// The point of a continuation, if it lies on a conductor that meets the face at a slant or
    /// only grazes it. What goes on is then not what was drawn.
    pub(crate) fn bend_at(
        &self,
        Continuation { face, terminal, edge, .. }: Continuation,
    ) -> Option<Point> {
        let stride = self.nodes().strides()[face.axis];
        let within = if face.side == Side::Lower { edge.node + stride } else { edge.node - stride };
        let is_alike =
            |it: &CutEdge| (it.from - edge.from).abs().max((it.to - edge.to).abs()) < STRAIGHT;
        let is_straight = self.cut_edges_of(edge.axis, within).iter().any(is_alike);
        (self.open_node(terminal).is_none() && !is_straight).then(|| self.position(terminal))
    }
}
