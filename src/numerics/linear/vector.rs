//! Threaded, vectorised arithmetic on long vectors.
//!
//! Sums run over fixed chunks and fixed lanes, so they are the same to the bit on any number of
//! threads and with any vector width.

use std::ops::Range;

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::precision::Real;

/// The length of one piece of work. A few passes over a chunk stay in the cache.
pub(super) const CHUNK: usize = 2048;
/// Up to this many chunks lie in one core's cache, and a pass over them is not worth waking a
/// thread.
const CHUNKS_ALONE: usize = 32;
const CHUNKS_PER_TASK: usize = 8;
const LANES: usize = 8;

/// Runs `work` compiled for the widest vectors of this processor. That reaches only code inlined
/// into it, so the closure and all that it calls need `#[inline(always)]`.
#[inline(always)]
pub(super) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// A result for each chunk. Those of a short vector need no allocation.
type Parts<R> = SmallVec<[R; 2]>;

type OnChunk<'a, T, R> = dyn Fn((usize, &mut [T])) -> R + Sync + 'a;

/// Calls `work` with the range of each chunk and its part of `values`, and lists the results.
pub(super) fn map_chunks<T: Send, R: Send>(
    values: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) -> R + Sync,
) -> Parts<R> {
    // As a trait object, so that the code for threads is compiled once and not for each caller.
    let on_chunk: &OnChunk<T, R> = &|(number, chunk)| {
        vectorised(
            #[inline(always)]
            || work(number * CHUNK..number * CHUNK + chunk.len(), chunk),
        )
    };
    match values.len().div_ceil(CHUNK) {
        1 => smallvec![on_chunk((0, values))],
        ..=CHUNKS_ALONE => values.chunks_mut(CHUNK).enumerate().map(on_chunk).collect(),
        _ => {
            let chunks = values.par_chunks_mut(CHUNK).with_min_len(CHUNKS_PER_TASK);
            Parts::from_vec(chunks.enumerate().map(on_chunk).collect())
        }
    }
}

/// Calls `work` with the range of each chunk of a vector of length `len`.
pub(super) fn map_ranges<R: Send>(len: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Parts<R> {
    map_chunks(
        &mut vec![(); len],
        #[inline(always)]
        |range, _| work(range),
    )
}

/// Folds `term(a[i], b[i])` over one chunk.
#[inline(always)]
fn fold<A: Copy, B: Copy>(
    a: &[A],
    b: &[B],
    term: impl Fn(A, B) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a_groups.iter().zip(b_groups) {
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    // Without `black_box`, the compiler would use narrower vectors in the loop above, to suit this
    // last fold.
    std::hint::black_box(lanes).into_iter().chain(rest).fold(0.0, join)
}

/// Unlike `f64::max`, this is a single instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn sum_of_terms<A: Copy, B: Copy>(a: &[A], b: &[B], term: impl Fn(A, B) -> f64) -> f64 {
    fold(a, b, term, |sum, term| sum + term)
}

/// The dot product of two equally long slices, on this thread.
#[inline(always)]
pub(crate) fn chunk_dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of_terms(a, b, |a, b| a * b)
}

#[inline(always)]
pub(super) fn chunk_sum(values: &[f64]) -> f64 {
    sum_of_terms(values, values, |value, _| value)
}

#[inline(always)]
pub(super) fn chunk_largest<X: Real>(values: &[X]) -> f64 {
    fold(values, values, |value, _| value.widen().abs(), larger)
}

#[inline(always)]
pub(super) fn chunk_add_scaled<X: Real>(y: &mut [f64], factor: f64, x: &[X]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x.widen();
    }
}

/// A sum over the entries of a vector, and the largest magnitude among them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SumAndMax {
    pub sum: f64,
    pub largest: f64,
}

impl SumAndMax {
    /// Sums the squares of weighted entries, as the norms of a residual need.
    #[inline(always)]
    pub(super) fn of_squares(values: &[f64], weights: &[f32]) -> Self {
        let weighted = |value: f64, weight: f32| (value * f64::from(weight)).abs();
        Self {
            sum: sum_of_terms(values, weights, |v, w| weighted(v, w) * weighted(v, w)),
            largest: fold(values, weights, weighted, larger),
        }
    }

    /// Sums the magnitudes, as the norms of a solution need.
    #[inline(always)]
    pub(super) fn of_magnitudes(values: &[f64]) -> Self {
        Self {
            sum: sum_of_terms(values, values, |value, _| value.abs()),
            largest: chunk_largest(values),
        }
    }

    pub(super) fn total(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::default(), |total, part| Self {
            sum: total.sum + part.sum,
            largest: total.largest.max(part.largest),
        })
    }
}

pub(super) fn squares(values: &[f64], weights: &[f32]) -> SumAndMax {
    SumAndMax::total(map_ranges(
        values.len(),
        #[inline(always)]
        |range| SumAndMax::of_squares(&values[range.clone()], &weights[range]),
    ))
}

pub(super) fn magnitudes(values: &[f64]) -> SumAndMax {
    SumAndMax::total(map_ranges(
        values.len(),
        #[inline(always)]
        |range| SumAndMax::of_magnitudes(&values[range]),
    ))
}

/// Infinite if no value is positive.
pub(super) fn smallest_positive(values: &[f64]) -> f64 {
    let inverse = |value: f64, _| if value > 0.0 { value.recip() } else { 0.0 };
    let parts = map_ranges(
        values.len(),
        #[inline(always)]
        |range| fold(&values[range.clone()], &values[range], inverse, larger),
    );
    parts.into_iter().fold(0.0, larger).recip()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let parts = map_ranges(
        a.len(),
        #[inline(always)]
        |range| chunk_dot(&a[range.clone()], &b[range]),
    );
    parts.iter().sum()
}

pub(super) fn weighted_dot(a: &[f64], b: &[f64], weights: &[f32]) -> f64 {
    let parts = map_ranges(a.len(), |range| {
        range.map(|i| a[i] * b[i] * f64::from(weights[i]).powi(2)).sum::<f64>()
    });
    parts.iter().sum()
}

pub(super) fn sum(values: &[f64]) -> f64 {
    let parts = map_ranges(
        values.len(),
        #[inline(always)]
        |range| chunk_sum(&values[range]),
    );
    parts.iter().sum()
}

/// Makes the values sum to zero, changing each in proportion to its size, as rounding does.
pub(super) fn remove_sum(values: &mut [f64]) {
    let parts = map_ranges(
        values.len(),
        #[inline(always)]
        |range| {
            let chunk = &values[range];
            [chunk_sum(chunk), sum_of_terms(chunk, chunk, |value, _| value.abs())]
        },
    );
    let [sum, size] = [0, 1].map(|which| parts.iter().map(|part| part[which]).sum::<f64>());
    let excess = sum / size.max(f64::MIN_POSITIVE);
    map_values(values, move |value| value - excess * value.abs());
}

/// Sets each `y[i]` to `formula(y[i], x[i])`. The closure should capture its numbers by value.
pub(super) fn update<X: Copy + Sync>(
    y: &mut [f64],
    x: &[X],
    formula: impl Fn(f64, X) -> f64 + Sync + Copy,
) {
    map_chunks(
        y,
        #[inline(always)]
        |range, y| {
            // The compiler vectorises only if it knows that `y` does not alias the captured
            // numbers, which a local copy proves.
            let local = formula;
            for (y, &x) in y.iter_mut().zip(&x[range]) {
                *y = local(*y, x);
            }
        },
    );
}

pub(super) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    update(y, x, move |y, x| y + factor * x);
}

pub(super) fn copy(y: &mut [f64], x: &[f64]) {
    update(y, x, |_, x| x);
}

pub(super) fn scale(values: &mut [f64], factor: f64) {
    map_values(values, move |value| value * factor);
}

fn map_values(values: &mut [f64], formula: impl Fn(f64) -> f64 + Sync + Copy) {
    update(values, &vec![(); values.len()], move |value, ()| formula(value));
}

/// The power of two that brings `size` close to 1. Scaling by it rounds nothing.
pub(super) fn normalising_factor(size: f64) -> f64 {
    if size > 0.0 { 2f64.powi((-size.log2()).clamp(-1000.0, 1000.0) as i32) } else { 1.0 }
}
