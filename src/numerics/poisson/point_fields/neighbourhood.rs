//! The grid as the operator sees it around some nodes, whichever ranks hold them.
//!
//! A stencil beside a surface reaches two nodes past its cell, and so past a rank's box or a
//! periodic face. Each node is described by the rank that holds it, so stencils are the same on any
//! number of ranks.

use std::array::from_fn;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::node_record::{End, NodeRecord, Piece};
use super::remote::{Source, Subscriptions};
use crate::numerics::grid::{Axis, Grid, Index, IndexBox, Point};
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};
use crate::numerics::poisson::interfaces::{Crossing, Interfaces};
use crate::numerics::poisson::operator::PoissonOperator;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::quadrature::surface_normal;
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

pub(super) struct Neighbourhood {
    grid: Grid,
    has_interfaces: bool,
    /// By each node's offset in the whole grid.
    records: FxHashMap<usize, NodeRecord>,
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
        let wanted: FxHashSet<usize> = wanted.filter_map(|node| offset_of(grid, node)).collect();
        let holder = |node: usize| partition.holder_of(all.index(node));
        let (own, foreign): (Vec<_>, Vec<_>) =
            wanted.into_iter().partition(|&node| holder(node) == ranks.rank());
        let describer = Describer { device, interfaces };
        let mut records: FxHashMap<_, _> =
            own.into_par_iter().map(|node| (node, describer.record(all.index(node)))).collect();

        let request = |node| (holder(node), [ranks.rank() as f64, node as f64]);
        let mut replies = Vec::new();
        for [asker, offset] in ranks.all_to_all(foreign.into_iter().map(request).collect()) {
            let (asker, mut numbers) = (asker as usize, vec![offset]);
            let record = describer.record(all.index(offset as usize));
            record.encode(&mut numbers, |source| subscriptions.add(asker, source));
            replies.extend(numbers.into_iter().map(|number| (asker, [number])));
        }
        let mut numbers = ranks.all_to_all(replies).into_iter().flatten();
        while let Some(node) = numbers.next().map(|offset| offset as usize) {
            let next = || numbers.next().unwrap_or_default();
            records.insert(node, NodeRecord::decode(holder(node), next));
        }
        Self { grid: grid.clone(), has_interfaces: interfaces.is_some(), records }
    }

    /// Finds the normal of each interface, once for all the fits that meet it.
    pub(super) fn find_normals(&mut self, Device { scene, surfaces, .. }: Device) {
        if !self.has_interfaces {
            return;
        }
        self.records.par_iter_mut().for_each(|(&node, record)| {
            let node = scene.grid.nodes().index(node);
            for axis in 0..scene.grid.dimensions {
                let within = record.edges[axis].iter().filter(|piece| piece.ends[1].is_none());
                let within = within.map(|piece| (piece.span[1], piece.charges[1].is_some()));
                let on_node = record.on_interface[axis].then_some((0.0, record.is_charged));
                for (fraction, is_charged) in on_node.into_iter().chain(within) {
                    let index = along(node.map(|at| at as isize), axis, fraction);
                    let normal = match is_charged {
                        true => surface_normal(scene, surfaces, axis, index),
                        false => surfaces.normal(axis, index),
                    };
                    record.normals.push((axis, fraction, normal));
                }
            }
        });
    }

    /// The normal, of either sign, of the interface at a fraction of an edge.
    pub(super) fn normal(&self, node: Node, axis: usize, fraction: f64) -> Option<Point> {
        let (node, fraction) = (stepped(node, axis, fraction as isize), fraction.fract());
        let mut there = self.at(node)?.normals.iter().filter(|it| it.1 == fraction);
        there.clone().find(|it| it.0 == axis).or(there.next()).map(|it| it.2)
    }

    /// `None` beyond a wall.
    pub(super) fn at(&self, node: Node) -> Option<&NodeRecord> {
        self.records.get(&offset_of(&self.grid, node)?)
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
    offset_of(grid, node).map(|offset| grid.nodes().index(offset))
}

/// The same as an offset in the whole grid.
fn offset_of(grid: &Grid, [x, y, z]: Node) -> Option<usize> {
    let add = |offset: usize, extent: &Axis, at: isize| {
        let at = if extent.periodic { at.rem_euclid(extent.cells as isize) } else { at } as usize;
        (at <= extent.cells).then(|| offset * (extent.cells + 1) + at)
    };
    add(add(add(0, &grid.axes[0], x)?, &grid.axes[1], y)?, &grid.axes[2], z)
}

/// Where a piece of an edge begins or ends.
struct Border {
    fraction: f64,
    end: Option<End>,
    charge: Option<Source>,
    /// Whether it is a node on a charged surface that another axis crosses.
    is_along_charge: bool,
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
        let jumps = (0..3).flat_map(crossings).filter_map(Crossing::contrast);
        NodeRecord {
            electrode: boundary.owner(node),
            on_interface: from_fn(|axis| self.is_on_interface(axis, node)),
            least_jump: jumps.fold(f64::INFINITY, f64::min),
            is_charged: (0..3).any(|axis| self.charge_on(axis, node).is_some()),
            edges: from_fn(edge),
            normals: Vec::new(),
        }
    }

    fn is_on_interface(&self, axis: usize, node: usize) -> bool {
        self.interfaces.is_some_and(|it| it.on_node(axis, node).is_some())
    }

    /// The density of a charged surface that passes across an axis through a node.
    fn charge_on(&self, axis: usize, node: usize) -> Option<Source> {
        self.charge_of(self.interfaces?.on_node(axis, node)?)
    }

    fn charge_of(&self, crossing: &Crossing) -> Option<Source> {
        let interfaces = self.interfaces.filter(|_| crossing.is_charged)?;
        Some(Source::Charge(interfaces.place_of(crossing)))
    }

    fn pieces(&self, part: &CutEdge) -> SmallVec<[Piece; 2]> {
        let boundary = &self.device.operator.boundary;
        let at_end = |fraction: f64, terminal: Terminal| {
            let node = boundary.open_node(terminal);
            let charge_across = |axis: usize| self.charge_on(axis, node?);
            let beside = (0..3).filter(|&axis| axis != part.axis).find_map(charge_across);
            let electrode = boundary.electrode_of(terminal);
            let end = End { source: terminal.into(), electrode, in_conductor: node.is_none() };
            let charge = charge_across(part.axis).or(beside);
            Border { fraction, end: Some(end), charge, is_along_charge: beside.is_some() }
        };
        let within = |it: &Crossing| Border {
            fraction: it.fraction,
            end: None,
            charge: self.charge_of(it),
            is_along_charge: false,
        };
        let crossings = self.interfaces.into_iter().flat_map(|it| it.within(part));
        let mut borders: SmallVec<[_; 4]> = crossings.map(within).collect();
        borders.insert(0, at_end(part.from, part.ends[0]));
        borders.push(at_end(part.to, part.ends[1]));
        let mean_permittivity = self.device.operator.permittivity_of(part);
        let piece = |pair: &[Border]| {
            let span = [pair[0].fraction, pair[1].fraction];
            let (material, permittivity) = self.filling(part, span[0].midpoint(span[1]));
            let is_rim = |it: &Border| it.end.is_none() && it.charge.is_some();
            let is_in_charge = pair.iter().any(|it| it.is_along_charge)
                && pair.iter().all(|it| it.is_along_charge || is_rim(it));
            let (ends, charges) = ([pair[0].end, pair[1].end], [pair[0].charge, pair[1].charge]);
            Piece { span, ends, material, permittivity, mean_permittivity, charges, is_in_charge }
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
