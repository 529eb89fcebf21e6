//! What elaboration computes: the values of formulas, and the records of blocks.

pub(crate) mod block;
pub(crate) mod block_value;
pub(crate) mod dependencies;
pub(crate) mod inferred_dimension;
pub(crate) mod reading;
pub(crate) mod record;
pub(crate) mod value;
pub(crate) mod written_unit;
