//! What name resolution gives: every name of a deck, and what it stands for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::{Namespace, Symbol, SymbolId};
use crate::diagnostic::source::{Sources, Span};
use crate::language::load::loaded_deck::LoadedDeck;
use crate::language::schema::{BlockKind, BlockSchema};
use crate::language::syntax::{Block, Declaration, Expr, ExprKind, Name};
use crate::language::wording;
use crate::numerics::grid::CoordinateSystem;

type NameTable<'a> = FxHashMap<(&'a str, Namespace), SymbolId>;

pub(crate) struct Scope<'a> {
    pub deck: &'a LoadedDeck,
    pub sources: &'a Sources,
    /// It decides which names are coordinates. `None` if a mistake leaves it unknown.
    pub system: Option<CoordinateSystem>,
    pub symbols: Vec<Symbol>,
    /// The blocks other than Tables, in the deck's order.
    pub blocks: Vec<DeclaredBlock<'a>>,
    /// One for each symbol.
    pub(super) definitions: Vec<Definition<'a>>,
    pub(super) overrides: FxHashMap<SymbolId, &'a Expr>,
    pub(super) user_names: NameTable<'a>,
    pub(super) library_names: NameTable<'a>,
    pub(super) poisoned: Poisoned<'a>,
}

/// What the mistakes that have been reported make uncertain. No further error is given about it.
#[derive(Default)]
pub(super) struct Poisoned<'a> {
    /// Names whose declarations have a mistake. Their uses are opaque.
    pub names: FxHashSet<&'a str>,
    /// Keys that their blocks do not have. Each may have been meant to declare a name.
    pub stray_keys: FxHashSet<&'a str>,
    /// Keys that a missing `}` has put inside another key's value.
    pub misplaced_keys: FxHashSet<Span>,
    /// The kinds of block that unreadable text may have held.
    pub block_kinds: Vec<BlockKind>,
    pub has_unreadable_import: bool,
}

/// A block of a known kind, as it is written.
#[derive(Clone, Copy)]
pub(crate) struct DeclaredBlock<'a> {
    pub schema: &'static BlockSchema,
    pub syntax: &'a Block,
    pub symbol: Option<SymbolId>,
    /// The whole block.
    pub span: Span,
}

/// The syntax that defines a symbol.
#[derive(Clone, Copy)]
pub(crate) enum Definition<'a> {
    Declaration(&'a Declaration),
    Table(&'a Block),
    /// Any other block, by its position in [`Scope::blocks`].
    Block(usize),
}

impl<'a> Scope<'a> {
    pub(super) fn empty(deck: &'a LoadedDeck, sources: &'a Sources) -> Self {
        Self {
            deck,
            sources,
            system: None,
            symbols: Vec::new(),
            blocks: Vec::new(),
            definitions: Vec::new(),
            overrides: FxHashMap::default(),
            user_names: NameTable::default(),
            library_names: NameTable::default(),
            poisoned: Poisoned::default(),
        }
    }

    /// What `name` means where it is written. The library never sees the user's names.
    pub fn lookup(&self, name: &str, namespace: Namespace, at: Span) -> Option<SymbolId> {
        let in_library = || self.library_names.get(&(name, namespace));
        match self.deck.module(at.file) {
            Some(_) => in_library().copied(),
            None => self.user_names.get(&(name, namespace)).or_else(in_library).copied(),
        }
    }

    pub fn lookup_value(&self, name: &str, at: Span) -> Option<SymbolId> {
        self.lookup(name, Namespace::Values, at)
    }

    /// Whether it has blocks that need a grid. Without any, it is a library.
    pub fn describes_simulation(&self) -> bool {
        self.blocks.iter().any(|block| block.schema.kind != BlockKind::Assert)
    }

    pub fn definition(&self, symbol: SymbolId) -> Definition<'a> {
        self.definitions[symbol.index()]
    }

    /// The value that `--set` gives a Parameter.
    pub fn override_of(&self, symbol: SymbolId) -> Option<&'a Expr> {
        self.overrides.get(&symbol).copied()
    }

    /// Whether an error about this name would only follow from one that is reported.
    pub fn is_poisoned(&self, name: &str) -> bool {
        self.poisoned.names.contains(name)
    }

    /// Whether a reported mistake has put the key at `span` between the wrong braces.
    pub fn is_misplaced(&self, span: Span) -> bool {
        self.poisoned.misplaced_keys.contains(&span)
    }

    /// Whether an import has failed, so that a missing name or block is not a further error.
    pub fn is_partial(&self) -> bool {
        self.deck.is_partial || self.poisoned.has_unreadable_import
    }

    /// Whether a reported mistake may have hidden the declaration of this name.
    pub fn may_have_missed_name(&self, name: &str) -> bool {
        self.is_poisoned(name) || self.is_partial() || self.poisoned.stray_keys.contains(name)
    }

    /// Whether a reported mistake may have hidden the declaration of this function, or made it
    /// look like that of a value.
    pub fn may_have_missed_function(&self, Name { text, span }: &Name) -> bool {
        let is_unreadable = |symbol| match self.definition(symbol) {
            Definition::Declaration(it) => matches!(it.value.kind, ExprKind::Error),
            _ => false,
        };
        self.may_have_missed_name(text) || self.lookup_value(text, *span).is_some_and(is_unreadable)
    }

    /// Whether a reported mistake may have hidden a block of this kind.
    pub fn may_have_missed_block(&self, kind: BlockKind) -> bool {
        self.is_partial() || self.poisoned.block_kinds.contains(&kind)
    }

    /// The place after the last text of the file that holds `span`, where a new block can go.
    pub fn end_of_file(&self, span: Span) -> Span {
        let end = self.sources.text(span.file).trim_end().len();
        Span::new(span.file, end..end)
    }

    /// The deck's text at `span`, if it is short enough for a message.
    pub fn quote(&self, span: Span) -> &'a str {
        wording::quote(self.sources, span)
    }
}

impl Poisoned<'_> {
    pub fn add_block_kind(&mut self, kind: BlockKind) {
        if !self.block_kinds.contains(&kind) {
            self.block_kinds.push(kind);
        }
    }
}
