//! The box of cells in which particles move, and the quick test that a move meets nothing.

use std::array::from_fn;
use std::sync::Arc;

use super::cell_search::CellSearch;
use super::thin_conductors::cells_at_sheets;
use crate::numerics::geometry::vector::{add, dot, scale, subtract};
use crate::numerics::geometry::{Cuts, Solid};
use crate::numerics::grid::{
    Array, CoordinateSystem, Face, Grid, Index, IndexBox, Point, RADIAL, Side,
};

/// A cell is clear if no node or edge within this many cells meets a conductor: one for the
/// particle's move, one for the cell itself, and one for a surface that bulges between edges.
const CLEARANCE: usize = 3;

/// A wall that reflects particles.
pub(crate) struct Mirror {
    pub face: Face,
    /// The nodes of it that have another condition, such as an electrode. They stop a particle.
    pub covered: Vec<IndexBox>,
}

pub(crate) struct ParticleDomain {
    pub(super) grid: Grid,
    pub(super) nodes: IndexBox,
    pub(super) strides: [usize; 3],
    /// One over the size of a cell along each uniform axis, and 0 along the others.
    inverse_sizes: Point,
    /// For each graded axis.
    searches: [Option<CellSearch>; 3],
    is_graded: bool,
    /// The walls that reflect.
    pub(super) mirrors: Vec<Mirror>,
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
            inverse_sizes: grid.axes.each_ref().map(|axis| {
                axis.uniform_cell_size().filter(|_| axis.cells > 0).map_or(0.0, f64::recip)
            }),
            searches: (grid.axes.each_ref())
                .map(|axis| axis.uniform_cell_size().is_none().then(|| CellSearch::new(axis))),
            is_graded: !grid.is_uniform(),
            mirrors: Vec::new(),
            conductors,
            at_sheet,
            near_obstacle: nodes.indices().map(|node| near[node]).collect(),
        }
    }

    /// Makes these walls reflect particles, where the others stop them.
    pub(crate) fn with_mirrors(self, mirrors: Vec<Mirror>) -> Self {
        Self { mirrors, ..self }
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
        match self.is_graded {
            true => self.locate_by_search(point),
            false => self.locate_index(from_fn(|axis| self.uniform_index(point, axis))),
        }
    }

    /// It is not inlined, so that the loops over particles stay small for a uniform grid.
    #[inline(never)]
    fn locate_by_search(&self, point: Point) -> (usize, Point) {
        self.locate_index(from_fn(|axis| self.index(point, axis)))
    }

    #[inline(always)]
    fn locate_index(&self, index: Point) -> (usize, Point) {
        let (mut corner, mut fractions) = (0, [0.0; 3]);
        for (axis, fraction) in fractions.iter_mut().enumerate() {
            let cell;
            (cell, *fraction) = self.cell_in_box(axis, index[axis]);
            corner += cell * self.strides[axis];
        }
        (corner, fractions)
    }

    /// The box's cell that is nearest to a fractional index, counted from the box's first, and the
    /// fractional position in it.
    #[inline(always)]
    fn cell_in_box(&self, axis: usize, index: f64) -> (usize, f64) {
        let index = index - self.nodes.lower[axis] as i64 as f64;
        let last = (self.nodes.upper[axis] - self.nodes.lower[axis]) as i64 - 2;
        let cell = (index as i64).min(last).max(0);
        (cell as usize, index - cell as f64)
    }

    #[inline(always)]
    pub(super) fn index(&self, point: Point, axis: usize) -> f64 {
        match &self.searches[axis] {
            None => self.uniform_index(point, axis),
            Some(search) => search.index(point[axis]),
        }
    }

    #[inline(always)]
    fn uniform_index(&self, point: Point, axis: usize) -> f64 {
        (point[axis] - self.grid.axes[axis].lower) * self.inverse_sizes[axis]
    }

    /// One over the size of the smallest cell between two coordinates, and 0 along an axis that the
    /// grid lacks.
    pub(super) fn inverse_size(&self, axis: usize, ends: [f64; 2]) -> f64 {
        let Some(search) = &self.searches[axis] else { return self.inverse_sizes[axis] };
        let [one, other] = ends.map(|end| search.index(end) as usize);
        let extent = &self.grid.axes[axis];
        let cells = one.min(other).min(extent.cells)..=one.max(other).min(extent.cells);
        cells.map(|cell| extent.cell_size(cell)).fold(f64::INFINITY, f64::min).recip()
    }

    /// The most cells that a move spans along any axis, and whether it surely meets nothing and
    /// stays in the box.
    #[inline(always)]
    pub(super) fn screen_move(&self, from: Point, to: Point) -> (f64, bool) {
        if self.is_graded {
            return self.screen_graded_move(from, to);
        }
        let (start, end) = (self.on_grid(from), self.on_grid(to));
        let (mut cells, mut within) = (0.0, true);
        for axis in 0..self.grid.dimensions.min(3) {
            within &= self.spans(axis, self.uniform_index(end, axis));
            let crossed = (end[axis] - start[axis]).abs() * self.inverse_sizes[axis];
            cells = if crossed > cells { crossed } else { cells };
        }
        if self.is_cylindrical() {
            let [x, y, _] = subtract(to, from);
            cells = cells.max((x * x + y * y).sqrt() * self.inverse_sizes[RADIAL]);
        }
        (cells, within && cells <= 1.0 && !self.is_near_obstacle(start))
    }

    /// The same on a graded grid, where cells are counted by their indices. Those beyond a wall do
    /// not count, since their size would be a guess.
    #[inline(never)]
    fn screen_graded_move(&self, from: Point, to: Point) -> (f64, bool) {
        let (start, end) = (self.on_grid(from), self.on_grid(to));
        let (mut cells, mut within, mut corner) = (0.0_f64, true, 0);
        for axis in 0..self.grid.dimensions.min(3) {
            let extent = &self.grid.axes[axis];
            let (first, mut last) = (self.index(start, axis), self.index(end, axis));
            if !self.spans(axis, last) {
                within = false;
                last = match extent.periodic {
                    true => extent.index_at(end[axis]),
                    false => last.clamp(0.0, extent.cells as f64),
                };
            }
            let turn = self.grid.is_radial(axis).then(|| nearest_to_axis(from, to)).flatten();
            let turn = turn.map_or(first, |it| self.index(self.on_grid(it), axis).max(0.0));
            cells = cells.max((first - turn).abs() + (last - turn).abs());
            corner += self.cell_in_box(axis, first).0 * self.strides[axis];
        }
        (cells, within && cells <= 1.0 && !self.near_obstacle[corner])
    }

    /// Into how many equal parts a move must be cut for none to span more than a cell. On a graded
    /// grid that can be far more than the cells that it crosses.
    pub(super) fn parts_of_one_cell(&self, from: Point, to: Point) -> f64 {
        let (start, end) = (self.on_grid(from), self.on_grid(to));
        let along = |axis: usize| {
            let ends = [start[axis], end[axis]];
            if !self.grid.is_radial(axis) {
                return (ends[1] - ends[0]).abs() * self.inverse_size(axis, ends);
            }
            let nearest = nearest_to_axis(from, to).map(|it| self.on_grid(it)[axis]);
            let radii = nearest.map_or(ends, |nearest| [nearest, ends[0].max(ends[1])]);
            let [x, y, _] = subtract(to, from);
            x.hypot(y) * self.inverse_size(axis, radii)
        };
        (0..self.grid.dimensions).map(along).fold(0.0, f64::max)
    }

    /// Whether a fractional index lies in a cell of this box.
    #[inline(always)]
    fn spans(&self, axis: usize, index: f64) -> bool {
        let (lower, upper) = (self.nodes.lower[axis] as i64, self.nodes.upper[axis] as i64 - 1);
        (index >= lower as f64) & (index < upper as f64)
    }

    #[inline(always)]
    pub(super) fn is_near_obstacle(&self, point: Point) -> bool {
        self.near_obstacle[self.locate(point).0]
    }
}

/// The point at which a move is nearest to the z axis, unless that is one of its ends.
#[inline(always)]
fn nearest_to_axis(from: Point, to: Point) -> Option<Point> {
    let [u, v, _] = subtract(to, from);
    let across = [u, v, 0.0];
    let (inwards, square) = (-dot(from, across), dot(across, across));
    (0.0 < inwards && inwards < square).then(|| add(from, scale(across, inwards / square)))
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
