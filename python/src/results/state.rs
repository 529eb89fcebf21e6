//! The simulation behind a `Result` or a `Simulation`, which their jobs share.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, TryLockError};

use pyo3::prelude::*;
use vsdeck::{ErrorKind, History, Summary};

use crate::errors::{Failure, RunError, lock, without_panic};
use crate::job::{self, Job};

pub struct State {
    pub simulation: vsdeck::Simulation<'static>,
    /// Those of a run that wrote files, which may have begun before a restart.
    pub written: Option<(History, Summary)>,
    /// Why a step failed, after which nothing can be read.
    failure: Option<Failure>,
}

pub struct SharedState {
    /// A step may still hold the lock after Ctrl-C has ended its call. The next call waits for it.
    state: Arc<Mutex<State>>,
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
    ) -> Self {
        let state = Arc::new(Mutex::new(State { simulation, written, failure: None }));
        Self {
            state,
            is_stepping: AtomicBool::new(false),
            process: std::process::id().into(),
            file,
        }
    }

    pub fn read<T: Send + 'static>(
        &self,
        py: Python,
        read: impl FnOnce(&mut State, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        if self.is_stepping.load(Ordering::Acquire) {
            return Err(in_use());
        }
        self.in_job(py, read)
    }

    pub fn advance(&self, py: Python, steps: u64) -> PyResult<()> {
        if self.is_stepping.swap(true, Ordering::AcqRel) {
            return Err(in_use());
        }
        let outcome = self.in_job(py, move |state, job| {
            // A call that was cancelled while it waited for the lock takes no step.
            let steps = if job.cancel.is_raised() { 0 } else { steps };
            job.mark_solved();
            let advance = || match state.simulation.advance_watched(steps, job.watch()) {
                Err(error) if error.kind() != ErrorKind::Cancelled => Err(error.into()),
                _ => Ok(()),
            };
            without_panic(advance).inspect_err(|failure| state.failure = Some(failure.clone()))
        });
        self.is_stepping.store(false, Ordering::Release);
        outcome
    }

    fn in_job<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut State, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        self.refuse_if_forked_at_work()?;
        let state = self.state.clone();
        job::run(py, &self.file, move |job| {
            let mut state = lock(&state);
            match &state.failure {
                Some(failure) => Err(Failure::Ended(Box::new(failure.clone()))),
                None => work(&mut state, job),
            }
        })
    }

    /// A lock that a thread of the parent process held would never be released in this one.
    fn refuse_if_forked_at_work(&self) -> PyResult<()> {
        let process = std::process::id();
        let is_new_here = self.process.load(Ordering::Relaxed) != process;
        if is_new_here && matches!(self.state.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(RunError::new_err(
                "this process was forked in the middle of a step, so its copy of the simulation \
                 cannot be used",
            ));
        }
        self.process.store(process, Ordering::Relaxed);
        Ok(())
    }
}

fn in_use() -> PyErr {
    RunError::new_err(
        "another thread is advancing this simulation; wait for it, or give each thread its own \
         with `simulate()`",
    )
}
