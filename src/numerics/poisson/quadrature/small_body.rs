//! A body that may fit between the grid lines, and so is covered with smaller blocks than cells.

use std::array::from_fn;

use super::survey::Block;
use crate::numerics::geometry::Bounds;
use crate::numerics::grid::{Grid, Point};
use crate::numerics::poisson::scene::CLEARANCE;

/// A body is *small* along an axis if it is less than this many cells long.
const SMALL_BODY: f64 = 2.0;
/// It is covered with at least this many blocks along each such axis.
const BLOCKS_IN_SMALL_BODY: f64 = 4.0;

/// The box around a body that is small along at least two axes, in fractional indices.
#[derive(Clone, Copy)]
pub(super) struct SmallBody(Block);

impl SmallBody {
    pub(super) fn within(grid: &Grid, bounds: Bounds) -> Option<Self> {
        let [lower, upper] = [bounds.lower, bounds.upper].map(|corner| grid.index_at(corner));
        let width = |axis: usize| upper[axis] - lower[axis];
        let fills = |axis: usize| lower[axis] <= 0.0 && upper[axis] >= grid.axes[axis].cells as f64;
        let is_small = |&axis: &usize| (0.0..SMALL_BODY).contains(&width(axis)) && !fills(axis);
        let is_joined = |axis: usize| {
            let extent = &grid.axes[axis];
            extent.periodic && (lower[axis] < 0.5 || upper[axis] > extent.cells as f64 - 0.5)
        };
        let small = (0..grid.dimensions).filter(is_small).filter(|&axis| !is_joined(axis));
        let mut block = Block { lower: [f64::NEG_INFINITY; 3], upper: [f64::INFINITY; 3] };
        for axis in small.clone() {
            // Uneven, so that the blocks' faces do not fall on the planes of a symmetric body.
            let margin = 0.03 * width(axis) + 4.0 * CLEARANCE;
            (block.lower[axis], block.upper[axis]) =
                (lower[axis] - margin, upper[axis] + 1.3 * margin);
        }
        (small.count() >= 2).then_some(Self(block))
    }

    /// The blocks that cover its part of a cell.
    pub(super) fn blocks(self, cell: Block) -> Vec<Block> {
        let Self(body) = self;
        let lower: Point = from_fn(|axis| cell.lower[axis].max(body.lower[axis]));
        let upper: Point = from_fn(|axis| cell.upper[axis].min(body.upper[axis]));
        if cell.axes().any(|axis| lower[axis] >= upper[axis]) {
            return Vec::new();
        }
        let share =
            |axis: usize| (upper[axis] - lower[axis]) / (body.upper[axis] - body.lower[axis]);
        let parts = from_fn(|axis| (BLOCKS_IN_SMALL_BODY * share(axis)).ceil().max(1.0) as usize);
        Block { lower, upper }.divided(parts).collect()
    }
}
