//! The state of the reductions over time, in a checkpoint.
//!
//! Each is an array with a row for each point: its number, and its state. The numbers do not depend
//! on how the grid is divided, so a restart may have another number of ranks.

use rustc_hash::FxHashSet;

use super::root_rank_file::RootRankFile;
use crate::diagnostic::ErrorKind;
use crate::formats::{Checkpoint, CheckpointWriter, FileError};
use crate::model::dimension::{Dimension, readable};
use crate::numerics::grid::{Array, IndexBox};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::simulation::Stepper;
use crate::simulation::results::outputs::TimeState;

const ROWS_PER_READ: usize = 1 << 20;

fn array_name(state: &TimeState) -> String {
    format!("time_reduction.{:016x}", state.identity)
}

fn rows(first: usize, count: usize) -> IndexBox {
    IndexBox { lower: [first, 0, 0], upper: [first + count, 2, 1] }
}

/// This is collective.
pub(super) fn save(stepper: &Stepper, file: &mut RootRankFile<CheckpointWriter>) {
    let (ranks, mut saved) = (stepper.context.ranks(), FxHashSet::default());
    let states = stepper.outputs.time_states(stepper.step);
    for state in states.iter().filter(|state| saved.insert(state.identity)) {
        let (name, points) = (array_name(state), stepper.outputs.points_of(state));
        let values = stepper.outputs.values_of(state);
        // A single number is the same on every rank.
        let count = if state.is_per_point || ranks.is_root() { values.len() } else { 0 };
        let mine: Vec<_> = (0..count).flat_map(|at| [points[at] as f64, values[at]]).collect();
        let total = ranks.sum(count as f64) as usize;
        if !ranks.is_root() {
            ranks.exchange(Some(0), &mine, None);
            continue;
        }
        file.write(|file| file.reserve(&name, rows(0, total).shape()));
        let others = (1..ranks.size()).map(|rank| ranks.exchange(None, &[], Some(rank)));
        let mut first = 0;
        for values in std::iter::once(mine).chain(others).filter(|values| !values.is_empty()) {
            let array = Array { region: rows(first, values.len() / 2), values };
            file.write(|file| file.write(&name, array.region, &array));
            first = array.region.upper[0];
        }
    }
}

/// Only the root rank has the `checkpoint`, which is of this `step`. This is collective.
pub(super) fn restore(
    stepper: &mut Stepper,
    checkpoint: Option<&Checkpoint>,
    step: u64,
) -> Result<(), SimulationError> {
    for state in stepper.outputs.time_states(step) {
        let (context, points) = (&stepper.context, stepper.outputs.points_of(&state));
        let Some(values) = read(context, checkpoint, &array_name(&state), &points)? else {
            let refusal = checkpoint.map(|checkpoint| lacks(checkpoint, &state));
            return context.agree(refusal.map_or(Ok(()), Err));
        };
        stepper.outputs.restore(&state, values);
    }
    Ok(())
}

/// The state at this rank's points; `None` on all ranks if the checkpoint lacks a point of any.
fn read(
    context: &RunContext,
    checkpoint: Option<&Checkpoint>,
    name: &str,
    points: &[u64],
) -> Result<Option<Vec<f64>>, SimulationError> {
    let ranks = context.ranks();
    let shape = checkpoint.and_then(|file| file.shape(name)).filter(|shape| shape[1..] == [2, 1]);
    let total = ranks.sum(shape.map_or(0.0, |shape| shape[0] as f64)) as usize;
    let mut places: Vec<(u64, usize)> = points.iter().copied().zip(0..).collect();
    places.sort_unstable();
    let mut values = vec![None; places.len()];
    for first in (0..total).step_by(ROWS_PER_READ) {
        let part = rows(first, ROWS_PER_READ.min(total - first));
        let on_root = checkpoint.map_or(Ok(Vec::new()), |file| Ok(file.read(name, part)?.values));
        let on_root = on_root.map_err(|error: FileError| of_deck(error));
        for &[point, value] in ranks.broadcast(context.agree(on_root)?).as_chunks().0 {
            if let Ok(found) = places.binary_search_by_key(&(point as u64), |&(point, _)| point) {
                values[places[found].1] = Some(value);
            }
        }
    }
    let values: Option<Vec<f64>> = values.into_iter().collect();
    Ok(if ranks.any(values.is_none()) { None } else { values })
}

fn lacks(checkpoint: &Checkpoint, state: &TimeState) -> SimulationError {
    let (step, time) = (checkpoint.step, readable(checkpoint.time, Dimension::TIME));
    let reason = format!(
        "{} is new or has changed, so it lacks the steps up to {step}; give it a `start` of \
         {time} or later, or run without `--restart`",
        state.description
    );
    of_deck(FileError::new("restart from", &checkpoint.path, reason))
}

fn of_deck(error: FileError) -> SimulationError {
    SimulationError::message(ErrorKind::Deck, error)
}
