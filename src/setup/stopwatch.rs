//! Where a run's time goes.

use std::cell::Cell;
use std::time::Instant;

#[derive(Clone, Copy)]
pub(crate) enum Phase {
    /// Reading the deck, and looking for mistakes in it.
    Check,
    /// Turning formulas into kernels.
    Compile,
    /// Running them.
    Evaluate,
    /// Cutting shapes, assembling the operator and building the solver.
    Setup,
    Solve,
    /// Reading results off the field: charges, energy, the largest field, Probes and places.
    Measure,
    /// Moving particles, and preparing the fields that they gather.
    Push,
    /// Dumps and tables, and reading a checkpoint.
    Write,
}

impl Phase {
    pub(crate) const NAMED: [(Self, &str); 8] = [
        (Self::Check, "check"),
        (Self::Compile, "compile"),
        (Self::Evaluate, "evaluate"),
        (Self::Setup, "setup"),
        (Self::Solve, "solve"),
        (Self::Measure, "measure"),
        (Self::Push, "push"),
        (Self::Write, "write"),
    ];
}

/// Each moment counts once: a phase that starts within another pauses it.
#[derive(Default)]
pub(crate) struct Stopwatch {
    seconds: [Cell<f64>; Phase::NAMED.len()],
    running: Cell<Option<(Phase, Instant)>>,
}

impl Stopwatch {
    pub(crate) fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let paused = self.switch_to(Some(phase));
        let result = work();
        self.switch_to(paused);
        result
    }

    /// Gives the phase that was running. Prefer [`Self::time`], unless the work needs to change
    /// whatever owns the stopwatch.
    pub(crate) fn switch_to(&self, phase: Option<Phase>) -> Option<Phase> {
        let now = Instant::now();
        let (before, since) = self.running.replace(phase.map(|phase| (phase, now)))?;
        self.add(before, (now - since).as_secs_f64());
        Some(before)
    }

    pub(crate) fn add(&self, phase: Phase, seconds: f64) {
        self.seconds[phase as usize].update(|sum| sum + seconds);
    }

    /// The time in all phases.
    pub(crate) fn total_seconds(&self) -> f64 {
        self.seconds.iter().map(Cell::get).sum()
    }

    pub(crate) fn seconds(&self, phase: Phase) -> f64 {
        self.seconds[phase as usize].get()
    }
}
