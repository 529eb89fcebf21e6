//! A variable on a mesh, whichever convention its file follows.
//!
//! VizSchema and openPMD each give the same `description`. All that uses one goes by that: it can
//! `resample` the values, or make a `table` of them. They stay in their `storage` until then.

mod description;
mod resample;
mod storage;
mod table;

pub(super) use description::{Component, Components, Positions};
pub(crate) use description::{Staggering, StatedUnit, Variable};
pub(super) use storage::{DatasetAxis, Storage};
