//! What elaboration gives.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::state::side_tables::Substitution;
use super::tables::ElaboratedTable;
use super::values::block::{ElaboratedBlocks, WrittenBlock};
use super::values::block_value::BlockId;
use super::values::dependencies::Provenance;
use super::values::reading::ElaboratedReading;
use super::values::value::Value;
use crate::compiler::expr::Graph;
use crate::diagnostic::source::Span;
use crate::language::check::resolve::symbols::SymbolId;
use crate::model::SuppliedShape;

pub(crate) struct Elaborated {
    pub graph: Graph,
    pub provenance: Provenance,
    /// How many axes the grid has. `None` if the Grid is missing or wrong.
    pub axes: Option<usize>,
    /// Those that the blocks use.
    pub supplied_shapes: Vec<SuppliedShape>,
    pub evaluated: Evaluated,
}

/// The values of a deck, which are kept after the check.
pub(crate) struct Evaluated {
    /// One for each symbol.
    pub values: Vec<Value>,
    pub blocks: ElaboratedBlocks,
    pub written_blocks: Vec<WrittenBlock>,
    /// The id by which keys name each Field.
    pub field_ids: FxHashMap<SymbolId, BlockId>,
    /// What each input of the graph stands for.
    pub readings: Vec<ElaboratedReading>,
    pub tables: FxHashMap<SymbolId, ElaboratedTable>,
    pub substitutions: BTreeMap<Span, Substitution>,
}
