//! The third stage: lowering. It checks the records of blocks against one another and against the
//! grid, and builds the model. `assemble` calls the other files, each of which has one topic.
//!
//! A function here returns `None` only if an error has been reported, in this stage or an earlier
//! one. The pipeline treats a missing model with no error as an internal error.

pub(crate) mod assemble;
mod boundary_conditions;
mod circuits;
mod dielectrics;
mod external_fields;
mod fields;
mod grid;
mod lowerer;
mod open_faces;
mod particles;
pub(crate) mod patches;
mod probes;
pub(crate) mod refine;
mod results;
mod settings;
pub(crate) mod solver;
mod surface_charges;
