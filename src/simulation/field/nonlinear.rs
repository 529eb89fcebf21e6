//! The solve of a step whose charge density depends on Phi: Newton's method around the linear
//! solver, with floating conductors and circuits coupled at each of its steps.

use super::circuits::CoupledElectrodes;
use super::solver::FieldSolver;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::charges::NEWTON_FAILED;
use crate::model::dimension::{Dimension, readable};
use crate::numerics::poisson::newton::{ChargeLaw, FailureCause, Newton, NewtonFailure};
use crate::numerics::poisson::{PoissonOperator, Potential, SourceTerms, Values};
use crate::setup::charge_balance;
use crate::setup::context::RunContext;
use crate::setup::density_laws::DensityLaws;
use crate::setup::error::SimulationError;
use crate::setup::likely_mistakes::coarse_cells;
use crate::setup::stopwatch::Phase;
use crate::setup::wording::point_text;
use crate::simulation::step_kind::StepKind;

/// With little screening, the level of Phi must be right to this many times Newton's accuracy.
const LEVEL_SLACK: f64 = 1e4;
const NEUTRALITY_HINT: &str =
    "with no Dirichlet condition, some potential must make the total charge 0";

pub(super) struct NonlinearCharge {
    pub laws: DensityLaws,
    /// The electrodes whose potentials are unknown.
    coupled: Vec<usize>,
    /// Whether only these densities fix the level of Phi.
    is_ungrounded: bool,
}

/// The parts of the electric field that a solve works on.
pub(super) struct Problem<'a> {
    pub operator: &'a PoissonOperator,
    pub solver: &'a mut FieldSolver,
    pub coupled: Option<&'a mut CoupledElectrodes>,
    pub sources: &'a mut SourceTerms,
    /// The values of each of the model's densities.
    pub density_parts: &'a mut [Values],
    /// On entry it holds the first guess.
    pub potential: &'a mut Potential,
}

impl NonlinearCharge {
    pub(super) fn new(
        laws: DensityLaws,
        coupled: Option<&CoupledElectrodes>,
        is_ungrounded: bool,
    ) -> Self {
        let coupled = coupled.map(|it| it.electrodes.clone()).unwrap_or_default();
        Self { laws, coupled, is_ungrounded }
    }

    /// Does all that comes before the first linear solve. It also gives the density on the walls of
    /// given potential, with 0 elsewhere.
    pub(super) fn start(
        &self,
        context: &RunContext,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        guess: &mut Potential,
    ) -> Result<(Newton, Values), SimulationError> {
        let (unknown, stopping) =
            ((&self.coupled[..], self.is_ungrounded), context.model.solver.options.stopping);
        let started = Newton::start(&self.laws, operator, unknown, stopping, sources, guess);
        let newton = started.map_err(|failure| self.explain(context, failure, false))?;
        let walls: Vec<usize> =
            operator.boundary.wall_nodes_of_given_potential(&self.coupled).collect();
        let phi: Vec<f64> = walls.iter().map(|&node| guess.nodes.values[node]).collect();
        let (densities, mut on_walls) =
            (self.laws.densities(&walls, &phi), vec![0.0; guess.nodes.values.len()]);
        let undefined = densities.iter().position(|density| !density.is_finite());
        context.agree(
            undefined.map_or(Ok(()), |at| Err(self.laws.non_finite(context, walls[at], phi[at]))),
        )?;
        walls.into_iter().zip(densities).for_each(|(node, density)| on_walls[node] = density);
        Ok((newton, on_walls.into()))
    }

    pub(super) fn solve(
        &mut self,
        context: &RunContext,
        (instant, kind): (Instant, StepKind),
        mut problem: Problem,
    ) -> Result<(), SimulationError> {
        self.laws.instant = instant;
        let (mut newton, on_walls) =
            self.start(context, problem.operator, problem.sources, problem.potential)?;
        self.laws.blocks.iter().for_each(|law| problem.density_parts[law.index] = Values::ZERO);
        let given = Values::sum(problem.density_parts.iter().chain([&on_walls]));
        let circuits_before = problem.coupled.as_ref().map(|coupled| coupled.states.clone());
        loop {
            if let Some((coupled, before)) = problem.coupled.as_mut().zip(circuits_before.as_ref())
            {
                coupled.states.clone_from(before);
            }
            let tangent = newton.linearisation();
            problem.sources.density = Values::sum([&given, &tangent.density.into()]);
            problem.solve_linear(context, tangent.screening, kind)?;
            let advance = || newton.advance(&self.laws, problem.potential);
            let advanced = context.stopwatch.time(Phase::Evaluate, advance);
            if advanced.map_err(|failure| self.explain(context, failure, newton.has_risen))? {
                break;
            }
        }
        if newton.has_weak_level {
            self.require_neutral(context, &newton, &given, &problem)?;
        }
        *problem.solver.statistics.newton_steps.get_or_insert(0) += newton.steps;
        let parts =
            context.stopwatch.time(Phase::Evaluate, || self.parts(&newton, problem.potential));
        for (law, part) in self.laws.blocks.iter().zip(parts) {
            problem.density_parts[law.index] = part.into();
        }
        problem.sources.density = Values::sum(&*problem.density_parts);
        context.warn(coarse_cells::warning(
            context,
            &self.laws,
            problem.operator,
            problem.potential,
        ));
        Ok(())
    }

    /// Each block's density at the solution.
    fn parts(&self, newton: &Newton, potential: &Potential) -> Vec<Vec<f64>> {
        let at = |shift: f64| self.laws.at_all_nodes(&potential.nodes.values, shift);
        let mut parts = at(0.0);
        if !self.laws.has_steps {
            return parts;
        }
        // A node that sits on a step has the density that holds it there, which goes to the blocks
        // in proportion to their jumps.
        let (below, above) = (at(-newton.accuracy()), at(newton.accuracy()));
        for (node, density) in newton.densities() {
            let jumps =
                || below.iter().zip(&above).map(|(below, above)| (above[node] - below[node]).abs());
            let (missing, all) =
                (density - parts.iter().map(|part| part[node]).sum::<f64>(), jumps().sum::<f64>());
            for (part, jump) in parts.iter_mut().zip(jumps()).filter(|(_, jump)| *jump > 0.0) {
                part[node] += missing * (jump / all);
            }
        }
        parts
    }

    /// A density that only tends to 0, as `-exp(Phi)` does, soon passes for settled. Gauss's law
    /// tells: the total charge must be 0 at the level that was found, or change sign near it.
    fn require_neutral(
        &self,
        context: &RunContext,
        newton: &Newton,
        given: &Values,
        problem: &Problem,
    ) -> Result<(), SimulationError> {
        let [below, here, above] = [-LEVEL_SLACK, 0.0, LEVEL_SLACK].map(|steps| {
            let parts =
                self.laws.at_all_nodes(&problem.potential.nodes.values, steps * newton.accuracy());
            let parts: Vec<_> = parts.into_iter().map(Values::from).collect();
            let density = Values::sum(parts.iter().chain([given]));
            let sources = SourceTerms { density, ..problem.sources.clone() };
            charge_balance::balance(context, problem.operator, &sources)
        });
        let changes_sign = below.net.min(above.net) < 0.0 && below.net.max(above.net) > 0.0;
        // After several steps, no charge at all means that the density has underflowed.
        let is_neutral = here.net.abs() < charge_balance::ROUNDING * here.magnitude
            || (here.magnitude == 0.0 && newton.steps == 1);
        if changes_sign || is_neutral {
            return Ok(());
        }
        let error = self.failed().label("this does not fix the level of `Phi`");
        Err(SimulationError::of_run(error.hint(NEUTRALITY_HINT)))
    }

    fn failed(&self) -> Diagnostic {
        let time = readable(self.laws.instant.time, Dimension::TIME);
        let message = format!("Newton's method did not converge for this density at t = {time}");
        self.laws.diagnostic(NEWTON_FAILED, message)
    }

    /// This is collective.
    fn explain(
        &self,
        context: &RunContext,
        failure: NewtonFailure,
        has_risen: bool,
    ) -> SimulationError {
        let error = failure.at.map(|(node, phi)| match failure.cause {
            FailureCause::Undefined => self.laws.non_finite(context, node, phi).into(),
            cause => {
                SimulationError::of_run(self.not_converged(context, cause, (node, phi), has_risen))
            }
        });
        let agreed = context.agree(error.map_or(Ok(()), Err));
        agreed.expect_err("one rank has the node of a failure")
    }

    fn not_converged(
        &self,
        context: &RunContext,
        cause: FailureCause,
        (node, phi): (usize, f64),
        has_risen: bool,
    ) -> Diagnostic {
        let at = point_text(&context.model.grid, self.laws.position(node));
        let volts = readable(phi, Dimension::VOLTAGE);
        let has_value = self.laws.densities(&[node], &[phi])[0].is_finite();
        let label = match cause {
            FailureCause::Runaway => format!("`Phi` grows without bound at {at}"),
            _ if has_value => format!("it has not settled at {at}, where `Phi` is {volts}"),
            _ => format!("`Phi` is driven to {volts} at {at}, where this has no finite value"),
        };
        let mut error = self.failed().label(label);
        if !has_value && !has_risen {
            error = error.hint("give it a value at every potential, as `sqrt(max(Phi, 0))` has");
        }
        if has_risen {
            error = error.hint(
                "it rises with `Phi`, so the charge feeds itself and may have no stable state; check its signs",
            );
        }
        if self.is_ungrounded {
            error = error.hint(NEUTRALITY_HINT);
        }
        error.hint("if there is a solution, give a guess near it with `InitialCondition { expression = ... }`")
    }
}

impl Problem<'_> {
    /// Solves for the density of the sources less `screening` times Phi.
    fn solve_linear(
        &mut self,
        context: &RunContext,
        screening: Vec<f64>,
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        let Self { operator, solver, coupled, sources, potential, .. } = self;
        let is_new = solver.screen(context, screening);
        let Some(coupled) = coupled else {
            return solver.solve(context, operator, sources, potential);
        };
        if is_new {
            coupled.forget_solutions();
        }
        coupled.ground(sources);
        solver.solve(context, operator, sources, &mut coupled.grounded)?;
        coupled.solve(context, operator, solver, sources, kind)?;
        coupled.apply(&operator.boundary, sources, potential);
        Ok(())
    }
}
