//! The second stage: elaboration. It gives each formula its nodes in the expression graph, its
//! dimension and its dependencies, and reads each block against the schema into a record.
//!
//! Expressions, declarations and blocks contain one another, so elaboration is recursive. Only
//! `elaborator` closes that loop. The rules in `formulas`, `blocks`, `shapes` and `tables` are
//! functions from values to values, which reach a subexpression through the trait in `evaluator`.

pub(crate) mod blocks;
pub(crate) mod elaborated;
pub(crate) mod elaborator;
mod evaluator;
pub(crate) mod formulas;
mod result_functions;
mod sections;
mod shapes;
pub(crate) mod state;
pub(crate) mod tables;
pub(crate) mod values;
