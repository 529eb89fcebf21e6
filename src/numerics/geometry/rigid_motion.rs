//! Rigid motions: where `translate` and `rotate` have put a shape.

use super::vector::{add, cross, dot, scale, subtract, unit};
use super::{Bounds, Line};
use crate::numerics::grid::Point;

/// A shape's own origin and axes, in the grid's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RigidMotion {
    origin: Point,
    axes: [Point; 3],
}

impl RigidMotion {
    pub(super) const IDENTITY: Self =
        Self { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

    pub(super) fn translated(&self, offset: Point) -> Self {
        Self { origin: self.point_to_grid(offset), ..*self }
    }

    pub(super) fn rotated(&self, angle: f64, axis: Point) -> Self {
        let axis = unit(axis);
        // Right angles are made exact, so that faces stay on the grid lines they were drawn on.
        let exact = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
        let (sine, cosine) = (exact(angle.sin()), exact(angle.cos()));
        let turn = |vector: Point| {
            let along = scale(axis, dot(axis, vector));
            let around = scale(cross(axis, vector), sine);
            add(along, add(scale(subtract(vector, along), cosine), around))
        };
        Self { axes: Self::IDENTITY.axes.map(|vector| self.vector_to_grid(turn(vector))), ..*self }
    }

    /// For a 3-D shape on a cylindrical grid: its z runs along the grid's z, and its x along r.
    pub(super) fn with_z_as_axis(&self) -> Self {
        let [z, r, phi] = self.axes;
        Self { axes: [r, phi, z], ..*self }
    }

    /// A point of the grid in the shape's own coordinates.
    pub(super) fn point_to_local(&self, point: Point) -> Point {
        self.vector_to_local(subtract(point, self.origin))
    }

    pub(super) fn line_to_local(&self, line: &Line) -> Line {
        let (origin, direction) = (line.origin, line.direction);
        Line {
            origin: self.point_to_local(origin),
            direction: self.vector_to_local(direction),
            ..*line
        }
    }

    pub(super) fn bounds_to_grid(&self, bounds: Bounds) -> Bounds {
        let corners = bounds.corners().map(|corner| self.point_to_grid(corner));
        if corners.as_flattened().iter().all(|at| at.is_finite()) {
            return Bounds::around(corners);
        }
        // An axis along which the shape has no end spoils only the axes that it leans towards.
        let reach = |axis: usize, pick: fn(f64, f64) -> f64| {
            let leaning = (0..3).filter(|&own| self.axes[own][axis] != 0.0);
            let along = |own: usize| {
                let slope = self.axes[own][axis];
                pick(slope * bounds.lower[own], slope * bounds.upper[own])
            };
            self.origin[axis] + leaning.map(along).sum::<f64>()
        };
        let [lower, upper] =
            [f64::min, f64::max].map(|pick| [0, 1, 2].map(|axis| reach(axis, pick)));
        // This replaces a NaN by no limit.
        Bounds { lower, upper }.intersection(Bounds::ALL)
    }

    /// Of a finite box of the grid.
    pub(super) fn bounds_to_local(&self, bounds: Bounds) -> Bounds {
        Bounds::around(bounds.corners().map(|corner| self.point_to_local(corner)))
    }

    fn vector_to_local(&self, vector: Point) -> Point {
        let [x, y, z] = self.axes;
        [dot(x, vector), dot(y, vector), dot(z, vector)]
    }

    pub(super) fn point_to_grid(&self, point: Point) -> Point {
        add(self.origin, self.vector_to_grid(point))
    }

    fn vector_to_grid(&self, vector: Point) -> Point {
        (0..3).fold([0.0; 3], |sum, axis| add(sum, scale(self.axes[axis], vector[axis])))
    }
}
