//! The electric field of a step: sample what has changed, then find the potential the cheapest way.

pub(crate) mod circuits;
mod nonlinear;
pub(super) mod one_sided;
pub(crate) mod small_signal;
pub(crate) mod solver;
mod superposition;

use std::cell::OnceCell;

use circuits::CoupledElectrodes;
use nonlinear::{NonlinearCharge, Problem};
use solver::{FieldSolver, SolveStatistics};
use superposition::SuperpositionBasis;

use super::step_kind::StepKind;
use crate::compiler::expr::Instant;
use crate::numerics::poisson::{
    Boundary, Interior, NodalField, Permittivity, PoissonOperator, Potential, Solution,
    SourceTerms, Values,
};
use crate::setup::context::RunContext;
use crate::setup::density_laws::DensityLaws;
use crate::setup::error::{Errors, SimulationError};
use crate::setup::permittivity::Medium;
use crate::setup::sampling::{Places, Sampler};
use crate::setup::solids::SolidCache;
use crate::setup::sources::{SourceFormulas, SourceSampler};
use crate::setup::stopwatch::Phase;
use crate::setup::surface_charges::ChargedSurfaces;
use crate::setup::{boundary_conditions, charge_balance};

/// How many earlier solutions a first guess is projected from, where each step needs a solve.
const REMEMBERED_SOLUTIONS: usize = 4;

/// How a step finds the field of its source terms. Circuits are coupled to that afterwards.
enum Strategy {
    /// Neither the source terms nor the permittivity vary with time, so one solve serves all steps.
    Static,
    /// Each step is a weighted sum of solutions that were found at the start.
    Superposed {
        basis: SuperpositionBasis,
        /// Whether a sum has been too inaccurate, so that its step needed a solve after all.
        has_needed_solve: bool,
    },
    /// Each step is solved.
    Solved,
}

pub(crate) struct ElectricField {
    pub medium: Medium,
    pub coupled: Option<CoupledElectrodes>,
    operator: PoissonOperator,
    surfaces: ChargedSurfaces,
    sampler: SourceSampler,
    /// Only for a deck with a density that depends on Phi.
    nonlinear: Option<NonlinearCharge>,
    sources: SourceTerms,
    solver: FieldSolver,
    strategy: Strategy,
    potential: Potential,
    /// Whether nothing fixes the level, so that Phi is fixed only up to a constant.
    is_ungrounded: bool,
    /// The stencils of `nodalE`, made when it is first asked for.
    nodal_field: OnceCell<NodalField>,
}

impl ElectricField {
    /// Does all that comes before the solve of step 0.
    pub(super) fn prepare(
        context: &RunContext,
        cache: &mut SolidCache,
    ) -> Result<Self, SimulationError> {
        let start = context.instant(0);
        let boundary = boundary_conditions::lay_out(context, cache)?;
        let (lacks_ground, laws) =
            (charge_balance::is_ungrounded(context, &boundary), DensityLaws::compile(context));
        let is_ungrounded = lacks_ground && laws.is_none();
        let mut errors = Errors::default();
        let medium = errors.keep(Medium::sampled(context, cache, &boundary));
        let lay_out = |(medium, _): &(Medium, _)| {
            errors.keep(ChargedSurfaces::lay_out(context, cache, &boundary, medium))
        };
        let surfaces = medium.as_ref().and_then(lay_out).unwrap_or_default();
        let mut sampler =
            SourceSampler::new(context, &boundary, &surfaces, &SourceFormulas::of(&context.model));
        let mut sources = SourceTerms::zero(&boundary);
        errors.keep(sampler.sample(context, &boundary, &surfaces, start, &mut sources));
        let mut coupled = CoupledElectrodes::new(context, &boundary, is_ungrounded);
        let mut potential = Potential::zero(&boundary);
        if let Some(coupled) = &mut coupled {
            errors.keep(coupled.sample(context, start));
        }
        let nonlinear = laws.map(|laws| NonlinearCharge::new(laws, coupled.as_ref(), lacks_ground));
        let first_guess = coupled
            .as_mut()
            .filter(|_| nonlinear.is_none())
            .map_or(&mut potential, |coupled| &mut coupled.grounded);
        errors.keep(sample_first_guess(context, &boundary, first_guess));
        let (medium, permittivity) = errors.finish_with(medium)?;

        let operator = operator(context, boundary, permittivity);
        if is_ungrounded {
            charge_balance::neutralise(context, &operator, start, &mut sources)?;
        }
        let mut varies = sampler.varies_in_time() || medium.varies_in_time;
        if let Some(nonlinear) = &nonlinear {
            // This finds a density that has no value, also for a check that solves nothing.
            nonlinear.start(context, &operator, &sources, &mut potential)?;
            varies |= nonlinear.laws.varies_in_time
                || coupled.as_ref().is_some_and(CoupledElectrodes::has_circuits);
        }
        Ok(Self {
            medium,
            coupled,
            operator,
            surfaces,
            sampler,
            nonlinear,
            sources,
            solver: FieldSolver::default(),
            strategy: if varies { Strategy::Solved } else { Strategy::Static },
            potential,
            is_ungrounded,
            nodal_field: OnceCell::new(),
        })
    }

    pub(crate) fn solution(&self) -> Solution<'_> {
        Solution { operator: &self.operator, sources: &self.sources, potential: &self.potential }
    }

    /// Takes Phi from a solve of the whole grid, for ranks that are threads and so have no solver.
    #[cfg(test)]
    pub(super) fn adopt(&mut self, phi: &crate::numerics::grid::Array) {
        let boundary = &self.operator.boundary;
        let mut adopted = self.potential.clone();
        adopted.nodes = phi.window(boundary.nodes());
        self.potential.combine(&[(1.0, &adopted)], boundary, &self.sources);
    }

    /// The values of one of the deck's charge densities.
    pub(super) fn density(&self, index: usize) -> &Values {
        &self.sampler.density_parts[index]
    }

    pub(super) fn nodal_field(&self) -> &NodalField {
        self.nodal_field.get_or_init(|| NodalField::new(&self.operator, Interior::Shielded, None))
    }

    pub(crate) fn statistics(&self) -> SolveStatistics {
        let mut statistics = self.solver.statistics.clone();
        if matches!(self.strategy, Strategy::Superposed { .. }) {
            statistics.method += ", each step a sum of stored solutions";
        }
        statistics
    }

    /// Whether the field can differ from one step to the next.
    pub(super) fn varies_in_time(&self) -> bool {
        !self.is_static() || self.coupled.as_ref().is_some_and(CoupledElectrodes::has_circuits)
    }

    fn is_static(&self) -> bool {
        matches!(self.strategy, Strategy::Static)
    }

    /// Looks for something cheaper than a whole solve at each step. Call it before the first one.
    pub(super) fn choose_strategy(&mut self, context: &RunContext) -> Result<(), SimulationError> {
        // Solutions of one operator are of no use with another.
        if self.is_static() || self.medium.varies_in_time || self.nonlinear.is_some() {
            return Ok(());
        }
        if !self.is_ungrounded
            && let Some(basis) =
                SuperpositionBasis::new(context, &self.operator, &self.surfaces, &mut self.solver)?
        {
            self.strategy = Strategy::Superposed { basis, has_needed_solve: false };
            return Ok(());
        }
        // Each solution is kept with its image under the operator.
        let bytes_per_node = 2 * REMEMBERED_SOLUTIONS * size_of::<f64>();
        if context.model.settings.number_of_steps > 1 && context.has_room_for(bytes_per_node) {
            self.solver.remembered_solutions = REMEMBERED_SOLUTIONS;
        }
        Ok(())
    }

    /// Brings the permittivity and the source terms to a later instant.
    pub(super) fn sample(
        &mut self,
        context: &RunContext,
        instant: Instant,
    ) -> Result<(), SimulationError> {
        if let Some(coupled) = &mut self.coupled {
            coupled.sample(context, instant)?;
        }
        if self.is_static() {
            return Ok(());
        }
        if self.medium.varies_in_time {
            self.solver.release();
            self.coupled.iter_mut().for_each(CoupledElectrodes::forget_solutions);
            let permittivity = self.medium.sample(context, &self.operator.boundary, instant)?;
            self.operator.set_permittivity(permittivity);
            self.surfaces.follow(&self.operator.boundary, &self.medium, instant);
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
    pub(super) fn solve(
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
        } else {
            self.solve_linear(context, instant, kind)?;
        }
        if let Some(coupled) = self.coupled.as_ref().filter(|_| kind != StepKind::Next) {
            context.warn(coupled.resonance_warnings(context));
        }
        if instant.step == context.model.settings.number_of_steps || !self.expects_more_solves() {
            self.solver.release();
        }
        Ok(())
    }

    fn solve_linear(
        &mut self,
        context: &RunContext,
        instant: Instant,
        kind: StepKind,
    ) -> Result<(), SimulationError> {
        self.coupled.iter().for_each(|coupled| coupled.ground(&mut self.sources));
        if kind != StepKind::Next || !self.is_static() {
            self.solve_for_sources(context, instant)?;
        }
        let Self { operator, sources, potential, solver, .. } = self;
        if let Some(coupled) = &mut self.coupled {
            coupled.solve(context, operator, solver, sources, kind)?;
            coupled.apply(context, &operator.boundary, sources, potential);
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

    /// Finds the potential with any coupled electrodes grounded.
    fn solve_for_sources(
        &mut self,
        context: &RunContext,
        instant: Instant,
    ) -> Result<(), SimulationError> {
        let Self { operator, sources, solver, .. } = self;
        let potential =
            self.coupled.as_mut().map_or(&mut self.potential, |coupled| &mut coupled.grounded);
        // The basis knows nothing of InitialConditions, which hold at step 0.
        if let Strategy::Superposed { basis, has_needed_solve } = &mut self.strategy
            && (instant.step > 0 || !has_initial_conditions(context))
        {
            let superpose = || basis.superpose(instant, &operator.boundary, sources, potential);
            if context.stopwatch.time(Phase::Solve, superpose) {
                return Ok(());
            }
            *has_needed_solve = true;
        }
        solver.solve(context, operator, sources, potential)
    }
}

pub(crate) fn operator(
    context: &RunContext,
    boundary: Boundary,
    permittivity: Permittivity,
) -> PoissonOperator {
    context.stopwatch.time(Phase::Setup, || {
        let mut operator = PoissonOperator::new(boundary, permittivity);
        if !context.model.charge_densities.is_empty() {
            operator.correct_slanted_volumes();
        }
        operator
    })
}

fn has_initial_conditions(RunContext { model, .. }: &RunContext) -> bool {
    model.initial_potential.is_some()
        || model.charge_densities.iter().any(|density| density.initial.is_some())
}

fn sample_first_guess(
    context: &RunContext,
    boundary: &Boundary,
    potential: &mut Potential,
) -> Result<(), SimulationError> {
    let Some(formula) = context.model.initial_potential else { return Ok(()) };
    let mut sampler = Sampler::new(context, formula, || Places::Nodes(boundary.nodes()));
    let sampled = sampler.sample(context, context.instant(0), |node| !boundary.is_free(node));
    potential.nodes = context.agree(sampled)?.to_array(boundary.nodes());
    Ok(())
}
