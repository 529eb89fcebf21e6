//! Which material lies where along a line. Positions here are fractional indices of the grid.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::materials::BACKGROUND;
use crate::numerics::geometry::{Line, Solid, Solids};
use crate::numerics::grid::{Grid, Point};

/// A piece thinner than this fraction of a cell is taken for rounding error.
const THINNEST_PIECE: f64 = 1e-9;

/// An interval of one material, which starts at the end of the piece before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct RayPiece {
    pub end: f64,
    pub material: usize,
    pub in_conductor: bool,
}

/// The pieces of a line, in order.
pub(super) type Ray = SmallVec<[RayPiece; 1]>;

pub(crate) struct RayCaster {
    pub grid: Grid,
    /// The dielectrics, and then the conductors.
    solids: Solids,
    dielectrics: Vec<Arc<Solid>>,
}

impl RayCaster {
    /// Where dielectrics overlap, the later wins.
    pub(crate) fn new(grid: &Grid, dielectrics: &[Arc<Solid>], conductors: &[Arc<Solid>]) -> Self {
        let solids = Solids::new([dielectrics, conductors].concat());
        Self { grid: grid.clone(), solids, dielectrics: dielectrics.to_vec() }
    }

    /// Shows how the dielectrics go on inside the conductors.
    pub(in crate::numerics::poisson) fn without_conductors(&self) -> Self {
        Self::new(&self.grid, &self.dielectrics, &[])
    }

    /// Whether a line along `axis` meets a conductor between two positions, even one that is too
    /// thin to make a piece.
    pub(in crate::numerics::poisson) fn meets_conductor(
        &self,
        axis: usize,
        through: Point,
        range: [f64; 2],
    ) -> bool {
        let spans = self.solids.spans(&Line::on_grid(&self.grid, axis, through, range));
        spans.iter().any(|&(number, _)| number >= self.dielectrics.len())
    }

    /// The pieces of a line along `axis`, between two positions.
    pub(super) fn trace(&self, axis: usize, through: Point, range: [f64; 2]) -> Ray {
        let line = Line::on_grid(&self.grid, axis, through, range);
        let mut layers = self.solids.spans(&line);
        let background = |end| RayPiece { end, material: BACKGROUND, in_conductor: false };
        if layers.is_empty() {
            return smallvec![background(range[1])];
        }
        let extent = &self.grid.axes[axis];
        let index_at = |t: f64| match extent.uniform_cell_size() {
            Some(cell) => t / cell,
            None => extent.index_at(extent.lower + t),
        };
        layers.iter_mut().for_each(|(_, span)| *span = span.map(|t| snapped(index_at(t))));

        let ends = layers.iter().flat_map(|(_, span)| *span);
        let within =
            ends.filter(|&end| end > range[0] + THINNEST_PIECE && end < range[1] - THINNEST_PIECE);
        let mut pieces: SmallVec<[RayPiece; 8]> =
            within.chain([range[1]]).map(background).collect();
        pieces.sort_unstable_by(|a, b| a.end.total_cmp(&b.end));
        pieces.dedup_by(|next, last| next.end - last.end <= THINNEST_PIECE);
        for (number, span) in layers {
            let [first, last] =
                span.map(|at| pieces.partition_point(|it| it.end <= at + THINNEST_PIECE));
            for piece in &mut pieces[first..last] {
                if number < self.dielectrics.len() {
                    piece.material = number + 1;
                } else {
                    piece.in_conductor = true;
                }
            }
        }
        Ray::from_slice(&pieces)
    }
}

fn snapped(position: f64) -> f64 {
    let border = (2.0 * position).round() / 2.0;
    if (position - border).abs() <= THINNEST_PIECE { border } else { position }
}
