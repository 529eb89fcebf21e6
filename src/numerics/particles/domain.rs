//! The box of cells in which particles move, and the quick test that a move meets nothing.

use std::array::from_fn;
use std::sync::Arc;

use super::thin_conductors::cells_at_sheets;
use crate::numerics::geometry::vector::subtract;
use crate::numerics::geometry::{Cuts, Solid};
use crate::numerics::grid::{
    Array, CoordinateSystem, Face, Grid, Index, IndexBox, Point, RADIAL, Side,
};

/// A cell is clear if no node or edge within this many cells meets a conductor: one for the
/// particle's move, one for the cell itself, and one for a surface that bulges between edges.
const CLEARANCE: usize = 3;

pub(crate) struct ParticleDomain {
    pub(super) grid: Grid,
    pub(super) nodes: IndexBox,
    pub(super) strides: [usize; 3],
    /// One over the size of a cell, and 0 along an axis that the grid lacks.
    pub(super) inverse_spacing: Point,
    pub(super) conductors: Vec<(usize, Arc<Solid>)>,
    /// For each cell, by its lower node: whether a move of up to one cell from it might meet an
    /// obstacle.
    near_obstacle: Vec<bool>,
    /// For each cell, whether it lies beside a thin conductor. Empty if none does.
    pub(super) at_sheet: Vec<bool>,
}

impl ParticleDomain {
    /// The nodes over which [`Self::new`] needs the conductors cut.
    pub(crate) fn surroundings(grid: &Grid, nodes: IndexBox) -> IndexBox {
        let lower = nodes.lower.map(|index| index.saturating_sub(CLEARANCE));
        let near = IndexBox { lower, upper: nodes.upper.map(|index| index + CLEARANCE) };
        // A sheet on a periodic face may be drawn at either end of the axis.
        let joined = (0..3).filter(|&axis| {
            grid.axes[axis].periodic
                && (lower[axis] == 0 || near.upper[axis] > grid.axes[axis].cells)
        });
        joined
            .fold(near, |near, axis| near.with_range(axis, 0..usize::MAX))
            .intersection(grid.nodes())
    }

    /// `conductors` pairs each solid with its number, and `cuts` are those of all of them.
    pub(crate) fn new(
        grid: &Grid,
        nodes: IndexBox,
        conductors: Vec<(usize, Arc<Solid>)>,
        cuts: Cuts,
    ) -> Self {
        let at_sheet = cells_at_sheets(grid, nodes, &cuts);
        let Cuts { inside: mut near, edges, .. } = cuts;
        edges.iter().for_each(|edge| near[edge.node] = true);
        if grid.is_radial(RADIAL) && grid.axes[RADIAL].lower > 0.0 {
            // A move can dip through an inner wall though both its ends are outside.
            let wall = grid.nodes().face(Face { axis: RADIAL, side: Side::Lower });
            wall.intersection(near.region).indices().for_each(|node| near[node] = true);
        }
        for axis in 0..grid.dimensions {
            near = dilated(&near, axis);
        }
        Self {
            grid: grid.clone(),
            nodes,
            strides: nodes.strides(),
            inverse_spacing: grid
                .axes
                .each_ref()
                .map(|it| if it.cells > 0 { 1.0 / it.spacing() } else { 0.0 }),
            conductors,
            at_sheet,
            near_obstacle: nodes.indices().map(|node| near[node]).collect(),
        }
    }

    #[inline]
    pub(super) fn is_cylindrical(&self) -> bool {
        self.grid.system == CoordinateSystem::Cylindrical
    }

    /// A Cartesian position in the grid's coordinates.
    #[inline]
    pub(crate) fn on_grid(&self, [x, y, z]: Point) -> Point {
        match self.grid.dimensions {
            _ if self.is_cylindrical() => [z, (x * x + y * y).sqrt(), 0.0],
            1 => [x, 0.0, 0.0],
            2 => [x, y, 0.0],
            _ => [x, y, z],
        }
    }

    /// The lower node of the grid's cell that holds a point.
    pub(crate) fn cell(&self, point: Point) -> Index {
        from_fn(|axis| {
            (self.index(point, axis) as usize).min(self.grid.axes[axis].cells.saturating_sub(1))
        })
    }

    /// Whether a point's cell is one of this box.
    pub(super) fn holds(&self, point: Point) -> bool {
        let cell = self.cell(point);
        (0..self.grid.dimensions)
            .all(|axis| self.nodes.edges(axis).range(axis).contains(&cell[axis]))
    }

    /// The offset of the lower node of a point's cell, and the point's fractional position in that
    /// cell.
    #[inline(always)]
    pub(super) fn locate(&self, point: Point) -> (usize, Point) {
        let (mut corner, mut fractions) = (0, [0.0; 3]);
        for (axis, fraction) in fractions.iter_mut().enumerate() {
            let index = self.index(point, axis) - self.nodes.lower[axis] as i64 as f64;
            let last = (self.nodes.upper[axis] - self.nodes.lower[axis]) as i64 - 2;
            let cell = (index as i64).min(last).max(0);
            corner += cell as usize * self.strides[axis];
            *fraction = index - cell as f64;
        }
        (corner, fractions)
    }

    #[inline(always)]
    pub(super) fn index(&self, point: Point, axis: usize) -> f64 {
        (point[axis] - self.grid.axes[axis].lower) * self.inverse_spacing[axis]
    }

    /// The most cells that a move spans along any axis, and whether it surely meets nothing and
    /// stays in the box.
    #[inline(always)]
    pub(super) fn screen_move(&self, from: Point, to: Point) -> (f64, bool) {
        let (start, end) = (self.on_grid(from), self.on_grid(to));
        let (mut cells, mut within) = (0.0, true);
        for axis in 0..self.grid.dimensions.min(3) {
            let index = self.index(end, axis);
            let (lower, upper) = (self.nodes.lower[axis] as i64, self.nodes.upper[axis] as i64 - 1);
            within &= (index >= lower as f64) & (index < upper as f64);
            let crossed = (end[axis] - start[axis]).abs() * self.inverse_spacing[axis];
            cells = if crossed > cells { crossed } else { cells };
        }
        if self.is_cylindrical() {
            let [x, y, _] = subtract(to, from);
            cells = cells.max((x * x + y * y).sqrt() * self.inverse_spacing[RADIAL]);
        }
        (cells, within && cells <= 1.0 && !self.is_near_obstacle(start))
    }

    #[inline(always)]
    pub(super) fn is_near_obstacle(&self, point: Point) -> bool {
        self.near_obstacle[self.locate(point).0]
    }
}

/// Sets every flag that is within [`CLEARANCE`] cells of a set one along `axis`.
fn dilated(flags: &Array<bool>, axis: usize) -> Array<bool> {
    let layer = flags.region.strides()[axis];
    let block = layer * flags.region.range(axis).len();
    let mut wider = flags.clone();
    for (wider, flags) in wider.values.chunks_mut(block).zip(flags.values.chunks(block)) {
        for shift in (1..=CLEARANCE).map(|cells| block.min(cells * layer)) {
            wider[shift..].iter_mut().zip(flags).for_each(|(flag, other)| *flag |= other);
            wider.iter_mut().zip(&flags[shift..]).for_each(|(flag, other)| *flag |= other);
        }
    }
    wider
}
