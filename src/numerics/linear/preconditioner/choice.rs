//! Builds the preconditioner that the options ask for.

use super::fast_poisson::FastPoisson;
use super::row_scaling::RowScaling;
use super::smoothed_aggregation::SmoothedAggregation;
use super::sparse_cholesky::SparseCholesky;
use super::tridiagonal::Tridiagonal;
use super::{Preconditioner, structured_multigrid};
use crate::numerics::linear::{Method, PreconditionerChoice, SolveError, SolverOptions, Stencil};

pub(in crate::numerics::linear) fn choose_preconditioner(
    stencil: &Stencil,
    options: &SolverOptions,
) -> Result<Box<dyn Preconditioner>, SolveError> {
    Ok(match (options.method, &options.preconditioner) {
        (Method::Direct, _) => Box::new(SparseCholesky::new(stencil)?),
        (_, PreconditionerChoice::None) => Box::new(RowScaling(stencil.weights.clone())),
        (_, &PreconditionerChoice::Multigrid(options)) => {
            Box::new(SmoothedAggregation::new(stencil, options)?)
        }
        (Method::Automatic, _) if let Some(line) = Tridiagonal::new(stencil) => Box::new(line),
        (Method::Automatic, _) if let Some(transforms) = FastPoisson::new(stencil) => {
            Box::new(transforms)
        }
        (_, PreconditionerChoice::Automatic) => structured_multigrid::preconditioner(stencil),
    })
}

/// Among long, thin cells a large error can leave a tiny residual. Only structured multigrid is sure
/// to see it, so on a graded grid it checks the answers of every other choice.
pub(in crate::numerics::linear) fn choose_check(
    stencil: &Stencil,
    options: &SolverOptions,
) -> Option<Box<dyn Preconditioner>> {
    let is_other = options.method == Method::Direct
        || options.preconditioner != PreconditionerChoice::Automatic;
    (is_other && stencil.is_graded()).then(|| structured_multigrid::preconditioner(stencil))
}
