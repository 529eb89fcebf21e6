//! The processes that share a run, and how the grid is divided among them.
//!
//! A single process runs the same code: it holds every node, and exchanges halos with itself across
//! periodic faces. Every method that communicates is collective unless it says otherwise: all ranks
//! must call it, in the same order.
//!
//! To join MPI, call [`Launch::detect`] and then [`Launch::join`]. Keep the [`Session`] that it
//! gives for as long as its [`Ranks`] are in use.

mod collectives;
mod launch;
mod memory;
#[cfg(feature = "mpi")]
mod mpi;
mod node_list;
mod partition;
mod ranks;
mod session;
#[cfg(test)]
pub(crate) mod threads;

pub(crate) use launch::Launch;
pub(crate) use memory::free_memory;
pub(crate) use node_list::NodeList;
pub(crate) use partition::{Partition, add, keep_owner};
pub(crate) use ranks::Ranks;
pub(crate) use session::Session;
