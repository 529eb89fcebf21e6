//! Runs the linear solver, keeps its statistics, and traces its errors back to the deck.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::{DOES_NOT_FIT, NOT_CONVERGED, STOPPED_AT_ROUNDING, UNSOLVABLE};
use crate::numerics::linear::{Method, PreconditionerChoice, SolveError, SolveReport};
use crate::numerics::poisson::{PoissonOperator, PoissonSolver, Potential, SourceTerms, Values};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::open_space;
use crate::setup::stopwatch::Phase;

/// Totals over all the solves of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct SolveStatistics {
    pub method: String,
    pub iterations: usize,
    pub worst_residual: f64,
    /// `None` unless a density depends on Phi.
    pub newton_steps: Option<usize>,
}

#[derive(Default)]
pub(crate) struct FieldSolver {
    /// Built when it is first needed.
    built: Option<PoissonSolver>,
    /// The density that each node loses for a volt of its own potential.
    screening: Option<Values>,
    /// How many earlier solutions a solve may combine into its first guess.
    pub remembered_solutions: usize,
    pub(super) statistics: SolveStatistics,
}

impl FieldSolver {
    /// Frees the solver, which is out of date or has no more to do.
    pub(crate) fn release(&mut self) {
        if let Some(solver) = self.built.take() {
            self.statistics.method = solver.linear.description();
        }
    }

    pub(crate) fn statistics(&self) -> SolveStatistics {
        let method = self.built.as_ref().map(|solver| solver.linear.description());
        let statistics = self.statistics.clone();
        SolveStatistics { method: method.unwrap_or(statistics.method), ..statistics }
    }

    /// Sets the screening of later solves, and tells whether it has changed on any rank.
    pub(super) fn screen(&mut self, context: &RunContext, screening: Vec<f64>) -> bool {
        let is_same = matches!(&self.screening, Some(Values::Each(old)) if **old == screening);
        let has_changed = context.ranks().any(!is_same);
        if has_changed {
            self.release();
            self.screening = Some(screening.into());
        }
        has_changed
    }

    /// The charge on each electrode, for a potential that this solver found from `sources`.
    pub(super) fn charges(
        &self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &Potential,
    ) -> Vec<f64> {
        let Some(screening) = &self.screening else { return operator.charges(sources, potential) };
        let density = |(node, phi)| sources.density.at(node) - screening.at(node) * phi;
        let density: Vec<f64> = potential.nodes.values.iter().enumerate().map(density).collect();
        operator.charges(&SourceTerms { density: density.into(), ..sources.clone() }, potential)
    }

    /// On entry `potential` holds the first guess.
    pub(crate) fn solve(
        &mut self,
        context: &RunContext,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &mut Potential,
    ) -> Result<(), SimulationError> {
        let solver = match &mut self.built {
            Some(solver) => solver,
            vacant => vacant.insert(set_up(
                context,
                operator,
                self.screening.as_ref(),
                self.remembered_solutions,
            )?),
        };
        let solved = solver.solve(operator, sources, potential);
        let report = solved.map_err(|error| explain(context, error))?;
        self.statistics.iterations += report.iterations;
        self.statistics.worst_residual = self.statistics.worst_residual.max(report.residual);
        context.warn(rounding_warning(context, report));
        context.warn(open_space::endless_field_warning(context, operator, sources, potential));
        Ok(())
    }

    /// The potential, and the charge on each electrode, per volt on one electrode with all other
    /// sources at zero. The solve is done at `volts` and then scaled, so that an absolute tolerance
    /// is met at any voltage up to that.
    pub(crate) fn solve_per_volt(
        &mut self,
        context: &RunContext,
        operator: &PoissonOperator,
        electrode: usize,
        volts: f64,
    ) -> Result<(Potential, Vec<f64>), SimulationError> {
        let mut sources = SourceTerms::zero(&operator.boundary);
        sources.potentials[electrode] = Values::Uniform(volts);
        let mut potential = Potential::zero(&operator.boundary);
        self.solve(context, operator, &sources, &mut potential)?;
        let mut charges = self.charges(operator, &sources, &potential);
        potential.divide(volts);
        charges.iter_mut().for_each(|charge| *charge /= volts);
        Ok((potential, charges))
    }
}

fn set_up(
    context: &RunContext,
    operator: &PoissonOperator,
    screening: Option<&Values>,
    remembered_solutions: usize,
) -> Result<PoissonSolver, SimulationError> {
    let options = &context.model.solver.options;
    let built =
        context.stopwatch.time(Phase::Setup, || PoissonSolver::new(operator, screening, options));
    let mut solver = context.agree(built.map_err(|error| explain(context, error)))?;
    solver.linear.remember_solutions(remembered_solutions);
    solver.linear.stop_on(&context.interrupt);
    Ok(solver)
}

fn rounding_warning(context: &RunContext, report: SolveReport) -> Option<Diagnostic> {
    let span = context.model.solver.tolerance_span.filter(|_| report.at_rounding)?;
    let message = format!("rounding stopped the solve at a residual of {:.1e}", report.residual);
    let warning = Diagnostic::new(STOPPED_AT_ROUNDING, span, message)
        .label("64-bit numbers cannot reach this")
        .hint("the result is as accurate as it can be; loosen `tolerance` to silence this");
    Some(warning)
}

fn explain(context: &RunContext, error: SolveError) -> SimulationError {
    let solver = &context.model.solver;
    let diagnostic = |code| Diagnostic::new(code, solver.span, error.to_string());
    match error {
        SolveError::NotConverged { .. } => {
            let options = &solver.options;
            let is_default = options.preconditioner == PreconditionerChoice::Automatic
                && options.method == Method::Automatic;
            let label = format!("did not converge to {:e}", options.stopping.tolerance);
            let found = diagnostic(NOT_CONVERGED).label(label);
            SimulationError::of_run(found.hint(if is_default {
                "raise `max_iterations`, loosen `tolerance`, or try `solver = superlu`"
            } else {
                "raise `max_iterations`, or leave `solver` and `preconditioner` at `automatic`"
            }))
        }
        SolveError::Interrupted => SimulationError::cancelled(),
        SolveError::TooLarge { .. } => {
            diagnostic(DOES_NOT_FIT).hint("leave `solver` out, or use fewer cells").into()
        }
        SolveError::NotFinite | SolveError::Singular => SimulationError::of_run(
            diagnostic(UNSOLVABLE)
                .hint("check the sizes of charges, potentials and permittivities"),
        ),
    }
}
