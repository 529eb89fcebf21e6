//! The fields of one step, at nodes and at samples.

use std::sync::Arc;

use rayon::prelude::*;

use super::neighbourhood::{Device, Node};
use super::polynomial::Polynomial;
use super::remote::Potentials;
use super::stencils::{Method, SampleStencils};
use crate::numerics::grid::{Face, Grid, IndexBox, Point, Side};
use crate::numerics::poisson::nodal_field::NodalValues;
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::cell_size;
use crate::numerics::poisson::solution::Solution;

/// The points that a thread takes at least.
const CHUNK: usize = 1024;

/// No method of this is collective.
pub(crate) struct PointValues<'a> {
    pub solution: Solution<'a>,
    /// That of its snapshot.
    pub(super) number: u64,
    pub(in crate::numerics::poisson) nodal: NodalValues<'a>,
    pub(super) potentials: Potentials<'a>,
}

impl PointValues<'_> {
    fn nodes(&self) -> IndexBox {
        self.solution.operator.boundary.nodes()
    }

    /// Interpolates a quantity that is given at this rank's nodes, by their offsets.
    pub(crate) fn interpolated(&self, sample: &Sample, at_node: impl Fn(usize) -> f64) -> f64 {
        interpolated(self.nodes(), sample.index, at_node)
    }

    /// The potential of an electrode that has only one.
    pub(crate) fn potential_of(&self, electrode: usize) -> Option<f64> {
        self.solution.sources.potentials[electrode].uniform()
    }

    pub(crate) fn potential(&self, samples: &[Sample], stencils: &SampleStencils) -> Vec<f64> {
        let (phi, polynomials) =
            (&self.solution.potential.nodes.values, self.polynomials(stencils));
        let value = |(sample, method): (&Sample, &Method)| {
            let given = sample.electrode.and_then(|electrode| self.potential_of(electrode));
            given.unwrap_or_else(|| match *method {
                Method::Fitted { fit, is_divided: true } if sample.node().is_none() => {
                    polynomials[fit as usize].value(sample.index)
                }
                _ => self.interpolated(sample, |node| phi[node]),
            })
        };
        samples.par_iter().zip(&stencils.methods).with_min_len(CHUNK).map(value).collect()
    }

    /// One component of the electric field.
    pub(crate) fn field(
        &self,
        samples: &[Sample],
        stencils: &SampleStencils,
        axis: usize,
    ) -> Vec<f64> {
        let polynomials = self.polynomials(stencils);
        let value = |(sample, method)| self.component(sample, method, &polynomials, axis);
        samples.par_iter().zip(&stencils.methods).with_min_len(CHUNK).map(value).collect()
    }

    /// The electric field at a few samples.
    pub(in crate::numerics::poisson) fn vectors(
        &self,
        samples: &[Sample],
        stencils: &SampleStencils,
    ) -> impl Iterator<Item = Point> {
        let polynomials = self.polynomials(stencils);
        samples.iter().zip(&stencils.methods).map(move |(sample, method)| {
            std::array::from_fn(|axis| self.component(sample, method, &polynomials, axis))
        })
    }

    fn component(
        &self,
        sample: &Sample,
        method: &Method,
        polynomials: &[Polynomial],
        axis: usize,
    ) -> f64 {
        let grid = self.solution.operator.boundary.grid();
        let is_on_axis =
            sample.index[axis] == 0.0 && grid.is_symmetry_axis(Face { axis, side: Side::Lower });
        match *method {
            _ if axis >= grid.dimensions || is_on_axis => 0.0,
            Method::Interpolated => self.interpolated(sample, |node| self.nodal.along(axis, node)),
            Method::Fitted { fit, .. } => {
                fitted_field(grid, &polynomials[fit as usize], sample.cell(), sample.index, axis)
            }
            Method::InConductor => 0.0,
        }
    }

    pub(super) fn polynomials(&self, stencils: &SampleStencils) -> Arc<Vec<Polynomial>> {
        stencils.polynomials(&self.potentials, self.number)
    }

    /// One component of the electric field at some nodes, each on its own side of any surface.
    pub(crate) fn field_at_nodes(&self, nodes: &[usize], axis: usize) -> Vec<f64> {
        let each = nodes.par_iter().with_min_len(CHUNK);
        if nodes.len() < self.nodes().len() / 8 {
            return each.map(|&node| self.nodal.along(axis, node)).collect();
        }
        let all = self.nodal.component(axis);
        each.map(|&node| all.values[node]).collect()
    }

    /// The relative permittivity that goes with [`Self::field_at_nodes`].
    pub(crate) fn permittivity_at_nodes(&self, device: Device, nodes: &[usize]) -> Vec<f64> {
        let (Device { scene, surfaces, .. }, all) = (device, self.nodes());
        let axis = scene.grid.dimensions - 1;
        let index = |node: usize| all.index(node).map(|at| at as f64);
        let on_line = |run: &[usize]| -> Vec<f64> {
            let [first, last] =
                [run[0], run[run.len() - 1]].map(|node| scene.off_faces(index(node)));
            let trace = scene.tracer().trace(axis, first, [first[axis], last[axis]]);
            let at_node = |&node: &usize| {
                let filling = trace.filling_at(scene.off_faces(index(node))[axis]);
                let on_interface = || self.potentials.interfaces?.least_on_node(node);
                let within = || surfaces.value(filling.material, scene.off_faces(index(node)));
                if filling.conductor.is_some() {
                    1.0
                } else {
                    on_interface().unwrap_or_else(within)
                }
            };
            run.iter().map(at_node).collect()
        };
        let row = |node: &usize| node / all.shape()[axis];
        nodes.par_chunk_by(|a, b| a < b && row(a) == row(b)).flat_map_iter(on_line).collect()
    }

    pub(crate) fn permittivity(&self, device: Device, samples: &[Sample]) -> Vec<f64> {
        let each = samples.par_iter().with_min_len(CHUNK);
        each.map(|sample| sample.permittivity(device.scene, device.surfaces)).collect()
    }
}

/// One component of the field of a cell's polynomial, at a fractional index.
pub(super) fn fitted_field(
    grid: &Grid,
    polynomial: &Polynomial,
    cell: Node,
    index: Point,
    axis: usize,
) -> f64 {
    match &grid.axes[axis] {
        extent if extent.cells == 0 => 0.0,
        extent => 0.0 - polynomial.slope(index, axis) / cell_size(extent, cell[axis]),
    }
}

/// Multilinear interpolation, which reads no node that has no weight.
fn interpolated(nodes: IndexBox, index: Point, at_node: impl Fn(usize) -> f64) -> f64 {
    let (mut first, mut fractions, strides) = (0, [0.0; 3], nodes.strides());
    for axis in 0..3 {
        let at =
            (index[axis] - nodes.lower[axis] as f64).clamp(0.0, (nodes.shape()[axis] - 1) as f64);
        first += at as usize * strides[axis];
        fractions[axis] = at.fract();
    }
    // In this form equal values give exactly that value.
    let blend = |axis: usize, node: usize, inner: &dyn Fn(usize) -> f64| match inner(node) {
        below if fractions[axis] == 0.0 => below,
        below => below + fractions[axis] * (inner(node + strides[axis]) - below),
    };
    blend(0, first, &|node| blend(1, node, &|node| blend(2, node, &at_node)))
}
