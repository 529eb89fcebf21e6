//! Which material lies where, along the lines through the centres of the half cells.
//!
//! Positions here are fractional indices of the grid. Half cell `h` runs from `h/2` to `(h+1)/2`.

use std::array::from_fn;
use std::sync::Arc;

use rayon::prelude::*;

use super::ray_caster::{Ray, RayCaster, RayPiece};
use crate::numerics::grid::{Array, Axis, Grid, Index, IndexBox};

pub(crate) struct MaterialMap {
    pub(super) grid: Grid,
    pub(super) nodes: IndexBox,
    /// The half cells that touch the nodes.
    pub(super) halves: IndexBox,
    /// For each axis, the edges whose volume a surface crosses, in order.
    pub(super) crossed: [Vec<Index>; 3],
    pub(super) ray_caster: Arc<RayCaster>,
    /// For each axis of the grid, the rays along it.
    rays: Vec<Array<Ray>>,
}

impl MaterialMap {
    pub(crate) fn new(ray_caster: Arc<RayCaster>, nodes: IndexBox) -> Self {
        let (grid, halves) = (ray_caster.grid.clone(), halves_around(&ray_caster.grid, nodes));
        let mut map =
            Self { grid, nodes, halves, crossed: Default::default(), ray_caster, rays: Vec::new() };
        let axes = 0..map.grid.dimensions;
        map.rays = axes.clone().map(|axis| map.trace_all(axis)).collect();
        let mixed: Vec<Index> = axes.clone().flat_map(|axis| map.mixed_halves(axis)).collect();
        for axis in axes {
            let edges = mixed.iter().map(|&half| edge_holding(half, axis));
            let mut edges: Vec<_> = edges.filter(|&at| nodes.edges(axis).contains(at)).collect();
            edges.par_sort_unstable_by_key(|&node| nodes.offset(node));
            edges.dedup();
            map.crossed[axis] = edges;
        }
        map
    }

    /// The coordinates at which materials are sampled, axis by axis.
    pub(crate) fn sample_coordinates(&self) -> [Vec<f64>; 3] {
        let at = |axis: usize, half: usize| self.grid.axes[axis].at(centre(half));
        from_fn(|axis| self.halves.range(axis).map(|half| at(axis, half)).collect())
    }

    /// The ray along `axis` through the centre of a half cell.
    pub(super) fn ray(&self, axis: usize, mut half: Index) -> &[RayPiece] {
        half[axis] = 0;
        &self.rays[axis][half]
    }

    fn trace_all(&self, axis: usize) -> Array<Ray> {
        let region = self.halves.with_range(axis, 0..1);
        let range = [self.halves.lower[axis], self.halves.upper[axis]].map(|at| at as f64 / 2.0);
        let trace = |offset| self.ray_caster.trace(axis, region.index(offset).map(centre), range);
        Array { region, values: (0..region.len()).into_par_iter().map(trace).collect() }
    }

    /// The half cells in which a line along `axis` meets a surface.
    fn mixed_halves(&self, axis: usize) -> impl Iterator<Item = Index> {
        let Array { region, values } = &self.rays[axis];
        values.iter().enumerate().flat_map(move |(offset, ray)| {
            ray.windows(2).filter(|pair| needs_flux_tubes(&pair[0], &pair[1])).map(move |pair| {
                let mut half = region.index(offset);
                half[axis] = (2.0 * pair[0].end) as usize;
                half
            })
        })
    }
}

/// The pieces of a ray that lie between two positions, each with its start and end.
pub(super) fn within(
    ray: &[RayPiece],
    [from, to]: [f64; 2],
) -> impl Iterator<Item = ([f64; 2], &RayPiece)> {
    let rest = &ray[ray.partition_point(|piece| piece.end <= from)..];
    rest.iter().scan(from, move |start, piece| {
        let span = [*start, piece.end.min(to)];
        *start = piece.end;
        (span[0] < to).then_some((span, piece))
    })
}

/// The half cells of the grid that touch a box of nodes.
pub(super) fn halves_around(grid: &Grid, nodes: IndexBox) -> IndexBox {
    IndexBox {
        lower: nodes.lower.map(|node| (2 * node).saturating_sub(1)),
        upper: from_fn(|axis| (2 * nodes.upper[axis] - 1).min(2 * grid.axes[axis].cells).max(1)),
    }
}

pub(super) fn centre(half: usize) -> f64 {
    half as f64 / 2.0 + 0.25
}

/// What a half cell counts for in a mean across an axis, beside the others along that axis.
pub(super) fn relative_size(axis: &Axis, half: usize) -> f64 {
    if axis.uniform_cell_size().is_some() { 1.0 } else { axis.cell_size(half / 2) / axis.length() }
}

/// The lower node of the edge along `axis` whose volume holds a half cell.
pub(super) fn edge_holding(half: Index, axis: usize) -> Index {
    from_fn(|other| if other == axis { half[other] / 2 } else { half[other].div_ceil(2) })
}

/// Whether the samples at the centres of the half cells miss something where two pieces meet.
fn needs_flux_tubes(before: &RayPiece, after: &RayPiece) -> bool {
    // The samples are exact for a dielectric's surface on the border of a half cell. They ignore
    // conductors, whose surface must therefore be on the border of a whole cell.
    let per_cell = if before.in_conductor == after.in_conductor { 2.0 } else { 1.0 };
    !(before.in_conductor && after.in_conductor) && (per_cell * before.end).fract() != 0.0
}
