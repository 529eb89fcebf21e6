//! The abstract syntax tree, which the checker reads.
//!
//! Runs of operators are flat lists, so only brackets make the tree deep.

use crate::diagnostic::source::Span;

/// One parsed file. Parsing always gives one; what could not be read is a placeholder in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct File {
    pub items: Vec<Item>,
    pub comments: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub span: Span,
    /// The comment lines directly above, then the comment that ends the line, without their `#`.
    pub doc: Option<String>,
    pub kind: ItemKind,
    /// A syntax error lies in it, or has changed how it is read.
    pub has_mistake: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum ItemKind {
    Declaration(Declaration),
    Import(Import),
    /// `Table` is a block like any other here.
    Block(Block),
    /// Text that was reported as a syntax error, with the words in it that it may have meant to
    /// declare. Uses of those names, or the lack of a block of that kind, are not further errors.
    Broken {
        names: Vec<Name>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Constant,
    Parameter,
    SpaceTimeFunction,
    Function,
    Shape,
    Output,
    Field,
}

impl Keyword {
    pub const ALL: [Self; 7] = [
        Self::Constant,
        Self::Parameter,
        Self::SpaceTimeFunction,
        Self::Function,
        Self::Shape,
        Self::Output,
        Self::Field,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Constant => "Constant",
            Self::Parameter => "Parameter",
            Self::SpaceTimeFunction => "SpaceTimeFunction",
            Self::Function => "Function",
            Self::Shape => "Shape",
            Self::Output => "Output",
            Self::Field => "Field",
        }
    }

    /// The keyword that `word` spells, in any letter case.
    pub fn from_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|keyword| keyword.as_str().eq_ignore_ascii_case(word))
    }
}

/// `Keyword name = value`. After a syntax error it keeps its name, and its value is an `Error`.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub keyword: Keyword,
    pub name: Name,
    /// A Function's arguments. `None` for other keywords, and where a Function's could not be read.
    pub parameters: Option<Vec<Name>>,
    pub annotation: Option<Unit>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) enum Import {
    Module(Name),
    /// The path without its quotes; the span includes them.
    File(Name),
}

/// `Kind name { key = value }`, and also a choice with keys, which has no name.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub kind: Name,
    pub name: Option<Name>,
    /// The `[i in list]` of an indexed block; empty for any other.
    pub indices: Vec<Binding>,
    pub fields: Vec<BlockField>,
    /// From `{` to `}`, or to where the block seems to end if it was never closed.
    pub body: Span,
    /// Part of the body was unreadable and has been reported, so a missing key is not a further error.
    pub is_incomplete: bool,
}

/// `key = value`. A value that could not be read is an `Error`.
#[derive(Clone, Debug)]
pub(crate) struct BlockField {
    pub key: Name,
    pub value: Expr,
}

/// `variable in list`.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub variable: Name,
    pub list: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

/// A unit such as `kV/cm`. The `1` of an annotation like `1/s` leaves no factor.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub span: Span,
    pub factors: Vec<UnitFactor>,
}

#[derive(Clone, Debug)]
pub(crate) struct UnitFactor {
    pub word: Name,
    /// The written power, or 1; negated after a `/`.
    pub power: i32,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// Always finite.
    Number(f64),
    /// A number with a unit. The first word is whatever was written; later words are units.
    Quantity {
        number: f64,
        number_span: Span,
        unit: Unit,
    },
    Truth(bool),
    String(String),
    /// A name, or a choice word.
    Name(String),
    List(Vec<Expr>),
    /// `[entry for i in list if condition]`. The first clause is a `for`.
    Comprehension {
        entry: Box<Expr>,
        clauses: Vec<Clause>,
    },
    Parenthesized(Box<Expr>),
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    /// `word { key = value }`.
    Choice(Box<Block>),
    /// `whole[i].member[j]`. `selectors` is never empty.
    Selection {
        whole: Box<Expr>,
        selectors: Vec<Selector>,
    },
    /// A run of `+` and `-` signs; `negative` if the minus signs are odd in number.
    Sign {
        negative: bool,
        operand: Box<Expr>,
    },
    /// A run of `not`; `inverted` if they are odd in number.
    Not {
        inverted: bool,
        operand: Box<Expr>,
    },
    /// Operators of one [`Precedence`], applied left to right. `rest` is never empty.
    Chain {
        first: Box<Expr>,
        rest: Vec<Link>,
    },
    /// `a ^ -b ^ c`, which is `a ^ (-(b ^ c))`. `exponents` is never empty.
    Power {
        base: Box<Expr>,
        exponents: Vec<Exponent>,
    },
    /// Stands for a syntax error that has been reported.
    Error,
}

#[derive(Clone, Debug)]
pub(crate) enum Clause {
    For(Binding),
    If(Expr),
}

/// Picks a part of a value.
#[derive(Clone, Debug)]
pub(crate) enum Selector {
    /// The span includes the brackets.
    Index(Expr, Span),
    Member(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub operator: Operator,
    pub operand: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Exponent {
    /// The sign applies to this operand raised to all the exponents after it.
    pub negative: bool,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// The levels of the left-to-right operators, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

impl Operator {
    pub fn precedence(self) -> Precedence {
        match self {
            Self::Or => Precedence::Or,
            Self::And => Precedence::And,
            Self::Add | Self::Subtract => Precedence::Sum,
            Self::Multiply | Self::Divide => Precedence::Product,
            _ => Precedence::Comparison,
        }
    }
}
