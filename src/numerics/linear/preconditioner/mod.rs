//! Preconditioners, one to a file or folder. Each implements [`Preconditioner`], and `choice` picks
//! among them.

pub(super) mod choice;
mod fast_poisson;
mod row_scaling;
mod smoothed_aggregation;
pub(super) mod sparse_cholesky;
pub(super) mod structured_multigrid;
mod tridiagonal;

use super::{Stencil, vector};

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

    /// Its form for conjugate gradients in mixed precision, if it has one.
    fn in_single_precision(&mut self) -> Option<&mut dyn SinglePrecision> {
        None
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

    /// A bound on every entry of `M⁻¹r` for a weighted `‖r‖₂` of 1, if one is known.
    fn inverse_bound(&self) -> Option<f64> {
        None
    }

    /// Its name in the summary of a run.
    fn description(&self) -> String;
}

/// A symmetric preconditioner whose corrections have no more than single precision.
pub(crate) trait SinglePrecision {
    /// Finds and keeps the correction `z = M⁻¹ r` for `r = scale * residual`, and returns `r · z`.
    fn find_correction(&mut self, residual: &[f64], scale: f64) -> f64;

    /// Sets `direction` to `z + beta * direction`. If `beta` is 0, its old values do not count.
    fn update_direction(&self, direction: &mut [f32], beta: f32);
}

/// Finds [`Preconditioner::inverse_bound`] for an inverse that has no negative entry, as that of a
/// network of conductances has not. No residual then moves a node further than one that is at its
/// largest in every row.
fn bound_positive_inverse(inverse: &mut dyn Preconditioner, stencil: &Stencil) -> Option<f64> {
    /// With more nodes the bound is too loose to spare a solve, and it costs one.
    const MOST_NODES: usize = 1 << 12;
    if stencil.len() > MOST_NODES {
        return None;
    }
    let largest = |&weight: &f32| if weight > 0.0 { f64::from(weight).recip() } else { 0.0 };
    let residual: Vec<f64> = stencil.weights.iter().map(largest).collect();
    let mut correction = vec![0.0; residual.len()];
    inverse.apply(&residual, &mut correction);
    let sizes = vector::magnitudes(&correction);
    sizes.sum.is_finite().then_some(sizes.largest)
}
