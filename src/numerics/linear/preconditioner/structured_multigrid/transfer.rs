//! Restriction and prolongation between a level and the next coarser one.
//!
//! After a black sweep only the red nodes have a residual, and before one only they need a
//! correction. So the fine side of a transfer holds just the red half of each plane, in an array
//! called `red_halves`.

use rayon::prelude::*;

use super::coarsening::coarsen;
use super::level_operator::{LevelOperator, NODES_PER_TASK};
use super::pairing::Pairing;
use super::red_black_layout::{RedBlackLayout, halves_mut};
use super::slices::add;
use super::transfer_across_planes::TransferAcrossPlanes;
use super::transfer_within_planes::TransferWithinPlanes;
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::vector::vectorised;

pub(super) struct GridTransfer<T> {
    layout: RedBlackLayout,
    rows: usize,
    columns: usize,
    /// There if axis 0 is coarsened.
    across_planes: Option<TransferAcrossPlanes<T>>,
    within_planes: Vec<TransferWithinPlanes<T>>,
    coarse_plane_len: usize,
    /// How many halves `red_halves` must have room for.
    pub halves_needed: usize,
}

impl<T: Real> GridTransfer<T> {
    /// Coarsens an operator by each pairing, those of axis 0 first. Returns the transfer, and the
    /// coarse operator.
    pub(super) fn new(
        mut operator: LevelOperator<T>,
        layout: RedBlackLayout,
        pairings: Vec<Pairing>,
    ) -> (Self, LevelOperator<T>) {
        let [planes, rows, columns] = operator.shape;
        let (mut across_planes, mut within_planes) = (None, Vec::new());
        for pairing in pairings {
            let weights;
            (operator, weights) = coarsen(&operator, &pairing);
            if pairing.axis == 0 {
                across_planes
                    .get_or_insert_with(|| TransferAcrossPlanes::identity(planes, layout))
                    .append(&pairing, &weights, columns);
            } else {
                within_planes.push(TransferWithinPlanes::new(pairing, weights, operator.shape));
            }
        }
        let coarse_halves = if across_planes.is_some() { 2 * operator.shape[0] } else { 0 };
        let transfer = Self {
            layout,
            rows,
            columns,
            across_planes,
            within_planes,
            coarse_plane_len: operator.plane_len(),
            halves_needed: coarse_halves.max(planes.next_multiple_of(2)),
        };
        (transfer, operator)
    }

    fn scratch(&self) -> [Vec<T>; 3] {
        let plane_len = self.rows * self.columns;
        [plane_len, plane_len, 2 * self.layout.stored_len()].map(|len| vec![T::zero(); len])
    }

    fn planes_per_task(&self) -> usize {
        NODES_PER_TASK / (self.rows * self.columns)
    }

    /// Restricts the residuals in `red_halves` to the coarse right-hand side.
    pub(super) fn restrict(&self, red_halves: &[T], coarse: &mut [T]) {
        let len = self.layout.stored_len();
        let planes =
            coarse.par_chunks_mut(self.coarse_plane_len).with_min_len(self.planes_per_task());
        planes.enumerate().for_each_init(
            || self.scratch(),
            |[values, spare, both], (plane, coarse)| {
                vectorised(
                    #[inline(always)]
                    || {
                        // Without a transfer across planes, `both` stays zero.
                        let halves = match (&self.across_planes, plane % 2) {
                            (Some(across), _) => across.restrict(red_halves, plane, both),
                            (None, 0) => [&red_halves[plane * len..][..len], &both[..len]],
                            (None, _) => [&both[..len], &red_halves[plane * len..][..len]],
                        };
                        self.layout.merge(halves, (values, self.columns), |_, value| value);
                        for transfer in &self.within_planes {
                            transfer.restrict(plane, values, spare);
                            std::mem::swap(values, spare);
                        }
                        coarse.copy_from_slice(&values[..coarse.len()]);
                    },
                );
            },
        );
    }

    /// Interpolates the coarse solution within its planes. [`Self::correct`] does the rest, for
    /// which a transfer across planes needs both halves of each.
    pub(super) fn prolong(&self, coarse: &[T], red_halves: &mut [T]) {
        let len = self.layout.stored_len();
        let red_halves =
            red_halves.par_chunks_mut(if self.across_planes.is_some() { 2 * len } else { len });
        let planes = coarse.par_chunks(self.coarse_plane_len).zip(red_halves);
        planes.with_min_len(self.planes_per_task()).enumerate().for_each_init(
            || self.scratch(),
            |[values, spare, both], (plane, (coarse, red_halves))| {
                vectorised(
                    #[inline(always)]
                    || {
                        values[..coarse.len()].copy_from_slice(coarse);
                        for transfer in self.within_planes.iter().rev() {
                            transfer.prolong(plane, values, spare);
                            std::mem::swap(values, spare);
                        }
                        let unused = &mut both[..len];
                        let targets = match (self.across_planes.is_some(), plane % 2) {
                            (true, _) => halves_mut(red_halves),
                            (false, 0) => [red_halves, unused],
                            (false, _) => [unused, red_halves],
                        };
                        self.layout.split((values, self.columns), targets, |value| value);
                    },
                );
            },
        );
    }

    /// Adds the correction to the red half of a fine plane.
    #[inline(always)]
    pub(super) fn correct(&self, red_halves: &[T], plane: usize, red: &mut [T]) {
        match &self.across_planes {
            Some(across) => across.correct(red_halves, plane, red),
            None => add(red, &red_halves[plane * self.layout.stored_len()..]),
        }
    }
}
