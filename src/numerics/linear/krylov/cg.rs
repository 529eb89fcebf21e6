//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952). With a preconditioner that is
//! not symmetric, it takes the flexible form.

use super::mixed_precision_cg;
use super::restart_cycle::{RestartCycle, advance, quotient};
use crate::numerics::linear::vector;

pub(super) fn run(cycle: RestartCycle) -> Option<()> {
    let RestartCycle { operator, preconditioner, monitor, x, residual, pool } = cycle;
    if let Some(single) = preconditioner.in_single_precision() {
        let stencil = monitor.stencil;
        return mixed_precision_cg::run(
            (stencil, single),
            monitor,
            (x, residual),
            pool.lend_single(),
        );
    }
    let is_flexible = !preconditioner.is_symmetric();
    // The spare vector is touched, and so takes memory, only in the flexible form.
    let [direction, product, spare] = pool.lend();
    let mut rho = preconditioner.apply_sized(residual, monitor.residual_max(), direction);
    loop {
        let curvature = operator.apply(direction, product);
        let step = quotient(rho, curvature)?;
        let estimate = advance((x, residual), step, (direction, product), operator.weights());
        monitor.count(estimate, x)?;

        let size = monitor.residual_max();
        let previous_rho = rho;
        let (correction, beta) = if is_flexible {
            rho = preconditioner.apply_sized(residual, size, spare);
            (&*spare, -vector::dot(spare, product) / curvature)
        } else {
            rho = preconditioner.apply_sized(residual, size, product);
            (&*product, rho / previous_rho)
        };
        vector::update(direction, correction, move |direction, z| z + beta * direction);
    }
}
