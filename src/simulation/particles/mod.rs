//! Moves the test particles through the solved fields, and from rank to rank.

mod dielectrics;
mod fields;
mod species;

use fields::ParticleFields;
pub(crate) use species::Species;

use super::field::ElectricField;
use super::field::one_sided::OneSidedFields;
use crate::compiler::expr::Instant;
use crate::numerics::grid::Index;
use crate::numerics::particles::{GatheredFields, ParticleRecord};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::external_fields::ExternalFields;
use crate::setup::particles;
use crate::setup::solids::SolidCache;

pub(crate) struct TestParticles {
    /// One for each Particles block.
    pub species: Vec<Species>,
    /// There from the first step on, if the deck has particles.
    fields: Option<ParticleFields>,
}

/// What has become of one block's particles, on all ranks together.
#[derive(Clone, Debug)]
pub(crate) struct Impacts {
    pub species: String,
    pub in_flight: u64,
    /// Each wall and conductor by name, with the number of particles that it has stopped.
    pub by_obstacle: Vec<(String, u64)>,
}

impl TestParticles {
    pub(super) fn prepare(
        context: &RunContext,
        cache: &mut SolidCache,
    ) -> Result<Self, SimulationError> {
        let arrays = context.agree(particles::load(context, cache))?;
        let blocks = context.model.particles.iter();
        let species = blocks.zip(arrays).map(|(block, array)| Species::new(block, array));
        Ok(Self { species: species.collect(), fields: None })
    }

    /// Lends the current step's fields, if there are any particles.
    pub(super) fn with_fields<T>(
        &self,
        electric: &ElectricField,
        instant: Instant,
        work: impl FnOnce(GatheredFields) -> T,
    ) -> Option<T> {
        Some(self.fields.as_ref()?.with(electric, instant, work))
    }

    /// Brings the fields that the particles gather up to date, where they have changed.
    pub(super) fn update_fields(
        &mut self,
        context: &RunContext,
        (electric, external): (&ElectricField, &ExternalFields),
        one_sided: &mut OneSidedFields,
        instant: Instant,
    ) {
        self.fields.take_if(|_| electric.medium.varies_in_time);
        let is_new = self.fields.is_none();
        let new = || ParticleFields::new(context, one_sided, electric, instant);
        let fields = self.fields.get_or_insert_with(new);
        if is_new || electric.varies_in_time() {
            fields.update_electric(one_sided, electric, instant);
        }
        if is_new || external.varies_in_time() {
            fields.update_magnetic(context, external);
        }
    }

    pub(super) fn drift(&mut self, context: &RunContext) {
        for species in &mut self.species {
            let leavers = species.drift();
            species.array.adopt(&migrate(context, leavers));
        }
    }

    pub(super) fn kick(
        &mut self,
        context: &RunContext,
        electric: &ElectricField,
        instant: Instant,
    ) -> Result<(), SimulationError> {
        let Some(fields) = &self.fields else { return Ok(()) };
        fields.with(electric, instant, |fields| {
            for species in &mut self.species {
                context.agree(species.kick(instant.step, fields))?;
                context.warn(species.warnings(context));
            }
            Ok(())
        })
    }

    /// For each species, whether one of its tracked particles still flies.
    pub(crate) fn tracked_in_flight(&self, context: &RunContext) -> Vec<bool> {
        let flies = |it: &Species| it.array.first_in_flight().is_some_and(|n| n < it.block.tracked);
        self.species.iter().map(|species| context.ranks().any(flies(species))).collect()
    }

    pub(crate) fn impacts(&self, context: &RunContext) -> Vec<Impacts> {
        let total = |(obstacle, here)| (obstacle, context.ranks().sum(here as f64) as u64);
        let of_species = |species: &Species| {
            let by_obstacle: Vec<_> =
                species.impacts(&context.model).into_iter().map(total).collect();
            let stopped: u64 = by_obstacle.iter().map(|(_, count)| count).sum();
            Impacts {
                species: species.block.name.clone(),
                in_flight: species.block.count - stopped,
                by_obstacle,
            }
        };
        self.species.iter().map(of_species).collect()
    }
}

/// Sends each particle to the rank that holds its cell, and gives those that arrive.
fn migrate(context: &RunContext, leavers: Vec<(Index, ParticleRecord)>) -> Vec<ParticleRecord> {
    let addressed =
        leavers.into_iter().map(|(cell, record)| (context.partition.holder_of(cell), record));
    context.ranks().all_to_all(addressed.collect())
}
