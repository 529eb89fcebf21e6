//! The grid as the operator sees it around some nodes, whichever ranks hold them.
//!
//! A stencil beside a surface reaches two nodes past its cell, and so past a rank's box or a
//! periodic face. Each node is described by the rank that holds it, so stencils are the same on any
//! number of ranks.

use std::array::from_fn;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::remote::{Source, Subscriptions};
use crate::numerics::grid::{Grid, Index, IndexBox, Point};
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::operator::PoissonOperator;
use crate::numerics::poisson::permittivity::{Surfaces, contrast};
use crate::numerics::poisson::scene::{CLEARANCE, Scene, moved};

/// The index of a node, which may lie beyond an outer face.
pub(super) type Node = [isize; 3];

pub(super) fn stepped(mut node: Node, axis: usize, by: isize) -> Node {
    node[axis] += by;
    node
}

/// The point at a fraction of the edge that starts at a node.
pub(super) fn along(node: Node, axis: usize, fraction: f64) -> Point {
    moved(node.map(|at| at as f64), axis, node[axis] as f64 + fraction)
}

/// The nodes from `below` before a node to `above` after it, along each of the grid's axes.
pub(super) fn around(
    grid: &Grid,
    node: Node,
    [below, above]: [usize; 2],
) -> impl Iterator<Item = Node> + use<> {
    let reach =
        |by: usize| -> Index { from_fn(|axis| if axis < grid.dimensions { by } else { 0 }) };
    let (before, window) =
        (reach(below), IndexBox::of_shape(reach(below + above).map(|it| it + 1)));
    window
        .indices()
        .map(move |it| from_fn(|axis| node[axis] + it[axis] as isize - before[axis] as isize))
}

/// The operator and the geometry that it was built from, at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Device<'a> {
    pub operator: &'a PoissonOperator,
    pub scene: &'a Scene,
    pub surfaces: Surfaces<'a>,
}

/// An end of a piece that has a potential.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub source: Source,
    pub electrode: Option<usize>,
    /// If not, it is a node from which other edges lead on.
    pub in_conductor: bool,
}

/// A piece of an edge, outside conductors and within one material.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub span: [f64; 2],
    /// `None` at an interface.
    pub ends: [Option<End>; 2],
    pub material: usize,
    /// The least and the greatest, which differ if the edge lies in an interface.
    pub permittivity: [f64; 2],
    /// The operator's, for the open part that holds the piece.
    pub mean_permittivity: f64,
}

impl Piece {
    pub(super) fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    pub(super) fn middle(&self) -> f64 {
        self.span[0].midpoint(self.span[1])
    }
}

/// A node, and the edges that start at it.
#[derive(Clone, Debug)]
pub(super) struct NodeRecord {
    pub electrode: Option<usize>,
    /// Whether an interface across each axis passes through the node.
    pub on_interface: [bool; 3],
    /// The smallest contrast of the interfaces on the node and its edges; infinite with none.
    least_jump: f64,
    pub edges: [SmallVec<[Piece; 1]>; 3],
}

pub(super) struct Neighbourhood {
    grid: Grid,
    has_interfaces: bool,
    records: FxHashMap<Index, NodeRecord>,
}

impl Neighbourhood {
    /// Collective. `interfaces` is `None` where the permittivity has no jumps.
    pub(super) fn gather(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        wanted: impl Iterator<Item = Node>,
    ) -> Self {
        let partition = &device.operator.boundary.partition;
        let (grid, ranks, all) = (&partition.grid, &partition.ranks, partition.grid.nodes());
        let wanted: FxHashSet<Index> = wanted.filter_map(|node| wrapped(grid, node)).collect();
        let (own, foreign): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|&node| partition.holder_of(node) == ranks.rank());
        let describer = Describer { device, interfaces };
        let mut records: FxHashMap<_, _> =
            own.into_par_iter().map(|node| (node, describer.record(node))).collect();

        let request =
            |node| (partition.holder_of(node), [ranks.rank() as f64, all.offset(node) as f64]);
        let mut replies = Vec::new();
        for [asker, offset] in ranks.all_to_all(foreign.into_iter().map(request).collect()) {
            let (asker, mut numbers) = (asker as usize, vec![offset]);
            let record = describer.record(all.index(offset as usize));
            record.encode(&mut numbers, |source| subscriptions.add(asker, source));
            replies.extend(numbers.into_iter().map(|number| (asker, [number])));
        }
        let mut numbers = ranks.all_to_all(replies).into_iter().flatten();
        while let Some(node) = numbers.next().map(|offset| all.index(offset as usize)) {
            let next = || numbers.next().unwrap_or_default();
            records.insert(node, NodeRecord::decode(partition.holder_of(node), next));
        }
        Self { grid: grid.clone(), has_interfaces: interfaces.is_some(), records }
    }

    /// `None` beyond a wall.
    pub(super) fn at(&self, node: Node) -> Option<&NodeRecord> {
        self.records.get(&wrapped(&self.grid, node)?)
    }

    /// The smallest contrast of the interfaces at some nodes; infinite with none.
    pub(super) fn least_jump(&self, nodes: impl Iterator<Item = Node>) -> f64 {
        let records = nodes.take_while(|_| self.has_interfaces).filter_map(|node| self.at(node));
        records.map(|record| record.least_jump).fold(f64::INFINITY, f64::min)
    }

    /// The pieces of the edge that starts at a node, in order.
    pub(super) fn edge(&self, node: Node, axis: usize) -> &[Piece] {
        self.at(node).map_or(&[], |record| &record.edges[axis])
    }
}

/// `None` beyond a wall.
pub(super) fn wrapped(grid: &Grid, node: Node) -> Option<Index> {
    let index = from_fn(|axis| match &grid.axes[axis] {
        extent if extent.periodic => node[axis].rem_euclid(extent.cells as isize) as usize,
        _ => node[axis] as usize,
    });
    grid.nodes().contains(index).then_some(index)
}

struct Describer<'a> {
    device: Device<'a>,
    interfaces: Option<&'a Interfaces>,
}

impl Describer<'_> {
    fn record(&self, index: Index) -> NodeRecord {
        let boundary = &self.device.operator.boundary;
        let node = boundary.nodes().offset(index);
        let crossings =
            |axis| self.interfaces.into_iter().flat_map(move |it| it.starting_at(axis, node));
        let edge = |axis: usize| match boundary.nodes().edges(axis).contains(index) {
            true => boundary.open_parts(axis, node).iter().flat_map(|it| self.pieces(it)).collect(),
            false => SmallVec::new(),
        };
        let jumps = (0..3).flat_map(crossings).map(|crossing| contrast(crossing.values));
        NodeRecord {
            electrode: boundary.owner(node),
            on_interface: from_fn(|axis| self.is_on_interface(axis, node)),
            least_jump: jumps.fold(f64::INFINITY, f64::min),
            edges: from_fn(edge),
        }
    }

    fn is_on_interface(&self, axis: usize, node: usize) -> bool {
        self.interfaces.is_some_and(|it| it.on_node(axis, node).is_some())
    }

    fn pieces(&self, part: &CutEdge) -> SmallVec<[Piece; 2]> {
        let boundary = &self.device.operator.boundary;
        let end = |terminal: Terminal| End {
            source: terminal.into(),
            electrode: boundary.electrode_of(terminal),
            in_conductor: boundary.open_node(terminal).is_none(),
        };
        let crossings = self.interfaces.into_iter().flat_map(|it| it.within(part));
        let mut borders: SmallVec<[_; 4]> = crossings.map(|it| (it.fraction, None)).collect();
        borders.insert(0, (part.from, Some(end(part.ends[0]))));
        borders.push((part.to, Some(end(part.ends[1]))));
        let mean_permittivity = self.device.operator.permittivity_of(part);
        let piece = |pair: &[(f64, Option<End>)]| {
            let span = [pair[0].0, pair[1].0];
            let (material, permittivity) = self.filling(part, span[0].midpoint(span[1]));
            Piece { span, ends: [pair[0].1, pair[1].1], material, permittivity, mean_permittivity }
        };
        borders.windows(2).map(piece).collect()
    }

    /// The material just above a point of an edge, and the range of permittivities around it.
    fn filling(&self, part: &CutEdge, fraction: f64) -> (usize, [f64; 2]) {
        let Device { operator, scene, surfaces } = self.device;
        if self.interfaces.is_none() {
            return (0, [1.0; 2]);
        }
        let nodes = operator.boundary.nodes();
        let index = along(nodes.index(part.node).map(|at| at as isize), part.axis, fraction);
        let ends = [part.node, part.node + nodes.strides()[part.axis]];
        let is_split = |axis: usize| {
            axis != part.axis && ends.iter().any(|&end| self.is_on_interface(axis, end))
        };
        let sides = IndexBox::of_shape(from_fn(|axis| 1 + usize::from(is_split(axis))));
        let beside = |side: Index| {
            let step = |axis: usize| {
                if is_split(axis) { [CLEARANCE, -CLEARANCE][side[axis]] } else { 0.0 }
            };
            let point = scene.off_faces(scene.wrapped(from_fn(|axis| index[axis] + step(axis))));
            let material = scene.material_at(point);
            (material, [surfaces.value(material, point); 2])
        };
        let merged = |(material, [least, most]): (usize, [f64; 2]),
                      (_, [value, _]): (usize, [f64; 2])| {
            (material, [least.min(value), most.max(value)])
        };
        sides.indices().map(beside).reduce(merged).unwrap_or((0, [1.0; 2]))
    }
}

/// An electrode as a number, and back.
fn electrode_number(electrode: Option<usize>) -> f64 {
    electrode.map_or(-1.0, |it| it as f64)
}

fn electrode_from(number: f64) -> Option<usize> {
    (number >= 0.0).then_some(number as usize)
}

impl NodeRecord {
    fn encode(&self, out: &mut Vec<f64>, mut slot_of: impl FnMut(Source) -> usize) {
        out.extend([electrode_number(self.electrode), self.least_jump]);
        out.extend(self.on_interface.map(f64::from));
        for pieces in &self.edges {
            out.push(pieces.len() as f64);
            for Piece { span, ends, material, permittivity, mean_permittivity } in pieces {
                out.extend([span[0], span[1], *material as f64, permittivity[0], permittivity[1]]);
                out.push(*mean_permittivity);
                for end in ends {
                    out.push(f64::from(end.is_some()));
                    if let &Some(End { source, electrode, in_conductor }) = end {
                        let slot = slot_of(source) as f64;
                        out.extend([slot, electrode_number(electrode), f64::from(in_conductor)]);
                    }
                }
            }
        }
    }

    fn decode(rank: usize, mut next: impl FnMut() -> f64) -> Self {
        let (electrode, least_jump) = (electrode_from(next()), next());
        let on_interface = from_fn(|_| next() != 0.0);
        let edges = from_fn(|_| {
            let count = next() as usize;
            let piece = |_| Piece {
                span: [next(), next()],
                material: next() as usize,
                permittivity: [next(), next()],
                mean_permittivity: next(),
                ends: from_fn(|_| {
                    (next() != 0.0).then(|| End {
                        source: Source::Remote { rank: rank as u32, slot: next() as u32 },
                        electrode: electrode_from(next()),
                        in_conductor: next() != 0.0,
                    })
                }),
            };
            (0..count).map(piece).collect()
        });
        Self { electrode, on_interface, least_jump, edges }
    }
}
