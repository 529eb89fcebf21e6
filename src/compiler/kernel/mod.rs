//! Compiles formulas, to fill the nodes of a lattice or to evaluate them at scattered points.
//!
//! [`lattice`] and [`points`] have the two kinds of kernel. Each states its [`domain`], and then:
//!
//! 1. [`analysis`] finds the range of each subexpression and how precisely it is needed.
//! 2. [`passes`] rewrite the formula so that less of it depends on every axis.
//! 3. [`plan`] divides it into stages, each computed only along the axes that it depends on.
//!    [`explain`] prints that.
//! 4. [`program`] turns a stage into [`statement`]s, and runs them over a box of nodes.
//! 5. [`jit`] compiles the statements with Cranelift; [`vector`] has the SIMD loops they call.
//!
//! A *window* is the box of nodes that a caller asks for. It is computed in *rows* along one axis,
//! and a *strip* is a few rows, or part of a long one. A value is *uniform* if it is the same all
//! along each row. The value at a node never depends on the window, the strip or the thread.

mod analysis;
mod domain;
mod explain;
mod jit;
mod lattice;
mod passes;
mod plan;
mod points;
mod program;
mod statement;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use lattice::Kernel;
pub(crate) use points::{InputValues, PointKernel};
