//! What lies on each edge near a surface, found by ray casting when it is first asked for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::unfolded::{Site, UnfoldedGrid, stepped};
use crate::numerics::geometry::vector::scale;
use crate::numerics::grid::{Grid, Index, Point, SNAP};
use crate::numerics::poisson::permittivity::{Jump, Surfaces};
use crate::numerics::poisson::scene::moved;

/// A surface within this fraction of a cell of a node passes through it.
pub(super) const ON_NODE: f64 = 2.0 * SNAP;

/// A place where an edge, with its two ends, meets a surface.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// The fractional index along the edge's axis.
    pub at: f64,
    /// The lower and the higher of the two permittivities.
    pub values: [f64; 2],
    /// Its normal points to the higher.
    pub facing: Facing,
}

/// Which way a surface faces where an edge meets it.
#[derive(Clone, Copy)]
pub(super) struct Facing {
    pub normal: Point,
    /// From 0 where the edge grazes the surface, to 1 where no other direction crosses it as fast.
    pub weight: f64,
}

impl Facing {
    /// Turns `normal` so that it points up the edge's axis, or down.
    fn new(grid: &Grid, (axis, node): (usize, Index), normal: Point, is_up: bool) -> Self {
        let normal = scale(normal, normal[axis].signum() * if is_up { 1.0 } else { -1.0 });
        let rise = |other: usize| (normal[other] * grid.axes[other].cell_size(node[other])).powi(2);
        Self { normal, weight: rise(axis) / (0..3).map(rise).sum::<f64>() }
    }
}

/// The dielectrics on an edge, as if there were no conductors.
#[derive(Clone)]
pub(super) enum EdgeContent {
    /// One material from end to end.
    Clear,
    Crossed(Rc<[Crossing]>),
    /// It ends on a periodic face with different materials on its two sides.
    Blocked,
}

pub(super) struct Survey<'a> {
    pub unfolded: UnfoldedGrid<'a>,
    /// Without the conductors.
    surfaces: Surfaces<'a>,
    with_conductors: Surfaces<'a>,
    /// For each axis, by the offset in the whole grid.
    edges: [FxHashMap<usize, EdgeContent>; 3],
    /// The same for the conductors' surfaces, with `None` for an edge that meets no conductor.
    contacts: [FxHashMap<usize, Option<Rc<[Facing]>>>; 3],
    nodes: FxHashMap<usize, f64>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        unfolded: UnfoldedGrid<'a>,
        [with_conductors, surfaces]: [Surfaces<'a>; 2],
    ) -> Self {
        let (edges, contacts, nodes) = Default::default();
        Self { unfolded, surfaces, with_conductors, edges, contacts, nodes }
    }

    /// What lies on the grid's edge that this one is an image of. `None` beyond a wall.
    pub(super) fn edge(&mut self, axis: usize, site: Site) -> Option<EdgeContent> {
        let (node, surfaces) = (self.unfolded.edge(axis, site)?, self.surfaces);
        let known = self.edges[axis].entry(self.unfolded.grid.nodes().offset(node));
        Some(known.or_insert_with(|| inspect(surfaces, axis, node)).clone())
    }

    /// Whether the edge lies wholly in one dielectric.
    pub(super) fn is_clear(&mut self, axis: usize, site: Site) -> bool {
        matches!(self.edge(axis, site), Some(EdgeContent::Clear)) && self.is_open(axis, site)
    }

    /// Whether the edge, with its two ends, meets no conductor.
    pub(super) fn is_open(&mut self, axis: usize, site: Site) -> bool {
        self.contacts(axis, site).is_none()
    }

    /// The surfaces of the conductors that the edge meets, if it meets any. Normals point inwards.
    pub(super) fn contacts(&mut self, axis: usize, site: Site) -> Option<Rc<[Facing]>> {
        let (node, surfaces) = (self.unfolded.edge(axis, site)?, self.with_conductors);
        let known = self.contacts[axis].entry(self.unfolded.grid.nodes().offset(node));
        known.or_insert_with(|| find_contacts(surfaces, axis, node)).clone()
    }

    pub(super) fn in_conductor(&self, site: Site) -> bool {
        self.unfolded.node(site).is_some_and(|node| {
            let at = node.map(|index| index as f64);
            self.with_conductors.ray_caster.meets_conductor(0, at, [at[0] - SNAP, at[0] + SNAP])
        })
    }

    /// The permittivity at a node. On a surface it is the lower of the two.
    pub(super) fn permittivity(&mut self, site: Site) -> Option<f64> {
        let (node, grid) = (self.unfolded.node(site)?, self.unfolded.grid);
        let key = grid.nodes().offset(node);
        if let Some(&known) = self.nodes.get(&key) {
            return Some(known);
        }
        let mut value = self.surfaces.permittivity_at(node.map(|index| index as f64));
        for (axis, by) in (0..grid.dimensions).flat_map(|axis| [(axis, -1), (axis, 0)]) {
            let Some(EdgeContent::Crossed(crossings)) = self.edge(axis, stepped(site, axis, by))
            else {
                continue;
            };
            let period = if grid.axes[axis].periodic { grid.axes[axis].cells } else { 0 };
            let is_here = |at: f64| {
                [node[axis], node[axis] + period].iter().any(|&i| (at - i as f64).abs() <= ON_NODE)
            };
            let here = crossings.iter().filter(|crossing| is_here(crossing.at));
            value = here.fold(value, |least, crossing| least.min(crossing.values[0]));
        }
        self.nodes.insert(key, value);
        Some(value)
    }
}

/// The jumps on a line from one node to another. A shape that ends on a wall makes none there.
pub(super) fn jumps_between(
    surfaces: Surfaces,
    axis: usize,
    start: Index,
    end: usize,
) -> Vec<Jump> {
    let (through, cells) = (start.map(|i| i as f64), surfaces.ray_caster.grid.axes[axis].cells);
    let mut jumps = surfaces.jumps(axis, through, [through[axis] - ON_NODE, end as f64 + ON_NODE]);
    jumps.retain(|jump| jump.at > SNAP && jump.at < cells as f64 - SNAP);
    jumps
}

fn inspect(surfaces: Surfaces, axis: usize, node: Index) -> EdgeContent {
    if ends_at_periodic_jump(surfaces, axis, node) {
        return EdgeContent::Blocked;
    }
    let jumps = jumps_between(surfaces, axis, node, node[axis] + 1);
    if jumps.is_empty() {
        return EdgeContent::Clear;
    }
    EdgeContent::Crossed(jumps.iter().map(|jump| crossing(surfaces, axis, node, jump)).collect())
}

fn crossing(surfaces: Surfaces, axis: usize, node: Index, jump: &Jump) -> Crossing {
    let index = moved(node.map(|index| index as f64), axis, jump.at);
    let [before, after] = jump.values;
    let (grid, normal) = (&surfaces.ray_caster.grid, surfaces.normal(axis, index));
    let facing = Facing::new(grid, (axis, node), normal, after > before);
    Crossing { at: jump.at, values: [before.min(after), before.max(after)], facing }
}

fn find_contacts(surfaces: Surfaces, axis: usize, node: Index) -> Option<Rc<[Facing]>> {
    let (grid, through) = (&surfaces.ray_caster.grid, node.map(|index| index as f64));
    let range = [through[axis] - SNAP, through[axis] + 1.0 + SNAP];
    let facing = |(at, enters)| {
        let normal = surfaces.conductor_normal(axis, moved(through, axis, at));
        Facing::new(grid, (axis, node), normal, enters)
    };
    let is_inside = |&(at, _): &(f64, bool)| at > SNAP && at < grid.axes[axis].cells as f64 - SNAP;
    surfaces.ray_caster.meets_conductor(axis, through, range).then(|| {
        let borders = surfaces.conductor_borders(axis, through, range);
        borders.into_iter().filter(is_inside).map(facing).collect()
    })
}

/// Whether the edge ends on a periodic face that itself parts two materials. A surface that only
/// passes through the node there shows on the lines within the face as well.
fn ends_at_periodic_jump(surfaces: Surfaces, axis: usize, mut node: Index) -> bool {
    let grid = &surfaces.ray_caster.grid;
    let is_at_face = node[axis] == 0 || node[axis] + 1 == grid.axes[axis].cells;
    node[axis] = 0;
    is_at_face
        && surfaces.jump_at_periodic_face(axis, node.map(|index| index as f64)).is_some()
        && (0..grid.dimensions)
            .filter(|&other| other != axis)
            .all(|other| jumps_between(surfaces, other, node, node[other]).is_empty())
}
