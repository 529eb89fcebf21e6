//! A simulation that its caller steps. `results` has what can be read off it.

mod results;

use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;

pub use results::Field;

use super::history::History;
use crate::diagnostic::{Error, Message};
use crate::output::tables::history_row_is_due;
use crate::simulation::Stepper;
use crate::study::deck::CheckedDeck;
use crate::study::events::{Event, Watcher};

/// A deck's fields and particles at one step. It computes on rayon's current thread pool.
///
/// It owns all that it needs, so [`Deck::start`](crate::Deck::start) gives a `Simulation<'static>`.
///
/// ```
/// let mut simulation = vsdeck::Deck::load("examples/rf_electrode.vsd", &[])?.start()?;
/// let worker = std::thread::spawn(move || simulation.advance_by(5).map(|()| simulation));
/// assert_eq!(worker.join().unwrap()?.step(), 5);
/// # Ok::<(), vsdeck::Error>(())
/// ```
pub struct Simulation<'deck> {
    stepper: Stepper,
    deck: CheckedDeck,
    /// The rows that have been due, if it is recording.
    recorded: Option<History>,
    /// A step that fails leaves a mix of two steps behind, which must not be read.
    has_failed: bool,
    /// The lifetime is part of a released signature, and borrows nothing.
    lifetime: PhantomData<&'deck ()>,
}

impl Simulation<'_> {
    /// `stepper` has solved its current step, and is the only rank.
    pub(super) fn new(stepper: Stepper, deck: &CheckedDeck) -> Self {
        Self {
            stepper,
            deck: deck.clone(),
            recorded: None,
            has_failed: false,
            lifetime: PhantomData,
        }
    }

    /// Call at step 0.
    pub(super) fn recording(self) -> Self {
        Self { recorded: Some(History::starting_at(&self.stepper)), ..self }
    }

    pub(super) fn deck_name(&self) -> String {
        self.deck.name()
    }

    /// Takes this many steps. A step that fails ends the simulation: it takes no more steps, and
    /// its fields, particles and history are `None` from then on.
    pub fn advance_by(&mut self, steps: u64) -> Result<(), Error> {
        self.require_solved()?;
        (0..steps).try_for_each(|_| self.take_step())?;
        self.stepper.measure();
        Ok(())
    }

    /// As [`advance_by`](Self::advance_by), and tells `watch` of each step and warning. If that
    /// cancels, the simulation stays at a whole step, and can go on from there.
    pub fn advance_watched(
        &mut self,
        steps: u64,
        mut watch: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let last_step = self.step().saturating_add(steps);
        self.advance_until(last_step, |it| it.step == last_step, &mut Watcher::new(&mut watch))
    }

    /// As [`advance_watched`](Self::advance_watched), until it [is finished](Self::is_finished).
    pub fn finish(&mut self, mut watch: impl FnMut(Event) -> ControlFlow<()>) -> Result<(), Error> {
        let last_step = self.stepper.context.model.settings.number_of_steps;
        self.advance_until(last_step, Stepper::is_finished, &mut Watcher::new(&mut watch))
    }

    fn advance_until(
        &mut self,
        last_step: u64,
        is_done: impl Fn(&Stepper) -> bool,
        watcher: &mut Watcher,
    ) -> Result<(), Error> {
        self.require_solved()?;
        let mut outcome = Ok(());
        while outcome.is_ok() && !is_done(&self.stepper) {
            outcome = watcher.stop_if_cancelled().and_then(|()| self.take_step());
            self.deck.pass_on_warnings(&self.stepper.context, watcher);
            if outcome.is_ok() {
                watcher.tell(Event::Step { step: self.step(), last_step });
            }
        }
        if !self.has_failed {
            self.stepper.measure();
        }
        self.deck.pass_on_warnings(&self.stepper.context, watcher);
        outcome
    }

    /// The step is measured only if it is recorded.
    fn take_step(&mut self) -> Result<(), Error> {
        let outcome = self.stepper.advance();
        self.has_failed = outcome.is_err();
        outcome.map_err(|error| self.deck.error(error))?;
        if let Some(history) = self.recorded.as_mut().filter(|_| history_row_is_due(&self.stepper))
        {
            self.stepper.measure();
            history.add_row(&self.stepper);
        }
        Ok(())
    }

    /// Takes one step, and gives the simulation back if that succeeds.
    pub fn advance(mut self) -> Result<Self, Error> {
        self.advance_by(1).map(|()| self)
    }

    /// The number of the current step, from 0.
    pub fn step(&self) -> u64 {
        self.stepper.step
    }

    /// The time of the current step, in seconds.
    pub fn time(&self) -> f64 {
        self.stepper.instant().time
    }

    /// Whether the deck's `number_of_steps` is reached, or its `stop_when` holds at this step.
    /// Further steps may still be taken.
    pub fn is_finished(&self) -> bool {
        self.stepper.is_finished()
    }

    /// The warnings that have come up since this was last called.
    pub fn take_warnings(&mut self) -> Vec<Message> {
        self.deck.report_of(self.stepper.context.take_warnings()).messages().to_vec()
    }

    fn solved(&self) -> Option<&Stepper> {
        (!self.has_failed).then_some(&self.stepper)
    }

    fn require_solved(&self) -> Result<(), Error> {
        let ended =
            || Error::usage(format!("the simulation ended when step {} failed", self.step()));
        self.solved().map(|_| ()).ok_or_else(ended)
    }
}

impl fmt::Debug for Simulation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Simulation").field("step", &self.step()).finish_non_exhaustive()
    }
}
