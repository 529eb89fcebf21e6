//! Records a run: the rows of the tables, and a dump with its checkpoint when one is due.

use std::path::PathBuf;

use super::folder::{Dump, OutputFolder};
use super::tables::{Beginning, RunTables};
use super::{checkpoint, dumps};
use crate::formats::{Cell, RunInfo};
use crate::language::Inventory;
use crate::numerics::particles::{GatheredFields, ParticleState};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::simulation::Stepper;

/// Where a run writes, and what it records of itself.
pub(crate) struct Destination {
    pub folder: PathBuf,
    /// What the name of each file starts with.
    pub deck_name: String,
    pub run: RunInfo,
    /// What a restart compares the deck by. Only the root rank has it, since making it reads every
    /// data file.
    pub inventory: Option<Inventory>,
}

pub(crate) struct Recorder<'a> {
    run: &'a RunInfo,
    /// The deck's inventory, as JSON.
    inventory: String,
    /// On the root rank.
    files: Option<Files>,
    pub dumps: u64,
}

struct Files {
    tables: RunTables,
    folder: OutputFolder,
}

impl<'a> Recorder<'a> {
    /// `folder` is the root's.
    pub(crate) fn new(
        stepper: &Stepper,
        destination: &'a Destination,
        folder: Option<OutputFolder>,
        beginning: Beginning,
    ) -> Result<Self, SimulationError> {
        let in_flight = stepper.particles.tracked_in_flight(&stepper.context);
        let open = |folder| {
            let tables = RunTables::open(stepper, &folder, beginning, &in_flight);
            tables.map(|tables| Files { tables, folder })
        };
        Ok(Self {
            run: &destination.run,
            inventory: destination.inventory.as_ref().map(Inventory::to_json).unwrap_or_default(),
            files: stepper.context.agree(folder.map(open).transpose())?,
            dumps: if let Beginning::From(dump) = beginning { dump + 1 } else { 0 },
        })
    }

    /// Adds the current step to the tracks, and to the history if it `has_row`, for which it must be
    /// measured.
    pub(crate) fn record(
        &mut self,
        stepper: &Stepper,
        has_row: bool,
    ) -> Result<(), SimulationError> {
        let context = &stepper.context;
        let mut tables = self.files.as_mut().map(|it| &mut it.tables);
        let mut written = match &mut tables {
            Some(tables) if has_row => tables.add_history_row(stepper),
            _ => Ok(()),
        };
        for (index, species) in stepper.particles.species.iter().enumerate() {
            let report =
                |fields: GatheredFields| species.array.report_first(fields, species.block.tracked);
            let states = stepper.with_particle_fields(report).unwrap_or_default();
            let rows: Vec<_> = states.iter().map(|it| track_row(stepper, it)).collect();
            context.ranks().gather_in_order(&rows, species.block.tracked, |_, rows| {
                let Some(tables) = &mut tables else { return };
                for &[number, ref rest @ ..] in rows {
                    let counts = [number as u64, stepper.step].map(Cell::Count);
                    let cells = counts.into_iter().chain(rest.map(Cell::Number));
                    written = written.clone().and_then(|()| tables.tracks[index].row(cells));
                }
            });
        }
        context.agree(written)
    }

    /// Call when the last step has been dumped.
    pub(crate) fn finish(&mut self, context: &RunContext) -> Result<(), SimulationError> {
        let finish =
            |files: &mut Files| files.tables.flush().and_then(|()| files.folder.mark_finished());
        context.agree(self.files.as_mut().map_or(Ok(()), finish))
    }

    pub(crate) fn dump(&mut self, stepper: &Stepper) -> Result<(), SimulationError> {
        let context = &stepper.context;
        context.agree(self.files.as_mut().map_or(Ok(()), |files| files.tables.flush()))?;
        let stamp = dumps::stamp(stepper, self.run);
        let mut dump = self.files.as_ref().map(|files| Dump::new(&files.folder, self.dumps, stamp));
        for &field in &context.model.settings.dump_fields {
            context.agree(dumps::write_field(stepper, dump.as_mut(), field))?;
        }
        for species in &stepper.particles.species {
            context.agree(dumps::write_particles(stepper, dump.as_mut(), species))?;
        }
        context.agree(checkpoint::save(stepper, &self.inventory, dump.as_mut()))?;
        context.agree(dump.map_or(Ok(()), Dump::publish))?;
        self.dumps += 1;
        Ok(())
    }
}

/// A particle's number, to order the rows by, and its row: number, time, position and velocity.
fn track_row(stepper: &Stepper, state: &ParticleState) -> (u64, [f64; 8]) {
    let &ParticleState { number, position: [x, y, z], velocity: [u, v, w], steps_early, .. } =
        state;
    // A particle that was stopped during the step has the time of its impact.
    let time = stepper.instant().time - steps_early * stepper.context.model.settings.time_step;
    (number, [number as f64, time, x, y, z, u, v, w])
}
