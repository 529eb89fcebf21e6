//! Sets the electric field up: the boundary, the operator and the source terms of step 0.

use std::cell::OnceCell;

use super::circuits::CoupledElectrodes;
use super::nonlinear::NonlinearCharge;
use super::solver::FieldSolver;
use super::{ElectricField, Strategy};
use crate::numerics::poisson::{Boundary, Permittivity, PoissonOperator, Potential, SourceTerms};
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

impl ElectricField {
    /// Does all that comes before the solve of step 0.
    pub(in crate::simulation) fn prepare(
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
