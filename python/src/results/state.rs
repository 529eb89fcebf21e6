//! The simulation behind a `Result` or a `Simulation`, which their jobs share.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pyo3::prelude::*;
use vsdeck::{ErrorKind, History, Summary};

use crate::errors::{Failure, RunError, lock, without_panic};
use crate::job::{self, Job};

const IN_USE: &str = "another thread is advancing this simulation; wait for it, or give each \
    thread its own with `simulate()`";
const FORKED: &str =
    "this process was forked in the middle of a step, so its copy of the simulation cannot be used";

pub struct State {
    pub simulation: vsdeck::Simulation<'static>,
    /// Those of a run that wrote files, which may have begun before a restart.
    pub written: Option<(History, Summary)>,
    /// Why a step failed, after which nothing can be read.
    failure: Option<Failure>,
}

impl State {
    fn require_solved(&self) -> Result<(), Failure> {
        self.failure.clone().map_or(Ok(()), |cause| Err(Failure::Ended(Box::new(cause))))
    }

    fn advance(&mut self, steps: u64, job: &Job) -> Result<(), Failure> {
        self.require_solved()?;
        job.mark_solved();
        let advance = || match self.simulation.advance_watched(steps, job.watch()) {
            Err(error) if error.kind() != ErrorKind::Cancelled => Err(error.into()),
            _ => Ok(()),
        };
        without_panic(advance).inspect_err(|failure| self.failure = Some(failure.clone()))
    }
}

pub struct SharedState {
    /// A step may still hold the lock after Ctrl-C has ended its call. The next call waits for it.
    state: Mutex<State>,
    /// Whether a Python thread is in a call that steps.
    is_stepping: AtomicBool,
    /// The process of the last job.
    process: AtomicU32,
    /// The deck's own file.
    pub file: String,
}

impl SharedState {
    pub fn new(
        simulation: vsdeck::Simulation<'static>,
        written: Option<(History, Summary)>,
        file: String,
    ) -> Arc<Self> {
        let state = Mutex::new(State { simulation, written, failure: None });
        Arc::new(Self {
            state,
            is_stepping: false.into(),
            process: std::process::id().into(),
            file,
        })
    }

    pub fn read<T: Send + 'static>(
        self: &Arc<Self>,
        py: Python,
        read: impl FnOnce(&mut State, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        self.refuse_if_forked_at_work()?;
        let shared = self.clone();
        job::run(py, &self.file, move |job: &Job| {
            let mut state = shared.lock_unless_stepping()?;
            state.require_solved().and_then(|()| read(&mut state, job))
        })
    }

    pub fn advance(self: &Arc<Self>, py: Python, steps: u64) -> PyResult<()> {
        self.refuse_if_forked_at_work()?;
        if self.is_stepping.swap(true, Ordering::AcqRel) {
            return Err(RunError::new_err(IN_USE));
        }
        let shared = self.clone();
        let outcome = job::run(py, &self.file, move |job: &Job| {
            let mut state = lock(&shared.state);
            // A call that Ctrl-C ended while it waited for the lock takes no step.
            state.advance(if job.cancel.is_raised() { 0 } else { steps }, job)
        });
        self.is_stepping.store(false, Ordering::Release);
        outcome
    }

    /// It polls, since a call that starts to step meanwhile may keep the lock for hours.
    fn lock_unless_stepping(&self) -> Result<MutexGuard<'_, State>, Failure> {
        while !self.is_stepping.load(Ordering::Acquire) {
            match self.state.try_lock() {
                Ok(state) => return Ok(state),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            }
        }
        Err(Failure::Refused(IN_USE))
    }

    /// A lock that a thread of the parent process held would never be released in this one.
    fn refuse_if_forked_at_work(&self) -> PyResult<()> {
        let process = std::process::id();
        let is_new_here = self.process.load(Ordering::Relaxed) != process;
        if is_new_here && matches!(self.state.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(RunError::new_err(FORKED));
        }
        self.process.store(process, Ordering::Relaxed);
        Ok(())
    }
}
