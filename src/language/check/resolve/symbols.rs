//! What a deck declares, and what each word in it refers to.

use crate::compiler::expr::Builtin;
use crate::diagnostic::source::Span;
use crate::language::schema::results::{ElectrodeResult, GlobalResult, ResultWord};
use crate::language::schema::{
    BlockKind, BlockSchema, Choice, FunctionSchema, Key, ShapeOperation,
};
use crate::language::syntax::Keyword;
use crate::model::id::define_id;

define_id! {
    /// Names one of a deck's symbols.
    SymbolId indexes Symbol
}

/// Each of a deck's symbols with its id.
pub(crate) fn with_ids(symbols: &[Symbol]) -> impl DoubleEndedIterator<Item = (SymbolId, &Symbol)> {
    symbols.iter().enumerate().map(|(index, symbol)| (SymbolId::new(index), symbol))
}

/// The symbols that are declared with this keyword.
pub(crate) fn declared_as(
    symbols: &[Symbol],
    keyword: Keyword,
) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    with_ids(symbols).filter(move |(_, symbol)| symbol.kind == SymbolKind::Declared(keyword))
}

/// A named declaration or block.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The name where it is declared.
    pub span: Span,
    /// The whole declaration.
    pub item_span: Span,
    /// The expression that gives the value, which may be an override's; for a block, its body.
    pub definition: Span,
    pub doc: Option<String>,
    /// The names of a Function's arguments.
    pub parameters: Vec<String>,
    pub is_library: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Declared(Keyword),
    Block(BlockKind),
}

impl SymbolKind {
    /// The word that starts the declaration.
    pub fn word(self) -> &'static str {
        match self {
            Self::Declared(keyword) => keyword.as_str(),
            Self::Block(kind) => BlockSchema::of(kind).word,
        }
    }

    /// Whether its name is in the functions' namespace, and not in the values'.
    pub fn is_callable(self) -> bool {
        matches!(self, Self::Declared(Keyword::Function) | Self::Block(BlockKind::Table))
    }

    pub fn namespace(self) -> Namespace {
        if self.is_callable() { Namespace::Functions } else { Namespace::Values }
    }

    /// Whether a formula can do arithmetic on it.
    pub fn is_formula(self) -> bool {
        use Keyword::{Constant, Field, Output, Parameter, SpaceTimeFunction};
        matches!(self, Self::Declared(Constant | Parameter | SpaceTimeFunction | Output | Field))
    }

    /// Whether it is an Output or a Field.
    pub fn is_declared_result(self) -> bool {
        matches!(self, Self::Declared(Keyword::Output | Keyword::Field))
    }

    /// Whether it is a background density or an external field.
    pub fn is_given_field(self) -> bool {
        matches!(self, Self::Block(BlockKind::BackgroundChargeDensity | BlockKind::ExternalField))
    }

    /// Whether it is a field that can be dumped and probed.
    pub fn is_field(self) -> bool {
        self.is_given_field() || self == Self::Declared(Keyword::Field)
    }
}

/// A function and a value may have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Values,
    Functions,
}

/// A word in the deck, and what it refers to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    pub span: Span,
    pub target: Target,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Symbol(SymbolId),
    /// An argument of the Function around it, declared at this span.
    Argument(Span),
    /// The variable of a comprehension or of an indexed block, declared at this span.
    LoopVariable(Span),
    Builtin(&'static Builtin),
    Function(&'static FunctionSchema),
    Result(&'static ResultWord<GlobalResult>),
    Member(&'static ResultWord<ElectrodeResult>),
    ShapeOperation(&'static ShapeOperation),
    Unit,
    /// A coordinate or `t`.
    Coordinate,
    Block(&'static BlockSchema),
    Key(&'static Key),
    Choice(&'static Choice),
}

impl Target {
    /// The function of numbers, lists, results or shapes that the language has under this name.
    pub fn built_in_function(name: &str) -> Option<Self> {
        (Builtin::named(name).map(Self::Builtin))
            .or_else(|| FunctionSchema::find(name).map(Self::Function))
            .or_else(|| ShapeOperation::find(name).map(Self::ShapeOperation))
    }
}
