//! The part of a transfer that runs along axis 0. It works on stored halves of planes.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::coarsening::Weights;
use super::level_operator::NODES_PER_TASK;
use super::pairing::Pairing;
use super::red_black_layout::{RedBlackLayout, halves, halves_mut};
use super::slices::{add, add_product, combine};
use crate::numerics::grid::RowClasses;
use crate::numerics::linear::precision::Real;

pub(super) struct TransferAcrossPlanes<T> {
    layout: RedBlackLayout,
    /// One for each coarse plane.
    groups: Vec<PlaneGroup<T>>,
}

/// A kept plane, and the removed planes up to the next kept one.
struct PlaneGroup<T> {
    kept: usize,
    removed: Range<usize>,
    /// For the red half of each removed plane, its weights for the kept planes before and after.
    /// Equal groups share them.
    weights: Arc<Vec<T>>,
}

impl<T: Real> TransferAcrossPlanes<T> {
    pub(super) fn identity(planes: usize, layout: RedBlackLayout) -> Self {
        let none = Arc::new(Vec::new());
        let alone = |kept| PlaneGroup { kept, removed: kept + 1..kept + 1, weights: none.clone() };
        Self { layout, groups: (0..planes).map(alone).collect() }
    }

    /// Makes this the transfer to a level that is coarsened once more.
    pub(super) fn append(&mut self, pairing: &Pairing, weights: &Weights<T>, columns: usize) {
        let (layout, len) = (self.layout, self.layout.stored_len());
        let members = |coarse: usize| &self.groups[pairing.members(coarse)];
        let classes = RowClasses::by_key(pairing.coarse_count(), |coarse| {
            let key = |group: &PlaneGroup<T>| (Arc::as_ptr(&group.weights), group.kept % 2);
            (weights[0].place(coarse), key(&members(coarse)[0]), members(coarse).get(1).map(key))
        });
        let distinct = classes.firsts.par_iter().with_min_len(NODES_PER_TASK / len).map_init(
            || [(); 2].map(|()| vec![T::zero(); 2 * len]),
            |split, &coarse| {
                for (split, weights) in split.iter_mut().zip(weights) {
                    layout
                        .split((weights.row(coarse), columns), halves_mut(split), |weight| weight);
                }
                joined_weights(members(coarse), split)
            },
        );
        let distinct: Vec<_> = distinct.collect();
        let group = |coarse: usize| {
            let (kept, last) = (members(coarse)[0].kept, pairing.members(coarse).end - 1);
            let weights = distinct[classes.of(coarse) as usize].clone();
            PlaneGroup { kept, removed: kept + 1..self.groups[last].removed.end, weights }
        };
        self.groups = (0..pairing.coarse_count()).map(group).collect();
    }

    /// The two halves of a coarse plane, before its own axes are coarsened. `spare` has room for
    /// both.
    #[inline(always)]
    pub(super) fn restrict<'a>(
        &self,
        red_halves: &'a [T],
        coarse: usize,
        spare: &'a mut [T],
    ) -> [&'a [T]; 2] {
        let len = self.layout.stored_len();
        let red_half = |plane: usize| &red_halves[plane * len..][..len];
        let own = &self.groups[coarse];
        let previous = &self.groups[coarse.checked_sub(1).unwrap_or(self.groups.len() - 1)];
        // The usual case, which takes one pass.
        if own.kept.is_multiple_of(2) && own.removed.len() == 1 && previous.removed.len() == 1 {
            let [before, after] = [previous.removed.start, own.removed.start];
            if before % 2 == 1 {
                let before = (previous.weights_of(before, len)[1], red_half(before));
                let after = (own.weights_of(after, len)[0], red_half(after));
                combine(&mut spare[..len], before, after, |_, sum| sum);
                return [red_half(own.kept), &spare[..len]];
            }
        }
        let sums = halves_mut(spare);
        sums[own.kept % 2].copy_from_slice(red_half(own.kept));
        sums[1 - own.kept % 2].fill(T::zero());
        for (group, side) in [(previous, 1), (own, 0)] {
            for plane in group.removed.clone() {
                add_product(sums[plane % 2], group.weights_of(plane, len)[side], red_half(plane));
            }
        }
        halves(spare)
    }

    /// Adds the correction to the red half of a fine plane. `coarse` has both halves of each coarse
    /// plane.
    #[inline(always)]
    pub(super) fn correct(&self, coarse: &[T], plane: usize, red: &mut [T]) {
        let len = self.layout.stored_len();
        let half = |number: usize| &coarse[(2 * number + plane % 2) * len..][..len];
        let number = self.groups.partition_point(|group| group.kept <= plane) - 1;
        let group = &self.groups[number];
        if plane == group.kept {
            add(red, half(number));
        } else if group.removed.contains(&plane) {
            let [before, after] = group.weights_of(plane, len);
            let next = half((number + 1) % self.groups.len());
            combine(red, (before, half(number)), (after, next), |x, sum| x + sum);
        }
    }
}

impl<T> PlaneGroup<T> {
    #[inline(always)]
    fn weights_of(&self, plane: usize, len: usize) -> [&[T]; 2] {
        halves(&self.weights[2 * len * (plane - self.removed.start)..][..2 * len])
    }
}

/// The weights of one group that is made from one or two. The kept plane of the second is removed,
/// with the weights `middle`, and the planes that were interpolated from it get their share of
/// those.
fn joined_weights<T: Real>(groups: &[PlaneGroup<T>], middle: &[Vec<T>; 2]) -> Arc<Vec<T>> {
    let first = &groups[0];
    let Some(second) = groups.get(1) else { return first.weights.clone() };
    let (removed, len) = (first.removed.start..second.removed.end, middle[0].len() / 2);
    let mut weights = vec![T::zero(); 2 * len * removed.len()];
    for (plane, weights) in removed.clone().zip(weights.chunks_mut(2 * len)) {
        for (side, weights) in halves_mut(weights).into_iter().enumerate() {
            let middle = halves(&middle[side])[plane % 2];
            if plane == second.kept {
                weights.copy_from_slice(middle);
                continue;
            }
            let (group, outer) = if plane < second.kept { (first, 0) } else { (second, 1) };
            let old = group.weights_of(plane, len);
            if side == outer {
                weights.copy_from_slice(old[outer]);
            }
            add_product(weights, old[1 - outer], middle);
        }
    }
    Arc::new(weights)
}
