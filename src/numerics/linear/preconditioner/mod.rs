//! Preconditioners, one to a file or folder. Each implements [`Preconditioner`], and `choice` picks
//! among them.

pub(super) mod choice;
pub(super) mod fast_poisson;
mod row_scaling;
mod smoothed_aggregation;
pub(super) mod sparse_cholesky;
pub(super) mod structured_multigrid;

use super::vector;

/// An approximate inverse `M⁻¹` of the operator.
pub(crate) trait Preconditioner: Send {
    /// Sets `correction` to `M⁻¹ residual`. Both are 0 at nodes that are not unknowns.
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]);

    /// Does the same and returns `residual · correction`. `size` is roughly the largest entry of
    /// `residual`. Some preconditioners save two passes over memory by this.
    fn apply_sized(&mut self, residual: &[f64], _size: f64, correction: &mut [f64]) -> f64 {
        self.apply(residual, correction);
        vector::dot(residual, correction)
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    /// Whether it is the inverse up to rounding.
    fn is_exact(&self) -> bool {
        false
    }

    /// Whether `M⁻¹r` is meant to be near the error.
    fn estimates_error(&self) -> bool {
        true
    }

    /// A bound on every entry of `M⁻¹r` for `‖r‖₂ = 1`, if one is known.
    fn inverse_bound(&self) -> Option<f64> {
        None
    }

    /// Its name in the summary of a run.
    fn description(&self) -> String;
}
