//! Formulas in SI as one graph of operations.
//!
//! - [`operation`]: what a node can be, and its value on plain numbers. [`special_functions`],
//!   [`random`] and [`lookup_table`] supply some of those values.
//! - [`graph`]: the store of nodes. [`builder`] adds a deck's operators to it, and
//!   [`builtin_functions`] its calls. Start there to add a function.
//! - [`interpreter`]: defines what a formula means. Every faster path is tested against it.
//!   [`flat`] gives the same values at one point after another.
//! - [`dependence`], [`interval`], [`derivative`], [`separate`], [`print`]: what a formula varies
//!   with, its bounds, its derivative, its factors of space and of time, and its text.
//! - [`overflow_guard`] and [`extended_range`] keep a derivative finite where a part of it overflows.
//!
//! Operands always come before the nodes that use them, so no walk recurses.

mod builder;
mod builtin_functions;
mod call_error;
mod dependence;
mod derivative;
mod extended_range;
mod flat;
mod graph;
mod instant;
mod interpreter;
mod interval;
mod lookup_table;
mod operation;
mod overflow_guard;
mod print;
mod random;
mod separate;
mod special_functions;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use builtin_functions::{BUILTINS, Builtin, DimensionRule};
pub(crate) use call_error::CallError;
pub(crate) use dependence::Dependence;
pub(crate) use flat::FlatFormula;
pub(crate) use graph::{Graph, NodeId};
pub(crate) use instant::Instant;
pub(crate) use interval::{Enclosure, Interval, IntervalFormula};
pub(crate) use lookup_table::{Differentiated, LookupTable, TablePosition};
pub(crate) use operation::{Binary, Input, Operation, TableId, Unary};
pub(crate) use random::Draw;
pub(crate) use separate::TimeFactors;
