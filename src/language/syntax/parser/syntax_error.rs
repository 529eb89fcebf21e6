//! Turns matches of the grammar's recovery rules (`no_value`, `no_closer` and so on) into diagnostics.
//!
//! `declaration_errors`, `value_errors` and `foreign_values` add the messages to [`ErrorSite`].

use std::ops::Range;

use super::{foreign_loops, foreign_notation};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::language::syntax::Token;
use crate::language::syntax::grammar::{Pair, Rule};
use crate::language::syntax::token::{next_token, tokens_in};

/// Says whether a word is a unit, which decides where a compound such as `2 V/d` stops.
pub(crate) type IsUnit<'a> = &'a dyn Fn(&str) -> bool;

/// The first thing wrong in a declaration or a field.
pub(super) struct SyntaxError {
    /// The recovery rule, which says what was expected.
    pub rule: Rule,
    pub at: usize,
    /// Where parsing resumed. It equals `at` if no text was skipped.
    pub resumed: usize,
    /// The innermost bracket that is open there.
    pub opener: Option<usize>,
}

impl SyntaxError {
    pub fn marked_by(pair: &Pair) -> Self {
        let Range { start: at, end: resumed } = pair.range();
        Self { rule: pair.as_rule(), at, resumed, opener: None }
    }

    /// Records the bracket around the error, unless an inner one is recorded already.
    pub fn inside(self, opener: usize) -> Self {
        Self { opener: self.opener.or(Some(opener)), ..self }
    }

    pub fn explain(
        &self,
        file: FileId,
        text: &str,
        is_unit: IsUnit,
        statement_start: usize,
    ) -> Diagnostic {
        let significant = |range| {
            let mut tokens = tokens_in(text, range);
            tokens.retain(|token| !token.is_trivia());
            tokens
        };
        let mut after = significant(self.at..self.resumed);
        if after.is_empty() && self.rule == Rule::no_end {
            after.extend(next_token(text, self.at));
        }
        let before = significant(statement_start..self.at);
        ErrorSite { file, text, is_unit, error: self, before: &before, after: &after }.explain()
    }
}

pub(super) fn too_deep(bracket: Span) -> Diagnostic {
    Diagnostic::new(codes::TOO_DEEP, bracket, "brackets are nested more than 256 levels deep")
        .label("this one is too deep")
        .hint("give the inner parts names of their own")
}

pub(super) fn unclosed(text: &str, opener: Span, end: Span) -> Diagnostic {
    let bracket = &text[opener.range()];
    let closer = closer_of(bracket);
    let error =
        Diagnostic::new(codes::UNCLOSED, opener, format!("this `{bracket}` is never closed"));
    let inside = &text[opener.range().start..end.range().start];
    let error = match (bracket, inside.contains('\n')) {
        ("{", true) => error.fix(end, "\n}"),
        ("{", false) => error.fix(end, " }"),
        // Where a formula's bracket closes changes its value.
        _ => error.propose(end, closer),
    };
    if end.start == opener.end {
        return error.label(format!("needs a `{closer}`"));
    }
    error.label("opened here").also(end, format!("perhaps a `{closer}` belongs here"))
}

pub(super) fn closer_of(opener: &str) -> &'static str {
    match opener {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

/// A syntax error, with the tokens of its declaration or field before and after it.
pub(super) struct ErrorSite<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub is_unit: IsUnit<'a>,
    pub error: &'a SyntaxError,
    pub before: &'a [Token<'a>],
    pub after: &'a [Token<'a>],
}

impl ErrorSite<'_> {
    fn explain(&self) -> Diagnostic {
        let at = self.error.at;
        match self.error.rule {
            Rule::too_deep => return too_deep(self.span(at..at + 1)),
            Rule::for_clause => {
                return foreign_loops::several_entries(self.span(at..self.error.resumed));
            }
            Rule::whole_power => {
                let power = self.span(at..self.error.resumed);
                return Diagnostic::new(
                    codes::BAD_NUMBER,
                    power,
                    "this power is too large for a unit",
                );
            }
            _ => {}
        }
        let foreign = self.foreign_unit().or_else(|| self.foreign_value()).or_else(|| {
            let (last, found) = (self.before.last().copied(), *self.after.first()?);
            foreign_notation::explain(self.file, self.text, last, found)
        });
        foreign.unwrap_or_else(|| match self.error.rule {
            Rule::no_name => self.missing_name(),
            Rule::no_parameter => self.unclosed_bracket().unwrap_or_else(|| {
                let is_after_name = self.before.last().is_some_and(Token::ends_value);
                let wanted = if is_after_name { "`,` or `)`" } else { "an argument's name" };
                self.expected(codes::MALFORMED_DECLARATION, wanted)
                    .hint("arguments are plain names, as in `Function f(a, b) = a*b`")
            }),
            Rule::no_unit => self
                .expected(codes::MALFORMED_DECLARATION, "a unit")
                .hint("a declaration reads `Constant gap = 5 mm` or `Constant gap: m = 5 mm`"),
            Rule::no_equals => self.missing_equals(),
            Rule::no_module => self.bad_import(),
            Rule::no_closer | Rule::no_end => self.bad_ending(),
            _ => self.missing_value(),
        })
    }

    /// An error if the text just stops inside a bracket.
    pub fn unclosed_bracket(&self) -> Option<Diagnostic> {
        let opener = self.error.opener.filter(|_| self.after.is_empty())?;
        Some(unclosed(self.text, self.span(opener..opener + 1), self.end_of_last()))
    }

    pub fn expected(&self, code: &'static Code, wanted: &str) -> Diagnostic {
        let last = self.before.last();
        let place = last.map(|last| format!(" after `{}`", excerpt(last.text))).unwrap_or_default();
        match self.after.first() {
            Some(found) => {
                let message = format!("expected {wanted}{place}, found `{}`", excerpt(found.text));
                Diagnostic::new(code, self.span(found.range()), message)
                    .label(format!("expected {wanted}"))
            }
            None => {
                let span = last.map_or(self.end_of_last(), |last| self.span(last.range()));
                Diagnostic::new(code, span, format!("expected {wanted}{place}"))
                    .label(format!("{wanted} must follow"))
            }
        }
    }

    fn end_of_last(&self) -> Span {
        let end = self.before.last().map_or(self.error.at, Token::end);
        self.span(end..end)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }
}
