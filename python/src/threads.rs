//! The threads that compute.
//!
//! Each call has a pool to itself, so that it never waits behind a call of another Python thread.
//! Rayon's global pool is not used: after a `fork`, as by `multiprocessing`, the child would wait
//! for ever on threads that only the parent has.

use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{RunError, lock};

const MOST_THREADS: i64 = 1024;
/// What 0 threads mean to rayon.
const DEFAULT_THREADS: usize = 0;
/// As much as the main thread of the `vsd` command usually has.
const STACK_BYTES: usize = 8 << 20;

struct Pools {
    threads: usize,
    idle: Vec<ThreadPool>,
    /// The process whose threads they are.
    process: u32,
}

/// Only a thread that holds the GIL may lock them, so no `fork` finds them locked.
fn pools(_: Python) -> MutexGuard<'static, Pools> {
    static POOLS: Mutex<Pools> =
        Mutex::new(Pools { threads: DEFAULT_THREADS, idle: Vec::new(), process: 0 });
    let mut pools = lock(&POOLS);
    let process = std::process::id();
    if std::mem::replace(&mut pools.process, process) != process {
        // Dropping the parent's pools would take locks that its threads may have held.
        std::mem::forget(std::mem::take(&mut pools.idle));
    }
    pools
}

/// A pool that no other call is using.
pub struct Pool {
    pub threads: ThreadPool,
    asked_for: usize,
}

impl Pool {
    pub fn take(py: Python) -> PyResult<Self> {
        let mut pools = pools(py);
        let asked_for = pools.threads;
        let start =
            || ThreadPoolBuilder::new().num_threads(asked_for).stack_size(STACK_BYTES).build();
        let threads = pools.idle.pop().map_or_else(start, Ok);
        let failed = |error| RunError::new_err(format!("cannot start threads: {error}"));
        Ok(Self { threads: threads.map_err(failed)?, asked_for })
    }

    /// Keeps the pool for a later call. One that is dropped instead ends when its work is done.
    pub fn give_back(self, py: Python) {
        let mut pools = pools(py);
        if pools.threads == self.asked_for {
            pools.idle.push(self.threads);
        }
    }
}

/// Sets how many threads each later call computes on. The results do not depend on it.
///
/// `None` is the default: `RAYON_NUM_THREADS` if that is set, and otherwise one for each core.
#[pyfunction]
pub fn set_threads(py: Python, count: Option<i64>) -> PyResult<()> {
    if let Some(count) = count.filter(|count| !(1..=MOST_THREADS).contains(count)) {
        let message = format!("the number of threads must be 1 to {MOST_THREADS}, not {count}");
        return Err(PyValueError::new_err(message));
    }
    let mut pools = pools(py);
    pools.threads = count.map_or(DEFAULT_THREADS, |count| count as usize);
    pools.idle.clear();
    Ok(())
}
