//! Tests that drive the built binary as a user would.

mod commands;
mod diagnostics;
#[cfg(feature = "mpi")]
mod distributed;
mod earlier_results;
mod editor;
mod electrodes;
mod examples;
mod examples_shapes;
mod format;
mod harness;
mod imports;
mod kernels;
mod language;
mod library;
mod likely_mistakes;
mod machines;
mod one_sided;
mod particles;
mod pictures;
mod project;
mod restarts;
mod saved_forms;
mod shapes;
mod show;
mod solvers;
mod steps;
mod verification;
mod walls;
