//! What a stencil needs where its cells differ in size.

use super::Stencil;
use super::vector::{self, CHUNK};

/// Cells that differ by less than this fraction differ only by the rounding of their nodes.
const ROUNDING: f64 = 1e-9;

impl Stencil {
    /// Whether the cells differ along any axis.
    pub(super) fn is_graded(&self) -> bool {
        let differ =
            |sizes: &Vec<f64>| sizes.iter().any(|it| (it / sizes[0] - 1.0).abs() > ROUNDING);
        self.cell_sizes.iter().any(differ)
    }

    /// Gives each unknown's row the weight that makes its diagonal 1, so that its residual is in
    /// volts. On a graded grid the conductances span many orders of magnitude, and the rows of the
    /// smallest cells would otherwise count for nothing in a norm.
    pub(super) fn weigh_rows_by_diagonal(&mut self) {
        let mut weights = vec![0.0; self.len()];
        vector::map_chunks(&mut weights, |range, weights| {
            let diagonal = &mut [0.0; CHUNK][..range.len()];
            self.diagonal(range.clone(), diagonal);
            for ((new, &old), diagonal) in
                weights.iter_mut().zip(&self.weights[range]).zip(diagonal)
            {
                let inverse = (diagonal.recip() as f32).clamp(f32::MIN_POSITIVE, f32::MAX);
                *new = if old > 0.0 { inverse } else { 0.0 };
            }
        });
        self.weights = weights;
    }
}
