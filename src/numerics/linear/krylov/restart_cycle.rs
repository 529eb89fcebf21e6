//! What the Krylov methods share: their inputs, and the steps common to several of them.

use super::monitor::{ConvergenceMonitor, IterationEstimate};
use super::vector_pool::VectorPool;
use crate::numerics::linear::operator::LinearOperator;
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::preconditioner::Preconditioner;
use crate::numerics::linear::vector::{self, SumAndMax};

/// What a method works on between two restarts.
pub(in crate::numerics::linear) struct RestartCycle<'a, 'm> {
    pub operator: &'a dyn LinearOperator,
    pub preconditioner: &'a mut dyn Preconditioner,
    pub monitor: &'a mut ConvergenceMonitor<'m>,
    pub x: &'a mut [f64],
    /// The true residual of `x` at the start. The method may overwrite it.
    pub residual: &'a mut [f64],
    pub pool: &'a mut VectorPool,
}

/// `numerator / denominator`, unless that is zero or not finite, which is a breakdown.
pub(super) fn quotient(numerator: f64, denominator: f64) -> Option<f64> {
    Some(numerator / denominator).filter(|quotient| quotient.is_finite() && *quotient != 0.0)
}

/// Chooses the shadow residual of a biconjugate method. With `M⁻¹r` and a symmetric `M`, the
/// underlying Lanczos process is that of conjugate gradients, which cannot break down.
pub(super) fn set_shadow(
    shadow: &mut [f64],
    residual: &[f64],
    preconditioner: &mut dyn Preconditioner,
) {
    preconditioner.apply(residual, shadow);
}

/// Moves `x` by `step * direction`, and its residual by `-step * product`. Returns the size of the
/// new residual, that of the new `x`, and the largest change in `x`.
pub(super) fn advance(
    (x, residual): (&mut [f64], &mut [f64]),
    step: f64,
    (direction, product): (&[f64], &[f64]),
    weights: &[f32],
) -> IterationEstimate {
    let residuals = vector::map_chunks(
        residual,
        #[inline(always)]
        |range, residual| {
            vector::chunk_add_scaled(residual, -step, &product[range.clone()]);
            SumAndMax::of_squares(residual, &weights[range])
        },
    );
    advance_solution(x, step, direction, SumAndMax::total(residuals))
}

/// The same where the residual has been moved already, and has these norms.
pub(super) fn advance_solution<D: Real>(
    x: &mut [f64],
    step: f64,
    direction: &[D],
    residual: SumAndMax,
) -> IterationEstimate {
    let moves = vector::map_chunks(
        x,
        #[inline(always)]
        |range, x| {
            vector::chunk_add_scaled(x, step, &direction[range.clone()]);
            (SumAndMax::of_magnitudes(x), vector::chunk_largest(&direction[range]))
        },
    );
    IterationEstimate {
        residual,
        solution: SumAndMax::total(moves.iter().map(|&(solution, _)| solution)),
        change: step.abs() * moves.iter().fold(0.0, |largest, &(_, part)| part.max(largest)),
    }
}
