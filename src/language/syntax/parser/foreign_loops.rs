//! Errors for repetition that is written as in other languages. Each points to the deck's own form.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::language::syntax::Token;

const INDEXED_BLOCK: &str = "to repeat a block, index it: `Dirichlet rings[i in range(n)] { ... }`";
const COMPREHENSION: &str = "to make a list, write `[2*i for i in range(n)]`";

pub(super) fn loop_statement(word: Span) -> Diagnostic {
    Diagnostic::new(codes::FOREIGN_LOOP, word, "a deck has no loop statements")
        .label("a part is repeated where it is declared")
        .hint(INDEXED_BLOCK)
        .hint(COMPREHENSION)
}

/// An error if `tokens` are a block that seems to be repeated, but not as `Kind name[i in list] {`.
pub(super) fn malformed_indices(file: FileId, tokens: &[Token]) -> Option<Diagnostic> {
    let brace = tokens.iter().position(|token| token.text == "{")?;
    let head = || tokens[..brace].iter();
    let has_in = head().any(|token| is_word(token, "in"));
    let start =
        head().find(|it| it.text == "[" || has_in && (it.text == "(" || is_word(it, "for")))?;
    let error = Diagnostic::new(
        codes::FOREIGN_LOOP,
        Span::new(file, start.range()),
        "this is not the index of a block",
    )
    .label("expected `[name in list]`, and then `{`")
    .hint(INDEXED_BLOCK);
    Some(if head().any(|token| is_word(token, "if")) {
        error.hint("to leave some of them out, put `enabled = condition` in the block")
    } else if head().filter(|token| is_word(token, "in")).count() > 1 {
        error.hint("several indices are parted by commas: `[i in a, j in b]`")
    } else {
        error.hint("`range(n)` counts from 0 to n - 1, and `range(1, n + 1)` from 1 to n")
    })
}

/// The error for a `for` that follows several entries, at `clause`.
pub(super) fn several_entries(clause: Span) -> Diagnostic {
    Diagnostic::new(codes::FOREIGN_LOOP, clause, "a `for` follows exactly one entry")
        .label("several entries stand before this")
        .hint("to repeat several values together, bracket them: `[[a, b] for i in list]`")
}

/// An error if a value is followed by a `for` that cannot stand there. `after` starts
/// with that word, and `bracket` is the innermost one that is open.
pub(super) fn misplaced_clause(
    file: FileId,
    after: &[Token],
    bracket: Option<&str>,
) -> Option<Diagnostic> {
    let word = after.first()?;
    let error =
        |message| Diagnostic::new(codes::FOREIGN_LOOP, Span::new(file, word.range()), message);
    is_word(word, "for").then(|| match (bracket, after.get(2).map(|token| token.text)) {
        (Some("["), Some(",")) => error("a `for` has one variable")
            .hint("to go through two lists together, write `[a[i]*b[i] for i in range(len(a))]`"),
        (Some("["), _) => error("expected `for name in list`").hint(COMPREHENSION),
        _ => error("a `for` stands only inside square brackets")
            .hint("write a list, as in `sum([2*i for i in range(n)])`"),
    })
}

pub(super) fn is_word(token: &Token, word: &str) -> bool {
    token.text.eq_ignore_ascii_case(word)
}
