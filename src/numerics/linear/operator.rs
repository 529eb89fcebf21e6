//! The matrix-free product of a stencil with a vector.
//!
//! It is always in flux form, a sum of `link * (x_i - x_j)`. With a stored diagonal, cancellation
//! would lose small differences.

use std::ops::Range;

use super::Stencil;
use super::link_sum::LinkSum;
use super::precision::Real;
use super::vector::{self, CHUNK, SumAndMax};

/// A matrix, as far as a Krylov method needs to know it.
pub(super) trait LinearOperator {
    /// Sets `product` to `A x`, and returns `x · A x`.
    fn apply(&self, x: &[f64], product: &mut [f64]) -> f64;

    /// The weight of each row in a norm.
    fn weights(&self) -> &[f32];
}

impl LinearOperator for Stencil {
    fn apply(&self, x: &[f64], product: &mut [f64]) -> f64 {
        let parts = vector::map_chunks(
            product,
            #[inline(always)]
            |range, product| {
                self.multiply(range.clone(), x, product, |_, product| product);
                vector::chunk_dot(&x[range], product)
            },
        );
        parts.iter().sum()
    }

    fn weights(&self) -> &[f32] {
        &self.weights
    }
}

impl Stencil {
    /// Sets `residual` to `b - A x`.
    pub(super) fn residual(&self, b: &[f64], x: &[f64], residual: &mut [f64]) -> SumAndMax {
        SumAndMax::total(vector::map_chunks(
            residual,
            #[inline(always)]
            |range, residual| {
                residual.copy_from_slice(&b[range.clone()]);
                self.multiply(range.clone(), x, residual, |b, product| b - product);
                SumAndMax::of_squares(residual, &self.weights[range])
            },
        ))
    }

    /// Subtracts `factor * A x` from a residual, and gives its new norms.
    pub(super) fn subtract_product(
        &self,
        residual: &mut [f64],
        factor: f64,
        x: &[f32],
    ) -> SumAndMax {
        SumAndMax::total(vector::map_chunks(
            residual,
            #[inline(always)]
            |range, residual| {
                self.multiply(range.clone(), x, residual, move |old, product| {
                    old - factor * product
                });
                SumAndMax::of_squares(residual, &self.weights[range])
            },
        ))
    }

    /// `x · A x`, as a sum over the links. That takes half the work of the product.
    pub(super) fn energy(&self, x: &[f32]) -> f64 {
        let parts = vector::map_ranges(
            self.len(),
            #[inline(always)]
            |range| {
                let sums = &mut [0.0; CHUNK][..range.len()];
                let term = |own: f64, other: f64| (own - other).powi(2);
                let sum = LinkSum::<_, _, false> { term, finish: |_, sum| sum };
                sum.over(self, range, x, sums);
                vector::chunk_sum(sums)
            },
        );
        parts.iter().sum()
    }

    /// The weighted `‖ |A||x| + |b| ‖₂`, to which the rounding in a residual is proportional.
    pub(super) fn rounding_scale(&self, b: &[f64], x: &[f64]) -> f64 {
        self.absolute_product(b, x).sum.sqrt()
    }

    /// The weighted `‖A‖∞`.
    pub(super) fn largest_row_sum(&self) -> f64 {
        self.absolute_product(&vec![0.0; self.len()], &vec![1.0; self.len()]).largest
    }

    fn absolute_product(&self, b: &[f64], x: &[f64]) -> SumAndMax {
        SumAndMax::total(vector::map_ranges(
            self.len(),
            #[inline(always)]
            |range| {
                let sums = &mut [0.0; CHUNK][..range.len()];
                let term = |own: f64, other: f64| own.abs() + other.abs();
                let sum = LinkSum::<_, _, true> { term, finish: |_, sum| sum };
                sum.over(self, range.clone(), x, sums);
                for (sum, b) in sums.iter_mut().zip(&b[range.clone()]) {
                    *sum += b.abs();
                }
                SumAndMax::of_squares(sums, &self.weights[range])
            },
        ))
    }

    /// The diagonal of `A` over a range of nodes.
    pub(super) fn diagonal(&self, range: Range<usize>, diagonal: &mut [f64]) {
        // The term ignores the vector, so any of the right length serves.
        let sum = LinkSum::<_, _, true> { term: |_, _| 1.0, finish: |_, sum| sum };
        sum.over(self, range, &self.weights, diagonal);
    }

    /// Sets each entry of `out` to `finish(itself, A x there)`.
    #[inline(always)]
    fn multiply<X: Real>(
        &self,
        range: Range<usize>,
        x: &[X],
        out: &mut [f64],
        finish: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        LinkSum::<_, _, true> { term: |own, other| own - other, finish }.over(self, range, x, out);
    }
}
