//! From the model to arrays over the grid. Whatever the numerics refuse is traced back to its
//! place in the deck here.
//!
//! - What is laid on the grid: `solids`, `boundary_conditions`, `permittivity`, `sources` (charge
//!   and boundary values) with `surface_charges` and `density_laws`,
//!   `external_fields` with `field_import`, and `particles`. `scene` has the exact shapes.
//! - What is checked: `memory` with `result_memory`, `charge_balance` and `likely_mistakes`.
//! - What those share: `context`, `error`, `sampling`, `stopwatch` and `wording`.

pub(crate) mod boundary_conditions;
pub(crate) mod charge_balance;
pub(crate) mod context;
pub(crate) mod density_laws;
pub(crate) mod error;
pub(crate) mod external_fields;
pub(crate) mod field_import;
pub(crate) mod likely_mistakes;
pub(crate) mod memory;
pub(crate) mod open_space;
pub(crate) mod particles;
pub(crate) mod permittivity;
pub(crate) mod result_memory;
pub(crate) mod sampling;
pub(crate) mod scene;
pub(crate) mod solids;
pub(crate) mod sources;
pub(crate) mod stopwatch;
pub(crate) mod surface_charges;
pub(crate) mod wording;
