//! Finds the electric field of a step: samples what has changed, and then finds the potential the
//! cheapest way.

use super::circuits::CoupledElectrodes;
use super::nonlinear::Problem;
use super::superposition::{self, Superposition};
use super::{ElectricField, Strategy};
use crate::compiler::expr::Instant;
use crate::setup::charge_balance;
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::stopwatch::Phase;
use crate::simulation::step_kind::StepKind;

/// How many earlier solutions a first guess is projected from, where each step needs a solve.
const REMEMBERED_SOLUTIONS: usize = 4;

impl ElectricField {
    /// Looks for something cheaper than a whole solve at each step. Call it before the first one.
    pub(in crate::simulation) fn choose_strategy(
        &mut self,
        context: &RunContext,
    ) -> Result<(), SimulationError> {
        // Solutions of one operator are of no use with another.
        if !self.varies_in_time() || self.medium.varies_in_time || self.nonlinear.is_some() {
            return Ok(());
        }
        let sources_vary = !self.is_static();
        let Self { operator, surfaces, solver, coupled, .. } = self;
        let problem =
            superposition::Problem { operator, surfaces, solver, coupled: coupled.as_mut() };
        if !self.is_ungrounded
            && let Some(sums) = Superposition::new(context, problem, sources_vary)?
        {
            self.strategy = Strategy::Superposed { sums: sums.into(), has_needed_solve: false };
            return Ok(());
        }
        // Each solution is kept with its image under the operator.
        let bytes_per_node = 2 * REMEMBERED_SOLUTIONS * size_of::<f64>();
        let is_repeated = sources_vary && context.model.settings.number_of_steps > 1;
        if is_repeated && context.has_room_for(bytes_per_node) {
            self.solver.remembered_solutions = REMEMBERED_SOLUTIONS;
        }
        Ok(())
    }

    /// Brings whatever the next solve needs to a later instant.
    pub(in crate::simulation) fn sample(
        &mut self,
        context: &RunContext,
        instant: Instant,
    ) -> Result<(), SimulationError> {
        if let Some(coupled) = &mut self.coupled {
            coupled.sample(context, instant)?;
        }
        match self.strategy {
            Strategy::Static | Strategy::Superposed { .. } => Ok(()),
            Strategy::Solved => self.sample_sources(context, instant),
        }
    }

    /// Samples the permittivity and the source terms.
    fn sample_sources(
        &mut self,
        context: &RunContext,
        instant: Instant,
    ) -> Result<(), SimulationError> {
        if self.medium.varies_in_time {
            self.solver.release();
            self.coupled.iter_mut().for_each(CoupledElectrodes::forget_solutions);
            let permittivity = self.medium.sample(context, &self.operator.boundary, instant)?;
            context.stopwatch.time(Phase::Setup, || {
                self.operator.set_permittivity(permittivity);
                self.surfaces.follow(&self.operator.boundary, &self.medium, instant);
            });
        }
        self.sampler.sample(
            context,
            &self.operator.boundary,
            &self.surfaces,
            instant,
            &mut self.sources,
        )?;
        if self.is_ungrounded {
            charge_balance::neutralise(context, &self.operator, instant, &mut self.sources)?;
        }
        Ok(())
    }

    /// Finds the potential for what was last sampled, and moves the circuits on with it.
    pub(in crate::simulation) fn solve(
        &mut self,
        context: &RunContext,
        instant: Instant,
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        if let Some(nonlinear) = &mut self.nonlinear {
            let problem = Problem {
                operator: &self.operator,
                solver: &mut self.solver,
                coupled: self.coupled.as_mut(),
                sources: &mut self.sources,
                density_parts: &mut self.sampler.density_parts,
                potential: &mut self.potential,
            };
            nonlinear.solve(context, (instant, kind), problem)?;
        } else if !self.superpose(context, instant, kind)? {
            self.solve_linear(context, kind)?;
        }
        if let Some(coupled) = self.coupled.as_ref().filter(|_| kind != StepKind::Next) {
            context.warn(coupled.resonance_warnings(context));
        }
        if instant.step == context.model.settings.number_of_steps || !self.expects_more_solves() {
            self.solver.release();
        }
        Ok(())
    }

    /// Makes the step a weighted sum if it can be one, and otherwise leaves all ready for a solve.
    fn superpose(
        &mut self,
        context: &RunContext,
        instant: Instant,
        kind: StepKind,
    ) -> Result<bool, SimulationError> {
        let Strategy::Superposed { sums, has_needed_solve } = &mut self.strategy else {
            return Ok(false);
        };
        // The basis knows nothing of InitialConditions, which hold at step 0.
        if instant.step == 0 && has_initial_conditions(context) {
            return Ok(false);
        }
        let first_guess = self.coupled.as_mut().map_or(&mut self.potential, |it| &mut it.grounded);
        if !sums.weigh(context.ranks(), instant, first_guess) {
            *has_needed_solve = true;
            if instant.step > 0 {
                self.sample_sources(context, instant)?;
            }
            return Ok(false);
        }
        if let Some(coupled) = &mut self.coupled {
            coupled.respond(context, &sums.induced_charges(), kind)?;
            sums.set_coupled(coupled.states.iter().map(|state| state.potential));
        }
        Ok(true)
    }

    fn solve_linear(
        &mut self,
        context: &RunContext,
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        let sources_are_new = kind != StepKind::Next || !self.is_static();
        let Self { operator, sources, potential, solver, coupled, .. } = self;
        coupled.iter().for_each(|coupled| coupled.ground(sources));
        if sources_are_new {
            let grounded = coupled.as_mut().map_or(&mut *potential, |it| &mut it.grounded);
            solver.solve(context, operator, sources, grounded)?;
        }
        if let Some(coupled) = coupled {
            coupled.solve(context, operator, solver, sources, kind)?;
            coupled.apply(&operator.boundary, sources, potential);
        }
        if self.is_ungrounded {
            potential.shift(-operator.reference_level(potential), sources);
        }
        Ok(())
    }

    fn expects_more_solves(&self) -> bool {
        match self.strategy {
            Strategy::Static => false,
            Strategy::Superposed { has_needed_solve, .. } => has_needed_solve,
            Strategy::Solved => true,
        }
    }
}

fn has_initial_conditions(RunContext { model, .. }: &RunContext) -> bool {
    model.initial_potential.is_some()
        || model.charge_densities.iter().any(|density| density.initial.is_some())
}
