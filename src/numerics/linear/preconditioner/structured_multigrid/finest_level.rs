//! The finest level: the stencil by planes, with each ground divided among the axes.

use super::level_operator::{LevelOperator, PlaneMut};
use crate::numerics::grid::{Index, RowClasses, SharedRows};
use crate::numerics::linear::Stencil;
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::stencil::adjacent;

/// The stencil's axis for each axis of a level. A 2-D stencil becomes planes of one row each, which
/// leaves the order of its nodes alone.
pub(super) fn axis_order(shape: [usize; 3]) -> [usize; 3] {
    match shape {
        [_, 1, 1] => [2, 1, 0],
        [_, _, 1] => [0, 2, 1],
        _ => [0, 1, 2],
    }
}

impl<T: Real> LevelOperator<T> {
    pub(super) fn of_stencil(stencil: &Stencil) -> Self {
        let view = StencilPlanes::of(stencil);
        let classes = RowClasses::by_key(view.shape[0], |plane| view.key(plane));
        Self::from_planes(
            (view.shape, view.periodic),
            &classes,
            #[inline(always)]
            |number, plane| view.write(number, plane),
        )
    }
}

/// A stencil with its axes in the order of a level.
struct StencilPlanes<'a> {
    shape: [usize; 3],
    periodic: [bool; 3],
    links: [&'a SharedRows; 3],
    ground: &'a SharedRows,
    /// Only on a graded grid.
    cell_sizes: Option<[&'a [f64]; 3]>,
}

impl<'a> StencilPlanes<'a> {
    fn of(stencil: &'a Stencil) -> Self {
        let order = axis_order(stencil.shape);
        Self {
            shape: order.map(|axis| stencil.shape[axis]),
            periodic: order.map(|axis| stencil.periodic[axis]),
            links: order.map(|axis| &stencil.links[axis]),
            ground: &stencil.ground,
            cell_sizes: stencil.is_graded().then(|| order.map(|it| &stencil.cell_sizes[it][..])),
        }
    }

    fn rows_of(&self, plane: usize) -> std::ops::Range<usize> {
        plane * self.shape[1]..(plane + 1) * self.shape[1]
    }

    /// The cells before and after a node along an axis, where it has them.
    #[inline(always)]
    fn cells_beside(&self, axis: usize, node: usize) -> [Option<usize>; 2] {
        let (count, periodic) = (self.shape[axis], self.periodic[axis]);
        let [before, _] = adjacent(node, 1, node, count);
        let has_edges = count > 1;
        [
            (has_edges && (periodic || node > 0)).then_some(before),
            (has_edges && (periodic || node + 1 < count)).then_some(node),
        ]
    }

    /// All that [`Self::write`] reads for a plane.
    fn key(&self, plane: usize) -> (Vec<u32>, [Option<u64>; 2]) {
        let cells = self.cells_beside(0, plane);
        let own = self.links.into_iter().chain([self.ground]).map(|array| (array, plane));
        let arrays = own.chain(cells[0].map(|before| (self.links[0], before)));
        let places = arrays
            .filter(|(array, _)| !array.is_empty())
            .flat_map(|(array, plane)| self.rows_of(plane).map(|row| array.place(row)));
        let size = |cell: usize| self.cell_sizes.map_or(0, |sizes| sizes[0][cell].to_bits());
        (places.collect(), cells.map(|cell| cell.map(size)))
    }

    #[inline(always)]
    fn write<T: Real>(&self, number: usize, mut plane: PlaneMut<T>) {
        for (place, row) in self.rows_of(number).enumerate() {
            let start = place * self.shape[2];
            for (narrow, wide) in
                plane.links.iter_mut().zip(self.links).filter(|it| !it.1.is_empty())
            {
                let links = narrow[start..].iter_mut().zip(wide.row(row));
                links.for_each(|(narrow, &wide)| *narrow = T::narrow(wide));
            }
            let grounds = self.ground.row(row).iter().enumerate();
            for (column, &ground) in grounds.filter(|&(_, &ground)| ground > 0.0) {
                let shares = self.ground_shares([number, place, column]);
                for axis in (0..3).filter(|&axis| shares[axis] > 0.0) {
                    plane.ground[axis][start + column] = T::narrow(shares[axis] * ground);
                }
            }
        }
    }

    /// Splits a node's conductance to ground among the axes. It acts along the node's edges that
    /// carry no link, since those lead to an electrode. On a graded grid each counts by its
    /// conductance in a vacuum.
    fn ground_shares(&self, node: Index) -> [f64; 3] {
        let mut cuts = [0.0; 3];
        for axis in 0..3 {
            let cells = self.cells_beside(axis, node[axis]);
            for cell in cells {
                let (Some(cell), mut start) = (cell, node) else { continue };
                start[axis] = cell;
                if self.links[axis].row(start[0] * self.shape[1] + start[1])[start[2]] == 0.0 {
                    cuts[axis] += self.cell_sizes.map_or(1.0, |sizes| {
                        let width: f64 = cells.iter().flatten().map(|&it| sizes[axis][it]).sum();
                        (sizes[axis][cell] * width).recip()
                    });
                }
            }
        }
        let total: f64 = cuts.iter().sum();
        if total > 0.0 { cuts.map(|cut| cut / total) } else { [1.0 / 3.0; 3] }
    }
}
