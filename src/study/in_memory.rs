//! A run that writes no file, for jobs that need only its last step.

use super::events::{Event, Watcher};
use crate::setup::error::SimulationError;
use crate::simulation::Stepper;

/// Solves every step of a prepared simulation, and measures the last. It fails, or is cancelled, on
/// all ranks together.
pub(super) fn run_to_end(
    stepper: &mut Stepper,
    watcher: &mut Watcher,
) -> Result<(), SimulationError> {
    let last_step = stepper.context.model.settings.number_of_steps;
    let mut solved = stepper.start();
    while solved.is_ok() {
        watcher.tell(Event::Step { step: stepper.step, last_step });
        if stepper.is_finished() {
            stepper.measure();
            break;
        }
        if watcher.is_cancelled(stepper.context.ranks()) {
            return Err(SimulationError::cancelled());
        }
        solved = stepper.advance();
    }
    stepper.context.agree(solved)
}
