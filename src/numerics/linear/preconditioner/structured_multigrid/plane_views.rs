//! Views of one plane of an array: shifted by a node, or with only some of its layers. With them,
//! coarsening is plain arithmetic on slices of equal length.

use std::borrow::Cow;

use super::pairing::{Member, Pairing};
use crate::numerics::grid::SharedRows;
use crate::numerics::linear::precision::Real;

/// How far from each node a view looks along each axis: -1, 0 or 1. It wraps around the ends.
pub(super) type Shift = [isize; 3];

pub(super) const NO_SHIFT: Shift = [0; 3];

pub(super) fn moved(mut shift: Shift, axis: usize, by: isize) -> Shift {
    shift[axis] += by;
    shift
}

#[inline(always)]
pub(super) fn shifted<T: Real>(
    values: &SharedRows<T>,
    shape: [usize; 3],
    plane: usize,
    shift: Shift,
) -> Cow<'_, [T]> {
    let plane = values.row(wrapped(plane, shift[0], shape[0]));
    shifted_within(Cow::Borrowed(plane), shape, shift)
}

/// The same for one member of each coarse layer, with `plane` and `shift` counted on the coarse
/// level. A member that a layer lacks is zero.
#[inline(always)]
pub(super) fn members<'a, T: Real>(
    values: &'a SharedRows<T>,
    fine: [usize; 3],
    (pairing, member): (&Pairing, Member),
    plane: usize,
    shift: Shift,
) -> Cow<'a, [T]> {
    let (axis, mut shape) = (pairing.axis, fine);
    shape[axis] = pairing.coarse_count();
    let plane = wrapped(plane, shift[0], shape[0]);
    let source = if axis == 0 { pairing.member(plane, member) } else { Some(plane) };
    let source = source.map_or(&[][..], |plane| values.row(plane));
    if axis == 0 && !source.is_empty() {
        return shifted_within(Cow::Borrowed(source), shape, shift);
    }
    let mut picked = vec![T::zero(); shape[1] * shape[2]];
    let rows = picked.chunks_mut(shape[2]);
    if axis == 1 {
        for (at, picked) in rows.enumerate() {
            if let Some(row) = pairing.member(at, member) {
                picked.copy_from_slice(&source[row * fine[2]..][..fine[2]]);
            }
        }
    } else {
        for (picked, row) in rows.zip(source.chunks(fine[2])) {
            pick_in_row(row, pairing, member, picked);
        }
    }
    shifted_within(Cow::Owned(picked), shape, shift)
}

#[inline(always)]
fn pick_in_row<T: Real>(row: &[T], pairing: &Pairing, member: Member, picked: &mut [T]) {
    for run in &pairing.runs {
        let (row, picked) = (&row[run.fine.clone()], &mut picked[run.coarse.clone()]);
        let pairs = row.as_chunks::<2>().0;
        match (run.is_paired(), member) {
            (true, Member::Kept) => picked.iter_mut().zip(pairs).for_each(|(x, pair)| *x = pair[0]),
            (true, _) => picked.iter_mut().zip(pairs).for_each(|(x, pair)| *x = pair[1]),
            (false, Member::Removed) => {}
            (false, _) => picked.copy_from_slice(row),
        }
    }
}

#[inline(always)]
fn shifted_within<T: Real>(
    plane: Cow<'_, [T]>,
    [_, rows, columns]: [usize; 3],
    shift: Shift,
) -> Cow<'_, [T]> {
    let (first_row, first_column) = (wrapped(0, shift[1], rows), wrapped(0, shift[2], columns));
    if (first_row, first_column) == (0, 0) {
        return plane;
    }
    let mut result = Vec::with_capacity(plane.len());
    let (earlier, later) = plane.split_at(first_row * columns);
    for row in later.chunks(columns).chain(earlier.chunks(columns)) {
        result.extend_from_slice(&row[first_column..]);
        result.extend_from_slice(&row[..first_column]);
    }
    Cow::Owned(result)
}

pub(super) fn wrapped(position: usize, by: isize, count: usize) -> usize {
    (position + count).wrapping_add_signed(by) % count
}
