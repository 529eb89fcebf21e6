//! The fast Poisson solver: an exact solve on a uniform box, by sine, cosine and Fourier
//! transforms.
//!
//! There the operator is a sum of one second difference for each axis. Transforms to their
//! eigenvectors (`spectrum`, `transform`) diagonalise it within each *layer*, the nodes with one
//! index along the first axis. That leaves a tridiagonal system along the first axis for each mode
//! (`elimination`), which is quicker to solve than a further transform.

mod elimination;
mod spectrum;
mod transform;

use elimination::{ModeElimination, NODES_PER_TASK};
use rayon::prelude::*;
use spectrum::Spectrum;
use transform::{Buffers, Direction, Lines, Transform};

use super::Preconditioner;
use super::tridiagonal::inverse_or_zero;
use crate::numerics::linear::{Stencil, UniformBox, vector};

/// The tables and buffers of a longer transform take more time and memory than multigrid.
const LONGEST_AXIS: usize = 1 << 16;

pub(super) struct FastPoisson {
    elimination: ModeElimination,
    /// Along the last axis.
    along_rows: Transform,
    /// Along the middle axis, if there are three.
    across_rows: Option<Transform>,
    inverse_bound: f64,
}

impl FastPoisson {
    /// Returns `None` where transforms do not apply, or would be slow.
    pub(super) fn new(stencil: &Stencil) -> Option<Self> {
        let UniformBox { links, fixed_ends } = stencil.uniform?;
        if stencil.shape.iter().any(|&count| count > LONGEST_AXIS) {
            return None;
        }
        let mut spectra = stencil.axes().map(|axis| {
            let ends = (!stencil.periodic[axis]).then_some(fixed_ends[axis]);
            Spectrum::new(stencil.shape[axis], ends, links[axis])
        });
        let (first, second, third) = (spectra.next()?, spectra.next()?, spectra.next());
        let (middle, last) = match third {
            Some(third) => (Some(second), third),
            None => (None, second),
        };
        let elimination = ModeElimination::new(first, middle.as_ref(), &last);
        Some(Self {
            inverse_bound: bound_inverse(&elimination),
            elimination,
            along_rows: Transform::new(last),
            across_rows: middle.map(Transform::new),
        })
    }

    /// Transforms whole layers in place, after `prepare` has been called with the offset of each
    /// group of them.
    fn transform(
        &self,
        layers: &mut [f64],
        direction: Direction,
        prepare: impl Fn(usize, &mut [f64]) + Sync,
    ) {
        let row = &self.along_rows.spectrum;
        // Lines are transformed in pairs, so layers of one row go two at a time.
        let group = row.len() * self.across_rows.as_ref().map_or(2, |it| it.spectrum.len());
        let groups = layers.par_chunks_mut(group).with_min_len(NODES_PER_TASK / group).enumerate();
        groups.for_each_init(Buffers::default, |buffers, (number, values)| {
            prepare(number * group, values);
            let mut rows = 0..values.len() / row.len();
            if let Some(across) = &self.across_rows {
                rows = across.spectrum.unknowns.clone();
                let columns = Lines { numbers: row.unknowns.clone(), apart: 1, stride: row.len() };
                across.apply(values, columns, direction, buffers);
            }
            let rows = Lines { numbers: rows, apart: row.len(), stride: 1 };
            self.along_rows.apply(values, rows, direction, buffers);
        });
    }
}

/// Bounds the inverse by the Cauchy-Schwarz inequality over the modes. Each axis adds a factor of
/// at most 2, either for the half cell at a Neumann end or for the square of a Hartley basis
/// function.
fn bound_inverse(ModeElimination { axis, eigenvalues, factors }: &ModeElimination) -> f64 {
    let layers = axis.eigenvalues.iter().zip(&axis.factors).map(|(&eigenvalue, factor)| {
        let term = |own: f64, factor: f64| factor * inverse_or_zero(eigenvalue + own).powi(2);
        factor * vector::sum_of_terms(eigenvalues, factors, term)
    });
    (8.0 * layers.sum::<f64>()).sqrt()
}

impl Preconditioner for FastPoisson {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        let (unknowns, len) = (&self.elimination.axis.unknowns, self.elimination.factors.len());
        let free = unknowns.start * len..unknowns.end * len;
        correction[..free.start].fill(0.0);
        correction[free.end..].fill(0.0);
        let (residual, layers) = (&residual[free.clone()], &mut correction[free]);
        self.transform(layers, Direction::Forward, |start, values| {
            values.copy_from_slice(&residual[start..][..values.len()]);
        });
        self.elimination.solve(layers);
        self.transform(layers, Direction::Backward, |_, _| {});
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn inverse_bound(&self) -> Option<f64> {
        Some(self.inverse_bound)
    }

    fn description(&self) -> String {
        "fast sine, cosine and Fourier transforms".into()
    }
}
