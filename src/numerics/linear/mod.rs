//! The linear solvers: they solve `A x = b`, where `A` is a [`Stencil`] and any [`CrossTerms`].
//!
//! Every solver is a method from `krylov` with a `preconditioner`. The exact solvers, such as
//! sparse Cholesky and the fast Poisson solver, are preconditioners that leave only rounding to
//! refine. So one rule, in `stopping`, judges every answer. `solver` drives the iteration in one
//! process, with its `fallbacks`, and `hypre` under MPI.

mod cost;
mod cross_terms;
mod error;
mod fallbacks;
mod grading;
#[cfg(feature = "mpi")]
pub(crate) mod hypre;
mod initial_guess;
mod interrupt;
mod krylov;
mod link_sum;
mod memory;
mod operator;
mod options;
mod precision;
mod preconditioner;
mod solver;
mod sparse;
mod stencil;
mod stopping;
mod system;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use cost::is_too_large_for_direct;
pub(crate) use cross_terms::{CrossTerm, CrossTerms};
pub(crate) use error::SolveError;
pub use interrupt::Interrupt;
pub(crate) use memory::memory_needed;
pub(crate) use options::*;
pub(crate) use solver::{LinearSolver, SolveReport};
pub(crate) use stencil::{Stencil, UniformBox};
pub(crate) use vector::chunk_dot;
