//! Where the boundary conditions apply: the nodes and cut edges of each electrode, and the patches
//! of wall with a given flux. `boundary_conditions` turns these into terms of the equation.
//!
//! An *electrode* here is any set of points whose potential is given for a solve: part of a wall,
//! or a conductor. The caller numbers them. None of this depends on permittivity or time.

use std::ops::Range;

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::cut_edges::{Contact, CutEdge, EdgeId, EdgeSplitter, SharedEnd, SurfacePoint, Terminal};
use super::permittivity::Segment;
use super::touching::{Overlap, Touching};
use crate::numerics::geometry::Cuts;
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Point, RowClasses, Side};
use crate::numerics::parallel::Partition;

/// The owner of a node whose potential is solved for.
const FREE: u32 = u32::MAX;

/// Set in a node's flags if it lies in a conductor. Bits 0 to 2 are set if the edge that starts
/// there along that axis is cut.
const IN_CONDUCTOR: u8 = 1 << 3;

/// A part of a wall with a given normal derivative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FluxPatch {
    pub face: Face,
    pub nodes: IndexBox,
}

/// An edge that leads from a node of a wall's electrode to a conductor.
pub(crate) struct WallEdge {
    pub wall: usize,
    pub conductor: usize,
    pub nodes: [Index; 2],
    /// The wall's node, and where the edge meets the conductor.
    pub points: [Point; 2],
}

pub(crate) struct Boundary {
    pub partition: Partition,
    /// The electrode of each node, or [`FREE`].
    owners: Array<u32>,
    flags: Vec<u8>,
    /// The parts of edges that conductors fill. `finish` turns them into cut edges.
    contacts: Vec<Contact>,
    /// Sorted by axis, then by node, then along the edge.
    pub(super) cut_edges: Vec<CutEdge>,
    /// The points that [`Terminal::Surface`] indexes.
    pub(super) surface: Vec<SurfacePoint>,
    /// The points of each electrode.
    terminals: Vec<Vec<Terminal>>,
    pub flux_patches: Vec<FluxPatch>,
    /// Set this before adding conductors, to let some of them touch.
    pub touching: Touching,
    /// Where touching conductors meet the field together. Sorted by cut edge, and then by end.
    pub(super) shared_ends: Vec<SharedEnd>,
    /// The faces with free space beyond them. Each is also one flux patch, whose gradient is 0
    /// although the normal field there is not.
    pub open_faces: Vec<Face>,
}

impl Boundary {
    /// Starts with every node free. Fix the walls, add the conductors, then call `finish`.
    pub(crate) fn new(partition: Partition, electrodes: usize) -> Self {
        Self {
            owners: Array::filled(partition.nodes, FREE),
            flags: vec![0; partition.nodes.len()],
            contacts: Vec::new(),
            cut_edges: Vec::new(),
            surface: Vec::new(),
            terminals: vec![Vec::new(); electrodes],
            flux_patches: Vec::new(),
            touching: Touching::default(),
            shared_ends: Vec::new(),
            open_faces: Vec::new(),
            partition,
        }
    }

    /// Gives nodes of a wall, and their periodic images, to an electrode. This overrides any
    /// earlier owner.
    pub(crate) fn fix(&mut self, nodes: IndexBox, electrode: usize) {
        for image in std::iter::once(nodes).chain(self.grid().periodic_images(nodes)) {
            for node in image.intersection(self.partition.nodes).indices() {
                self.owners[node] = electrode as u32;
            }
        }
    }

    pub(crate) fn add_flux_patch(&mut self, face: Face, nodes: IndexBox) {
        let nodes = nodes.intersection(self.partition.nodes);
        self.flux_patches.push(FluxPatch { face, nodes });
    }

    /// `cuts` may be of just that part of the box which is near the conductor. It takes over any
    /// nodes that it shares with an earlier one.
    pub(crate) fn add_conductor(&mut self, electrode: usize, cuts: Cuts) -> Result<(), Overlap> {
        let nodes = self.partition.nodes;
        for node in self.nodes_inside(&cuts.inside) {
            if let Some(other) = self.conductor_at(node) {
                let at = self.position(Terminal::Node(node));
                self.touching.meet(other, electrode, at)?;
                self.touching.displace(node, other);
            }
            self.owners.values[node] = electrode as u32;
            self.flags[node] |= IN_CONDUCTOR;
        }
        self.contacts.extend(cuts.edges.iter().map(|edge| Contact {
            edge: EdgeId { axis: edge.axis, node: nodes.offset(edge.node) },
            first: edge.first,
            last: edge.last,
            electrode,
        }));
        Ok(())
    }

    /// The offsets of a conductor's nodes. A node in a halo is inside if either rank finds it so.
    fn nodes_inside(&self, inside: &Array<bool>) -> Vec<usize> {
        let (partition, nodes) = (&self.partition, self.partition.nodes);
        let found = inside.region.indices().zip(&inside.values).filter(|(_, inside)| **inside);
        let mut found: Vec<usize> = found.map(|(node, _)| nodes.offset(node)).collect();
        // Going axis by axis also reaches the boxes that meet this one only at a corner.
        for axis in (0..3).filter(|&axis| partition.has_halo(axis)) {
            let arrived = Side::BOTH.map(|side| self.pass_across(Face { axis, side }, &found));
            found.extend(arrived.into_iter().flatten());
            found.sort();
            found.dedup();
        }
        found
    }

    /// Sends those of `found` that lie on a face to the rank across it, and gives the nodes that
    /// arrive at the opposite face. Only these travel, so a small conductor costs little.
    fn pass_across(&self, face: Face, found: &[usize]) -> Vec<usize> {
        let (partition, nodes) = (&self.partition, self.partition.nodes);
        let side = if face.side == Side::Lower { Side::Upper } else { Side::Lower };
        let opposite = Face { side, ..face };
        let [leaving, arriving] = [face, opposite].map(|face| nodes.face(face));
        let on_face =
            found.iter().map(|&node| nodes.index(node)).filter(|&it| leaving.contains(it));
        let sent: Vec<f64> = on_face.map(|node| leaving.offset(node) as f64).collect();
        let [to, from] = [face, opposite].map(|face| partition.neighbour(face));
        let received = partition.ranks.exchange(to, &sent, from);
        received.into_iter().map(|place| nodes.offset(arriving.index(place as usize))).collect()
    }

    /// Finds the cut edges, and lists the points of each electrode.
    pub(crate) fn finish(&mut self) -> Result<(), Overlap> {
        let contacts = std::mem::take(&mut self.contacts);
        let mut touching = std::mem::take(&mut self.touching);
        let mut splitter = EdgeSplitter {
            grid: self.grid(),
            nodes: self.nodes(),
            conductor_at: &|node| self.conductor_at(node),
            touching: &mut touching,
            cut_edges: Vec::new(),
            surface: Vec::new(),
        };
        splitter.split_all(self.edges_between_owners(), contacts)?;
        (self.cut_edges, self.surface) = (splitter.cut_edges, splitter.surface);
        self.touching = touching;
        for edge in &self.cut_edges {
            self.flags[edge.node] |= 1 << edge.axis;
        }
        for (node, &owner) in self.owners.values.iter().enumerate() {
            if owner != FREE {
                self.terminals[owner as usize].push(Terminal::Node(node));
            }
        }
        for (point, &SurfacePoint { electrode, .. }) in self.surface.iter().enumerate() {
            self.terminals[electrode].push(Terminal::Surface(point));
        }
        Ok(())
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.partition.grid
    }

    pub(crate) fn nodes(&self) -> IndexBox {
        self.partition.nodes
    }

    pub(crate) fn electrode_count(&self) -> usize {
        self.terminals.len()
    }

    /// The points at which an electrode's potential must be given.
    pub(crate) fn terminals(&self, electrode: usize) -> &[Terminal] {
        &self.terminals[electrode]
    }

    pub(crate) fn position(&self, terminal: Terminal) -> Point {
        match terminal {
            Terminal::Node(node) => self.grid().position(self.nodes().index(node)),
            Terminal::Surface(point) => self.surface[point].position,
        }
    }

    #[inline]
    pub(crate) fn is_free(&self, node: usize) -> bool {
        self.owners.values[node] == FREE
    }

    pub(super) fn are_free(&self, nodes: Range<usize>) -> impl Iterator<Item = bool> {
        self.owners.values[nodes].iter().map(|&owner| owner == FREE)
    }

    /// Sorts the rows of nodes by their owners, and by which of their edges are regular.
    pub(super) fn row_patterns(&self, length: usize) -> RowClasses {
        RowClasses::by_key(self.flags.len() / length, |row| {
            (&self.owners.values[row * length..][..length], &self.flags[row * length..][..length])
        })
    }

    #[inline]
    pub(crate) fn in_conductor(&self, node: usize) -> bool {
        self.flags[node] & IN_CONDUCTOR != 0
    }

    /// Whether a terminal lies inside a conductor, where the field never meets it.
    pub(crate) fn is_buried(&self, terminal: Terminal) -> bool {
        let Terminal::Node(node) = terminal else { return false };
        let faces_field = |axis: usize| {
            let below = node.checked_sub(self.nodes().strides()[axis]);
            let edges = below.into_iter().chain([node]);
            edges
                .flat_map(|edge| self.cut_edges_of(axis, edge))
                .any(|it| it.ends.contains(&terminal))
        };
        self.in_conductor(node) && !(0..self.grid().dimensions).any(faces_field)
    }

    #[inline]
    pub(super) fn owner(&self, node: usize) -> Option<usize> {
        (!self.is_free(node)).then_some(self.owners.values[node] as usize)
    }

    pub(crate) fn conductor_at(&self, node: usize) -> Option<usize> {
        self.owner(node).filter(|_| self.in_conductor(node))
    }

    pub(super) fn electrode_of(&self, terminal: Terminal) -> Option<usize> {
        match terminal {
            Terminal::Node(node) => self.owner(node),
            Terminal::Surface(point) => Some(self.surface[point].electrode),
        }
    }

    /// The edges whose two ends differ in their owner, or in whether they lie in a conductor.
    fn edges_between_owners(&self) -> Vec<EdgeId> {
        const TASK_NODES: usize = 1 << 14;
        let nodes = self.nodes();
        let mut edges = Vec::new();
        for axis in 0..self.grid().dimensions {
            let (stride, starts) = (nodes.strides()[axis], nodes.edges(axis));
            let end = nodes.len() - stride;
            let firsts = (0..end).into_par_iter().step_by(TASK_NODES);
            edges.par_extend(firsts.flat_map_iter(|first| {
                let differing = self.owner_changes(first..end.min(first + TASK_NODES), stride);
                differing
                    .filter(|&node| starts.contains(nodes.index(node)))
                    .map(|node| EdgeId { axis, node })
            }));
        }
        edges
    }

    /// Those of `nodes` that differ in that way from the node `stride` further on.
    fn owner_changes(&self, nodes: Range<usize>, stride: usize) -> impl Iterator<Item = usize> {
        const BLOCK: usize = 16;
        let differences = move |nodes: Range<usize>| {
            let states = |from: usize| {
                let inside = self.flags[from..][..nodes.len()].iter().map(|it| it & IN_CONDUCTOR);
                self.owners.values[from..][..nodes.len()].iter().zip(inside)
            };
            let pairs = states(nodes.start).zip(states(nodes.start + stride));
            pairs.map(|(own, next)| (own.0 != next.0) | (own.1 != next.1))
        };
        // Most blocks have no change, which a loop without branches finds quickly.
        let blocks = nodes.clone().step_by(BLOCK).map(move |it| it..nodes.end.min(it + BLOCK));
        let blocks =
            blocks.filter(move |it| differences(it.clone()).fold(false, |any, it| any | it));
        blocks.flat_map(move |it| it.clone().zip(differences(it)).filter(|it| it.1).map(|it| it.0))
    }

    /// For each of these nodes, whether its edge along `axis` is *regular*: whole, and between two
    /// free nodes or two of one wall electrode. Any other edge is cut, or lies in a conductor.
    pub(super) fn regular_edges(
        &self,
        axis: usize,
        nodes: Range<usize>,
    ) -> impl Iterator<Item = bool> {
        let mask = IN_CONDUCTOR | 1 << axis;
        self.flags[nodes].iter().map(move |flags| flags & mask == 0)
    }

    pub(super) fn is_regular(&self, axis: usize, node: usize) -> bool {
        self.regular_edges(axis, node..node + 1).all(|regular| regular)
    }

    pub(super) fn cut_edges_of(&self, axis: usize, node: usize) -> &[CutEdge] {
        let start = self.cut_edges.partition_point(|it| (it.axis, it.node) < (axis, node));
        let rest = &self.cut_edges[start..];
        &rest[..rest.iter().take_while(|it| (it.axis, it.node) == (axis, node)).count()]
    }

    /// The parts of an edge that lie outside all conductors.
    pub(super) fn open_parts(&self, axis: usize, node: usize) -> SmallVec<[CutEdge; 2]> {
        if self.is_regular(axis, node) {
            return smallvec![self.whole_edge(axis, node)];
        }
        self.cut_edges_of(axis, node).into()
    }

    pub(super) fn whole_edge(&self, axis: usize, node: usize) -> CutEdge {
        let ends = [node, node + self.nodes().strides()[axis]].map(Terminal::Node);
        CutEdge { axis, node, from: 0.0, to: 1.0, ends }
    }

    /// The node that a terminal is, unless it belongs to a conductor.
    pub(super) fn open_node(&self, terminal: Terminal) -> Option<usize> {
        match terminal {
            Terminal::Node(node) if !self.in_conductor(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn wall_edges(&self) -> impl Iterator<Item = WallEdge> {
        self.cut_edges.iter().filter_map(|&CutEdge { axis, node, ends: [one, other], .. }| {
            let ends = match [one, other].map(|end| self.open_node(end)) {
                [Some(_), None] => [one, other],
                [None, Some(_)] => [other, one],
                _ => return None,
            };
            Some(WallEdge {
                wall: self.electrode_of(ends[0])?,
                conductor: self.electrode_of(ends[1])?,
                nodes: [node, node + self.nodes().strides()[axis]]
                    .map(|end| self.nodes().index(end)),
                points: ends.map(|end| self.position(end)),
            })
        })
    }

    /// Whether every node of the box lies in this conductor.
    pub(crate) fn is_filled_by(&self, conductor: usize) -> bool {
        (0..self.nodes().len()).all(|node| self.conductor_at(node) == Some(conductor))
    }

    /// The cut edges that are less than a whole edge, in order.
    pub(crate) fn cut_segments(&self) -> impl Iterator<Item = Segment> {
        let cut = self.cut_edges.iter().filter(|edge| edge.is_shortened());
        cut.map(|&CutEdge { axis, node, from, to, .. }| Segment {
            node: self.nodes().index(node),
            axis,
            from,
            to,
        })
    }
}
