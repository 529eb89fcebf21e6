//! The two means of the permittivity that an edge's flux needs. Both are exact for any plane
//! surface. Positions here are fractional indices of the grid.

use smallvec::{SmallVec, smallvec};

use crate::numerics::grid::{Axis, Grid, Index, Point};
use crate::numerics::poisson::permittivity::Surfaces;

/// The harmonic mean along the fractions `part` of the edge's own line.
pub(super) fn along_edge(surfaces: Surfaces, axis: usize, node: Index, part: [f64; 2]) -> f64 {
    let through = node.map(|index| index as f64);
    let range = part.map(|fraction| through[axis] + fraction);
    let stretches = surfaces.stretches(axis, through, range);
    (range[1] - range[0])
        / stretches.iter().map(|([from, to], value)| (to - from) / value).sum::<f64>()
}

/// The arithmetic mean over the face that parts the control volumes of the edge's two nodes.
pub(super) fn over_face(surfaces: Surfaces, axis: usize, node: Index) -> f64 {
    over_section(surfaces, axis, node, 0.5)
}

/// The same over a node's share of a wall across `axis`.
pub(super) fn over_wall(surfaces: Surfaces, axis: usize, node: Index) -> f64 {
    over_section(surfaces, axis, node, 0.0)
}

/// Over the section of a node's control volume, `offset` cells from it along `axis`.
fn over_section(surfaces: Surfaces, axis: usize, node: Index, offset: f64) -> f64 {
    let grid = &surfaces.ray_caster.grid;
    let mut through = node.map(|index| index as f64);
    through[axis] += offset;
    let mut sum = WeightedSum::default();
    let spans = |other: usize| spans_around(&grid.axes[other], node[other]);
    if grid.dimensions == 2 {
        for span in spans(1 - axis) {
            sum.add_line(surfaces, 1 - axis, through, span, 1.0);
        }
        return sum.value / sum.weight;
    }
    let across = [(axis + 1) % 3, (axis + 2) % 3];
    for first in spans(across[0]) {
        for second in spans(across[1]) {
            // Sweeping both ways treats the two axes alike.
            sum.add_rectangle(surfaces, through, [(across[0], first), (across[1], second)]);
            sum.add_rectangle(surfaces, through, [(across[1], second), (across[0], first)]);
        }
    }
    sum.value / sum.weight
}

/// [`over_face`] for an edge's copies beyond an Open face of a 3-D grid, which lies across `wall`.
pub(super) fn beyond_wall(surfaces: Surfaces, axis: usize, node: Index, wall: usize) -> f64 {
    let (mut through, other) = (node.map(|index| index as f64), 3 - axis - wall);
    through[axis] += 0.5;
    let mut sum = WeightedSum::default();
    for span in spans_around(&surfaces.ray_caster.grid.axes[other], node[other]) {
        sum.add_line(surfaces, other, through, span, 1.0);
    }
    sum.value / sum.weight
}

/// A node's control volume along an axis. It is in two parts at the ends of a periodic one.
fn spans_around(axis: &Axis, node: usize) -> SmallVec<[[f64; 2]; 2]> {
    let (at, end) = (node as f64, axis.cells as f64);
    if axis.periodic && (node == 0 || node == axis.cells) {
        return smallvec![[0.0, 0.5], [end - 0.5, end]];
    }
    smallvec![[(at - 0.5).max(0.0), (at + 0.5).min(end)]]
}

#[derive(Default)]
struct WeightedSum {
    value: f64,
    weight: f64,
}

impl WeightedSum {
    fn add_line(
        &mut self,
        surfaces: Surfaces,
        axis: usize,
        through: Point,
        span: [f64; 2],
        width: f64,
    ) {
        for (stretch, value) in surfaces.stretches(axis, through, span) {
            let weight = width * measure(&surfaces.ray_caster.grid, axis, stretch);
            self.value += weight * value;
            self.weight += weight;
        }
    }

    /// Divides a rectangle into strips where a surface meets its sides. A plane then cuts each strip
    /// into trapezoids, which its middle line measures exactly.
    fn add_rectangle(
        &mut self,
        surfaces: Surfaces,
        mut through: Point,
        [(across, breadth), (along, span)]: [(usize, [f64; 2]); 2],
    ) {
        let mut borders: SmallVec<[f64; 8]> = breadth.into_iter().collect();
        for side in span {
            through[along] = side;
            borders.extend(surfaces.jumps(across, through, breadth).iter().map(|jump| jump.at));
        }
        borders.sort_unstable_by(f64::total_cmp);
        borders.dedup();
        let extent = &surfaces.ray_caster.grid.axes[across];
        for strip in borders.windows(2) {
            let [from, to] = [strip[0], strip[1]].map(|index| extent.at(index));
            through[across] = extent.index_at(from.midpoint(to));
            self.add_line(surfaces, along, through, span, to - from);
        }
    }
}

/// The length of a stretch, times its radius if it is radial.
fn measure(grid: &Grid, axis: usize, stretch: [f64; 2]) -> f64 {
    let [from, to] = stretch.map(|index| grid.axes[axis].at(index));
    (to - from) * if grid.is_radial(axis) { from.midpoint(to) } else { 1.0 }
}
