//! Gibou's symmetric cut-cell method for conductors that do not follow the grid.
//!
//! An edge that meets a conductor is replaced by its *open part*, which lies outside the conductor.
//! That part is shorter, and so has a higher conductance. The operator stays symmetric, and Phi
//! second-order accurate.
//!
//! Source: F. Gibou, R. P. Fedkiw, L.-T. Cheng and M. Kang, "A second-order-accurate symmetric
//! discretization of the Poisson equation on irregular domains", J. Comput. Phys. 176 (2002).

use smallvec::SmallVec;

use super::touching::{Overlap, Touching};
use crate::numerics::geometry::Line;
use crate::numerics::grid::{Grid, IndexBox, Point, SNAP};

/// A point that has a potential, and at which an edge or its open part can end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Terminal {
    /// An offset into the box of nodes.
    Node(usize),
    /// An index into the points where conductors cut edges.
    Surface(usize),
}

/// An open part of an edge that meets an electrode: the fractions `from..to`, which lie outside all
/// conductors.
///
/// An edge that meets the electrode only at a node keeps its whole length, and one that passes
/// through a thin conductor has two open parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CutEdge {
    pub axis: usize,
    /// The offset of the edge's lower node.
    pub node: usize,
    pub from: f64,
    pub to: f64,
    pub ends: [Terminal; 2],
}

impl CutEdge {
    /// As a fraction of the edge.
    pub(super) fn length(&self) -> f64 {
        self.to - self.from
    }

    /// Whether it is less than the whole edge.
    pub(super) fn is_shortened(&self) -> bool {
        self.length() < 1.0
    }
}

/// An end of a cut edge whose flux does not all go to the conductor that it ends on.
pub(super) struct SharedEnd {
    /// The place of the cut edge in the boundary's list, and which of its ends this is.
    pub place: (usize, usize),
    pub shares: Shares,
}

/// Electrodes, each with its fraction of a whole.
pub(super) type Shares = SmallVec<[(usize, f64); 2]>;

/// An edge of the grid. Edges sort by axis, and then by node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EdgeId {
    pub axis: usize,
    /// The offset of its lower node.
    pub node: usize,
}

/// The fractions `first..=last` of an edge, which a conductor fills.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    pub edge: EdgeId,
    pub first: f64,
    pub last: f64,
    pub electrode: usize,
}

/// A point at which a conductor cuts an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct SurfacePoint {
    pub position: Point,
    pub electrode: usize,
}

/// Splits edges into their open parts, and collects those and the points that bound them.
pub(super) struct EdgeSplitter<'a> {
    pub grid: &'a Grid,
    pub nodes: IndexBox,
    /// The conductor, if any, that holds the node at an offset.
    pub conductor_at: &'a dyn Fn(usize) -> Option<usize>,
    pub touching: &'a mut Touching,
    pub cut_edges: Vec<CutEdge>,
    pub surface: Vec<SurfacePoint>,
}

impl EdgeSplitter<'_> {
    /// Splits each of `edges`, and each edge that has a contact, in order.
    pub(super) fn split_all(
        &mut self,
        mut edges: Vec<EdgeId>,
        mut contacts: Vec<Contact>,
    ) -> Result<(), Overlap> {
        contacts.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.first.total_cmp(&b.first)));
        edges.extend(contacts.iter().map(|contact| contact.edge));
        edges.sort();
        edges.dedup();

        self.cut_edges.reserve_exact(edges.len());
        let mut rest = &contacts[..];
        for edge in edges {
            let count = rest.iter().take_while(|contact| contact.edge == edge).count();
            self.split(edge, &rest[..count])?;
            rest = &rest[count..];
        }
        Ok(())
    }

    /// Walks along one edge, adding the open part before each contact and after the last.
    fn split(&mut self, edge: EdgeId, contacts: &[Contact]) -> Result<(), Overlap> {
        let EdgeId { axis, node } = edge;
        let next = node + self.nodes.strides()[axis];
        if self.is_filled(edge, [node, next], contacts)? {
            return Ok(());
        }
        let end = Contact { edge, first: 1.0, last: 1.0, electrode: usize::MAX };
        let (mut from, mut behind) = (0.0, (self.conductor_at)(node));
        let ahead = contacts.iter().map(|contact| (contact, Some(contact.electrode)));
        for (contact, electrode) in ahead.chain([(&end, (self.conductor_at)(next))]) {
            let (to, pair) =
                (contact.first, behind.zip(electrode).filter(|(one, other)| one != other));
            // Rounding must leave no gap between two conductors that may touch.
            let may_touch = pair.is_some_and(|(one, other)| self.touching.is_allowed(one, other));
            if to > from + if may_touch { SNAP } else { 0.0 } {
                let ends = [self.terminal(edge, from, behind), self.terminal(edge, to, electrode)];
                self.cut_edges.push(CutEdge { axis, node, from, to, ends });
            } else if let Some((one, other)) = pair {
                self.touching.meet(one, other, self.position(edge, to))?;
            }
            if contact.last >= from {
                (from, behind) = (contact.last, electrode);
            }
        }
        Ok(())
    }

    /// Whether the edge has no open part, since one conductor holds both of its ends and all the
    /// contacts between them.
    fn is_filled(
        &mut self,
        edge: EdgeId,
        ends: [usize; 2],
        contacts: &[Contact],
    ) -> Result<bool, Overlap> {
        let holders = |node| {
            let owner = (self.conductor_at)(node);
            owner.into_iter().chain(self.touching.other_holders(node).iter().copied())
        };
        let Some(filler) = holders(ends[0]).find(|&one| holders(ends[1]).any(|other| one == other))
        else {
            return Ok(false);
        };
        let mut is_filled = true;
        for contact in contacts {
            let through = self.nodes.index(edge.node).map(|index| index as f64);
            let middle = contact.first.midpoint(contact.last);
            let line =
                Line::on_grid(self.grid, edge.axis, through, [through[edge.axis] + middle; 2]);
            if self.touching.meets_line(filler, &line) {
                self.touching.meet(filler, contact.electrode, self.position(edge, middle))?;
            } else {
                is_filled = false;
            }
        }
        Ok(is_filled)
    }

    fn terminal(&mut self, edge: EdgeId, at: f64, electrode: Option<usize>) -> Terminal {
        match electrode {
            Some(electrode) if 0.0 < at && at < 1.0 => {
                self.surface.push(SurfacePoint { position: self.position(edge, at), electrode });
                Terminal::Surface(self.surface.len() - 1)
            }
            _ if at == 0.0 => Terminal::Node(edge.node),
            _ => Terminal::Node(edge.node + self.nodes.strides()[edge.axis]),
        }
    }

    fn position(&self, edge: EdgeId, fraction: f64) -> Point {
        self.grid.point_on_edge(edge.axis, self.nodes.index(edge.node), fraction)
    }
}
