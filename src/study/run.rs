//! A run: step, record and dump, from the start or from a restart.

use std::path::PathBuf;
use std::time::Instant;

use super::deck::CheckedDeck;
use super::events::{Event, Watcher};
use super::summary::{RunEnd, Summary};
use crate::diagnostic::Error;
use crate::language::Inventory;
use crate::numerics::parallel::Ranks;
use crate::output::checkpoint::RestartPoint;
use crate::output::disk_space;
use crate::output::folder::OutputFolder;
use crate::output::recorder::{Destination, Recorder};
use crate::output::tables::{Beginning, history_row_is_due};
use crate::setup::error::SimulationError;
use crate::setup::stopwatch::Phase;
use crate::simulation::Stepper;

/// Where a run writes, and where it starts.
///
/// ```
/// let mut options = vsdeck::RunOptions::default();
/// options.out = Some("results".into());
/// options.restart = true;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder for the results. By default it is `<deck>_output` in the current folder.
    pub out: Option<PathBuf>,
    /// Whether to go on from the last complete dump in that folder.
    pub restart: bool,
}

/// Runs a deck that has no errors. Gives the summary, and the simulation at the last step taken.
pub(crate) fn run(
    deck: &CheckedDeck,
    options: &RunOptions,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<(Summary, Stepper), Error> {
    let started = Instant::now();
    let destination = &destination(deck, options, ranks);
    let time_to_read = deck.load_time + started.elapsed();
    let mut run = RunLoop { deck, destination, stepper: deck.prepare(ranks)?, watcher };
    run.stepper.context.stopwatch.add(Phase::Check, time_to_read.as_secs_f64());
    let end = run.take_steps(options);
    run.pass_on_warnings();
    let mut stepper = run.stepper;
    let end = stepper.context.agree(end).map_err(|error| deck.error(error))?;
    let time_so_far = |_: &_| (deck.load_time + started.elapsed()).as_secs_f64();
    Ok((Summary::new(&mut stepper, deck.name(), end, time_so_far), stepper))
}

fn destination(deck: &CheckedDeck, options: &RunOptions, ranks: &Ranks) -> Destination {
    let deck_name = deck.name();
    Destination {
        folder: options.out.clone().unwrap_or_else(|| format!("{deck_name}_output").into()),
        deck_name,
        run: deck.run_info(),
        inventory: ranks.is_root().then(|| Inventory::of(&deck.checked, &deck.sources)).flatten(),
    }
}

struct RunLoop<'a, 'w> {
    deck: &'a CheckedDeck,
    destination: &'a Destination,
    stepper: Stepper,
    watcher: &'a mut Watcher<'w>,
}

impl<'a> RunLoop<'a, '_> {
    /// Runs to the last step, or until `stop_when` holds. A cancelled run ends with a dump too, so
    /// that it can be restarted.
    fn take_steps(&mut self, options: &RunOptions) -> Result<RunEnd, SimulationError> {
        let last_step = self.stepper.context.model.settings.number_of_steps;
        self.watcher.tell(Event::Prepared { last_step });
        self.pass_on_warnings();
        self.stepper.context.stopwatch.switch_to(Some(Phase::Write));
        let (mut recorder, restarted_from) = self.begin(options)?;
        let context = &self.stepper.context;
        context.warn(disk_space::warning(context, self.stepper.step, &self.destination.folder));
        context.stopwatch.switch_to(None);
        loop {
            let step = self.stepper.step;
            self.pass_on_warnings();
            self.watcher.tell(Event::Step { step, last_step });
            let is_last = self.stepper.is_finished();
            let was_cancelled = self.watcher.is_cancelled(self.stepper.context.ranks()) && !is_last;
            let stops = is_last || was_cancelled;
            // The step of a restart is in the files already.
            if restarted_from != Some(step) {
                self.record(&mut recorder, stops)?;
            }
            if is_last {
                self.write(|stepper| recorder.finish(&stepper.context))?;
            }
            if stops {
                let folder = self.destination.folder.clone();
                return Ok(RunEnd { folder, dumps: recorder.dumps, restarted_from, was_cancelled });
            }
            self.stepper.advance()?;
        }
    }

    /// Opens the files and solves the first step. Also gives that step's number after a restart.
    fn begin(
        &mut self,
        options: &RunOptions,
    ) -> Result<(Recorder<'a>, Option<u64>), SimulationError> {
        let (stepper, destination) = (&mut self.stepper, self.destination);
        let open = || OutputFolder::open(&destination.folder, &destination.deck_name);
        let folder =
            stepper.context.agree(stepper.context.ranks().is_root().then(open).transpose())?;
        let find = || RestartPoint::find(stepper, folder.as_ref(), destination.inventory.as_ref());
        let Some(point) = options.restart.then(find).transpose()?.flatten() else {
            let beginning = if options.restart { Beginning::Again } else { Beginning::New };
            let recorder = Recorder::new(stepper, destination, folder, beginning)?;
            return stepper.start().map(|()| (recorder, None));
        };
        point.restore(stepper)?;
        stepper.resume(point.step)?;
        let recorder = Recorder::new(stepper, destination, folder, Beginning::From(point.dump))?;
        Ok((recorder, Some(point.step)))
    }

    /// Measures and writes whatever is due at the current step.
    fn record(&mut self, recorder: &mut Recorder, stops: bool) -> Result<(), SimulationError> {
        let has_row = stops || history_row_is_due(&self.stepper);
        if has_row {
            self.stepper.measure();
        }
        if has_row || self.stepper.has_particles() {
            self.write(|stepper| recorder.record(stepper, has_row))?;
        }
        if stops || self.dump_is_due() {
            self.stepper.measure_all();
            self.write(|stepper| recorder.dump(stepper))?;
        }
        Ok(())
    }

    /// With `steps_between_dumps = 0` this holds at step 0 alone.
    fn dump_is_due(&self) -> bool {
        self.stepper.step.is_multiple_of(self.stepper.context.model.settings.steps_between_dumps)
    }

    fn write<T>(&self, write: impl FnOnce(&Stepper) -> T) -> T {
        self.stepper.context.stopwatch.time(Phase::Write, || write(&self.stepper))
    }

    fn pass_on_warnings(&mut self) {
        self.deck.pass_on_warnings(&self.stepper.context, self.watcher);
    }
}
