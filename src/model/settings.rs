//! The time steps of a run, and what it writes.

use super::fields::FieldId;
use crate::diagnostic::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// The BasicSettings block, or the Grid where there is none.
    pub span: Span,
    pub time_step: f64,
    pub number_of_steps: u64,
    pub steps_between_dumps: u64,
    pub steps_between_history_rows: u64,
    /// What each dump holds, after `dump_fields` and `dump_nodal_fields` are applied.
    pub dump_fields: Vec<FieldId>,
    pub random_seed: u64,
}
