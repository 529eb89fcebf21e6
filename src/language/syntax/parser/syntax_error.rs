//! Turns matches of the grammar's recovery rules (`no_value`, `no_closer` and so on) into diagnostics.

use std::ops::Range;

use super::{foreign_loops, foreign_notation};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::language::syntax::grammar::{Pair, Rule};
use crate::language::syntax::token::{next_token, tokens_in};
use crate::language::syntax::{Keyword, Token, TokenKind};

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

    pub fn explain(&self, file: FileId, text: &str, statement_start: usize) -> Diagnostic {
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
        ErrorSite { file, text, error: self, before: &before, after: &after }.explain()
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
    if end.start == opener.end {
        return error.label(format!("needs a `{closer}`"));
    }
    error.label("opened here").also(end, format!("perhaps a `{closer}` belongs here"))
}

fn closer_of(opener: &str) -> &'static str {
    match opener {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

/// A syntax error, with the tokens of its declaration or field before and after it.
struct ErrorSite<'a> {
    file: FileId,
    text: &'a str,
    error: &'a SyntaxError,
    before: &'a [Token<'a>],
    after: &'a [Token<'a>],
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
        let foreign = self.after.first().and_then(|&found| {
            foreign_notation::explain(self.file, self.text, self.before.last().copied(), found)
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

    fn missing_name(&self) -> Diagnostic {
        let error = self.expected(codes::MALFORMED_DECLARATION, "a name");
        match self.after.first() {
            Some(word) if word.is_word() => {
                error.hint(format!("`{}` is a reserved word; choose another name", word.text))
            }
            Some(Token { kind: TokenKind::Number, .. }) => {
                error.hint("a name starts with a letter or `_`")
            }
            _ => error.hint("a declaration reads `Constant gap = 5 mm`"),
        }
    }

    fn missing_equals(&self) -> Diagnostic {
        let error = self.expected(codes::MALFORMED_DECLARATION, "`=`");
        let is_in_unit = self.before.iter().any(|token| token.text == ":");
        match self.after.first() {
            Some(found) if found.text == "==" => {
                error.hint("`==` compares; use a single `=`").fix(self.span(found.range()), "=")
            }
            Some(Token { text: "[", .. })
                if Keyword::from_word(self.before[0].text) == Some(Keyword::Output) =>
            {
                error.hint(
                    "only a block takes indices; make one number of a list with `sum` or `max`",
                )
            }
            Some(Token { text: "[", .. }) => error
                .hint("only a block takes indices; write a list, as `= [2*i for i in range(n)]`"),
            Some(Token { text: "{", .. }) => {
                error.hint("this is no block: write `= formula` after its name")
            }
            _ if is_in_unit => error.hint("a unit reads like `V`, `kV/cm` or `m^-3`"),
            _ if self.after.iter().any(|token| token.text == "=") => {
                error.hint("a name is one word of letters, digits and `_`")
            }
            _ => error.hint("a declaration reads `Constant gap = 5 mm`"),
        }
    }

    fn bad_import(&self) -> Diagnostic {
        let end = self.after.last().map_or(self.error.at, Token::end);
        let start = self.before.get(1).or(self.after.first()).map_or(end, |token| token.start);
        let path = &self.text[start..end];
        if path.contains(['.', '/']) && !path.contains(|c: char| c == '"' || c.is_whitespace()) {
            let span = self.span(start..end);
            return Diagnostic::new(codes::MALFORMED_DECLARATION, span, "a file name needs quotes")
                .label(format!("write `\"{}\"`", excerpt(path)))
                .fix(span, format!("\"{path}\""));
        }
        let wanted =
            if self.before.len() > 1 { "the end of the line" } else { "a module or a file" };
        self.expected(codes::MALFORMED_DECLARATION, wanted)
            .hint("write `Import waveforms` or `Import \"parts.vsd\"`, one to a line")
    }

    fn missing_value(&self) -> Diagnostic {
        let lacks_entry =
            self.before.last().is_some_and(|last| matches!(last.text, "," | "(" | "["));
        if let Some(error) = self.unclosed_bracket().filter(|_| lacks_entry) {
            return error;
        }
        let error = self.expected(codes::MISSING_VALUE, "a value");
        match self.after {
            [Token { kind: TokenKind::Not, .. }, ..] => {
                error.hint("`not` binds loosely, so here it needs brackets: `(not ...)`")
            }
            [Token { text: "{", .. }, ..] => {
                error.hint("a list is written in square brackets, and a choice as `word { ... }`")
            }
            [word, Token { text: "{", .. }, ..] if word.kind == TokenKind::Name => {
                error.hint(format!("`{} {{ ... }}` cannot be part of a formula", word.text))
            }
            _ => error,
        }
    }

    /// A whole value is followed by something that neither continues nor ends it.
    fn bad_ending(&self) -> Diagnostic {
        let (Some(&last), Some(&found)) = (self.before.last(), self.after.first()) else {
            return (self.unclosed_bracket())
                .unwrap_or_else(|| self.expected(codes::UNEXPECTED_TEXT, "the end of the value"));
        };
        let is_on_later_line = self.text[last.end()..found.start].contains(['\n', '\r']);
        let bracket = self.error.opener.map(|at| &self.text[at..at + 1]);
        if let Some(error) = foreign_loops::misplaced_clause(self.file, self.after, bracket) {
            return error;
        }
        match (found.kind, found.text, bracket) {
            (_, ".", _) => (self.expected(codes::UNEXPECTED_TEXT, "an operator"))
                .hint("a result of an electrode is written with no spaces, as `anode.charge`"),
            (_, ":", Some("[")) => (self.expected(codes::UNEXPECTED_TEXT, "`,` or `]`"))
                .hint("for a part of a list, write `[a[i] for i in range(1, 3)]`"),
            (TokenKind::Operator, _, None) if is_on_later_line => self.detached_operator(found),
            (_, ",", _) => self.decimal_comma(last, found).unwrap_or_else(|| {
                let wanted = bracket.map(|bracket| format!("`{}`", closer_of(bracket)));
                self.expected(
                    codes::UNEXPECTED_TEXT,
                    wanted.as_deref().unwrap_or("a new line or `;`"),
                )
                .hint("a list is written in square brackets, as in `[1, 2]`")
            }),
            (_, ")" | "]" | "}", _) => self.wrong_closer(found),
            (_, ";", Some(_)) => (self
                .expected(codes::UNEXPECTED_TEXT, "`,` or a closing bracket"))
            .hint("entries are parted by commas"),
            (_, "=", _) => (self.expected(codes::UNEXPECTED_TEXT, "an operator"))
                .hint("to compare two values, write `==`"),
            (TokenKind::Name, _, None) if self.starts_statement(found) => {
                let gap = self.span(last.end()..last.end());
                self.expected(codes::MISSING_OPERATOR, "a new line or `;`").fix(gap, ";")
            }
            (TokenKind::Number, _, _)
                if last.kind == TokenKind::Number && last.end() == found.start =>
            {
                let number = self.span(last.start..found.end());
                Diagnostic::new(codes::BAD_NUMBER, number, "this is not a number")
                    .label("a number has at most one decimal point, before its exponent")
            }
            (TokenKind::Symbol, text, _) if !matches!(text, "(" | "[") => {
                self.expected(codes::UNEXPECTED_TEXT, "an operator")
            }
            _ => self.missing_operator(last, found),
        }
    }

    fn starts_statement(&self, word: Token) -> bool {
        let following = |token: Token| next_token(self.text, token.end());
        let opens = |token: Token| matches!(token.text, "=" | "{");
        following(word).is_some_and(|second| {
            opens(second)
                || (second.kind == TokenKind::Name && following(second).is_some_and(opens))
        })
    }

    fn missing_operator(&self, last: Token, found: Token) -> Diagnostic {
        let (left, right) = (excerpt(last.text), excerpt(found.text));
        let message = format!("an operator is missing between `{left}` and `{right}`");
        let between = self.span(last.end()..found.start);
        let error = Diagnostic::new(codes::MISSING_OPERATOR, self.span(found.range()), message)
            .label("space alone never joins or separates two values");
        let is_after_unit = matches!(self.before, [.., Token { kind: TokenKind::Number, .. }, _]);
        let error = match (last.kind, found.kind, found.text) {
            (TokenKind::Number, _, "[") => {
                return error.hint("a unit follows its number without brackets, as in `5 mm`");
            }
            (TokenKind::Number, TokenKind::Number, _) | (_, _, "[") => error,
            (TokenKind::String, ..)
            | (_, TokenKind::String | TokenKind::Truth | TokenKind::Not, _) => error,
            (TokenKind::Name, TokenKind::Name, _) if is_after_unit => {
                error.hint(format!("to multiply, or to join units, write `{left}*{right}`"))
            }
            (TokenKind::Number, ..) => {
                error.hint(format!("to multiply, write `{left}*{right}`")).fix(between, "*")
            }
            _ => error
                .hint("to multiply, put `*` between them")
                .hint("a unit stands only after a number, as in `(a + b) * 1 mm`"),
        };
        match self.error.opener {
            Some(_) => error.hint("to separate two entries, put a comma between them"),
            None => error,
        }
    }

    fn decimal_comma(&self, whole: Token, comma: Token) -> Option<Diagnostic> {
        let fraction = self.after.get(1).copied().or_else(|| next_token(self.text, comma.end()))?;
        let is_joined = whole.end() == comma.start && comma.end() == fraction.start;
        if !is_joined || [whole.kind, fraction.kind] != [TokenKind::Number; 2] {
            return None;
        }
        let (span, left, right) =
            (self.span(whole.start..fraction.end()), whole.text, fraction.text);
        let error = Diagnostic::new(codes::DECIMAL_COMMA, span, "a number cannot hold a comma")
            .label("this looks like a decimal comma")
            .hint(format!("write a decimal point: `{left}.{right}`"));
        let follows_bracket = self.text[..whole.start].trim_end_matches([' ', '-']).ends_with('(');
        Some(if right.len() == 3 {
            error.hint("if commas mark thousands, leave them out")
        } else if follows_bracket {
            error.hint(format!("a list takes square brackets, as in `[{left}, {right}]`"))
        } else {
            error.fix(self.span(comma.range()), ".")
        })
    }

    fn detached_operator(&self, operator: Token) -> Diagnostic {
        let message = format!("this `{}` is cut off from the formula above", operator.text);
        Diagnostic::new(codes::DETACHED_OPERATOR, self.span(operator.range()), message)
            .label("a blank or comment line has ended the formula")
            .hint("put brackets around the whole formula; inside them it may run over any lines")
    }

    fn wrong_closer(&self, found: Token) -> Diagnostic {
        let span = self.span(found.range());
        let Some(opener) = self.error.opener else {
            return Diagnostic::new(
                codes::UNCLOSED,
                span,
                format!("this `{}` closes nothing", found.text),
            )
            .label("no bracket is open here");
        };
        let bracket = &self.text[opener..opener + 1];
        let message = format!("expected `{}`, found `{}`", closer_of(bracket), found.text);
        Diagnostic::new(codes::UNCLOSED, span, message)
            .label("this does not match")
            .also(self.span(opener..opener + 1), format!("this `{bracket}` is still open"))
    }

    /// An error if the text just stops inside a bracket.
    fn unclosed_bracket(&self) -> Option<Diagnostic> {
        let opener = self.error.opener.filter(|_| self.after.is_empty())?;
        Some(unclosed(self.text, self.span(opener..opener + 1), self.end_of_last()))
    }

    fn expected(&self, code: &'static Code, wanted: &str) -> Diagnostic {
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

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }
}
