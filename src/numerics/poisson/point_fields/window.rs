//! The part of the grid that the fit for a cell sees, and the coordinates and weights in it.

use std::array::from_fn;

use super::neighbourhood::{Device, Neighbourhood, Node};
use crate::numerics::geometry::vector::{dot, subtract};
use crate::numerics::grid::{Face, Point, Side};
use crate::numerics::poisson::scene::{cell_size, distance, moved};

/// How many nodes a window holds below its cell's lower node, and above it.
pub(super) const REACH: [usize; 2] = [2, 3];

/// The weights of a fit fall to 0 at this many cells from its centre. A wider fit misses more of the
/// curvature, and a narrower one follows the solution's own errors at cut edges.
const RADIUS: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub device: Device<'a>,
    pub neighbourhood: &'a Neighbourhood,
    pub cell: Node,
    /// A fractional index in the cell.
    pub centre: Point,
}

impl Window<'_> {
    /// The sides of the cell, with 0 for an axis that the grid lacks.
    pub(super) fn sizes(&self) -> Point {
        from_fn(|axis| cell_size(&self.device.scene.grid.axes[axis], self.cell[axis]))
    }

    /// From the centre to a fractional index, in units of the cell's sides. `shift` is in metres.
    pub(super) fn offset(&self, index: Point, shift: Point) -> Point {
        from_fn(|axis| match &self.device.scene.grid.axes[axis] {
            extent if extent.cells == 0 => 0.0,
            extent if extent.uniform_cell_size().is_some() && shift[axis] == 0.0 => {
                index[axis] - self.centre[axis]
            }
            extent => {
                (distance(extent, self.centre[axis], index[axis]) + shift[axis])
                    / cell_size(extent, self.cell[axis])
            }
        })
    }

    /// It goes by the count of cells, so that there are enough points however the cells differ. A
    /// point beyond much larger cells says less about this one, and so counts less.
    pub(super) fn weight(&self, index: Point) -> f32 {
        let (counted, measured) = (subtract(index, self.centre), self.offset(index, [0.0; 3]));
        let (counted, measured) = (dot(counted, counted), dot(measured, measured));
        let nearness = if measured > RADIUS * RADIUS { RADIUS * RADIUS / measured } else { 1.0 };
        ((1.0 - counted / (RADIUS * RADIUS)).max(0.0) * nearness).powi(2) as f32
    }

    pub(super) fn mirror(&self, Face { axis, side }: Face) -> Mirror {
        let cells = self.device.scene.grid.axes[axis].cells;
        let index = if side == Side::Lower { 0.0 } else { cells as f64 };
        let offset = self.offset(moved(self.centre, axis, index), [0.0; 3])[axis];
        Mirror { axis, index, offset }
    }
}

/// An outer face about which the potential is even.
pub(super) struct Mirror {
    axis: usize,
    /// Where it lies, as an index and as an offset.
    pub index: f64,
    offset: f64,
}

impl Mirror {
    pub(super) fn image(&self, offset: Point) -> Point {
        moved(offset, self.axis, 2.0 * self.offset - offset[self.axis])
    }

    pub(super) fn image_of_index(&self, index: Point) -> Point {
        moved(index, self.axis, 2.0 * self.index - index[self.axis])
    }
}
