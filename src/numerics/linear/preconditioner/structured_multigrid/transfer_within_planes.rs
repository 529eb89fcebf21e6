//! The part of a transfer that runs along axis 1 or 2. It works on one whole plane at a time.
//!
//! The layer past the end of a line wraps to the first, and has the weight 0 unless the axis is
//! periodic.

use std::ops::Range;

use super::coarsening::Weights;
use super::pairing::Pairing;
use super::slices::{add_product, combine};
use crate::numerics::linear::precision::Real;

pub(super) struct TransferWithinPlanes<T> {
    pairing: Pairing,
    /// The distance between neighbours along the axis.
    stride: usize,
    lines_per_plane: usize,
    /// Those of the removed layers only, line by line.
    weights: Weights<T>,
}

impl<T: Real> TransferWithinPlanes<T> {
    /// `weights` are over the whole coarse level, which has this shape.
    pub(super) fn new(pairing: Pairing, weights: Weights<T>, shape: [usize; 3]) -> Self {
        let (stride, lines_per_plane) =
            if pairing.axis == 1 { (shape[2], 1) } else { (1, shape[1]) };
        let (coarse, removed) =
            (pairing.coarse_count(), pairing.fine_count() - pairing.coarse_count());
        let of_removed_layers = |all: &[T], kept: &mut [T]| {
            for (line, kept) in all.chunks(coarse * stride).zip(kept.chunks_mut(removed * stride)) {
                for run in pairing.paired_runs() {
                    kept[times(&run.removed(), stride)]
                        .copy_from_slice(&line[times(&run.coarse, stride)]);
                }
            }
        };
        let weights =
            weights.map(|all| all.map_rows(lines_per_plane * removed * stride, of_removed_layers));
        Self { pairing, stride, lines_per_plane, weights }
    }

    /// For each line of a plane: its weights, and where it lies in the fine and the coarse plane.
    #[inline(always)]
    fn lines(&self, plane: usize) -> impl Iterator<Item = ([&[T]; 2], [Range<usize>; 2])> {
        let fine = self.pairing.fine_count() * self.stride;
        let coarse = self.pairing.coarse_count() * self.stride;
        let (before, after) = (self.weights[0].row(plane), self.weights[1].row(plane));
        (0..self.lines_per_plane).map(
            #[inline(always)]
            move |line| {
                let here = line..line + 1;
                let own = times(&here, fine - coarse);
                let weights = [&before[own.clone()], &after[own]];
                (weights, [times(&here, fine), times(&here, coarse)])
            },
        )
    }

    #[inline(always)]
    pub(super) fn restrict(&self, plane: usize, fine: &[T], coarse: &mut [T]) {
        for (weights, [in_fine, in_coarse]) in self.lines(plane) {
            let (fine, coarse) = (&fine[in_fine], &mut coarse[in_coarse]);
            if self.stride == 1 {
                self.restrict_row(fine, weights, coarse);
            } else {
                self.restrict_layers(fine, weights, coarse);
            }
        }
    }

    #[inline(always)]
    pub(super) fn prolong(&self, plane: usize, coarse: &[T], fine: &mut [T]) {
        for (weights, [in_fine, in_coarse]) in self.lines(plane) {
            let (fine, coarse) = (&mut fine[in_fine], &coarse[in_coarse]);
            if self.stride == 1 {
                self.prolong_row(coarse, weights, fine);
            } else {
                self.prolong_layers(coarse, weights, fine);
            }
        }
    }

    #[inline(always)]
    fn layer<'a>(&self, line: &'a [T], at: usize) -> &'a [T] {
        &line[at * self.stride..][..self.stride]
    }

    /// The weights for one side, and the values, of the layer that is removed after a coarse one.
    #[inline(always)]
    fn removed<'a>(
        &self,
        at: usize,
        weights: &'a [T],
        fine: &'a [T],
    ) -> Option<(&'a [T], &'a [T])> {
        let removed = self.pairing.members(at).nth(1)?;
        Some((self.layer(weights, removed - 1 - at), self.layer(fine, removed)))
    }

    #[inline(always)]
    fn restrict_layers(&self, fine: &[T], [to_before, to_after]: [&[T]; 2], coarse: &mut [T]) {
        let mut previous = self.pairing.coarse_count() - 1;
        for (at, coarse) in coarse.chunks_mut(self.stride).enumerate() {
            coarse.copy_from_slice(self.layer(fine, self.pairing.members(at).start));
            match (self.removed(previous, to_after, fine), self.removed(at, to_before, fine)) {
                (Some(before), Some(after)) => combine(coarse, before, after, |x, sum| x + sum),
                (Some(only), None) | (None, Some(only)) => add_product(coarse, only.0, only.1),
                (None, None) => {}
            }
            previous = at;
        }
    }

    #[inline(always)]
    fn prolong_layers(&self, coarse: &[T], [from_before, from_after]: [&[T]; 2], fine: &mut [T]) {
        let count = self.pairing.coarse_count();
        for at in 0..count {
            let members = self.pairing.members(at);
            let (kept, removed) = fine[times(&members, self.stride)].split_at_mut(self.stride);
            kept.copy_from_slice(self.layer(coarse, at));
            if !removed.is_empty() {
                let (number, next) = (members.start - at, if at + 1 < count { at + 1 } else { 0 });
                let before = (self.layer(from_before, number), self.layer(coarse, at));
                let after = (self.layer(from_after, number), self.layer(coarse, next));
                combine(removed, before, after, |_, sum| sum);
            }
        }
    }

    #[inline(always)]
    fn restrict_row(&self, fine: &[T], [to_before, to_after]: [&[T]; 2], coarse: &mut [T]) {
        // What the last removed node of one run passes to the first node of the next.
        let mut carried = T::zero();
        for run in &self.pairing.runs {
            let (fine, coarse) = (&fine[run.fine.clone()], &mut coarse[run.coarse.clone()]);
            if !run.is_paired() {
                coarse.copy_from_slice(fine);
                coarse[0] += std::mem::take(&mut carried);
                continue;
            }
            let (to_before, to_after) = (&to_before[run.removed()], &to_after[run.removed()]);
            let pairs = fine.as_chunks::<2>().0;
            for ((coarse, &[kept, removed]), &weight) in coarse.iter_mut().zip(pairs).zip(to_before)
            {
                *coarse = kept + weight * removed;
            }
            for ((coarse, &[_, removed]), &weight) in
                coarse[1..].iter_mut().zip(pairs).zip(to_after)
            {
                *coarse += weight * removed;
            }
            carried = to_after[pairs.len() - 1] * fine[fine.len() - 1];
        }
        coarse[0] += carried;
    }

    #[inline(always)]
    fn prolong_row(&self, row: &[T], [from_before, from_after]: [&[T]; 2], fine: &mut [T]) {
        for run in &self.pairing.runs {
            let (fine, coarse) = (&mut fine[run.fine.clone()], &row[run.coarse.clone()]);
            if !run.is_paired() {
                fine.copy_from_slice(coarse);
                continue;
            }
            let (from_before, from_after) =
                (&from_before[run.removed()], &from_after[run.removed()]);
            let (pairs, last) = (fine.as_chunks_mut::<2>().0, coarse.len() - 1);
            let terms = coarse.iter().zip(from_before).zip(coarse[1..].iter().zip(from_after));
            for (pair, ((&before, &a), (&after, &b))) in pairs.iter_mut().zip(terms) {
                *pair = [before, a * before + b * after];
            }
            let after = *row.get(run.coarse.end).unwrap_or(&row[0]);
            pairs[last] =
                [coarse[last], from_before[last] * coarse[last] + from_after[last] * after];
        }
    }
}

#[inline(always)]
fn times(range: &Range<usize>, factor: usize) -> Range<usize> {
    range.start * factor..range.end * factor
}
