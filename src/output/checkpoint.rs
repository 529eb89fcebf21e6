//! Checkpoints: what a dump must keep for the run to go on. That is the circuits, the particles,
//! the largest field so far and the reductions over time.
//!
//! The field itself follows from these and the deck, so a restart solves for it again. The names
//! of the arrays are part of the file format.

use super::folder::{Dump, OutputFolder};
use super::root_rank_file::RootRankFile;
use super::{restart_check, time_reductions};
use crate::diagnostic::ErrorKind;
use crate::formats::{Checkpoint, CsvWriter, FileError};
use crate::language::Inventory;
use crate::model::Model;
use crate::numerics::grid::{Array, IndexBox};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::simulation::Stepper;
use crate::simulation::results::history_columns;

use crate::numerics::particles::ParticleRecord;
use crate::numerics::poisson::Peak;
use crate::numerics::poisson::circuit::CouplingState;

const MAXIMUM_ARRAY: &str = "strongest_field";
const RECORD_LENGTH: usize = size_of::<ParticleRecord>() / size_of::<f64>();
const RECORDS_PER_READ: usize = 1 << 18;

fn electrode_array(model: &Model, electrode: usize) -> String {
    let name = model.conditions[electrode].name.clone();
    format!("electrode.{}", name.unwrap_or_else(|| electrode.to_string()))
}

fn particles_array(name: &str) -> String {
    format!("particles.{name}")
}

fn records(first: usize, count: usize) -> IndexBox {
    IndexBox { lower: [first, 0, 0], upper: [first + count, RECORD_LENGTH, 1] }
}

/// Adds the checkpoint to a dump, which only the root rank has. `inventory` is the JSON by which a
/// restart tells whether the deck has changed.
pub(crate) fn save(
    stepper: &Stepper,
    inventory: &str,
    dump: Option<&mut Dump>,
) -> Result<(), FileError> {
    let context = &stepper.context;
    let mut file = RootRankFile::new(dump.map(Dump::state));
    file.write(|file| file.put_text(restart_check::INVENTORY, inventory));
    file.write(|file| file.put(MAXIMUM_ARRAY, &stepper.largest_field.peak().to_array()));
    if let Some(coupled) = &stepper.electric.coupled {
        for (&electrode, state) in coupled.electrodes.iter().zip(&coupled.states) {
            file.write(|file| {
                file.put(&electrode_array(&context.model, electrode), &state.to_array())
            });
        }
    }
    for species in &stepper.particles.species {
        let (name, count) = (particles_array(&species.block.name), species.block.count);
        file.write(|file| file.reserve(&name, records(0, count as usize).shape()));
        let mut numbered: Vec<_> =
            species.array.records().map(|record| (record[0] as u64, record)).collect();
        numbered.sort_by_key(|&(number, _)| number);
        context.ranks().gather_in_order(&numbered, count, |first, rows| {
            let array =
                Array { region: records(first, rows.len()), values: rows.as_flattened().to_vec() };
            file.write(|file| file.write(&name, array.region, &array));
        });
    }
    time_reductions::save(stepper, &mut file);
    file.finish(|file| file.finish())
}

/// The last complete dump of an earlier run. Only the root rank has the file.
pub(crate) struct RestartPoint {
    pub step: u64,
    pub dump: u64,
    state: Option<Checkpoint>,
}

impl RestartPoint {
    /// Gives `None` for a run that has no complete dump, which starts again.
    pub(crate) fn find(
        stepper: &Stepper,
        folder: Option<&OutputFolder>,
        inventory: Option<&Inventory>,
    ) -> Result<Option<Self>, SimulationError> {
        let context = &stepper.context;
        let state = context
            .agree(folder.map_or(Ok(None), |folder| last_checkpoint(stepper, folder, inventory)))?;
        let place = state.as_ref().map(|state| vec![state.step as f64, state.dump as f64]);
        Ok(match context.ranks().broadcast(place.unwrap_or_default())[..] {
            [step, dump] => Some(Self { step: step as u64, dump: dump as u64, state }),
            _ => None,
        })
    }

    /// Gives the simulation the state of the dump.
    pub(crate) fn restore(&self, stepper: &mut Stepper) -> Result<(), SimulationError> {
        let context = &stepper.context;
        stepper.largest_field.restore(Peak::from_array(self.small_array(context, MAXIMUM_ARRAY)?));
        if let Some(coupled) =
            stepper.electric.coupled.as_mut().filter(|coupled| coupled.has_circuits())
        {
            let read =
                |&electrode| self.small_array(context, &electrode_array(&context.model, electrode));
            let states = coupled
                .electrodes
                .iter()
                .map(read)
                .map(|state| state.map(CouplingState::from_array));
            coupled.states = states.collect::<Result<_, _>>()?;
        }
        for species in &mut stepper.particles.species {
            let (name, count) =
                (particles_array(&species.block.name), species.block.count as usize);
            species.array.clear();
            for first in (0..count).step_by(RECORDS_PER_READ) {
                let part = records(first, RECORDS_PER_READ.min(count - first));
                let values = self.read(context, &name, records(0, count).shape(), part)?;
                species.array.adopt(values.as_chunks().0);
            }
        }
        time_reductions::restore(stepper, self.state.as_ref(), self.step)
    }

    fn small_array<const N: usize>(
        &self,
        context: &RunContext,
        name: &str,
    ) -> Result<[f64; N], SimulationError> {
        let values = self.read(context, name, [N, 1, 1], IndexBox::of_shape([N, 1, 1]))?;
        Ok(std::array::from_fn(|place| values[place]))
    }

    /// Gives every rank a part of an array that must have this shape.
    fn read(
        &self,
        context: &RunContext,
        name: &str,
        shape: [usize; 3],
        part: IndexBox,
    ) -> Result<Vec<f64>, SimulationError> {
        let on_root = self.state.as_ref().map_or(Ok(Vec::new()), |state| {
            if state.shape(name) != Some(shape) {
                let what = match name.split_once('.') {
                    Some((kind, name)) => format!("{kind} `{name}`"),
                    None => format!("`{name}`"),
                };
                return Err(refusal(state, format!("it does not hold this deck's {what}")));
            }
            let array = state
                .read(name, part)
                .map_err(|error| SimulationError::message(ErrorKind::Deck, error))?;
            Ok(array.values)
        });
        Ok(context.ranks().broadcast(context.agree(on_root)?))
    }
}

fn last_checkpoint(
    stepper: &Stepper,
    folder: &OutputFolder,
    inventory: Option<&Inventory>,
) -> Result<Option<Checkpoint>, SimulationError> {
    let of_deck = |error| SimulationError::message(ErrorKind::Deck, error);
    let Some(state) = folder.last_complete_dump().map_err(of_deck)? else {
        if folder.history_path().exists() {
            return Ok(None);
        }
        let folder = folder.path().display();
        let message =
            format!("cannot restart: `{folder}` holds no run of this deck; check `--out`");
        return Err(SimulationError::message(ErrorKind::Deck, message));
    };
    let context = &stepper.context;
    let columns = history_columns::names(&stepper.history);
    let has_columns = CsvWriter::has_columns(&folder.history_path(), &columns).map_err(of_deck)?;
    let warning =
        restart_check::check(context, &state, inventory).map_err(|it| refusal(&state, it))?;
    if !has_columns {
        let reason = "its history has other electrodes, probes or Outputs than this deck";
        return Err(refusal(&state, reason.to_owned()));
    }
    context.warn(warning);
    Ok(Some(state))
}

fn refusal(state: &Checkpoint, reason: String) -> SimulationError {
    SimulationError::message(ErrorKind::Deck, FileError::new("restart from", &state.path, reason))
}
