//! Reads the meshes of openPMD files, by the openPMD standard 1.1 and its BeamPhysics extension
//! (github.com/openPMD/openPMD-standard).
//!
//! A *record* is a scalar or a vector on a mesh. `series` finds a file's records, and `record` makes
//! a variable of one. Each `component` lies on a mesh whose attributes are those of the `base`
//! standard or those of `beam_physics`.

mod base;
mod beam_physics;
mod component;
mod record;
mod series;

pub(super) use record::open_record;
pub(super) use series::{Record, records, what_is_held_instead};
