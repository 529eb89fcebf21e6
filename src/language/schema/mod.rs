//! The one table of blocks, keys, choices, defaults, dimensions and help text.
//!
//! Checking, completion, hover, `vsd show` and the reference pages all read it. `types` and
//! `meaning` say what an entry is, `blocks` lists the kinds of block, and the keys of each kind are
//! in the file of its topic. Each key is a constant, and the checker reads a block's values through
//! those constants, so that a mistyped key does not compile.

pub(crate) mod assertions;
mod blocks;
pub(crate) mod boundary_conditions;
pub(crate) mod circuits;
pub(crate) mod conflicts;
mod describe;
pub(crate) mod dielectrics;
mod examples;
pub(crate) mod external_fields;
pub(crate) mod fields;
pub(crate) mod functions;
pub(crate) mod grid;
mod lookup;
mod meaning;
pub(crate) mod particles;
pub(crate) mod results;
pub(crate) mod settings;
pub(crate) mod shapes;
pub(crate) mod solver;
pub(crate) mod tables;
mod types;

pub(crate) use blocks::{BLOCKS, BlockKind, BlockSchema};
pub(crate) use fields::FIELDS;
pub(crate) use functions::{FUNCTIONS, FunctionSchema};
pub(crate) use meaning::{Meaning, PrimitiveKind, Specification};
pub(crate) use shapes::{SHAPE_OPERATIONS, SHAPES, ShapeOperation, ShapeOperator};
pub(crate) use types::{
    AllowedRange, Choice, Declared, ENABLED, Key, KeyDefault, Length, Number, Type, Varies,
};
