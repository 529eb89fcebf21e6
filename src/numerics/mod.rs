//! The numerical methods: arrays in, arrays out. Nothing here knows of decks or files.
//!
//! - `grid`: the uniform grid, boxes of its indices, and arrays over them.
//! - `parallel`: the ranks of a run, and the division of the grid among them.
//! - `geometry`: shapes, and where they cut the grid.
//! - `linear`: the linear solvers, which are Krylov methods and preconditioners.
//! - `poisson`: the discrete Poisson equation, its boundary conditions and its derived fields.
//! - `particles`: the push of test particles.
//! - `hash`: a hash that never changes between releases.

pub(crate) mod geometry;
pub(crate) mod grid;
pub(crate) mod hash;
pub(crate) mod linear;
pub(crate) mod parallel;
pub(crate) mod particles;
pub(crate) mod poisson;
