//! Runs a call on a pool of threads. The caller waits without the GIL, and meanwhile passes on
//! warnings and looks for Ctrl-C, since Python handles signals only on its own main thread.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use vsdeck::{Event, Interrupt, Report};

use crate::errors::{self, Failure, without_panic};
use crate::threads::Pool;

/// How often the caller looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the caller polls before it sleeps. Being woken would take longer than a short call.
const POLLING: Duration = Duration::from_millis(1);

/// What a job's work sees of its caller.
#[derive(Clone)]
pub struct Job {
    /// Asks the work to end at its next event.
    pub cancel: Interrupt,
    /// Ends its solves too.
    pub interrupt: Interrupt,
    has_solved: Arc<AtomicBool>,
    notices: Sender<Notice>,
}

/// What the work tells its caller.
pub enum Notice {
    Warnings(Report),
    Note(String),
    Done,
}

impl Job {
    /// The `watch` of the API's long calls.
    pub fn watch(&self) -> impl FnMut(Event) -> ControlFlow<()> {
        |event| {
            match event {
                Event::Warnings(report) => self.tell(Notice::Warnings(report.clone())),
                Event::Note(note) => self.tell(Notice::Note(note.to_owned())),
                Event::Step { .. } => self.mark_solved(),
                _ => {}
            }
            if self.cancel.is_raised() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    /// From now on an error is that of a run which is under way.
    pub fn mark_solved(&self) {
        self.has_solved.store(true, Ordering::Relaxed);
    }

    fn has_solved(&self) -> bool {
        self.has_solved.load(Ordering::Relaxed)
    }

    pub fn tell(&self, notice: Notice) {
        // The caller may have stopped waiting.
        let _ = self.notices.send(notice);
    }
}

/// The work of a job.
pub trait Work<T>: FnOnce(&Job) -> Result<T, Failure> + Send {}

impl<T, F: FnOnce(&Job) -> Result<T, Failure> + Send> Work<T> for F {}

/// Runs `work`. Ctrl-C is raised at once, and the work is left to end in the background.
/// `file` is the deck that its diagnostics belong to.
pub fn run<T: Send + 'static>(py: Python, file: &str, work: impl Work<T> + 'static) -> PyResult<T> {
    let (pool, mut caller) = (Pool::take(py)?, Caller::new(file));
    pool.threads.spawn(caller.task(work));
    caller.wait(py).inspect_err(|_| caller.job.interrupt.raise())?;
    pool.give_back(py);
    caller.outcome(py)
}

/// As [`run`], for work that borrows or writes files. After Ctrl-C it waits for the work to end. A
/// run that has solved a step may finish the next, unless Ctrl-C comes again.
pub fn run_in_order<T: Send>(py: Python, file: &str, work: impl Work<T>) -> PyResult<T> {
    let (pool, mut caller) = (Pool::take(py)?, Caller::new(file));
    let mut first_error = None;
    pool.threads.in_place_scope(|scope| {
        let task = caller.task(work);
        scope.spawn(|_| task());
        while let Err(error) = caller.wait(py) {
            if first_error.is_some() || !caller.job.has_solved() {
                caller.job.interrupt.raise();
            }
            first_error.get_or_insert(error);
        }
    });
    pool.give_back(py);
    first_error.map_or_else(|| caller.outcome(py), Err)
}

/// The Python thread's end of a job.
struct Caller<'a, T> {
    job: Job,
    file: &'a str,
    notices: Receiver<Notice>,
    outcome: Arc<Mutex<Option<Result<T, Failure>>>>,
}

impl<'a, T: Send> Caller<'a, T> {
    fn new(file: &'a str) -> Self {
        let (sender, notices) = channel();
        let (cancel, interrupt, has_solved) = Default::default();
        let job = Job { cancel, interrupt, has_solved, notices: sender };
        Self { job, file, notices, outcome: Arc::default() }
    }

    fn task<W: Work<T>>(&self, work: W) -> impl FnOnce() + Send + use<T, W> {
        let (job, slot) = (self.job.clone(), self.outcome.clone());
        move || {
            let outcome = without_panic(|| work(&job));
            *errors::lock(&slot) = Some(outcome);
            job.tell(Notice::Done);
        }
    }

    /// Waits until the work is done. A signal handler or a warning may raise an exception first,
    /// which cancels the work.
    fn wait(&mut self, py: Python) -> PyResult<()> {
        let polls_until = Instant::now() + POLLING;
        loop {
            let notices = &mut self.notices;
            let handled = match py.detach(move || next_notice(notices, polls_until)) {
                Some(Notice::Done) => return Ok(()),
                Some(Notice::Warnings(report)) => errors::warn(py, &report, self.file),
                Some(Notice::Note(note)) => errors::warn_of_note(py, &note),
                None => py.check_signals(),
            };
            handled.inspect_err(|_| self.job.cancel.raise())?;
        }
    }

    fn outcome(&self, py: Python) -> PyResult<T> {
        let outcome = errors::lock(&self.outcome).take();
        let outcome = outcome.unwrap_or_else(|| Err(Failure::Panic("a job has no outcome".into())));
        outcome.map_err(|failure| failure.exception(py, self.file, self.job.has_solved()))
    }
}

fn next_notice(notices: &Receiver<Notice>, polls_until: Instant) -> Option<Notice> {
    while Instant::now() < polls_until {
        match notices.try_recv() {
            Ok(notice) => return Some(notice),
            Err(_) => std::thread::yield_now(),
        }
    }
    notices.recv_timeout(SIGNAL_INTERVAL).ok()
}
