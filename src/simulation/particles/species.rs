//! The particles of one block: their push, the warnings on the time step, and their impacts.

use std::f64::consts::TAU;

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry as codes;
use crate::model::dimension::{Dimension, readable};
use crate::model::{Model, Particles};
use crate::numerics::grid::Index;
use crate::numerics::particles::{
    Drift, GatheredFields, MoveLength, Obstacle, ParticleArray, ParticleRecord,
};
use crate::setup::context::RunContext;
use crate::setup::particles::conductor_name;

const FEWEST_STEPS_PER_TURN: f64 = 10.0;
const MOST_CELLS_PER_STEP: f64 = 2.0;

/// The particles of one block that are in this rank's box of nodes.
pub(crate) struct Species {
    pub block: Particles,
    pub array: ParticleArray,
    /// The largest angle of gyration in one step so far, on this rank.
    largest_angle: f64,
    /// The longest move in one step so far, on this rank.
    longest: MoveLength,
}

impl Species {
    pub(super) fn new(block: &Particles, array: ParticleArray) -> Self {
        Self { block: block.clone(), array, largest_angle: 0.0, longest: MoveLength::default() }
    }

    /// Moves the particles to the next step, before its fields are known. Gives those that left
    /// this rank's box, each with the lower node of its new cell.
    pub(super) fn drift(&mut self) -> Vec<(Index, ParticleRecord)> {
        let Drift { longest, leavers } = self.array.drift();
        self.longest.include(longest);
        leavers
    }

    /// Accelerates the particles in a step's fields. At step 0 this starts the leapfrog.
    pub(crate) fn kick(&mut self, step: u64, fields: GatheredFields) -> Result<(), Diagnostic> {
        let angle = if step == 0 { self.array.launch(fields) } else { self.array.kick(fields) };
        let angle = angle.ok_or_else(|| {
            let name = &self.block.name;
            let message = format!("a momentum of `{name}` is not finite at step {step}");
            Diagnostic::new(codes::MOMENTUM_OVERFLOW, self.block.span, message)
                .hint("check the units of its charge and mass, and of the time step")
        })?;
        self.largest_angle = self.largest_angle.max(angle);
        Ok(())
    }

    /// Warns if the time step is too long for the particles of any rank.
    pub(super) fn warnings(&self, context: &RunContext) -> Vec<Diagnostic> {
        let angle = context.ranks().max(self.largest_angle);
        let cells = context.ranks().max(self.longest.cells);
        let Particles { name, span, .. } = &self.block;
        let settings = &context.model.settings;
        let time = |steps: f64| readable(steps * settings.time_step, Dimension::TIME);
        let warning = |code, message, steps| {
            Diagnostic::new(code, *span, message)
                .hint(format!("set `time_step` to {} or less", time(steps)))
        };
        let mut warnings = Vec::new();
        if TAU / angle < FEWEST_STEPS_PER_TURN && settings.number_of_steps > 0 {
            let message = format!(
                "the time step of {} does not resolve the gyration of `{name}`, whose cyclotron \
                 period is as short as {}",
                time(1.0),
                time(TAU / angle)
            );
            let steps = TAU / angle / FEWEST_STEPS_PER_TURN;
            warnings.push(warning(codes::UNRESOLVED_GYRATION, message, steps));
        }
        if cells > MOST_CELLS_PER_STEP {
            let message = format!("a particle of `{name}` crosses {cells:.1} cells in one step");
            let parts = context.ranks().max(self.longest.smallest_cells).max(cells);
            warnings.push(warning(codes::SEVERAL_CELLS_A_STEP, message, 1.0 / parts));
        }
        warnings
    }

    /// Each wall and conductor by name, with the number of this rank's particles that it stopped.
    pub(crate) fn impacts(&self, model: &Model) -> Vec<(String, u64)> {
        let grid = &model.grid;
        let walls = grid.walls().map(|face| (Obstacle::Wall(face), grid.face_name(face)));
        let named = |(number, it)| (Obstacle::Conductor(number), conductor_name(it));
        let mut all: Vec<_> = walls.chain(model.conductors().enumerate().map(named)).collect();
        let mut uses = FxHashMap::default();
        // Unnamed conductors may share a name such as `box`, so the later ones are numbered.
        for (_, name) in &mut all {
            let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                *name = format!("{name} ({count})");
            }
        }
        let mut counts = FxHashMap::default();
        self.array.hits().for_each(|obstacle| *counts.entry(obstacle.code()).or_default() += 1);
        all.into_iter().map(|(it, name)| (name, counts.remove(&it.code()).unwrap_or(0))).collect()
    }
}
