//! A point at which the field is wanted, and the side of any surface from which it is seen.

use std::array::from_fn;

use super::permittivity::Surfaces;
use super::scene::{CLEARANCE, Scene};
use super::trace::Filling;
use crate::numerics::grid::{Grid, Index, IndexBox, Point};

/// Unequal, so that a diagonal step does not run along a surface at 45°.
const STEP_SIZES: Point = [1.0, 1.13, 1.29];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    /// The point, as a fractional index.
    pub(super) index: Point,
    /// A point just beside it, which is clear of all surfaces and so tells its side and its cell.
    /// It may lie beyond a periodic face.
    pub(super) viewpoint: Point,
    /// What fills the viewpoint.
    pub(super) filling: Filling,
    /// The electrode of a conductor that the point lies on or in.
    pub(super) electrode: Option<usize>,
}

impl Sample {
    /// A point of the grid. On a surface it is seen from outside the body, and on a sheet from
    /// above. At a step in a formula it is seen from the lower permittivity.
    pub(crate) fn at_position(scene: &Scene, surfaces: Surfaces, position: Point) -> Self {
        let index = scene.grid.index_at(position);
        let index = from_fn(|axis| {
            let at = index[axis].clamp(0.0, scene.grid.axes[axis].cells as f64);
            if (at - at.round()).abs() <= scene.tolerance { at.round() } else { at }
        });
        Self::at_index(scene, surfaces, index)
    }

    pub(super) fn at_index(scene: &Scene, surfaces: Surfaces, index: Point) -> Self {
        let (tracer, dimensions) = (scene.tracer_with_steps(surfaces), scene.grid.dimensions);
        let inside = scene.off_faces(index);
        // For each axis with a surface nearby, how far past that surface the point lies.
        let (mut beyond, mut electrode) = ([None; 3], None);
        for axis in 0..dimensions {
            let range = [index[axis] - 2.0 * CLEARANCE, index[axis] + 2.0 * CLEARANCE];
            for hit in tracer.trace(axis, inside, range).hits {
                beyond[axis] = Some(index[axis] - hit.at);
                electrode = electrode.or(hit.touching.conductor);
            }
        }
        let seen_from = |viewpoint| {
            let filling = scene.filling_at(viewpoint);
            Self { index, viewpoint, filling, electrode: filling.conductor.or(electrode) }
        };
        if beyond == [None; 3] {
            return seen_from(inside);
        }
        let rank = |sample: &Self| {
            let is_across = |axis: usize| {
                let step = (sample.viewpoint[axis] - index[axis]).signum();
                beyond[axis].is_some_and(|beyond| beyond * step < -scene.tolerance)
            };
            let crossings = (0..dimensions).filter(|&axis| is_across(axis)).count();
            let Filling { material, conductor, .. } = sample.filling;
            // Positive numbers are ordered as their bits are. Single precision hides a gradient.
            let permittivity = (sample.permittivity(scene, surfaces) as f32).to_bits() >> 12;
            (conductor.is_some(), crossings, material, permittivity)
        };
        let candidates = diagonal_steps(&scene.grid, index).map(seen_from);
        candidates.min_by_key(rank).unwrap_or_else(|| seen_from(inside))
    }

    pub(crate) fn position(&self, grid: &Grid) -> Point {
        from_fn(|axis| match self.index[axis] {
            at if at.fract() == 0.0 => grid.axes[axis].node(at as usize),
            at => grid.axes[axis].at(at),
        })
    }

    /// The same sample, moved by a period if its viewpoint lies beyond a periodic face.
    pub(crate) fn wrapped(self, scene: &Scene) -> Self {
        let viewpoint = scene.wrapped(self.viewpoint);
        let shift = |axis: usize| (viewpoint[axis] - self.viewpoint[axis]).round();
        Self { index: from_fn(|axis| self.index[axis] + shift(axis)), viewpoint, ..self }
    }

    /// The node that it lies on, if any.
    pub(super) fn node(&self) -> Option<Index> {
        self.index.iter().all(|at| at.fract() == 0.0).then(|| self.index.map(|at| at as usize))
    }

    /// The lower node of its cell.
    pub(crate) fn cell(&self) -> [isize; 3] {
        self.viewpoint.map(|at| at.floor() as isize)
    }

    /// The relative permittivity; 1 in a conductor, where a formula need have no value.
    pub(super) fn permittivity(&self, scene: &Scene, surfaces: Surfaces) -> f64 {
        match self.filling.conductor {
            Some(_) => 1.0,
            None => surfaces.value(self.filling.material, scene.wrapped(self.viewpoint)),
        }
    }
}

/// The points a small step away along each diagonal that stays in the grid, the upper ones first.
fn diagonal_steps(grid: &Grid, index: Point) -> impl Iterator<Item = Point> {
    let corners = IndexBox::of_shape(from_fn(|axis| 1 + usize::from(axis < grid.dimensions)));
    let step = move |corner: [usize; 3]| -> Point {
        let size = |axis: usize| [CLEARANCE, -CLEARANCE][corner[axis]] * STEP_SIZES[axis];
        from_fn(|axis| if axis < grid.dimensions { index[axis] + size(axis) } else { 0.0 })
    };
    corners.indices().map(step).filter(|point| {
        let mut axes = grid.axes.iter().zip(point);
        axes.all(|(extent, at)| extent.periodic || (0.0..=extent.cells as f64).contains(at))
    })
}
