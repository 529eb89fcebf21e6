//! The solve of a step whose charge density depends on Phi: Newton's method around the linear
//! solver, with floating conductors and circuits coupled at each of its steps.

use super::circuits::CoupledElectrodes;
use super::solver::FieldSolver;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::charges::{NEWTON_FAILED, UNRESOLVED_SCREENING};
use crate::model::dimension::{Dimension, readable};
use crate::numerics::poisson::newton::{ChargeLaw, FailureCause, Newton, NewtonFailure};
use crate::numerics::poisson::{ElectrodeEdge, PoissonOperator, Potential, SourceTerms, Values};
use crate::setup::context::RunContext;
use crate::setup::density_laws::DensityLaws;
use crate::setup::error::SimulationError;
use crate::setup::stopwatch::Phase;
use crate::setup::wording::point_text;
use crate::simulation::step_kind::StepKind;

/// A cell at an electrode may be this many screening lengths long. Its charge is then 3% off.
const LONGEST_CELL: f64 = 0.5;
/// A drop across that cell of less than this fraction of the largest potential does no harm.
const LEAST_DROP: f64 = 1e-3;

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
        sources.impose_on(guess, &operator.boundary);
        let (unknown, stopping) =
            ((&self.coupled[..], self.is_ungrounded), context.model.solver.options.stopping);
        let started = Newton::start(&self.laws, operator, unknown, stopping, guess);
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
        *problem.solver.statistics.newton_steps.get_or_insert(0) += newton.steps;
        let parts =
            context.stopwatch.time(Phase::Evaluate, || self.parts(&newton, problem.potential));
        for (law, part) in self.laws.blocks.iter().zip(parts) {
            problem.density_parts[law.index] = part.into();
        }
        problem.sources.density = Values::sum(&*problem.density_parts);
        self.warn_of_coarse_cells(context, problem.operator, problem.potential);
        Ok(())
    }

    /// Each block's density at the solution. In a conductor, one that is not finite counts as 0.
    fn parts(&self, newton: &Newton, potential: &Potential) -> Vec<Vec<f64>> {
        let at = |shift: f64| -> Vec<Vec<f64>> {
            let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
            let all = self
                .laws
                .blocks
                .iter()
                .map(|law| self.laws.at_all_nodes(law, &potential.nodes.values, shift));
            all.map(|values| values.into_iter().map(finite).collect()).collect()
        };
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

    /// Warns where the layer of charge on an electrode is too thin for the cells. This is collective.
    fn warn_of_coarse_cells(
        &self,
        context: &RunContext,
        operator: &PoissonOperator,
        potential: &Potential,
    ) {
        let size = potential.nodes.values.iter().fold(0.0, |most, phi| phi.abs().max(most));
        let least_drop = (LEAST_DROP * context.ranks().max(size)).max(1e-9);
        let mut edges = operator.electrode_edges(potential);
        edges.retain(|edge| (edge.potentials[0] - edge.potentials[1]).abs() > least_drop);
        let nodes: Vec<usize> = edges.iter().map(|edge| edge.node).collect();
        let [on_electrode, at_node] = [0, 1].map(|end| {
            self.laws
                .densities(&nodes, &edges.iter().map(|it| it.potentials[end]).collect::<Vec<_>>())
        });
        let mut worst = [0.0; 4];
        for (number, &ElectrodeEdge { node, potentials, length, permittivity }) in
            edges.iter().enumerate()
        {
            let screening =
                (on_electrode[number] - at_node[number]) / (potentials[1] - potentials[0]);
            let (lengths, [x, y, z]) =
                (length * (screening / permittivity).sqrt(), self.laws.position(node));
            if lengths > worst[0] {
                worst = [lengths, x, y, z];
            }
        }
        let all = context.ranks().all_gather(worst).into_iter();
        let worst = all.filter(|it| it[0] > LONGEST_CELL).max_by(|a, b| a[0].total_cmp(&b[0]));
        context.warn(worst.map(|[lengths, position @ ..]| {
            let at = point_text(&context.model.grid, position);
            let lengths = if lengths < 1e3 { format!("{lengths:.1}") } else { "over 1000".to_owned() };
            let message = format!("the cell between an electrode and {at} is {lengths} screening lengths long");
            self.laws.diagnostic(UNRESOLVED_SCREENING, message)
                .label("its layer of charge there is not resolved")
                .hint("the electrode's charge and field are inaccurate; use smaller cells there, with `Refine`")
        }));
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
        let (time, volts) =
            (readable(self.laws.instant.time, Dimension::TIME), readable(phi, Dimension::VOLTAGE));
        let label = match cause {
            FailureCause::Runaway => format!("`Phi` grows without bound at {at}"),
            _ if self.laws.densities(&[node], &[phi])[0].is_finite() => {
                format!("it has not settled at {at}, where `Phi` is {volts}")
            }
            _ => format!("`Phi` is driven to {volts} at {at}, where this has no finite value"),
        };
        let message = format!("Newton's method did not converge for this density at t = {time}");
        let mut error = self.laws.diagnostic(NEWTON_FAILED, message).label(label);
        if has_risen {
            error = error.hint(
                "it rises with `Phi`, so the charge feeds itself and may have no stable state; check its signs",
            );
        }
        if self.is_ungrounded {
            error = error
                .hint("with no Dirichlet condition, some potential must make the total charge 0");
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
        coupled.apply(context, &operator.boundary, sources, potential);
        Ok(())
    }
}
