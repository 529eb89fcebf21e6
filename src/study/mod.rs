//! The jobs that a whole deck can be given, a file for each. They take a `deck`, tell their caller
//! of `events`, and print nothing.

pub(crate) mod arguments;
pub(crate) mod capacitance;
pub(crate) mod converge;
pub(crate) mod deck;
pub(crate) mod evaluate;
pub(crate) mod events;
pub(crate) mod export;
mod in_memory;
pub(crate) mod optimize;
pub(crate) mod preflight;
mod root_rank;
pub(crate) mod run;
mod run_table;
pub(crate) mod sample;
pub(crate) mod summary;
pub(crate) mod sweep;
