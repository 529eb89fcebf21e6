//! Where the edges of the grid cross *interfaces*: surfaces at which the permittivity jumps, or that
//! carry a charge.
//!
//! Across one the tangential E is continuous, and the normal D jumps only by the charge. A node that
//! lies on an interface counts to the side of the lower permittivity, where the field is stronger,
//! or else to the upper side.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::boundary_nodes::Boundary;
use super::cut_edges::CutEdge;
use super::permittivity::{Jump, Surfaces, contrast};
use super::scene::{CLEARANCE, Scene, moved};
use crate::numerics::geometry::vector::{dot, length, longest_axis, subtract};
use crate::numerics::grid::{Face, Index, IndexBox, Point, SNAP, Side};

#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    pub axis: usize,
    /// The offset of the edge's lower node, or of the node that it lies on.
    pub node: usize,
    /// How far along the edge it lies: 0 on the node, and always less than 1.
    pub fraction: f64,
    /// The permittivity before it and after it.
    pub values: [f64; 2],
    pub is_charged: bool,
}

impl Crossing {
    /// `None` for a charged surface within one material.
    pub(super) fn contrast(&self) -> Option<f64> {
        (self.values[0] != self.values[1]).then(|| contrast(self.values))
    }
}

/// A charged surface and a jump in the permittivity are one if they are this many cells apart or less.
const SAME_SURFACE: f64 = 8.0 * CLEARANCE;

pub(crate) struct Interfaces {
    nodes: IndexBox,
    /// By axis, then by node, then along the edge.
    crossings: Vec<Crossing>,
    /// The `node` of each crossing. Most nodes have none, which this tells without a search.
    crossed_nodes: FxHashSet<usize>,
}

impl Interfaces {
    pub(crate) fn find(boundary: &Boundary, scene: &Scene, surfaces: Surfaces) -> Self {
        let (nodes, mut crossings) = (boundary.nodes(), Vec::new());
        for axis in 0..boundary.grid().dimensions {
            let starts = nodes.face(Face { axis, side: Side::Lower });
            let on_line =
                |line| crossings_on_line(boundary, scene, surfaces, axis, starts.index(line));
            crossings.par_extend((0..starts.len()).into_par_iter().flat_map_iter(on_line));
        }
        crossings.par_sort_by_key(|crossing| (crossing.axis, crossing.node));
        Self { nodes, crossed_nodes: crossings.iter().map(|it| it.node).collect(), crossings }
    }

    pub(super) fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    /// The place in that list of one of its entries.
    pub(super) fn place_of(&self, crossing: &Crossing) -> usize {
        let key = |it: &Crossing| (it.axis, it.node, it.fraction);
        self.crossings.partition_point(|other| key(other) < key(crossing))
    }

    /// Whether the permittivity jumps at a surface that does not lie across an axis.
    pub(crate) fn any_is_slanted(&self, surfaces: Surfaces) -> bool {
        // One crossing stands for all that lie in the same plane.
        let mut planes = FxHashSet::default();
        let jumps = self.crossings.iter().filter(|it| it.contrast().is_some());
        jumps
            .filter(|it| planes.insert((it.axis, self.index_of(it)[it.axis].to_bits())))
            .any(|it| is_slanted(self.normal(it, surfaces)))
    }

    /// The crossings on a node, and on the edge that starts there.
    pub(super) fn starting_at(
        &self,
        axis: usize,
        node: usize,
    ) -> impl DoubleEndedIterator<Item = &Crossing> {
        let all = if self.crossed_nodes.contains(&node) { &self.crossings[..] } else { &[] };
        let rest = &all[all.partition_point(|it| (it.axis, it.node) < (axis, node))..];
        rest[..rest.iter().take_while(|it| (it.axis, it.node) == (axis, node)).count()].iter()
    }

    pub(super) fn on_node(&self, axis: usize, node: usize) -> Option<&Crossing> {
        self.starting_at(axis, node).next().filter(|crossing| crossing.fraction == 0.0)
    }

    /// The crossings between the ends of a part of an edge.
    pub(super) fn within(&self, part: &CutEdge) -> impl DoubleEndedIterator<Item = &Crossing> {
        let inside = part.from + SNAP..part.to - SNAP;
        self.starting_at(part.axis, part.node).filter(move |it| inside.contains(&it.fraction))
    }

    /// The interface on a node, if the node does not count to this `side` of it.
    pub(super) fn beside_node(&self, axis: usize, node: usize, side: Side) -> Option<&Crossing> {
        self.on_node(axis, node).filter(|it| (it.values[0] < it.values[1]) == (side == Side::Upper))
    }

    /// The first interface between a node and the rest of `part`, which lies on `side` of it. Also
    /// gives the permittivity on the node's side.
    pub(super) fn first_from_node(
        &self,
        part: &CutEdge,
        node: usize,
        side: Side,
    ) -> Option<(&Crossing, f64)> {
        let (near, on_node) =
            (usize::from(side == Side::Lower), self.beside_node(part.axis, node, side));
        let mut within = self.within(part);
        let first =
            on_node.or(if side == Side::Upper { within.next() } else { within.next_back() });
        first.map(|crossing| (crossing, crossing.values[near]))
    }

    pub(super) fn index_of(&self, crossing: &Crossing) -> Point {
        let mut index = self.nodes.index(crossing.node).map(|i| i as f64);
        index[crossing.axis] += crossing.fraction;
        index
    }

    pub(super) fn normal(&self, crossing: &Crossing, surfaces: Surfaces) -> Point {
        surfaces.normal(crossing.axis, self.index_of(crossing))
    }

    /// The lowest permittivity around a node that lies on an interface.
    pub(super) fn least_on_node(&self, node: usize) -> Option<f64> {
        let sides = (0..3).filter_map(|axis| self.on_node(axis, node)).flat_map(|it| it.values);
        sides.reduce(f64::min)
    }

    fn permittivity_of_node(&self, node: usize, surfaces: Surfaces) -> f64 {
        let index = self.nodes.index(node).map(|i| i as f64);
        self.least_on_node(node).unwrap_or_else(|| surfaces.permittivity_at(index))
    }
}

fn crossings_on_line(
    boundary: &Boundary,
    scene: &Scene,
    surfaces: Surfaces,
    axis: usize,
    start: Index,
) -> Vec<Crossing> {
    let (nodes, through) = (boundary.nodes(), start.map(|index| index as f64));
    let ends = [nodes.lower[axis], nodes.upper[axis] - 1].map(|end| end as f64);
    let cells = boundary.grid().axes[axis].cells as f64;
    // The range reaches past the box, to find an interface that lies on its face.
    let mut jumps = surfaces.jumps(axis, through, [ends[0] - 0.5, ends[1] + 0.5]);
    jumps.retain(|jump| jump.at > SNAP && jump.at < cells - SNAP);
    if let Some(values) = surfaces.jump_at_periodic_face(axis, through) {
        jumps.insert(0, Jump { at: 0.0, values });
        jumps.push(Jump { at: cells, values });
    }
    let mut jumps: Vec<_> = jumps.into_iter().map(|jump| (jump, false)).collect();
    for at in scene.charges_on_line(axis, through, ends) {
        match jumps.iter_mut().find(|(jump, _)| (jump.at - at).abs() <= SAME_SURFACE) {
            Some((_, is_charged)) => *is_charged = true,
            None => {
                let values = [surfaces.permittivity_at(moved(through, axis, at)); 2];
                jumps.insert(
                    jumps.partition_point(|(jump, _)| jump.at < at),
                    (Jump { at, values }, true),
                );
            }
        }
    }
    let crossing = |(Jump { at, values }, is_charged): (Jump, bool)| {
        let at = if (at - at.round()).abs() <= SNAP { at.round() } else { at };
        let mut node = start;
        node[axis] = at as usize;
        let crossing = || Crossing {
            axis,
            node: nodes.offset(node),
            fraction: at.fract(),
            values,
            is_charged,
        };
        (ends[0]..=ends[1]).contains(&at).then(crossing)
    };
    jumps.into_iter().filter_map(crossing).collect()
}

/// Whether a unit normal lies along no axis.
pub(super) fn is_slanted(normal: Point) -> bool {
    normal[longest_axis(normal)].abs() < 1.0 - 1e-9
}

/// The normal field at a point, from the mean of each component along a segment through it.
/// `ratios` are the point's permittivity divided by the mean permittivity of each segment.
///
/// Along a segment the tangential field is constant, and the normal field is inversely proportional
/// to the permittivity. So component `a` at the point is `means[a] + (1 - ratios[a]) * normal[a] *
/// E`, where `E` is the result.
pub(super) fn normal_field(means: Point, ratios: Point, normal: Point) -> f64 {
    dot(means, normal) / dot(ratios, normal.map(|part| part * part))
}

/// The cells that an interface passes through or touches, for telling the side of a point in one.
pub(crate) struct CrossedCells {
    /// By each cell's lower node.
    pub flags: Vec<bool>,
    /// For each crossed cell, the indices of the crossings on its edges.
    crossings: FxHashMap<usize, SmallVec<[usize; 4]>>,
    /// The permittivity at each of their corners; NaN in a conductor.
    corners: FxHashMap<usize, f64>,
}

impl CrossedCells {
    pub(crate) fn new(boundary: &Boundary, interfaces: &Interfaces, surfaces: Surfaces) -> Self {
        let (nodes, mut crossings) = (boundary.nodes(), FxHashMap::<_, SmallVec<_>>::default());
        let (mut flags, mut corners) = (vec![false; nodes.len()], FxHashMap::default());
        let permittivity = |node| match boundary.in_conductor(node) {
            true => f64::NAN,
            false => interfaces.permittivity_of_node(node, surfaces),
        };
        for (place, crossing) in interfaces.crossings.iter().enumerate() {
            let along = Some(crossing.axis).filter(|_| crossing.fraction > 0.0);
            let cells = IndexBox::cells_around(nodes.index(crossing.node), along);
            for cell in cells.intersection(nodes).indices().map(|cell| nodes.offset(cell)) {
                flags[cell] = true;
                crossings.entry(cell).or_default().push(place);
            }
            let around = IndexBox { upper: cells.upper.map(|index| index + 1), ..cells };
            for node in around.intersection(nodes).indices().map(|node| nodes.offset(node)) {
                corners.entry(node).or_insert_with(|| permittivity(node));
            }
        }
        Self { flags, crossings, corners }
    }

    /// The offsets of those that lie in this rank's box, in order.
    pub(crate) fn within(&self, boundary: &Boundary) -> Vec<usize> {
        let nodes = boundary.nodes();
        let all = (0..boundary.grid().dimensions).fold(nodes, IndexBox::edges);
        let mut cells = Vec::from_iter(self.crossings.keys().copied());
        cells.retain(|&cell| all.contains(nodes.index(cell)));
        cells.sort_unstable();
        cells
    }
}

/// What is needed to tell on which side of an interface a point lies, for one box of nodes and one
/// instant.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'a> {
    pub interfaces: &'a Interfaces,
    pub surfaces: Surfaces<'a>,
}

impl Sides<'_> {
    /// For a point in a crossed cell, a function that gives the permittivity of each corner over
    /// the point's. That is exactly 1 on the point's own side, and NaN in a conductor.
    pub(crate) fn ratios<'c>(
        &self,
        cells: &'c CrossedCells,
        cell: usize,
        point: Point,
    ) -> impl Fn(usize) -> f64 + use<'c> {
        let own = self.surfaces.permittivity_at(self.surfaces.ray_caster.grid.index_at(point));
        let jumps = cells.crossings[&cell].iter().map(|&place| self.interfaces.crossings[place]);
        // A permittivity may also vary smoothly. So a corner counts as on the point's side if their
        // contrast is below the square root of the smallest jump in the cell.
        let alike = jumps.filter_map(|it| it.contrast()).fold(f64::INFINITY, f64::min).sqrt();
        move |corner| match cells.corners[&corner] {
            value if contrast([value, own]) < alike => 1.0,
            value => value / own,
        }
    }

    /// The normal of the interface that is nearest to a point in a crossed cell.
    pub(crate) fn normal_near(&self, cells: &CrossedCells, cell: usize, point: Point) -> Point {
        let index = self.surfaces.ray_caster.grid.index_at(point);
        let distance = |it: &Crossing| length(subtract(self.interfaces.index_of(it), index));
        let around = cells.crossings[&cell].iter().map(|&place| &self.interfaces.crossings[place]);
        let nearest = around.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.map_or([0.0; 3], |crossing| self.interfaces.normal(crossing, self.surfaces))
    }
}
