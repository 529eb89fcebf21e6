//! How a job tells its caller of its progress, and learns that it should stop.

use std::ops::ControlFlow;

use crate::diagnostic::{Error, ErrorKind, Report};
use crate::numerics::parallel::Ranks;

/// What a job tells its caller while it works. Each long job takes a function `watch` of these,
/// which cancels the job by returning [`ControlFlow::Break`].
///
/// ```
/// use std::ops::ControlFlow;
/// use vsdeck::{Deck, Event, RunOptions};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut options = RunOptions::default();
/// # options.out = Some(folder.path().into());
/// let deck = Deck::load("examples/rf_electrode.vsd", &[])?;
/// let run = deck.run(&options, |event| match event {
///     Event::Step { step: 3, .. } => ControlFlow::Break(()),
///     other => vsdeck::print_warnings(other),
/// })?;
/// assert!(run.summary.was_cancelled && run.summary.steps == 3);
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Warnings about the deck. A job gives each once.
    Warnings(&'a Report),
    /// A remark with no place in a deck. It starts with `warning:` or `note:`.
    Note(&'a str),
    /// A run is set up, and is about to open its folder and solve.
    Prepared {
        /// The number of the step at which it will end.
        last_step: u64,
    },
    /// A run has solved a step.
    Step {
        /// The number of that step, from 0.
        step: u64,
        /// The number of the step at which the run will end.
        last_step: u64,
    },
    /// A job that takes no steps has done a part of its work: a solve for a capacitance, a fill of
    /// a sample, the export of a dump, or the check of one run of a sweep.
    Progress {
        /// The parts that are done.
        done: usize,
        /// All the parts.
        total: usize,
    },
    /// A sweep starts one of its runs.
    RunStarted {
        /// The number of the run, from 0.
        run: usize,
        /// How many runs the sweep has.
        runs: usize,
        /// The varied values, such as `gap = 2 mm, V0 = 1 kV`.
        values: &'a str,
    },
    /// A sweep has ended one of its runs, and goes on with the next even if this one failed.
    RunEnded {
        /// The number of the run.
        run: usize,
        /// Why it failed, if it did.
        error: Option<&'a Error>,
    },
    /// An optimisation starts a trial, which then tells of each [`Step`](Self::Step).
    TrialStarted {
        /// The number of the trial, from 0.
        trial: usize,
        /// How many trials the optimisation may make.
        most_trials: usize,
    },
    /// An optimisation has ended a trial.
    TrialEnded {
        /// The number of the trial.
        trial: usize,
        /// Its values and results, such as `gap = 2 mm; stress = 3 MV/m`.
        description: &'a str,
        /// Why it failed, if it did. The search goes on elsewhere.
        error: Option<&'a Error>,
    },
    /// A convergence study starts on one of its grids, and then tells of each [`Step`](Self::Step).
    LevelStarted {
        /// The number of the grid, from 0 for the coarsest.
        level: usize,
        /// How many grids the study has.
        levels: usize,
        /// The cells along each axis, such as `80 × 40`.
        cells: &'a str,
    },
}

/// A ready-made `watch`: it writes warnings, notes and the errors of a sweep's runs to stderr, and
/// never cancels.
pub fn print_warnings(event: Event) -> ControlFlow<()> {
    match event {
        Event::Warnings(report) => eprintln!("{report}"),
        Event::Note(note) => eprintln!("{note}"),
        Event::RunEnded { error: Some(error), .. } => eprintln!("{error}"),
        _ => {}
    }
    ControlFlow::Continue(())
}

/// The caller's `watch`. It remembers a request to stop until the job reaches a place where it can.
pub(crate) struct Watcher<'a> {
    watch: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    wants_to_stop: bool,
}

impl<'a> Watcher<'a> {
    pub(crate) fn new(watch: &'a mut dyn FnMut(Event) -> ControlFlow<()>) -> Self {
        Self { watch, wants_to_stop: false }
    }

    pub(crate) fn tell(&mut self, event: Event) {
        self.wants_to_stop |= (self.watch)(event).is_break();
    }

    pub(crate) fn warn(&mut self, warnings: &Report) {
        if !warnings.is_empty() {
            self.tell(Event::Warnings(warnings));
        }
    }

    /// Whether the caller on any rank has asked to stop. This is collective.
    pub(crate) fn is_cancelled(&self, ranks: &Ranks) -> bool {
        ranks.any(self.wants_to_stop)
    }

    /// Fails if the caller has asked to stop a job that runs in this process alone.
    pub(crate) fn stop_if_cancelled(&self) -> Result<(), Error> {
        self.stop_all_if_cancelled(&Ranks::alone())
    }

    /// Fails on all ranks if the caller on any has asked to stop.
    pub(crate) fn stop_all_if_cancelled(&self, ranks: &Ranks) -> Result<(), Error> {
        if self.is_cancelled(ranks) { Err(Error::silent(ErrorKind::Cancelled)) } else { Ok(()) }
    }
}
