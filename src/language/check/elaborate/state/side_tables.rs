//! What reading blocks and shapes needs and gathers, apart from the values themselves.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::environment::LoopVariable;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::record::{Entry, Record};
use crate::language::check::elaborate::values::value::Value;
use crate::language::check::resolve::symbols::SymbolId;
use crate::language::schema::Type;
use crate::model::SuppliedShape;
use crate::numerics::geometry::Shape;

#[derive(Default)]
pub(crate) struct SideTables {
    /// How many axes the grid has. `None` until the Grid is read, and if it is missing or wrong.
    pub axes: Option<usize>,
    pub block_ids: BlockIds,
    /// Of each named block whose name has been evaluated, until its keys are read.
    pub instances: FxHashMap<SymbolId, Vec<Instance>>,
    pub supplied_shapes: Vec<SuppliedShape>,
    /// By the text that each replaces. So only text that has a single value may have one.
    pub substitutions: BTreeMap<Span, Substitution>,
}

impl SideTables {
    /// The leaf that stands for a primitive that needs a formula or a file.
    pub fn supply(&mut self, shape: SuppliedShape) -> Shape {
        self.supplied_shapes.push(shape);
        Shape::Supplied(self.supplied_shapes.len() - 1)
    }
}

/// What `vsd show` prints in place of a part of a formula's text.
pub(crate) enum Substitution {
    /// A primitive shape, or an argument of an operation on shapes.
    Value(Type, Entry),
    /// A string that names a file.
    FileName(String),
}

/// One of the blocks that a written block stands for.
pub(crate) struct Instance {
    pub id: BlockId,
    pub indices: Vec<LoopVariable>,
    pub is_enabled: bool,
    /// The keys of a Probe, which are read early since they give its name a dimension.
    pub record: Option<Record>,
}

impl Instance {
    /// Such as `[2][0]`; empty if its block is not indexed.
    pub fn suffix(&self) -> String {
        self.indices.iter().filter_map(|index| Some(format!("[{}]", index.position?))).collect()
    }
}

#[derive(Default)]
pub(crate) struct BlockIds {
    count: usize,
    /// The id of each Field declaration.
    pub fields: FxHashMap<SymbolId, BlockId>,
    /// Of each Field, and each named density and external field. A Probe of it has that dimension.
    pub field_dimensions: FxHashMap<BlockId, InferredDimension>,
}

impl BlockIds {
    pub fn fresh(&mut self) -> BlockId {
        self.count += 1;
        BlockId::new(self.count - 1)
    }

    pub fn add_field(&mut self, symbol: SymbolId, value: &Value) {
        let id = self.fresh();
        self.fields.insert(symbol, id);
        self.field_dimensions.extend(value.content.inferred_dimension().map(|it| (id, it)));
    }
}
