//! The checked values of a block's keys.

use std::path::PathBuf;

use super::block_value::BlockId;
use super::dependencies::Dependencies;
use super::inferred_dimension::InferredDimension;
use super::value::{Operand, ShapeValue, Shared, Text};
use crate::compiler::expr::NodeId;
use crate::diagnostic::source::{Sources, Span};
use crate::language::schema::{Choice, Key, Meaning};
use crate::model::Formula;
use crate::numerics::grid::Point;

/// A block, or a choice with its keys. Each accessor gives `None` for a key that was left out and
/// has no default, and for one whose mistake has been reported.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The kind and name of the block, or the word of the choice.
    pub span: Span,
    pub keys: &'static [Key],
    /// One for each key.
    pub entries: Vec<Option<Entry>>,
}

/// The value of a key, or one entry of a list.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// The value; for a default, its block.
    pub span: Span,
    /// False for a default.
    pub is_written: bool,
    /// A part of a computed list, or a list of such parts. They have no text of their own.
    pub is_computed: bool,
    pub dependencies: Dependencies,
    pub value: EntryValue,
}

#[derive(Clone, Debug)]
pub(crate) enum EntryValue {
    /// Its mistake has been reported.
    Invalid,
    Number {
        node: NodeId,
        dimension: InferredDimension,
        constant: Option<f64>,
    },
    Whole(u64),
    Truth(bool),
    Condition(NodeId),
    Text(Shared<Text>),
    Shape(Shared<ShapeValue>),
    List(Vec<Entry>),
    Choice(&'static Choice, Record),
    /// The name of a block, or of a Field.
    Block(BlockId),
}

impl Record {
    /// A record with no entry for any key.
    pub fn empty(keys: &'static [Key], span: Span) -> Self {
        Self { span, keys, entries: vec![None; keys.len()] }
    }

    /// # Panics
    ///
    /// If the key belongs to another kind of block, which is a bug in the checker.
    pub fn get(&self, key: &Key) -> Option<&Entry> {
        match self.keys.iter().position(|own| own == key) {
            Some(position) => self.entries[position].as_ref(),
            None => panic!("internal error: `{}` is not a key of this block", key.name),
        }
    }

    /// The entry of a key that the deck itself sets.
    pub fn written(&self, key: &Key) -> Option<&Entry> {
        self.get(key).filter(|entry| entry.is_written)
    }

    /// The keys that have entries.
    pub fn filled(&self) -> impl Iterator<Item = (&'static Key, &Entry)> {
        self.keys.iter().zip(&self.entries).filter_map(|(key, entry)| Some((key, entry.as_ref()?)))
    }

    /// `Some(None)` for a key that was left out, so that `?` stops only at a mistake.
    pub fn optional<'r, T>(
        &'r self,
        key: &Key,
        read: impl FnOnce(&'r Entry) -> Option<T>,
    ) -> Option<Option<T>> {
        self.get(key).map_or(Some(None), |entry| read(entry).map(Some))
    }

    pub fn number(&self, key: &Key) -> Option<f64> {
        self.get(key)?.number()
    }

    pub fn formula(&self, key: &Key) -> Option<Formula> {
        self.get(key)?.formula()
    }

    pub fn whole(&self, key: &Key) -> Option<u64> {
        self.get(key)?.whole()
    }

    pub fn count(&self, key: &Key) -> Option<usize> {
        self.get(key)?.count()
    }

    pub fn truth(&self, key: &Key) -> Option<bool> {
        self.get(key)?.truth()
    }

    pub fn point(&self, key: &Key) -> Option<Point> {
        self.get(key)?.point()
    }

    pub fn choice(&self, key: &Key) -> Option<(Meaning, &Self)> {
        self.get(key)?.choice()
    }
}

impl Entry {
    pub fn written(span: Span, value: EntryValue) -> Self {
        Self { span, is_written: true, is_computed: false, dependencies: Dependencies::NONE, value }
    }

    pub fn invalid(span: Span) -> Self {
        Self::written(span, EntryValue::Invalid)
    }

    /// Whether this is or holds something that no literal can stand for.
    pub fn needs_source(&self) -> bool {
        match &self.value {
            EntryValue::Number { constant, dimension, .. } => {
                constant.is_none() || dimension.stated().is_some_and(|it| !it.has_whole_powers())
            }
            EntryValue::List(entries) => self.is_computed || entries.iter().any(Self::needs_source),
            _ => false,
        }
    }

    pub fn number(&self) -> Option<f64> {
        if let EntryValue::Number { constant, .. } = self.value { constant } else { None }
    }

    pub fn operand(&self) -> Option<Operand> {
        let EntryValue::Number { node, dimension, .. } = self.value else { return None };
        Some(Operand {
            node: Some(node),
            dimension,
            dependencies: self.dependencies,
            span: self.span,
        })
    }

    pub fn formula(&self) -> Option<Formula> {
        let (EntryValue::Number { node, .. } | EntryValue::Condition(node)) = self.value else {
            return None;
        };
        Some(Formula { root: node, span: self.span })
    }

    pub fn whole(&self) -> Option<u64> {
        if let EntryValue::Whole(value) = self.value { Some(value) } else { None }
    }

    pub fn count(&self) -> Option<usize> {
        self.whole().map(|value| usize::try_from(value).unwrap_or(usize::MAX))
    }

    pub fn truth(&self) -> Option<bool> {
        if let EntryValue::Truth(value) = self.value { Some(value) } else { None }
    }

    pub fn text(&self) -> Option<&Text> {
        if let EntryValue::Text(text) = &self.value { Some(text) } else { None }
    }

    /// The file that a string names, relative to the file that holds the string.
    pub fn path(&self, sources: &Sources) -> Option<PathBuf> {
        self.text().map(|name| sources.resolve(name.span.file, &name.text))
    }

    pub fn shape(&self) -> Option<&ShapeValue> {
        if let EntryValue::Shape(shape) = &self.value { Some(shape) } else { None }
    }

    pub fn choice(&self) -> Option<(Meaning, &Record)> {
        let EntryValue::Choice(choice, record) = &self.value else { return None };
        Some((choice.meaning, record))
    }

    pub fn list(&self) -> Option<&[Self]> {
        if let EntryValue::List(entries) = &self.value { Some(entries) } else { None }
    }

    /// Reads each entry of a list.
    pub fn each<T>(&self, read: impl FnMut(&Self) -> Option<T>) -> Option<Vec<T>> {
        self.list()?.iter().map(read).collect()
    }

    /// A list of coordinates, with 0 for each axis that the grid lacks.
    pub fn point(&self) -> Option<Point> {
        self.each(Self::number).map(|numbers| padded(&numbers, 0.0))
    }
}

/// One value for each of three axes, with `rest` for those that `values` lacks.
pub(crate) fn padded<T: Copy>(values: &[T], rest: T) -> [T; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(rest))
}
