//! The rules for formulas: one file for each form of expression or declaration.

mod annotations;
pub(super) mod call_dimensions;
mod compound_units;
pub(crate) mod constants;
pub(super) mod cycles;
pub(crate) mod declarations;
pub(crate) mod dimensions;
pub(super) mod functions;
pub(super) mod independence;
pub(super) mod list_functions;
pub(super) mod lists;
pub(super) mod literals;
pub(super) mod names;
pub(super) mod operands;
pub(super) mod operators;
mod overrides;
pub(super) mod reductions;
pub(super) mod repetition;
pub(crate) mod results;
pub(super) mod selection;
mod vectors;
