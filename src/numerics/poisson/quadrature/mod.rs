//! Points and weights for integrals over volumes, surfaces and walls, of second order.
//!
//! Grid lines are cast through the box around a body, to find the cells that surfaces cut. Those
//! get the rule in `cut_cell`, and the whole cells the trapezoid rule. A rank covers its own cells.

mod cell_edges;
mod cut_cell;
mod detailed;
mod resolution;
mod rule;
mod small_body;
mod subject;
mod survey;
mod sweep;

use std::array::from_fn;

pub(super) use cell_edges::{EdgePoints, points_on_edges};
use rayon::prelude::*;
pub(crate) use resolution::is_resolved;
pub(super) use resolution::surface_normal;
pub(crate) use rule::{Quadrature, WeightedSample, point_number};
use small_body::SmallBody;
pub(crate) use subject::Body;
use subject::Subject;
use survey::Surveyor;
use sweep::Sweep;

use super::permittivity::Surfaces;
use super::sample::Sample;
use super::scene::Scene;
use crate::numerics::geometry::Bounds;
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Side};

/// Builds quadratures over one rank's box of nodes.
#[derive(Clone, Copy)]
pub(crate) struct QuadratureBuilder<'a> {
    pub scene: &'a Scene,
    pub surfaces: Surfaces<'a>,
    pub nodes: IndexBox,
}

impl<'a> QuadratureBuilder<'a> {
    /// What lies in a body and outside conductors. `bounds` enclose the body; `None` is no bound.
    pub(crate) fn volume(&self, body: Body, bounds: Option<Bounds>) -> Quadrature {
        let sweep = self.sweep(Subject::Volume(body), body, bounds);
        let cut = sweep.cut_cells();
        let (mut weights, mut samples) = (Array::filled(sweep.nodes, None), sweep.samples(&cut));
        for (cell, filling) in sweep.whole_cells(&cut) {
            for (node, weight) in sweep.corners(cell) {
                *weights[node].get_or_insert(0.0) += weight;
            }
            samples.extend(sweep.beside_axis(cell, filling));
        }
        for (offset, sample) in self.samples_at(sweep.nodes, |node| weights[node].is_some()) {
            let number = point_number(&self.scene.grid, sweep.nodes.index(offset), 0);
            let weight = weights.values[offset].take().unwrap_or_default();
            samples.push(WeightedSample { sample, weight, normal: [0.0; 3], number });
        }
        let weighted = sweep.nodes.indices().zip(weights.values);
        let nodes = weighted.filter_map(|(node, weight)| Some((self.nodes.offset(node), weight?)));
        Quadrature { nodes: nodes.collect(), samples }
    }

    /// A body's surface, seen from outside, but for what conductors cover.
    pub(crate) fn surface(&self, body: Body, bounds: Bounds) -> Vec<WeightedSample> {
        let sweep = self.sweep(Subject::Surface(body), body, Some(bounds));
        sweep.samples(&sweep.cut_cells())
    }

    /// The part of an outer face that lies outside conductors, in the cells that start at `patch`.
    /// With `is_bare`, it also leaves out what a conductor covers without reaching into the grid.
    pub(crate) fn wall(&self, face: Face, patch: IndexBox, is_bare: bool) -> Vec<WeightedSample> {
        let mut nodes = patch;
        (0..3).filter(|&axis| axis != face.axis).for_each(|axis| nodes.upper[axis] += 1);
        let mut sweep = self.sweep(Subject::Volume(Body::All), Body::All, None);
        (sweep.nodes, sweep.face) = (nodes.intersection(self.nodes), Some(face));
        sweep.surveyor.tracer.wall = Some(face).filter(|_| is_bare);
        let cut = sweep.cut_cells();
        let mut samples = sweep.samples(&cut);
        for (cell, filling) in sweep.whole_cells(&cut) {
            samples.extend(sweep.corner_samples(cell, filling));
        }
        let normal = from_fn(|axis| if axis == face.axis { -face.side.sign() } else { 0.0 });
        for it in &mut samples {
            it.normal = normal;
            it.weight *= sweep.stretch_to_wall(it.sample.viewpoint);
        }
        samples
    }

    /// The nodes of `region` that lie on a surface or less than an edge from one, each as a sample
    /// with its offset in `region`.
    pub(crate) fn nodes_at_surfaces(&self, region: IndexBox) -> Vec<(usize, Sample)> {
        self.samples_at(region, |_| true)
    }

    fn samples_at(
        &self,
        region: IndexBox,
        is_wanted: impl Fn(Index) -> bool,
    ) -> Vec<(usize, Sample)> {
        let (tracer, mut found) = (self.scene.tracer_with_steps(self.surfaces), Vec::new());
        for axis in (0..self.scene.grid.dimensions).filter(|_| !region.is_empty()) {
            let range = [region.lower[axis] as f64 - 1.0, region.upper[axis] as f64];
            let starts = region.face(Face { axis, side: Side::Lower });
            found.par_extend((0..starts.len()).into_par_iter().flat_map_iter(|line| {
                let start = starts.index(line);
                let through = self.scene.off_faces(start.map(|at| at as f64));
                let hits = tracer.trace(axis, through, range).hits.into_iter();
                let ends =
                    hits.flat_map(|hit| [hit.at.floor(), hit.at.ceil()]).filter(|&at| at >= 0.0);
                ends.map(move |at| from_fn(|it| if it == axis { at as usize } else { start[it] }))
            }));
        }
        found.retain(|&node| region.contains(node) && is_wanted(node));
        found.sort_unstable();
        found.dedup();
        let sample =
            |node: Index| Sample::at_index(self.scene, self.surfaces, node.map(|at| at as f64));
        found.into_par_iter().map(|node| (region.offset(node), sample(node))).collect()
    }

    fn sweep<'b>(&self, subject: Subject<'b>, body: Body<'b>, bounds: Option<Bounds>) -> Sweep<'b>
    where
        'a: 'b,
    {
        let (grid, mut tracer) = (&self.scene.grid, self.scene.tracer_with_steps(self.surfaces));
        if let Body::Shape(shape) = body {
            tracer.shape = Some(shape);
        }
        let near = bounds.map_or(self.nodes, |bounds| nodes_near(grid, bounds));
        let small_body = bounds.and_then(|bounds| SmallBody::within(grid, bounds));
        let surveyor = Surveyor { tracer, subject };
        Sweep { surveyor, nodes: near.intersection(self.nodes), face: None, small_body }
    }
}

/// A body that touches a periodic face also has a surface on the opposite one.
fn nodes_near(grid: &Grid, bounds: Bounds) -> IndexBox {
    let (all, near) = (grid.nodes(), bounds.nodes_near(grid));
    let joins = |&axis: &usize| {
        grid.axes[axis].periodic && (near.lower[axis] == 0 || near.upper[axis] == all.upper[axis])
    };
    (0..3).filter(joins).fold(near, |near, axis| near.with_range(axis, all.range(axis)))
}
