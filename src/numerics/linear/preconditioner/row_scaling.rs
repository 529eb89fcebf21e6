//! What stands in for a preconditioner where none is wanted.

use super::Preconditioner;
use crate::numerics::linear::vector;

/// Multiplies each row by its weight, as the norms do, so that a very short cut edge does not set
/// the condition number.
pub(super) struct RowScaling(pub Vec<f32>);

impl Preconditioner for RowScaling {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        vector::copy(correction, residual);
        vector::update(correction, &self.0, |residual, weight| residual * f64::from(weight));
    }

    fn estimates_error(&self) -> bool {
        false
    }

    fn description(&self) -> String {
        "no preconditioner".into()
    }
}
