//! The result of checking a deck.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value as Json;

use super::elaborate::elaborated::Evaluated;
use super::elaborate::state::side_tables::Substitution;
use super::elaborate::tables::ElaboratedTable;
use super::elaborate::values::value::{Content, Scalar, Value};
use super::resolve::symbols::{Reference, Symbol, SymbolId, declared_as, with_ids};
use crate::compiler::expr::{Graph, NodeId};
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::{Sources, Span};
use crate::diagnostic::{Diagnostic, nearest};
use crate::language::load::loaded_deck::ParsedFile;
use crate::language::syntax::Keyword;
use crate::language::wording::words;
use crate::model::dimension::Dimension;
use crate::model::{Formula, Model, Settings};
use crate::numerics::grid::{CoordinateSystem, Grid};

/// All that is known about a deck, whether or not it has mistakes.
pub(crate) struct Checked {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether one of the errors lies in a value from the command line.
    pub bad_override: bool,
    pub graph: Arc<Graph>,
    /// Present for a deck that has blocks and no errors, unless its files were left unread.
    pub model: Option<Arc<Model>>,
    pub system: CoordinateSystem,
    /// How many axes the Grid has. It may be known although a mistake leaves no `grid`.
    pub axes: Option<usize>,
    pub grid: Option<Grid>,
    pub grid_span: Option<Span>,
    /// The factor of `--refine`.
    pub refinement: f64,
    pub settings: Option<Settings>,
    /// The deck, its imports and the library modules that it loads.
    pub files: Vec<ParsedFile>,
    pub symbols: Vec<Symbol>,
    /// Each word that has a meaning, apart from the names in declarations.
    pub references: Vec<Reference>,
    pub(in crate::language) evaluated: Evaluated,
}

impl Checked {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Drops the errors about blocks that only a solve needs.
    pub fn excuse_missing_blocks(&mut self) {
        let excused = [blocks::MISSING_GRID.id, blocks::UNCOVERED.id];
        self.diagnostics.retain(|found| !excused.contains(&found.code.id));
    }

    /// Opaque for Functions and Tables, and after a mistake.
    pub fn value(&self, symbol: SymbolId) -> &Value {
        &self.evaluated.values[symbol.index()]
    }

    /// The value of the first symbol with this name.
    pub fn value_named(&self, name: &str) -> Option<&Value> {
        with_ids(&self.symbols)
            .find(|(_, symbol)| symbol.name == name)
            .map(|(id, _)| self.value(id))
    }

    pub fn table_named(&self, name: &str) -> Option<&ElaboratedTable> {
        let mut named = with_ids(&self.symbols).filter(|(_, symbol)| symbol.name == name);
        named.find_map(|(id, _)| self.evaluated.tables.get(&id))
    }

    /// The files that the deck's keys name, whether or not they exist.
    pub fn data_files(&self, sources: &Sources) -> impl Iterator<Item = PathBuf> {
        self.evaluated.substitutions.iter().filter_map(|(span, substitution)| match substitution {
            Substitution::FileName(name) => Some(sources.resolve(span.file, name)),
            Substitution::Value(..) => None,
        })
    }

    /// The value of a Parameter in SI. A truth value counts as 1 or 0.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.graph.as_constant(self.parameter(name)?.content.scalar()?.node?)
    }

    /// The value of a Parameter in units that read easily.
    pub fn readable_value(&self, name: &str) -> Option<String> {
        self.parameter(name)?.readable(&self.graph)
    }

    /// The names of the declarations with this keyword, in the deck's order.
    pub fn names_of(&self, keyword: Keyword) -> impl Iterator<Item = &str> {
        declared_as(&self.symbols, keyword).map(|(_, symbol)| symbol.name.as_str())
    }

    /// The value of a Parameter, with its numbers in SI. It is null if JSON has no such type.
    pub fn parameter_json(&self, name: &str) -> Json {
        self.parameter(name).map_or(Json::Null, |value| self.json(&value.content))
    }

    fn json(&self, content: &Content) -> Json {
        let number = |node: Option<NodeId>| self.graph.as_constant(node?);
        match content {
            Content::Number(scalar) => number(scalar.node).into(),
            &Content::Truth(node) => number(node).map(|truth| truth != 0.0).into(),
            Content::Text(string) => string.text.clone().into(),
            Content::List(list) => list.entries.iter().map(|entry| self.json(entry)).collect(),
            _ => Json::Null,
        }
    }

    /// A SpaceTimeFunction of a deck with no errors, and its dimension if it states one.
    pub fn function(&self, name: &str) -> Result<(Formula, Option<Dimension>), Diagnostic> {
        let mut functions = declared_as(&self.symbols, Keyword::SpaceTimeFunction);
        let Some((id, symbol)) = functions.find(|(_, symbol)| symbol.name == name) else {
            let message = format!("the deck has no SpaceTimeFunction named `{name}`");
            let names = || self.names_of(Keyword::SpaceTimeFunction);
            return Err(Diagnostic::unplaced(names::UNKNOWN_NAME, message).hint(
                match nearest(name, names()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None if names().next().is_some() => format!("it has {}", words(names())),
                    None => format!("declare one: `SpaceTimeFunction {name} = ...`"),
                },
            ));
        };
        let (value, span) = (self.value(id), symbol.definition);
        if value.uses_result() {
            let message = format!("`{name}` uses a result, so it has no value before the solve");
            let hint = format!("to have a run dump it, declare `Field some_name = {name}`");
            return Err(Diagnostic::new(names::USES_RESULT, span, message).hint(hint));
        }
        let Some(Scalar { node: Some(root), dimension }) = value.content.scalar() else {
            let message = format!("`{name}` is a list, and one number is needed at each point");
            let hint = format!("declare a SpaceTimeFunction for `{name}[0]` or for `norm({name})`");
            return Err(Diagnostic::new(names::WRONG_KIND, span, message).hint(hint));
        };
        Ok((Formula { root, span }, dimension.stated()))
    }

    fn parameter(&self, name: &str) -> Option<&Value> {
        let (id, _) =
            declared_as(&self.symbols, Keyword::Parameter).find(|(_, it)| it.name == name)?;
        Some(self.value(id))
    }
}
