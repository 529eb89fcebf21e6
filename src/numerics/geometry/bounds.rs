//! Axis-aligned bounding boxes, which let a line skip the shapes that it cannot meet.

use std::array::from_fn;

use super::Line;
use super::spans::{EVERYWHERE, LineSpan, between, overlap};
use crate::numerics::grid::{Grid, IndexBox, Point};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub lower: Point,
    pub upper: Point,
}

impl Bounds {
    pub(super) const ALL: Self = Self { lower: [f64::NEG_INFINITY; 3], upper: [f64::INFINITY; 3] };
    pub(crate) const NONE: Self = Self { lower: Self::ALL.upper, upper: Self::ALL.lower };

    pub(super) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let boxes = points.into_iter().map(|point| Self { lower: point, upper: point });
        boxes.fold(Self::NONE, Self::union)
    }

    /// Of a box of nodes that is not empty.
    pub(crate) fn of_nodes(grid: &Grid, nodes: IndexBox) -> Self {
        Self::around([nodes.lower, nodes.upper.map(|end| end - 1)].map(|node| grid.position(node)))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            lower: from_fn(|axis| self.lower[axis].min(other.lower[axis])),
            upper: from_fn(|axis| self.upper[axis].max(other.upper[axis])),
        }
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self {
            lower: from_fn(|axis| self.lower[axis].max(other.lower[axis])),
            upper: from_fn(|axis| self.upper[axis].min(other.upper[axis])),
        }
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self { lower: self.lower.map(|at| at - margin), upper: self.upper.map(|at| at + margin) }
    }

    /// The point at a fraction of the way along each side of a finite box.
    pub(super) fn at(self, fractions: Point) -> Point {
        from_fn(|axis| self.lower[axis] + fractions[axis] * (self.upper[axis] - self.lower[axis]))
    }

    /// Points on the surface of a body that has these bounds, moved a little towards its middle.
    pub(super) fn drawn_in(self, points: impl Iterator<Item = Point>) -> Vec<Point> {
        let middle = self.at([0.5; 3]);
        points.map(|point| Self { lower: point, upper: middle }.at([0.01; 3])).collect()
    }

    pub(super) fn corners(self) -> [Point; 8] {
        from_fn(|corner| from_fn(|axis| [self.lower, self.upper][corner >> axis & 1][axis]))
    }

    /// A box that holds every node of the grid within a cell of these bounds. It may be empty.
    pub(crate) fn nodes_near(self, grid: &Grid) -> IndexBox {
        (0..grid.dimensions).fold(grid.nodes(), |nodes, axis| {
            // A periodic axis has no index at infinity.
            let (extent, far) = (&grid.axes[axis], 3.0 * grid.axes[axis].length());
            let index =
                |at: Point| extent.index_at(at[axis].clamp(extent.lower - far, extent.upper + far));
            let ends = [(index(self.lower) - 1.0).floor(), (index(self.upper) + 2.0).ceil()];
            nodes.intersection(nodes.with_range(axis, ends[0] as usize..ends[1] as usize))
        })
    }

    /// Where the line, continued without end, is inside.
    pub(super) fn span(&self, line: &Line) -> LineSpan {
        (0..3).fold(EVERYWHERE, |span, axis| {
            let limits = [self.lower[axis], self.upper[axis]];
            overlap(span, between(line.origin[axis], line.direction[axis], limits))
        })
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let Self { lower, upper } = self.intersection(*other);
        (0..3).all(|axis| lower[axis] <= upper[axis])
    }

    pub(super) fn holds(&self, other: &Self) -> bool {
        (0..3).all(|axis| {
            self.lower[axis] <= other.lower[axis] && other.upper[axis] <= self.upper[axis]
        })
    }

    pub(super) fn meets(&self, line: &Line) -> bool {
        let [start, end] = overlap(self.span(line), line.range);
        start <= end
    }
}
