//! The solver of one stencil: set up once, then used for any number of right-hand sides.

use super::cross_terms::{CrossOperator, CrossTerms};
use super::initial_guess::SolutionProjection;
use super::krylov::{self, ConvergenceMonitor, RestartCycle, VectorPool};
use super::preconditioner::Preconditioner;
use super::preconditioner::choice::{choose_check, choose_preconditioner};
use super::stopping::StoppingRule;
use super::system::System;
use super::vector::{self, SumAndMax};
use super::{
    Interrupt, Method, Metric, PreconditionerChoice, SolveError, SolverOptions, Stencil, Stopping,
};

/// A right-hand side between these sizes has squares that neither overflow nor underflow.
const SAFE_SIZES: std::ops::Range<f64> = 1e-60..1e60;
/// The limit on iterative refinement after a direct solve, for which the user gives none. It needs
/// two or three steps at most.
const REFINEMENTS: usize = 50;

/// How a solve succeeded.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SolveReport {
    pub iterations: usize,
    /// The chosen metric of the true residual.
    pub residual: f64,
    /// Whether rounding kept the residual above the tolerance.
    pub at_rounding: bool,
}

/// How far a solve has come.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub iterations: usize,
    /// The norms of the true residual, which is in [`LinearSolver::residual`].
    pub residual: SumAndMax,
}

pub(crate) struct LinearSolver {
    pub(super) system: System,
    pub(super) options: SolverOptions,
    pub(super) preconditioner: Box<dyn Preconditioner>,
    /// A second preconditioner, which checks each answer of the first.
    pub(super) check: Option<Box<dyn Preconditioner>>,
    /// `‖A‖∞`, or NaN if the metric does not need it.
    matrix_max: f64,
    projection: SolutionProjection,
    pub(super) residual: Vec<f64>,
    pool: VectorPool,
    pub(crate) interrupt: Interrupt,
}

impl LinearSolver {
    pub(crate) fn new(mut stencil: Stencil, options: &SolverOptions) -> Result<Self, SolveError> {
        if stencil.is_graded() {
            stencil.weigh_rows_by_diagonal();
        }
        let mut options = options.clone();
        if options.method == Method::Direct {
            options.preconditioner = PreconditionerChoice::Automatic;
            options.stopping = Stopping { max_iterations: REFINEMENTS, ..Stopping::default() };
        }
        let reads_matrix_norm = matches!(options.stopping.metric, Metric::Anorm | Metric::Sol);
        Ok(Self {
            preconditioner: choose_preconditioner(&stencil, &options)?,
            check: choose_check(&stencil, &options),
            matrix_max: if reads_matrix_norm { stencil.largest_row_sum() } else { f64::NAN },
            projection: SolutionProjection::default(),
            residual: vec![0.0; stencil.len()],
            pool: VectorPool::new(stencil.len()),
            interrupt: Interrupt::default(),
            options,
            system: System::new(stencil),
        })
    }

    /// Adds terms to the matrix. The preconditioner stays that of the stencil, and BiCGStab takes
    /// the place of conjugate gradients, which need symmetry.
    pub(crate) fn with_cross_terms(mut self, terms: Option<CrossTerms>) -> Self {
        let Some(terms) = terms else { return self };
        let Stencil { shape, weights, .. } = &self.system.stencil;
        self.system.cross = Some(CrossOperator::new(terms, *shape, weights));
        if self.options.method == Method::Direct {
            self.options.stopping = Stopping::DEFAULT;
        }
        self
    }

    fn krylov_method(&self) -> Method {
        match self.options.method {
            Method::Automatic | Method::Direct | Method::Cg if self.system.cross.is_some() => {
                Method::BiCgStab
            }
            method => method,
        }
    }

    /// Whether the preconditioner is the inverse of the whole matrix.
    fn is_exact(&self) -> bool {
        self.preconditioner.is_exact() && self.system.cross.is_none()
    }

    /// Whether that inverse is the method, and not the preconditioner of one that was asked for.
    fn is_direct(&self) -> bool {
        self.is_exact() && matches!(self.options.method, Method::Automatic | Method::Direct)
    }

    /// The method and the preconditioner, in words.
    pub(crate) fn description(&self) -> String {
        let mut preconditioner = self.preconditioner.description();
        preconditioner
            .extend(self.check.iter().map(|it| format!(", checked by {}", it.description())));
        if self.is_direct() {
            return preconditioner;
        }
        format!("{} with {preconditioner}", krylov::name(self.krylov_method()))
    }

    /// Makes later solves start from the best combination of up to `count` earlier solutions.
    pub(crate) fn remember_solutions(&mut self, count: usize) {
        self.projection = SolutionProjection::new(if self.is_exact() { 0 } else { count });
    }

    /// Solves `A x = b`. On entry `x` holds the first iterate.
    pub(crate) fn solve(&mut self, b: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        let rhs = vector::squares(b, &self.system.stencil.weights);
        if rhs.sum.is_nan() || rhs.largest.is_infinite() {
            return Err(SolveError::NotFinite);
        }
        if rhs.largest == 0.0 {
            x.fill(0.0);
            return Ok(SolveReport::default());
        }
        if SAFE_SIZES.contains(&rhs.largest) {
            self.solve_in_range(b, rhs, x, self.options.stopping)
        } else {
            self.solve_scaled(b, vector::normalising_factor(rhs.largest), x)
        }
    }

    /// Solves with `b` and `x` multiplied by `factor`, for a right-hand side outside
    /// [`SAFE_SIZES`].
    fn solve_scaled(
        &mut self,
        b: &[f64],
        factor: f64,
        x: &mut [f64],
    ) -> Result<SolveReport, SolveError> {
        let b: Vec<f64> = b.iter().map(|b| b * factor).collect();
        let mut stopping = self.options.stopping;
        let metric_factor = if stopping.is_absolute() { factor } else { 1.0 };
        stopping.tolerance *= metric_factor;
        vector::scale(x, factor);
        let result =
            self.solve_in_range(&b, vector::squares(&b, &self.system.stencil.weights), x, stopping);
        vector::scale(x, factor.recip());
        match result {
            Ok(_) if !vector::magnitudes(x).largest.is_finite() => Err(SolveError::NotFinite),
            Ok(report) => Ok(SolveReport { residual: report.residual / metric_factor, ..report }),
            Err(SolveError::NotConverged { iterations, residual }) => {
                Err(SolveError::NotConverged { iterations, residual: residual / metric_factor })
            }
            Err(error) => Err(error),
        }
    }

    fn solve_in_range(
        &mut self,
        b: &[f64],
        rhs: SumAndMax,
        x: &mut [f64],
        stopping: Stopping,
    ) -> Result<SolveReport, SolveError> {
        let mut rule = StoppingRule {
            stopping,
            rhs_2: rhs.sum.sqrt(),
            rhs_max: rhs.largest,
            first_residual_2: f64::NAN,
            matrix_max: self.matrix_max,
        };
        // An exact inverse has no use for a first iterate, unless the metric refers to that.
        if self.is_direct() && stopping.metric != Metric::R0 {
            let residual = self.apply_inverse(b, x);
            return self.iterate_with_fallbacks(rule, b, x, Progress { iterations: 1, residual });
        }
        let mut residual = self.prepare_first_iterate(b, rhs, x);
        rule.first_residual_2 = residual.sum.sqrt();
        if self.projection.improve(self.system.cross.as_ref(), x, &self.residual) {
            residual = self.system.true_residual(b, x, &mut self.residual);
        }
        let report =
            self.iterate_with_fallbacks(rule, b, x, Progress { iterations: 0, residual })?;
        if report.iterations > 0 {
            self.projection.record(&self.system.stencil, x, &mut self.residual);
        }
        Ok(report)
    }

    /// Sets `x` to `M⁻¹ b`, and computes its residual. That usually ends the solve, so the vectors
    /// of a Krylov method are never needed.
    fn apply_inverse(&mut self, b: &[f64], x: &mut [f64]) -> SumAndMax {
        if self.system.is_singular {
            self.residual.copy_from_slice(b);
            vector::remove_sum(&mut self.residual);
            self.preconditioner.apply(&self.residual, x);
        } else {
            self.preconditioner.apply(b, x);
        }
        self.system.true_residual(b, x, &mut self.residual)
    }

    /// Clears `x` at the nodes that are not unknowns, and computes its residual.
    fn prepare_first_iterate(&mut self, b: &[f64], rhs: SumAndMax, x: &mut [f64]) -> SumAndMax {
        let start = vector::magnitudes(x);
        if start.sum == 0.0 && !self.system.is_singular {
            vector::copy(&mut self.residual, b);
            return rhs;
        }
        // No solution is this much larger than its right-hand side, and squares could overflow.
        let is_usable = start.sum < SAFE_SIZES.end * rhs.largest;
        let keep = |x, weight: f32| if is_usable && weight > 0.0 { x } else { 0.0 };
        vector::update(x, &self.system.stencil.weights, keep);
        if self.system.is_singular {
            // A large constant would pass for a large solution, and loosen the stopping rule.
            let mean = vector::sum(x) / x.len() as f64;
            vector::update(x, &self.system.stencil.weights, move |x, _| x - mean);
        }
        self.system.true_residual(b, x, &mut self.residual)
    }

    /// Restarts the method from the true residual until the rule accepts an iterate.
    pub(super) fn iterate(
        &mut self,
        rule: StoppingRule,
        b: &[f64],
        x: &mut [f64],
        progress: Progress,
    ) -> Result<SolveReport, SolveError> {
        let method = self.krylov_method();
        let Self { system, preconditioner, residual, pool, interrupt, .. } = self;
        let (system, preconditioner) = (&*system, preconditioner.as_mut());
        let mut monitor = ConvergenceMonitor::new(&system.stencil, b, rule, interrupt);
        monitor.iterations = progress.iterations;
        let mut norms = progress.residual;
        loop {
            if interrupt.is_raised() {
                return Err(SolveError::Interrupted);
            }
            monitor.restart(norms, vector::magnitudes(x));
            let (iterations, reached) = (monitor.iterations, rule.metric(&monitor.norms));
            let at_rounding = !rule.meets_tolerance(&monitor.norms);
            if !at_rounding || monitor.is_at_rounding(x) {
                let allowed = rule.largest_change(&monitor.norms);
                let change = match preconditioner.estimates_error() {
                    true => remaining_change(&monitor, preconditioner, residual, pool),
                    false => 0.0,
                };
                if change <= allowed {
                    return Ok(SolveReport { iterations, residual: reached, at_rounding });
                }
                monitor.require_reduction((0.25 * allowed / change).max(1e-8));
            }
            if iterations < rule.stopping.max_iterations && reached.is_finite() {
                let monitor = &mut monitor;
                let cycle =
                    RestartCycle { operator: system, preconditioner, monitor, x, residual, pool };
                krylov::run(method, cycle);
            }
            if monitor.iterations == iterations {
                return Err(SolveError::NotConverged { iterations, residual: reached });
            }
            norms = system.true_residual(b, x, residual);
        }
    }
}

/// The last change in `x`, or else `M⁻¹r`, for the second condition of the stopping rule.
fn remaining_change(
    monitor: &ConvergenceMonitor,
    preconditioner: &mut dyn Preconditioner,
    residual: &[f64],
    pool: &mut VectorPool,
) -> f64 {
    let norms = &monitor.norms;
    let bound =
        preconditioner.inverse_bound().map_or(f64::INFINITY, |bound| bound * norms.residual_2);
    let known = monitor.last_change.min(bound);
    if known <= monitor.rule.largest_change(norms) {
        return known;
    }
    let [correction] = pool.lend();
    preconditioner.apply_sized(residual, norms.residual_max, correction);
    let change = vector::magnitudes(correction);
    if change.sum.is_nan() { f64::INFINITY } else { change.largest }
}
