//! The discretisation of each kind of boundary condition, one to a file.
//!
//! A condition may add to a free node's conductance to ground, which is on the diagonal of the
//! matrix, and to its right-hand side. `assembly` collects both. `Boundary` holds where a condition
//! applies, and `SourceTerms` its values at one instant.
//!
//! A periodic axis needs no term, since its two ends are a halo. Nor does the axis r = 0, which has
//! no area, or a Symmetry face, which passes no flux.

mod dirichlet;
mod neumann;
mod open;
