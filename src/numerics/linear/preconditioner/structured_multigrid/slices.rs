//! Arithmetic on slices, entry by entry.

use crate::numerics::linear::precision::Real;

#[inline(always)]
pub(super) fn add<T: Real>(sums: &mut [T], terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += term);
}

#[inline(always)]
pub(super) fn add_product<T: Real>(sums: &mut [T], a: &[T], b: &[T]) {
    for (sum, (&a, &b)) in sums.iter_mut().zip(a.iter().zip(b)) {
        *sum += a * b;
    }
}

/// Sets `out` to `finish(out, a.0 * a.1 + b.0 * b.1)`.
#[inline(always)]
pub(super) fn combine<T: Real>(
    out: &mut [T],
    a: (&[T], &[T]),
    b: (&[T], &[T]),
    finish: impl Fn(T, T) -> T,
) {
    let terms = a.0.iter().zip(a.1).zip(b.0.iter().zip(b.1));
    for (out, ((&a0, &a1), (&b0, &b1))) in out.iter_mut().zip(terms) {
        *out = finish(*out, a0 * a1 + b0 * b1);
    }
}
