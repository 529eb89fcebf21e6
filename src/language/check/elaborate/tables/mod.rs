//! Tables of measured data and maps, which formulas call like functions.
//!
//! [`text`] and [`hdf5`] each check the keys of their kind of file, and read it. [`unit_check`]
//! and [`step_check`] compare the header of a text file with the keys.

mod cell_units;
mod column_units;
mod description;
mod hdf5;
mod source;
mod step_check;
mod text;
mod text_file;
mod unit_check;

use std::sync::Arc;

use super::blocks::reader::read_record;
use super::evaluator::Evaluator;
use super::formulas::dimensions::DimensionChecker;
use super::formulas::functions::CallSite;
use super::state::formula_context::FormulaContext;
use super::values::dependencies::Dependencies;
use super::values::inferred_dimension::InferredDimension;
use super::values::record::{Entry, Record};
use super::values::value::{Operand, Value};
use crate::compiler::expr::LookupTable;
use crate::diagnostic::Diagnostic;
use crate::formats::h5;
use crate::language::schema::tables::{
    ARGUMENT_START, ARGUMENT_STEP, ARGUMENT_UNIT, COLUMNS, FILENAME, VALUE_UNIT,
};
use crate::language::schema::{BlockKind, BlockSchema};
use crate::language::syntax::Block;
use crate::model::dimension::Dimension;
use description::Origin;
use source::TableSource;

/// Whether the files of Tables are read. A call of a Table that is not read has no node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TableFiles {
    Read,
    Skip,
}

pub(crate) struct ElaboratedTable {
    pub record: Record,
    /// `None` if the file is not read, or cannot be.
    pub table: Option<Arc<LookupTable>>,
    /// `None` if only the file could tell it, or after a mistake.
    arity: Option<usize>,
    value_dimension: InferredDimension,
    origin: Origin,
}

impl ElaboratedTable {
    pub fn read<'a>(
        evaluator: &mut impl Evaluator<'a>,
        name: &str,
        block: &Block,
        files: TableFiles,
    ) -> Self {
        let schema = BlockSchema::of(BlockKind::Table);
        let record = read_record(evaluator, schema.word, schema.keys, block);
        // Numbers with no stated unit are in SI, and may be of any dimension.
        let value_dimension = record.get(&VALUE_UNIT).and_then(Entry::operand);
        let value_dimension =
            value_dimension.map(|unit| unit.dimension).filter(|it| it.stated().is_some());
        let value_dimension = value_dimension.unwrap_or(InferredDimension::UNKNOWN);
        let mut table =
            Self { record, table: None, arity: None, value_dimension, origin: Origin::default() };
        table.load(evaluator.context(), name, files);
        table
    }

    /// `None` after a mistake, which has been reported.
    fn load(&mut self, context: &mut FormulaContext, name: &str, files: TableFiles) -> Option<()> {
        let filename = self.record.get(&FILENAME)?;
        let (path, span) = (filename.path(context.scope.sources)?, filename.span);
        let is_hdf5 = h5::seems_hdf5(&path);
        if is_hdf5 && self.record.written(&COLUMNS).is_none() {
            // The default does not apply, so `vsd show` must not write it out.
            let position = self.record.keys.iter().position(|key| *key == COLUMNS)?;
            self.record.entries[position] = None;
        }
        let source = TableSource { record: &self.record, path, span };
        let arity = match is_hdf5 {
            true => context.reporter.accept(hdf5::check_keys(&source)).map(|()| None)?,
            false => Some(text::check_keys(context, &source)?),
        };
        if files == TableFiles::Skip {
            self.arity = arity;
            return Some(());
        }
        let contents;
        (contents, self.origin) = match is_hdf5 {
            true => hdf5::read(context, &source)?,
            false => text::read(context, &source)?,
        };
        if let Some(dimension) = contents.natural_dimension {
            self.value_dimension = dimension;
        }
        let table = source.in_si(&mut context.reporter, name, contents)?;
        self.arity = Some(table.arity());
        self.table = Some(Arc::new(table));
        Some(())
    }

    /// What was read, in one line: the rows, the columns and their ranges. `None` if nothing was.
    pub fn description(&self) -> Option<String> {
        let table = self.table.as_ref()?;
        let arguments = (0..table.arity()).map(|position| self.stated_argument(position));
        let arguments = arguments.map(|it| it.unwrap_or(InferredDimension::UNKNOWN));
        let dimensions: Vec<_> = arguments.chain([self.value_dimension]).collect();
        Some(self.origin.describe(table, &dimensions))
    }

    pub fn check_arity(&self, call: CallSite) -> Result<(), Diagnostic> {
        self.arity.map_or(Ok(()), |arity| call.check_arity(arity..=arity, self.parameters()))
    }

    /// Names for the arguments, in hints.
    pub fn parameters(&self) -> &'static [&'static str] {
        match self.arity {
            Some(1) => &["argument"],
            Some(arity) => &["a", "b", "c"][..arity],
            None => &["arguments..."],
        }
    }

    /// The dimension of the values, if the deck or the file tells it.
    pub fn value_dimension(&self) -> Option<Dimension> {
        self.value_dimension.known()
    }

    pub fn call(
        &self,
        context: &mut FormulaContext,
        name: &str,
        arguments: &[Operand],
        call: CallSite,
    ) -> Value {
        for (position, &argument) in arguments.iter().enumerate() {
            if let Some(needed) = self.argument_dimension(position)
                && let Err(error) =
                    DimensionChecker::of(context).require_for(name, needed, argument)
            {
                return context.reporter.fail(error);
            }
        }
        let nodes: Option<Vec<_>> = arguments.iter().map(|argument| argument.node).collect();
        let node = self.table.as_ref().zip(nodes);
        let node =
            node.map(|(table, at)| context.build(|graph| graph.table(table, &at, call.span)));
        let dependencies = Dependencies::union(arguments.iter().map(|it| it.dependencies));
        Value::number(node, self.value_dimension, dependencies)
    }

    /// The dimension that the keys state for an argument.
    pub fn argument_dimension(&self, position: usize) -> Option<Dimension> {
        self.stated_argument(position)?.stated()
    }

    fn stated_argument(&self, position: usize) -> Option<InferredDimension> {
        let units = self.record.get(&ARGUMENT_UNIT).and_then(Entry::list).unwrap_or_default();
        let unit = if units.len() == 1 { units.first() } else { units.get(position) };
        let stated = [unit, self.record.get(&ARGUMENT_STEP), self.record.get(&ARGUMENT_START)];
        let mut dimensions =
            stated.into_iter().filter_map(|entry| Some(entry?.operand()?.dimension));
        dimensions.find(|dimension| dimension.stated().is_some())
    }
}
