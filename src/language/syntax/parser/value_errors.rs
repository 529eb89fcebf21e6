//! Syntax errors in a value: something is missing, or something follows that cannot.

use super::foreign_loops;
use super::syntax_error::{ErrorSite, closer_of};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::syntax::token::next_token;
use crate::language::syntax::{Keyword, Token, TokenKind};
use crate::language::wording::binds_tighter;

const EVEN_STEPS: &str =
    "for even steps, write `range(first, end)` or `linspace(first, last, count)`";

impl ErrorSite<'_> {
    pub fn missing_value(&self) -> Diagnostic {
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
            [Token { text: ".", .. }, Token { text: ".", .. }, ..] => {
                error.hint("a line that ends in an operator goes on by itself: remove the dots")
            }
            [word, Token { text: "{", .. }, ..] if word.kind == TokenKind::Name => {
                error.hint(format!("`{} {{ ... }}` cannot be part of a formula", word.text))
            }
            _ => error,
        }
    }

    /// A whole value is followed by something that neither continues nor ends it.
    pub fn bad_ending(&self) -> Diagnostic {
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
            (_, ".", Some(_)) if self.text[found.end()..].starts_with(' ') => self
                .expected(codes::UNEXPECTED_TEXT, "`,` or an operator")
                .hint("entries are parted by commas")
                .propose(self.span(found.range()), ","),
            (_, ".", _) => (self.expected(codes::UNEXPECTED_TEXT, "an operator"))
                .hint("a result of an electrode is written with no spaces, as `anode.charge`"),
            (_, ":", Some("[")) => (self.expected(codes::UNEXPECTED_TEXT, "`,` or `]`"))
                .hint("for a part of a list, write `[a[i] for i in range(1, 3)]`")
                .hint(EVEN_STEPS),
            (_, ":", _) => self.expected(codes::UNEXPECTED_TEXT, "an operator").hint(EVEN_STEPS),
            (_, ",", None) if self.after.get(2).is_some_and(|token| token.text == "=") => (self
                .expected(codes::UNEXPECTED_TEXT, "a new line or `;`"))
            .hint("each name is declared with a keyword of its own"),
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
            (_, "=", Some("(")) if self.is_named_argument() => self
                .expected(codes::UNEXPECTED_TEXT, "an operator")
                .hint("a shape takes its keys in braces: `sphere { center = ...; radius = ... }`")
                .hint("a function takes its arguments in order, without names; `==` compares"),
            (_, "=", _) => (self.expected(codes::UNEXPECTED_TEXT, "an operator"))
                .hint("to compare two values, write `==`"),
            (TokenKind::Name, _, None) if self.starts_statement(found) => {
                let gap = self.span(last.end()..last.end());
                let error = self.expected(codes::MISSING_OPERATOR, "a new line or `;`");
                // A word before a brace may be the name of a shape, which cannot have one.
                match next_token(self.text, found.end()) {
                    Some(Token { text: "{", .. }) => error.propose(gap, ";"),
                    _ => error.fix(gap, ";"),
                }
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

    /// Whether the `=` here follows a lone word in the arguments of anything but `if`.
    fn is_named_argument(&self) -> bool {
        let callee = self.before.iter().rfind(|token| Some(token.end()) <= self.error.opener);
        let [.., Token { text: "(" | ",", .. }, word] = self.before else { return false };
        word.kind == TokenKind::Name && callee.is_some_and(|it| it.text != "if" && it.is_word())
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
        let is_after_unit = matches!(
            self.before,
            [.., Token { kind: TokenKind::Number, .. }, Token { kind: TokenKind::Name, .. }]
        );
        let is_after_power = matches!(self.before, [.., Token { text: "^" | "**", .. }, _]);
        let is_unit_in_brackets = matches!(self.after, [_, unit, Token { text: ")", .. }, ..] if (self.is_unit)(unit.text));
        let error = match (last.kind, found.kind, found.text) {
            (TokenKind::Number, _, "[" | "(") if found.text == "[" || is_unit_in_brackets => {
                return error.hint("a unit follows its number without brackets, as in `5 mm`");
            }
            (TokenKind::Number, _, "(") if is_after_power => error.hint(
                "to multiply, put `*` between them; a function's power is written `sin(a)^2`",
            ),
            (_, TokenKind::Number, _) if last.kind == TokenKind::Number || is_after_unit => {
                match self.error.opener {
                    Some(_) => error.propose(between, ", "),
                    None => {
                        error.hint("a list is written with brackets and commas, as in `[1, 2]`")
                    }
                }
            }
            (_, _, "[") => error,
            (_, TokenKind::Name, unit) if (self.is_unit)(unit) && !is_after_unit => {
                return error
                    .hint(format!("a unit stands only after a number: write `* 1 {unit}`"))
                    .propose(between, " * 1 ");
            }
            (TokenKind::String, ..)
            | (_, TokenKind::String | TokenKind::Truth | TokenKind::Not, _) => error,
            (TokenKind::Name, TokenKind::Name, _) if is_after_unit => {
                error.hint(format!("to multiply, or to join units, write `{left}*{right}`"))
            }
            (TokenKind::Name, TokenKind::Name, _) => error.hint(format!(
                "to multiply, write `{left}*{right}`; as one word, it is `{left}_{right}`"
            )),
            (TokenKind::Number, ..) if binds_tighter(&self.text[..last.start]) => error
                .hint(format!("to multiply, write `{left}*{right}`"))
                .hint("a product in a divisor or an exponent needs brackets, as in `1/(2*a)`"),
            (TokenKind::Number, ..) => {
                error.hint(format!("to multiply, write `{left}*{right}`")).propose(between, "*")
            }
            _ => error
                .hint("to multiply, put `*` between them; a function's arguments go in brackets"),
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
            .label("this looks like a decimal comma");
        let as_point = format!("write a decimal point: `{left}.{right}`");
        let as_list = format!("a list takes square brackets, as in `[{left}, {right}]`");
        let follows_bracket = self.text[..whole.start].trim_end_matches([' ', '-']).ends_with('(');
        let goes_on = self.text[fraction.end()..].starts_with(',');
        let has_unit = self.after.get(2).is_some_and(|word| (self.is_unit)(word.text));
        let is_declaration = Keyword::from_word(self.before[0].text).is_some();
        Some(if left.contains('.') || right.contains('.') || goes_on {
            error.hint("write a number as `1234.5`, with no mark between thousands").hint(as_list)
        } else if right.len() == 3 {
            error.hint(as_point).hint("if commas mark thousands, leave them out")
        } else if follows_bracket || !is_declaration && !has_unit {
            error.hint(as_list).hint(format!("for one number, {as_point}"))
        } else {
            error.hint(as_point).fix(self.span(comma.range()), ".")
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
}
