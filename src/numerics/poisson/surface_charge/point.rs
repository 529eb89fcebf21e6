//! The points that stand for a charged surface. Positions here are fractional indices of the grid.

use std::array::from_fn;

use rayon::prelude::*;

use crate::numerics::geometry::vector::{dot, length, subtract, unit};
use crate::numerics::geometry::{Bounds, Details};
use crate::numerics::grid::{Face, Index, IndexBox, Point, Side};
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::quadrature::{Body, QuadratureBuilder, WeightedSample};
use crate::numerics::poisson::scene::CLEARANCE;
use crate::numerics::poisson::trace::{Filling, Hit};

/// A point's own surface is sought within this many cells of it.
const SEARCH_RANGE: f64 = 8.0 * CLEARANCE;
/// Within a cell, a surface is taken to leave its tangent plane by at most this slope.
const MOST_BEND: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ChargedPoint {
    /// The number of its surface, and its own among that surface's points.
    pub surface: usize,
    pub place: usize,
    pub position: Point,
    pub(super) index: Point,
    pub(super) cell: Index,
    /// The axes, from the one whose edges the surface crosses most squarely to the least.
    pub(super) axes: [usize; 3],
    pub(super) area: f64,
    /// How much of the area's charge it carries. A sheet has a point on each side, with half.
    pub(super) fraction: f64,
    /// The cell's width across the surface, over its size along the first of `axes`.
    pub(super) slant: f64,
    /// The unit normal in the space of indices.
    pub(super) normal: Point,
}

impl ChargedPoint {
    /// This rank's points on a body's surface, but for those on an electrode. `mirrors` are the
    /// faces that divide a sheet on them with its mirror image.
    pub(crate) fn on_surface(
        builder: QuadratureBuilder,
        boundary: &Boundary,
        mirrors: &[Face],
        (surface, body, bounds, details): (usize, Body, Bounds, &Details),
    ) -> Vec<Self> {
        let point = |sample: &WeightedSample| {
            let mut point = Self::at(builder, sample);
            let (wall, axis) = (point.wall(boundary), point.axes[0]);
            if let Some(hit) = own_surface(builder, body, sample, axis) {
                point.index[axis] = hit.at;
                let is_sheet = !hit.sides.iter().any(|&side| holds(body, side));
                if is_sheet && wall.is_none_or(|wall| mirrors.contains(&wall)) {
                    point.fraction = 0.5;
                }
            }
            (!wall.is_some_and(|wall| point.is_on_electrode(boundary, wall))).then_some(point)
        };
        let mut samples = builder.detailed_surface(body, bounds, details);
        samples.retain(|it| it.sample.electrode.is_none());
        let points: Vec<Self> = samples.par_iter().filter_map(point).collect();
        let numbered = |(place, point)| Self { surface, place, ..point };
        points.into_iter().enumerate().map(numbered).collect()
    }

    fn at(
        builder: QuadratureBuilder,
        &WeightedSample { sample, weight, normal, .. }: &WeightedSample,
    ) -> Self {
        let (grid, nodes) = (&builder.scene.grid, builder.nodes);
        let cell: Index = from_fn(|axis| {
            let last = nodes.upper[axis].saturating_sub(2);
            (sample.viewpoint[axis] as usize).clamp(nodes.lower[axis], last)
        });
        let widths: Point = from_fn(|axis| normal[axis] * grid.axes[axis].cell_size(cell[axis]));
        let mut axes = [0, 1, 2];
        axes[..grid.dimensions].sort_by(|&a, &b| widths[b].abs().total_cmp(&widths[a].abs()));
        Self {
            surface: 0,
            place: 0,
            position: sample.position(grid),
            index: sample.index,
            cell,
            axes,
            area: weight,
            fraction: 1.0,
            normal: unit(widths),
            slant: length(widths) / grid.axes[axes[0]].cell_size(cell[axes[0]]),
        }
    }

    /// Tells apart the lines across a cell. Parallel surfaces in one cell have the same lines.
    pub(super) fn line(&self) -> (Index, usize, [i64; 2]) {
        let [across, along @ ..] = self.axes;
        (self.cell, across, along.map(|axis| (self.index[axis] / CLEARANCE).round() as i64))
    }

    /// How many cells away another point of its surface is. `None` for a point off the surface.
    pub(super) fn distance_along_surface(&self, index: Point) -> Option<f64> {
        let offset = subtract(index, self.index);
        let is_flat = self.normal[self.axes[0]].abs() > 1.0 - 1e-9;
        let bend = if is_flat { 0.0 } else { MOST_BEND * length(offset) };
        (dot(offset, self.normal).abs() <= SEARCH_RANGE + bend).then(|| length(offset))
    }

    /// The wall that it lies in, if any.
    fn wall(&self, boundary: &Boundary) -> Option<Face> {
        let (axis, grid) = (self.axes[0], boundary.grid());
        let end = |side| if side == Side::Lower { 0.0 } else { grid.axes[axis].cells as f64 };
        let side = Side::BOTH.into_iter().find(|&side| self.index[axis] == end(side))?;
        (!grid.axes[axis].periodic).then_some(Face { axis, side })
    }

    fn is_on_electrode(&self, boundary: &Boundary, wall: Face) -> bool {
        let nodes = boundary.nodes();
        let corners = IndexBox { lower: self.cell, upper: self.cell.map(|at| at + 2) };
        let mut on_wall = corners.intersection(nodes).face(wall).indices();
        on_wall.all(|node| !boundary.is_free(nodes.offset(node)))
    }
}

/// Where the line along `axis` through a sample meets the body's surface.
fn own_surface(
    builder: QuadratureBuilder,
    body: Body,
    WeightedSample { sample, .. }: &WeightedSample,
    axis: usize,
) -> Option<Hit> {
    let mut tracer = builder.scene.tracer();
    if let Body::Shape(shape) = body {
        tracer.shape = Some(shape);
    }
    let range = [-SEARCH_RANGE, SEARCH_RANGE].map(|by| sample.index[axis] + by);
    let hits = tracer.trace(axis, sample.viewpoint, range).hits.into_iter();
    let distance = |hit: &Hit| (hit.at - sample.viewpoint[axis]).abs();
    let own = hits.filter(|hit| hit.sides.iter().chain([&hit.touching]).any(|&it| holds(body, it)));
    own.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn holds(body: Body, filling: Filling) -> bool {
    match body {
        Body::Dielectric(index) => filling.material == index + 1,
        _ => filling.in_shape,
    }
}
