//! The compiled part of the Python package, a thin layer over the public API of `vsdeck`. The
//! comments of what Python sees are its docstrings, and `vsdeck/_native.pyi` has its types.
//!
//! - [`deck`], [`results`] and [`function`] have the classes.
//! - [`job`] runs their long calls without the GIL, on the [`threads`].
//! - [`parameters`] and [`numbers`] convert arguments and results, and [`errors`] the failures.

mod deck;
mod errors;
mod function;
mod job;
mod numbers;
mod parameters;
mod results;
mod threads;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: vsdeck::HugePages = vsdeck::HugePages;

/// The compiled part of vsdeck.
#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        deck::Deck,
        function::Function,
        results::{Results, Simulation},
        threads::set_threads,
    };

    /// Runs the `vsd` command, in a process that does nothing else. Gives its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        #[cfg(target_os = "linux")]
        vsdeck::HugePages::claim_heap();
        py.detach(|| vsdeck::run_command(&arguments))
    }

    #[pymodule_init]
    fn add_version(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
