//! Conjugate gradients for a preconditioner that runs in single precision.
//!
//! The search direction is a sum of its corrections, so it is kept in single precision too, and its
//! product with the matrix is never stored. That halves the traffic to memory. Rounding a direction
//! costs no accuracy: `x` and its residual both move along the rounded one, in double precision.

use super::monitor::ConvergenceMonitor;
use super::restart_cycle::{advance_solution, quotient};
use crate::numerics::linear::preconditioner::SinglePrecision;
use crate::numerics::linear::{Stencil, vector};

pub(super) fn run(
    (stencil, preconditioner): (&Stencil, &mut dyn SinglePrecision),
    monitor: &mut ConvergenceMonitor,
    (x, residual): (&mut [f64], &mut [f64]),
    direction: &mut [f32],
) -> Option<()> {
    // The direction is multiplied by the same scale as the latest residual, and so is `rho` here.
    let mut previous_rho = f64::INFINITY;
    loop {
        let scale = vector::normalising_factor(monitor.residual_max());
        let rho = preconditioner.find_correction(residual, scale) / scale;
        preconditioner.update_direction(direction, (rho / previous_rho) as f32);
        previous_rho = rho;

        let step = quotient(rho, stencil.energy(direction))?;
        let norms = stencil.subtract_product(residual, step, direction);
        monitor.count(advance_solution(x, step, direction, norms), x)?;
    }
}
