//! The loop over a strip that all wide routines share.
//!
//! Stores limit the speed of the cheap routines, so the loop keeps its own state in registers.

use std::array::from_fn;
use std::marker::PhantomData;

use pulp::{Simd, WithSimd};

use super::lanes::{Broadcast, Lanes, WIDEST_BLOCK};
use super::prefetch::prefetch_after;
use super::{Call, StridedRows, Strip};

/// A function of `N` blocks.
pub(super) trait LaneFunction<const N: usize> {
    /// Whether the function also gives NaN where its method does not apply. Lanes with NaN are then
    /// redone by the scalar function.
    const PARTIAL: bool;

    fn of<S: Simd>(operands: [Lanes<S>; N]) -> Lanes<S>;
}

/// # Safety
/// The strip must be valid for the call, which must have `N` operands.
pub(super) unsafe extern "C" fn wide_entry<F: LaneFunction<N>, const N: usize>(
    call: &Call,
    strip: &Strip,
) {
    // SAFETY: the caller's promise; the loop writes every result before any is read.
    unsafe {
        let arrays = CallArrays::<N>::new(call, strip);
        let run_loop =
            &|arrays: &CallArrays<N>| call.arch.dispatch(StripLoop::<F, N>(arrays, PhantomData));
        let has_nan =
            if arrays.len < WIDEST_BLOCK { arrays.padded(run_loop) } else { run_loop(&arrays) };
        if F::PARTIAL && has_nan {
            call.run_scalar(strip, |result| (*result).is_nan());
        }
    }
}

/// The numbers that one call reads and writes.
struct CallArrays<const N: usize> {
    operands: [StridedRows; N],
    uniform: [bool; N],
    result: StridedRows,
    rows: usize,
    len: usize,
}

impl<const N: usize> CallArrays<N> {
    /// Rows that follow one another without a gap are taken as one long row, so that only one block
    /// is left incomplete.
    ///
    /// # Safety
    /// The strip must be valid for the call.
    #[inline(always)]
    unsafe fn new(call: &Call, &Strip { slots, rows, len, .. }: &Strip) -> Self {
        // SAFETY: the caller's promise.
        let slot = |slot: usize| unsafe { *slots.add(slot) };
        let operands: [StridedRows; N] = from_fn(|n| slot(call.operands[n].slot));
        let (uniform, result) = (from_fn(|n| call.operands[n].uniform), slot(call.result));
        let is_contiguous = |n: usize| operands[n].stride == if uniform[n] { 0 } else { len };
        let is_flat = result.stride == len && (0..N).all(is_contiguous);
        let (rows, len) = if is_flat { (1, rows * len) } else { (rows, len) };
        Self { operands, uniform, result, rows, len }
    }

    /// Runs the loop on rows that are shorter than a block, through copies that are a block long.
    ///
    /// # Safety
    /// The arrays must come from a valid strip.
    #[inline(never)]
    unsafe fn padded(&self, run_loop: &dyn Fn(&Self) -> bool) -> bool {
        let (mut copies, mut results) = ([[1.0; WIDEST_BLOCK]; N], [0.0; WIDEST_BLOCK]);
        let block = Self {
            operands: copies.each_mut().map(|copy| StridedRows::repeating(copy.as_mut_ptr())),
            result: StridedRows::repeating(results.as_mut_ptr()),
            rows: 1,
            len: WIDEST_BLOCK,
            ..*self
        };
        let mut has_nan = false;
        for row in 0..self.rows {
            // SAFETY: the caller's promise; a row is shorter than its copy.
            unsafe {
                for n in 0..N {
                    let len = if self.uniform[n] { 1 } else { self.len };
                    self.operands[n].row(row).copy_to_nonoverlapping(block.operands[n].start, len);
                }
                has_nan |= run_loop(&block);
                block.result.start.copy_to_nonoverlapping(self.result.row(row), self.len);
            }
        }
        has_nan
    }
}

/// The loop over arrays whose rows hold a block or more. It tells whether any result may be NaN.
struct StripLoop<'a, F, const N: usize>(&'a CallArrays<N>, PhantomData<F>);

impl<F: LaneFunction<N>, const N: usize> WithSimd for StripLoop<'_, F, N> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let &CallArrays { operands, uniform, result, rows, len } = self.0;
        let last = len - Lanes::<S>::COUNT;
        let mut total = simd.splat_f64s(0.0);
        for row in 0..rows {
            let mut start = 0;
            loop {
                let mut blocks = [0.0.broadcast(simd); N];
                // SAFETY: `wide_entry` has a valid strip, and the block lies within its row.
                unsafe {
                    for n in 0..N {
                        let numbers = operands[n].row(row);
                        blocks[n] = match uniform[n] {
                            true => (*numbers).broadcast(simd),
                            false => Lanes::load(simd, numbers.add(start)),
                        };
                    }
                    let block = F::of(blocks);
                    prefetch_after(result.row(row).add(start), Lanes::<S>::COUNT);
                    block.store(result.row(row).add(start));
                    if F::PARTIAL {
                        total = block.add_to(total);
                    }
                }
                if start == last {
                    break;
                }
                // The last block overlaps the one before, instead of reaching past the end.
                start = last.min(start + Lanes::<S>::COUNT);
            }
        }
        F::PARTIAL && simd.reduce_sum_f64s(total).is_nan()
    }
}
