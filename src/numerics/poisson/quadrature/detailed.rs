//! The quadrature of a surface whose area must be right on any grid. Each cell is divided until its
//! parts are fine enough for the [`Details`] in them.

use std::array::from_fn;

use rayon::prelude::*;

use super::cut_cell::CutCellRule;
use super::subject::Subject;
use super::survey::Block;
use super::{Body, QuadratureBuilder, WeightedSample};
use crate::numerics::geometry::{Bounds, Details};
use crate::numerics::grid::{Grid, Index, IndexBox, Point};
use crate::numerics::poisson::scene::CLEARANCE;

/// Where a block is divided along each axis. These are uneven, so that the faces of its parts do
/// not fall on the planes or the diagonals of a symmetric body.
const DIVISIONS: Point = [0.471, 0.523, 0.487];
/// No narrower block is divided, in cells.
const NARROWEST: f64 = 16.0 * CLEARANCE;

impl QuadratureBuilder<'_> {
    /// As [`Self::surface`], but only points with weight, and not all of them numbered.
    pub(crate) fn detailed_surface(
        &self,
        body: Body,
        bounds: Bounds,
        details: &Details,
    ) -> Vec<WeightedSample> {
        let (grid, sweep) =
            (&self.scene.grid, self.sweep(Subject::Surface(body), body, Some(bounds)));
        let mut cut = sweep.cut_cells();
        let cells = cut.region;
        let is_coarse = |&cell: &Index| parts(grid, details, whole_cell(grid, cell)).is_some();
        let coarse: Vec<Index> = (0..cells.len())
            .into_par_iter()
            .map(|offset| cells.index(offset))
            .filter(is_coarse)
            .collect();
        coarse.iter().for_each(|&cell| cut[cell] = false);
        let in_cell = |cell: Index| {
            let mut rule = CutCellRule { surveyor: sweep.surveyor, samples: Vec::new() };
            let mut waiting = vec![whole_cell(grid, cell)];
            while let Some(block) = waiting.pop() {
                match parts(grid, details, block) {
                    Some(parts) => waiting.extend(parts),
                    None => rule.add(block),
                }
            }
            rule.samples
        };
        let divided = coarse.into_par_iter().flat_map_iter(in_cell);
        sweep.samples(&cut).into_par_iter().chain(divided).filter(|it| it.weight > 0.0).collect()
    }
}

fn whole_cell(grid: &Grid, cell: Index) -> Block {
    let upper = from_fn(|axis| (cell[axis] + usize::from(axis < grid.dimensions)) as f64);
    Block { lower: cell.map(|at| at as f64), upper }
}

/// The block, divided in two along each axis on which it is too wide. `None` if there is none.
fn parts(
    grid: &Grid,
    details: &Details,
    block: Block,
) -> Option<impl Iterator<Item = Block> + use<>> {
    let Block { lower, upper } = block;
    let bounds = Bounds { lower: grid.at(lower), upper: grid.at(upper) };
    let spacing = details.spacing_within(bounds);
    let is_wide: [bool; 3] = from_fn(|axis| {
        bounds.upper[axis] - bounds.lower[axis] > spacing[axis]
            && upper[axis] - lower[axis] > NARROWEST
    });
    let planes: [[f64; 3]; 3] = from_fn(|axis| {
        let middle = lower[axis] + DIVISIONS[axis] * (upper[axis] - lower[axis]);
        [lower[axis], if is_wide[axis] { middle } else { upper[axis] }, upper[axis]]
    });
    let part = move |place: Index| Block {
        lower: from_fn(|axis| planes[axis][place[axis]]),
        upper: from_fn(|axis| planes[axis][place[axis] + 1]),
    };
    let places = IndexBox::of_shape(is_wide.map(|is_wide| 1 + usize::from(is_wide)));
    is_wide.contains(&true).then(|| places.indices().map(part))
}
