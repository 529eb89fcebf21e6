//! Pieces of straight lines.

use super::vector::{add, scale};
use crate::numerics::grid::{Axis, Grid, Point};

/// The points `origin + t * direction` for `t` in `range`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub origin: Point,
    /// A unit vector.
    pub direction: Point,
    pub range: [f64; 2],
    /// The length of a cell along the line, which sets how finely regions are sampled. Along a
    /// graded axis its own cells do that.
    pub cell: f64,
}

impl Line {
    /// The line along `axis` through the fractional index `through`, between two fractional
    /// indices. `t` counts from the grid's lower face, whatever the range.
    pub(crate) fn on_grid(grid: &Grid, axis: usize, through: Point, range: [f64; 2]) -> Self {
        let (extent, mut origin) = (&grid.axes[axis], grid.at(through));
        origin[axis] = extent.lower;
        let mut direction = [0.0; 3];
        direction[axis] = 1.0;
        let (ruler, cell) = (Ruler::from_lower_face(extent), extent.cell_size(range[0] as usize));
        Self { origin, direction, range: range.map(|index| ruler.at(index)), cell }
    }

    /// The fractional index at `t`, on a line that [`Self::on_grid`] laid along `axis`.
    pub(crate) fn index_at(axis: &Axis, t: f64) -> f64 {
        Ruler::from_lower_face(axis).cells_at(t)
    }

    pub(crate) fn at(&self, t: f64) -> Point {
        add(self.origin, scale(self.direction, t))
    }

    pub(super) fn shifted(&self, offset: Point) -> Self {
        Self { origin: add(self.origin, offset), ..*self }
    }
}

/// Counts cells along a line.
#[derive(Clone, Copy)]
pub(super) enum Ruler<'a> {
    /// Cells of this length, from the line's origin.
    Even(f64),
    /// The cells of an axis, along which the line runs from `origin` in the direction `sign`.
    Graded { axis: &'a Axis, origin: f64, sign: f64 },
}

impl<'a> Ruler<'a> {
    pub(super) fn along(line: &Line, axes: &'a [Axis; 3]) -> Self {
        let is_followed = |&axis: &usize| {
            line.direction[axis].abs() == 1.0 && axes[axis].uniform_cell_size().is_none()
        };
        (0..3).find(is_followed).map_or(Self::Even(line.cell), |axis| Self::Graded {
            axis: &axes[axis],
            origin: line.origin[axis],
            sign: line.direction[axis],
        })
    }

    fn from_lower_face(axis: &'a Axis) -> Self {
        let graded = Self::Graded { axis, origin: axis.lower, sign: 1.0 };
        axis.uniform_cell_size().map_or(graded, Self::Even)
    }

    /// The line's `t` at a count of cells.
    pub(super) fn at(self, cells: f64) -> f64 {
        match self {
            Self::Even(cell) => cells * cell,
            Self::Graded { axis, origin, sign } => sign * (axis.at(sign * cells) - origin),
        }
    }

    pub(super) fn cells_at(self, t: f64) -> f64 {
        match self {
            Self::Even(cell) => t / cell,
            Self::Graded { axis, origin, sign } => sign * axis.index_at(origin + sign * t),
        }
    }
}
