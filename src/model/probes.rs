//! Probes, which record a field at one point.

use super::fields::FieldId;
use super::id::define_id;
use crate::numerics::grid::Point;

define_id! {
    /// Names one of the model's probes.
    ProbeId indexes Probe
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub name: String,
    pub field: FieldId,
    pub component: usize,
    pub position: Point,
}
