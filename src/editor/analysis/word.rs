//! A word of a deck, with what it means.

use crate::diagnostic::source::Span;
use crate::language::library::Module;
use crate::language::symbols::Target;
use crate::language::syntax::Keyword;

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub span: Span,
    pub meaning: WordMeaning,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum WordMeaning {
    Keyword(Keyword),
    ImportKeyword,
    /// `for`, `in` or `if` in a comprehension or an index.
    ClauseWord,
    Truth,
    Module(&'static Module),
    Target(Target),
}

/// The sorts of word that an editor colours or marks differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Keyword,
    Block,
    Key,
    Choice,
    Constant,
    Variable,
    Argument,
    Function,
    Unit,
    Module,
    File,
    Folder,
}
