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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{RunInfo, Staged, Stamp};
    use crate::numerics::parallel::threads::on_ranks;
    use crate::simulation::results::outputs::tests::prepared;

    const RESULTS: &str = "Field a = time_mean(Phi)
        Probe p { field = a; position = [0.1, 0.95] }
        Output b = mean(time_mean(Phi)) + mean(time_mean(Phi), wire) + mean(time_mean(Phi), upper_x)
        Output c = value_at(time_mean(Phi), [0.9, 0.1]) + time_mean(energy) * 1 V/J";

    /// A state that tells each point of each reduction from all others.
    fn marks(stepper: &Stepper, state: &TimeState) -> Vec<f64> {
        let mark = |point| (point % 1_000_003 + state.identity % 999_983) as f64;
        stepper.outputs.points_of(state).into_iter().map(mark).collect()
    }

    #[test]
    fn each_point_gets_its_own_state_back_on_any_number_of_ranks() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("deck_1.restart");
        on_ranks(4, |ranks| {
            let mut stepper = prepared(RESULTS, &ranks);
            stepper.step = 5;
            for state in stepper.outputs.time_states(5) {
                stepper.outputs.restore(&state, marks(&stepper, &state));
            }
            let (grid, run) = (&stepper.context.model.grid, &RunInfo::default());
            let stamp = Stamp { grid, run, step: 5, time: 5.0 };
            let staged = ranks.is_root().then(|| Staged::new(&path).unwrap());
            let created = staged.as_ref().map(|it| CheckpointWriter::create(it, stamp, &[]));
            let mut file = RootRankFile::new(created);
            save(&stepper, &mut file);
            file.finish(CheckpointWriter::finish).unwrap();
            staged.map(Staged::publish).transpose().unwrap();
        });
        for size in [1, 3] {
            on_ranks(size, |ranks| {
                let checkpoint =
                    ranks.is_root().then(|| Checkpoint::open(&path, 1).unwrap().unwrap());
                let mut stepper = prepared(RESULTS, &ranks);
                restore(&mut stepper, checkpoint.as_ref(), 5).unwrap();
                let states = stepper.outputs.time_states(5);
                assert_eq!(states.len(), 7);
                for state in &states {
                    assert_eq!(stepper.outputs.values_of(state), marks(&stepper, state));
                }
                let mut other = prepared(&RESULTS.replace("upper_x", "lower_x"), &ranks);
                assert!(restore(&mut other, checkpoint.as_ref(), 5).is_err());
            });
        }
    }
}
