//! The state of lowering, and the few steps that its topics share.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::blocks::wrong_words::repeated;
use crate::language::check::elaborate::elaborated::Elaborated;
use crate::language::check::elaborate::formulas::dimensions::DimensionChecker;
use crate::language::check::elaborate::values::block::{ElaboratedBlock, ElaboratedBlocks};
use crate::language::check::elaborate::values::record::Entry;
use crate::language::check::elaborate::values::value::Operand;
use crate::language::check::resolve::scope::Scope;
use crate::language::schema::{BlockKind, BlockSchema, Key};
use crate::model::dimension::Dimension;
use crate::model::{NamedShape, ShapeId};

pub(super) struct Lowerer<'a> {
    pub scope: &'a Scope<'a>,
    pub elaborated: &'a Elaborated,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// How many shape ids have been handed out.
    shape_count: usize,
    /// The block that is being lowered.
    block: Option<&'a ElaboratedBlock>,
    /// The instances of a block share their text, in which each mistake is reported once.
    reported: FxHashSet<(&'static str, Option<Span>)>,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        scope: &'a Scope<'a>,
        elaborated: &'a Elaborated,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            scope,
            elaborated,
            diagnostics,
            shape_count: 0,
            block: None,
            reported: FxHashSet::default(),
        }
    }

    pub fn blocks(&self) -> &'a ElaboratedBlocks {
        &self.elaborated.evaluated.blocks
    }

    /// Does `work` on one block, so that messages can say which instance it is.
    pub fn within<T>(
        &mut self,
        block: &'a ElaboratedBlock,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.block = Some(block);
        let result = work(self);
        self.block = None;
        result
    }

    /// Lowers every block of a kind, so that each reports its errors, and gives them if none failed.
    pub fn each<T>(
        &mut self,
        kind: BlockKind,
        mut lower: impl FnMut(&mut Self, &'a ElaboratedBlock) -> Option<T>,
    ) -> Option<Vec<T>> {
        let blocks = self.blocks().of_kind(kind);
        collect_all(blocks.map(|block| self.within(block, |lowerer| lower(lowerer, block))))
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if !self.reported.insert((diagnostic.code.id, diagnostic.span)) {
            return;
        }
        let indices = self.block.and_then(|block| block.indices.as_ref());
        diagnostic.related.extend(indices.iter().flat_map(|it| &it.labels).cloned());
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error, and gives up on what was being built.
    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }

    /// The shape that an entry holds, with a new id; `None` if it holds something else.
    pub fn named_shape(&mut self, entry: &Entry) -> Option<NamedShape> {
        let shape = entry.shape()?.shape.as_ref().clone();
        let name = self.instance_name().unwrap_or_else(|| {
            // A shape that is written in place goes by its first word.
            let text = self.scope.sources.snippet(entry.span);
            text.split(['{', '(']).next().unwrap_or(text).trim().to_owned()
        });
        let id = ShapeId::new(self.shape_count);
        self.shape_count += 1;
        Some(NamedShape { id, name, span: entry.span, shape })
    }

    /// Such as `rings[3]` or `Dielectric[0]`, if the block that is being lowered is indexed.
    fn instance_name(&self) -> Option<String> {
        let (block, indices) = self.block.and_then(|it| Some((it, it.indices.as_ref()?)))?;
        let unnamed = || format!("{}{}", BlockSchema::of(block.kind).word, indices.suffix);
        Some(block.name.clone().unwrap_or_else(unnamed))
    }

    /// Checks the dimension of a key for which the schema gives none, since other keys decide it.
    pub fn require_dimension(
        &mut self,
        key: &Key,
        needed: Dimension,
        operand: Operand,
    ) -> Option<()> {
        let Elaborated { graph, provenance, evaluated, .. } = self.elaborated;
        let (scope, values) = (self.scope, &evaluated.values);
        // The loop variables of an indexed block are gone by now, and could be taken for other names.
        let traces_errors = self.instance_name().is_none();
        let checker =
            DimensionChecker { scope, graph, provenance, values, environment: None, traces_errors };
        checker.require_for(key.name, needed, operand).map_or_else(|error| self.refuse(error), Some)
    }

    /// Refuses the first entry of a list that means the same as an earlier one.
    pub fn require_distinct<T: Eq + Hash>(&mut self, list: &[Entry], meanings: &[T]) -> Option<()> {
        let mut seen = FxHashMap::default();
        for (entry, meaning) in list.iter().zip(meanings) {
            if let Some(first) = seen.insert(meaning, entry.span) {
                return self.refuse(repeated(self.scope.quote(entry.span), entry.span, first));
            }
        }
        Some(())
    }
}

/// Builds all of the items, so that each reports its errors, and gives them if none failed.
pub(super) fn collect_all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}
