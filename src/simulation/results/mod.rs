//! What is read off a step: its fields and particles as arrays, its measurements, Probes and
//! Outputs, and the columns that those fill in the history.

pub(crate) mod caveats;
pub(crate) mod field_record;
pub(crate) mod fields;
pub(crate) mod history_columns;
pub(crate) mod measurements;
pub(crate) mod outputs;
pub(crate) mod particles;
pub(crate) mod places;
pub(super) mod probes;
