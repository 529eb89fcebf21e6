//! The solves that one preconditioner starts and another ends.

use super::preconditioner::sparse_cholesky::SparseCholesky;
use super::solver::Progress;
use super::stopping::StoppingRule;
use super::{LinearSolver, Method, PreconditionerChoice, SolveError, SolveReport, cost};

/// `automatic` gives up on multigrid after this many iterations, if the grid allows a direct solve.
const ITERATIONS_BEFORE_FALLBACK: usize = 150;

type Outcome = Result<SolveReport, SolveError>;

impl LinearSolver {
    pub(super) fn iterate_with_fallbacks(
        &mut self,
        rule: StoppingRule,
        b: &[f64],
        x: &mut [f64],
        progress: Progress,
    ) -> Outcome {
        if self.may_factorise() {
            return self.iterate_or_factorise(rule, b, x, progress);
        }
        let report = self.iterate(rule, b, x, progress)?;
        let Some(check) = self.check.take() else { return Ok(report) };
        // This takes no iteration if the answer is good, and otherwise makes it so.
        let chosen = std::mem::replace(&mut self.preconditioner, check);
        let outcome = self.resume(report.iterations, rule, b, x);
        self.check = Some(std::mem::replace(&mut self.preconditioner, chosen));
        outcome
    }

    fn may_factorise(&self) -> bool {
        self.options.method == Method::Automatic
            && self.options.preconditioner == PreconditionerChoice::Automatic
            && self.options.stopping.max_iterations > ITERATIONS_BEFORE_FALLBACK
            && !self.preconditioner.is_exact()
            && !cost::is_too_large_for_direct(self.system.stencil.shape)
    }

    /// Iterates, and falls back on the direct solve if that takes too long. Multigrid stalls on
    /// many small islands of enormous permittivity, which its coarse levels cannot represent. The
    /// factorisation then serves this solve and all later ones.
    fn iterate_or_factorise(
        &mut self,
        rule: StoppingRule,
        b: &[f64],
        x: &mut [f64],
        progress: Progress,
    ) -> Outcome {
        let mut shorter = rule;
        shorter.stopping.max_iterations = ITERATIONS_BEFORE_FALLBACK;
        let spent = match self.iterate(shorter, b, x, progress) {
            Err(SolveError::NotConverged { iterations, .. }) => iterations,
            outcome => return outcome,
        };
        if let Ok(direct) = SparseCholesky::new(&self.system.stencil) {
            self.preconditioner = Box::new(direct);
        }
        self.resume(spent, rule, b, x)
    }

    /// Goes on with a solve that has taken so many iterations.
    fn resume(
        &mut self,
        iterations: usize,
        rule: StoppingRule,
        b: &[f64],
        x: &mut [f64],
    ) -> Outcome {
        let residual = self.system.true_residual(b, x, &mut self.residual);
        self.iterate(rule, b, x, Progress { iterations, residual })
    }
}
