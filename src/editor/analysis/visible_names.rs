//! Looks names up as the user's files see them, for words that the checker has not resolved.

use rustc_hash::FxHashMap;

use crate::language::symbols::{Symbol, SymbolId, Target, with_ids};

/// The symbols of a deck by name. Functions and values have separate namespaces.
#[derive(Default)]
pub(super) struct VisibleNames<'a> {
    values: FxHashMap<&'a str, SymbolId>,
    functions: FxHashMap<&'a str, SymbolId>,
}

impl<'a> VisibleNames<'a> {
    /// The user's declarations hide the library's. Otherwise the first of two with one name wins.
    pub fn new(symbols: &'a [Symbol]) -> Self {
        let mut by_priority: Vec<_> = with_ids(symbols).collect();
        by_priority.sort_by_key(|(_, symbol)| symbol.is_library);
        let mut names = Self::default();
        for (id, symbol) in by_priority {
            let namespace =
                if symbol.kind.is_callable() { &mut names.functions } else { &mut names.values };
            namespace.entry(&symbol.name).or_insert(id);
        }
        names
    }

    pub fn value(&self, name: &str) -> Option<Target> {
        self.values.get(name).copied().map(Target::Symbol)
    }

    /// Whether something is declared under this name, among the functions or else the values.
    pub fn declares(&self, name: &str, is_callable: bool) -> bool {
        if is_callable { &self.functions } else { &self.values }.contains_key(name)
    }

    /// A declared function, or else a built-in one.
    pub fn function(&self, name: &str) -> Option<Target> {
        (self.functions.get(name).copied().map(Target::Symbol))
            .or_else(|| Target::built_in_function(name))
    }

    /// Every symbol that is not hidden, in no particular order.
    pub fn ids(&self) -> impl Iterator<Item = SymbolId> {
        self.values.values().chain(self.functions.values()).copied()
    }
}
