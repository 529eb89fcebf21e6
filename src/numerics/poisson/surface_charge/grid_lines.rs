//! Charge on a slanted surface between two dielectrics, for an operator with sharp surfaces.
//!
//! That operator is exact for a plane if each edge that the plane cuts carries the jump in D along
//! it, times its face's area, at the place where it is cut. So a point's charge is divided among
//! the axes as the squares of its normal. Each part moves along the surface to the grid lines of
//! its axis, with linear weights, and goes to the ends of the edge there as in `shares`.

use std::array::from_fn;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::point::ChargedPoint;
use super::shares::{Shares, ring_share};
use crate::numerics::geometry::vector::unit;
use crate::numerics::grid::{Grid, Index, IndexBox, Point};
use crate::numerics::parallel::{NodeList, Partition};
use crate::numerics::poisson::permittivity::{Jump, Surfaces};
use crate::numerics::poisson::scene::moved;

/// A smaller part of a charge is not worth moving.
const LEAST_PART: f64 = 1e-6;
/// A point lies on a jump in the permittivity that is within this many cells.
const ON_JUMP: f64 = 1e-4;

/// The parts of this rank's charges that have moved. Their nodes may be another rank's.
pub(super) struct MovedCharges {
    /// The number of a point, and the share of its charge.
    parts: Vec<(usize, f64)>,
    nodes: NodeList,
}

impl MovedCharges {
    /// Takes what moves out of the points' `shares`. Collective.
    pub(super) fn new(
        points: &[ChargedPoint],
        shares: &mut [Shares],
        partition: &Partition,
        surfaces: Surfaces,
    ) -> Self {
        let take = |(number, (point, shares)): (usize, (&ChargedPoint, &mut Shares))| {
            let parts = parts_of(point, surfaces);
            if !parts.is_empty() {
                let rise = parts.iter().map(|part| part.share * part.rise).sum::<f64>();
                shares.give_up(parts.iter().map(|part| part.share).sum(), rise / point.slant);
            }
            parts.into_iter().flat_map(|part| part.ends).map(move |(node, it)| (node, (number, it)))
        };
        let all = points.par_iter().zip(shares).enumerate();
        let (nodes, parts): (Vec<_>, Vec<_>) = all.flat_map_iter(take).unzip();
        Self { parts, nodes: NodeList::in_boxes(partition, &nodes) }
    }

    /// Calls `receive` with this rank's nodes and charges for them. Collective.
    pub(super) fn deposit(
        &self,
        charge_of: impl Fn(usize) -> f64,
        receive: impl FnMut(usize, f64),
    ) {
        let charges = self.parts.iter().map(|&(point, share)| share * charge_of(point));
        self.nodes.scatter(&charges.collect::<Vec<_>>(), receive);
    }
}

/// The part of a point's charge that goes to one edge.
struct Part {
    share: f64,
    /// The edge's nodes, each with its share of the point's charge.
    ends: [(Index, f64); 2],
    /// How far Phi at the surface lies above what the nodes show, for a density of eps_0.
    rise: f64,
}

/// There are none unless the point lies on a slanted jump in the permittivity.
fn parts_of(point: &ChargedPoint, surfaces: Surfaces) -> SmallVec<[Part; 4]> {
    let (grid, first) = (&surfaces.ray_caster.grid, point.axes[0]);
    let normal = unit(from_fn(|axis| match axis < grid.dimensions {
        true => point.normal[axis] / grid.axes[axis].cell_size(point.cell[axis]),
        false => 0.0,
    }));
    let mut parts = SmallVec::new();
    if normal[first].powi(2) > 1.0 - LEAST_PART {
        return parts;
    }
    let range = [-ON_JUMP, ON_JUMP].map(|by| point.index[first] + by);
    let [own] = surfaces.jumps(first, point.index, range)[..] else { return parts };
    for axis in (0..grid.dimensions).filter(|&axis| normal[axis].powi(2) > LEAST_PART) {
        let rises = is_rising(&own) == (normal[axis] * normal[first] > 0.0);
        for (line, weight) in lines_around(grid, point, axis) {
            let slope = |other: usize| point.normal[other] / point.normal[axis];
            let across = (0..grid.dimensions).filter(|&other| other != axis);
            let shift: f64 = across.map(|it| slope(it) * (point.index[it] - line[it])).sum();
            let expected = moved(line, axis, point.index[axis] + shift);
            let crossing = crossing_near(surfaces, axis, expected, 0.5 + shift.abs() / 2.0, rises);
            let share = weight * normal[axis].powi(2);
            parts.extend(crossing.and_then(|at| on_edge(surfaces, axis, at, share, normal[axis])));
        }
    }
    parts
}

fn is_rising(jump: &Jump) -> bool {
    jump.values[1] > jump.values[0]
}

/// A node on each of the cell's edges along `axis`, with its weight for the point.
fn lines_around(
    grid: &Grid,
    point: &ChargedPoint,
    axis: usize,
) -> impl Iterator<Item = (Point, f64)> {
    let is_across = move |other: usize| other != axis && other < grid.dimensions;
    let upper = from_fn(|other| point.cell[other] + 1 + usize::from(is_across(other)));
    IndexBox { lower: point.cell, upper }.indices().map(move |node| {
        let weight = |other: usize| {
            let (start, at) = (point.cell[other] as f64, point.index[other]);
            let share = (at - start).clamp(0.0, 1.0);
            let upper = ring_share(grid, other, [start, start + 1.0], at, share);
            if node[other] > point.cell[other] { upper } else { 1.0 - upper }
        };
        (node.map(|index| index as f64), (0..3).filter(|&it| is_across(it)).map(weight).product())
    })
}

/// The nearest jump of the right sense on the line through a point, within `reach` cells.
fn crossing_near(
    surfaces: Surfaces,
    axis: usize,
    point: Point,
    reach: f64,
    rises: bool,
) -> Option<Point> {
    let extent = &surfaces.ray_caster.grid.axes[axis];
    let cells = extent.cells as f64;
    let images = if extent.periodic { &[0.0, -cells, cells][..] } else { &[0.0] };
    let centres = images.iter().map(|by| point[axis] + by);
    let found = centres.filter(|&at| at + reach > 0.0 && at - reach < cells).flat_map(|at| {
        let jumps = surfaces.jumps(axis, point, [at - reach, at + reach]).into_iter();
        jumps.filter(|it| is_rising(it) == rises).map(move |it| ((it.at - at).abs(), it.at))
    });
    found.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| moved(point, axis, at))
}

/// Divides a share between the ends of the edge that holds `crossing`, unless that meets a
/// conductor. `cosine` is of the angle between the edge and the normal.
fn on_edge(
    surfaces: Surfaces,
    axis: usize,
    crossing: Point,
    share: f64,
    cosine: f64,
) -> Option<Part> {
    let (grid, at) = (&surfaces.ray_caster.grid, crossing[axis]);
    let cell = (at as usize).min(grid.axes[axis].cells - 1);
    let ends = [cell as f64, cell as f64 + 1.0];
    if surfaces.ray_caster.meets_conductor(axis, crossing, ends) {
        return None;
    }
    let [below, above] = [[ends[0], at], [at, ends[1]]].map(|range| {
        let stretches = surfaces.stretches(axis, crossing, range).into_iter();
        stretches.map(|([from, to], permittivity)| (to - from) / permittivity).sum::<f64>()
    });
    let upper = Some(below / (below + above)).filter(|it| (0.0..=1.0).contains(it))?;
    let node = |end: f64| -> Index {
        let node = moved(crossing, axis, end).map(|at| at as usize);
        from_fn(|it| if grid.axes[it].periodic { node[it] % grid.axes[it].cells } else { node[it] })
    };
    Some(Part {
        share,
        ends: [(node(ends[0]), share * (1.0 - upper)), (node(ends[1]), share * upper)],
        rise: cosine.abs() * grid.axes[axis].cell_size(cell) * upper * above,
    })
}
