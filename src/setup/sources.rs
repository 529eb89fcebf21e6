//! Samples the source terms of Poisson's equation: charge densities and boundary values. After
//! step 0, only those that vary with time are sampled again.

use super::boundary_conditions::neumann_patches;
use super::context::RunContext;
use super::error::{Errors, SimulationError};
use super::sampling::{NodalInput, Places, Sampler};
use super::surface_charges::ChargedSurfaces;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::model::{ConditionKind, Formula, Model};
use crate::numerics::poisson::{Boundary, SourceTerms, Values};

/// A formula for each of the deck's conditions and charge densities. `None` stands for 0, and for
/// a density that depends on Phi.
#[derive(Clone)]
pub(crate) struct SourceFormulas {
    pub conditions: Vec<Option<Formula>>,
    pub densities: Vec<Option<Formula>>,
    pub surface_densities: Vec<Option<Formula>>,
    /// What replaces a density at step 0.
    pub initial_densities: Vec<Option<Formula>>,
}

impl SourceFormulas {
    pub(crate) fn of(model: &Model) -> Self {
        let given = |kind| match kind {
            ConditionKind::Dirichlet(formula) | ConditionKind::Neumann(formula) => Some(formula),
            _ => None,
        };
        let densities = &model.charge_densities;
        Self {
            conditions: model.conditions.iter().map(|condition| given(condition.kind)).collect(),
            densities: densities.iter().map(|density| density.given()).collect(),
            surface_densities: model.surface_charges.iter().map(|it| Some(it.density)).collect(),
            initial_densities: densities.iter().map(|density| density.initial).collect(),
        }
    }
}

pub(crate) struct SourceSampler {
    /// One for each electrode. A sampler is dropped once its values can no longer change.
    potentials: Vec<Option<Sampler>>,
    /// The same for each Neumann patch.
    gradients: Vec<Option<Sampler>>,
    /// The same for each charged surface, with its last values.
    surface_densities: Vec<Option<Sampler>>,
    surface_parts: Vec<Values>,
    densities: Vec<NodalInput>,
    /// Each density's values, where a dump or a later sum may need them.
    pub density_parts: Vec<Values>,
}

impl SourceSampler {
    pub(crate) fn new(
        context: &RunContext,
        boundary: &Boundary,
        surfaces: &ChargedSurfaces,
        formulas: &SourceFormulas,
    ) -> Self {
        let potential = |(electrode, formula): (usize, &Option<Formula>)| {
            let is_given =
                matches!(context.model.conditions[electrode].kind, ConditionKind::Dirichlet(_));
            let terminals = boundary.terminals(electrode).iter();
            let points = || Places::Points(terminals.map(|&at| boundary.position(at)).collect());
            formula.filter(|_| is_given).map(|formula| Sampler::new(context, formula, points))
        };
        let patches = neumann_patches(&context.model).zip(&boundary.flux_patches);
        let gradients = patches.map(|(patch, local)| {
            let compile = |formula| Sampler::new(context, formula, || Places::Nodes(local.nodes));
            formulas.conditions[patch.condition.index()].map(compile)
        });
        let on_surface = |(block, formula): (usize, &Option<Formula>)| {
            formula
                .map(|it| Sampler::new(context, it, || Places::Points(surfaces.positions(block))))
        };
        let densities = formulas.densities.iter().zip(&formulas.initial_densities);
        Self {
            potentials: formulas.conditions.iter().enumerate().map(potential).collect(),
            gradients: gradients.collect(),
            surface_densities: formulas
                .surface_densities
                .iter()
                .enumerate()
                .map(on_surface)
                .collect(),
            surface_parts: vec![Values::ZERO; formulas.surface_densities.len()],
            densities: densities
                .map(|(&formula, &initial)| NodalInput::new(context, formula, initial))
                .collect(),
            density_parts: vec![Values::ZERO; formulas.densities.len()],
        }
    }

    /// Meaningful after the first call of `sample`.
    pub(crate) fn varies_in_time(&self) -> bool {
        self.potentials
            .iter()
            .chain(&self.gradients)
            .chain(&self.surface_densities)
            .any(Option::is_some)
            || self.densities.iter().any(NodalInput::varies_in_time)
    }

    /// Brings `sources` to this instant. The first call is for step 0.
    pub(crate) fn sample(
        &mut self,
        context: &RunContext,
        boundary: &Boundary,
        surfaces: &ChargedSurfaces,
        instant: Instant,
        sources: &mut SourceTerms,
    ) -> Result<(), SimulationError> {
        let mut errors = Errors::default();
        for (electrode, sampler) in self.potentials.iter_mut().enumerate() {
            let unused = |place: usize| boundary.is_buried(boundary.terminals(electrode)[place]);
            let values = &mut sources.potentials[electrode];
            errors
                .keep(refresh(sampler, values, |sampler| sampler.sample(context, instant, unused)));
        }
        for (patch, sampler) in self.gradients.iter_mut().enumerate() {
            let nodes = boundary.flux_patches[patch].nodes;
            let unused = |place| !boundary.is_free(boundary.nodes().offset(nodes.index(place)));
            let values = &mut sources.gradients[patch];
            errors
                .keep(refresh(sampler, values, |sampler| sampler.sample(context, instant, unused)));
        }
        let surfaces_change =
            surfaces.vary_in_time() || self.surface_densities.iter().any(Option::is_some);
        for (sampler, values) in self.surface_densities.iter_mut().zip(&mut self.surface_parts) {
            errors.keep(refresh(sampler, values, |it| it.sample(context, instant, |_| false)));
        }
        self.sample_densities(context, boundary, instant, sources, &mut errors);
        context.agree(errors.finish())?;
        if surfaces_change {
            sources.surface = surfaces.deposition.deposit(boundary, &self.surface_parts);
        }
        Ok(())
    }

    fn sample_densities(
        &mut self,
        context: &RunContext,
        boundary: &Boundary,
        instant: Instant,
        sources: &mut SourceTerms,
        errors: &mut Errors,
    ) {
        let mut has_changed = false;
        for (input, part) in self.densities.iter_mut().zip(&mut self.density_parts) {
            let sampled = input.sample(context, instant, |node| boundary.in_conductor(node));
            if let Some(Some(values)) = errors.keep(sampled) {
                (*part, has_changed) = (values, true);
            }
        }
        if has_changed {
            sources.density = Values::sum(&self.density_parts);
        }
    }
}

/// Samples into `values`, and drops a sampler that will give nothing new.
fn refresh(
    sampler: &mut Option<Sampler>,
    values: &mut Values,
    sample: impl FnOnce(&mut Sampler) -> Result<Values, Diagnostic>,
) -> Result<(), Diagnostic> {
    if let Some(active) = sampler {
        *values = sample(active)?;
    }
    sampler.take_if(|sampler| !sampler.varies_in_time);
    Ok(())
}
