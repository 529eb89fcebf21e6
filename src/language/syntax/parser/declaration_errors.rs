//! Syntax errors before the value of a declaration, and in an `Import`.

use super::foreign_values::unquoted_file_name;
use super::state::Parser;
use super::syntax_error::ErrorSite;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::grammar::{Pair, parts};
use crate::language::syntax::{Declaration, Keyword, Token, TokenKind};

const FORM: &str = "a declaration reads `Constant gap = 5 mm`";
const IMPORT_FORM: &str = "write `Import waveforms` or `Import \"parts.vsd\"`, one to a line";

impl ErrorSite<'_> {
    fn keyword(&self) -> Option<Keyword> {
        Keyword::from_word(self.before.first()?.text)
    }

    pub fn missing_name(&self) -> Diagnostic {
        let error = self.expected(codes::MALFORMED_DECLARATION, "a name");
        match (self.after.first(), self.keyword()) {
            (Some(word), _) if word.is_word() => {
                error.hint(format!("`{}` is a reserved word; choose another name", word.text))
            }
            (Some(Token { kind: TokenKind::Number, .. }), _) => {
                error.hint("a name starts with a letter or `_`")
            }
            (Some(Token { text: "{", .. }), Some(Keyword::Output | Keyword::Field)) => error
                .hint("a number is reported by `Output name = formula`")
                .hint("dumps are set in `BasicSettings { dump_fields = [Phi]; steps_between_dumps = 10 }`"),
            (Some(Token { text: "=", .. }), _) => {
                error.hint(format!("`{}` starts a declaration; choose another name", self.before[0].text))
            }
            _ => error.hint(FORM),
        }
    }

    pub fn missing_equals(&self) -> Diagnostic {
        let error = self.expected(codes::MALFORMED_DECLARATION, "`=`");
        let is_in_unit = self.before.iter().any(|token| token.text == ":");
        let name = self.before.get(1).map_or("name", |token| token.text);
        let is_unit = |token: &Token| (self.is_unit)(token.text);
        match (self.after, self.keyword()) {
            ([found @ Token { text: "==", .. }, ..], _) => {
                error.hint("`==` compares; use a single `=`").fix(self.span(found.range()), "=")
            }
            ([Token { text: "[", .. }, unit, ..], _) if is_unit(unit) => {
                error.hint(format!("the unit follows the number: `{name} = 5 {}`", unit.text))
            }
            ([Token { text: ",", .. }, ..], _) => error.hint("declare each name on a line of its own"),
            ([word, ..], _) if word.is_word() && foreign_words::find(Role::Keyword, name).is_some() => {
                error.hint(format!("a declaration has one keyword and no type: remove `{name}`"))
            }
            ([Token { text: "[", .. }, ..], Some(Keyword::Output)) => error
                .hint("only a block takes indices; make one number of a list with `sum` or `max`"),
            ([Token { text: "[", .. }, ..], _) => error
                .hint("only a block takes indices; write a list, as `= [2*i for i in range(n)]`"),
            (_, Some(Keyword::Function)) if self.before.len() > 2 => {
                error.hint("a Function is one formula, with no body and no `return`: `Function f(a) = 2*a`")
            }
            ([Token { text: "{", .. }, ..], Some(Keyword::Shape)) => error.hint(format!(
                "say which shape it is: `Shape {name} = box {{ ... }}`, or `sphere`, `cylinder` and so on"
            )),
            ([word, Token { text: "{" | "(", .. }, ..], _) if word.is_word() => {
                let gap = self.span(word.start..word.start);
                error.hint(format!("write `{name} = {} ...`", word.text)).propose(gap, "= ")
            }
            ([Token { text: "{", .. }, ..], _) => {
                error.hint("this is no block: write `= formula` after its name")
            }
            _ if is_in_unit && !self.after.iter().any(|token| token.text == "=") => error.hint(FORM),
            _ if is_in_unit => error.hint("a unit reads like `V`, `kV/cm` or `m^-3`"),
            _ => match self.joined_name() {
                Some(joined) => error.hint(format!(
                    "a name is one word of letters, digits and `_`: write `{joined}` here and where it is used"
                )),
                None => error.hint(FORM),
            },
        }
    }

    /// The words between the keyword and the `=`, as one name.
    fn joined_name(&self) -> Option<String> {
        let rest =
            &self.after[..self.after.iter().position(|it| matches!(it.text, "=" | "(" | ":"))?];
        let parts = self.before.get(1).into_iter().chain(rest);
        let parts = parts.filter(|token| token.is_word() || token.kind == TokenKind::Number);
        Some(parts.map(|token| token.text.trim_matches('.')).collect::<Vec<_>>().join("_"))
    }

    pub fn bad_import(&self) -> Diagnostic {
        let tokens: Vec<_> = self.before.iter().skip(1).chain(self.after).collect();
        let ends = tokens.first().zip(tokens.last());
        let span = self.span(ends.map_or(0..0, |(first, last)| first.start..last.end()));
        let wanted =
            if self.before.len() > 1 { "the end of the line" } else { "a module or a file" };
        let error = self.expected(codes::MALFORMED_DECLARATION, wanted);
        if let Some(foreign) =
            tokens.first().and_then(|it| foreign_words::find(Role::Module, it.text))
        {
            return foreign.hint(error);
        } else if let Some(error) = unquoted_file_name(&self.text[span.range()], span) {
            return match self.text[span.range()].ends_with(".vsd") {
                true => error,
                false => Diagnostic::new(error.code, span, error.message.clone()).hint(IMPORT_FORM),
            };
        }
        let imported: Vec<_> = tokens.iter().filter(|token| token.text != ",").collect();
        let is_list =
            imported.iter().all(|it| matches!(it.kind, TokenKind::Name | TokenKind::String));
        let error = error.hint(IMPORT_FORM);
        if is_list && tokens.len() > 1 && tokens.len() + 1 == 2 * imported.len() {
            let lines: Vec<_> = imported.iter().map(|token| token.text).collect();
            return error.fix(span, lines.join("\nImport "));
        }
        error
    }
}

impl Parser<'_> {
    /// An error if the keyword does not go with the arguments or the unit that follow the name.
    pub(super) fn keyword_mismatch(
        &self,
        declaration: &Declaration,
        parameters: Option<&Pair>,
        annotation: Option<&Pair>,
    ) -> Option<Diagnostic> {
        let (name, keyword) = (&declaration.name.text, declaration.keyword.as_str());
        let error = |span, message| Diagnostic::new(codes::MALFORMED_DECLARATION, span, message);
        Some(match (declaration.keyword, parameters, annotation) {
            (Keyword::Function, None, _) => {
                error(declaration.name.span, format!("the Function `{name}` has no argument list"))
                    .label("expected `(` after this name")
                    .hint(format!("list its arguments, as in `Function {name}(a, b) = a*b`"))
                    .hint("a formula in the coordinates and `t` is a `SpaceTimeFunction`")
            }
            (Keyword::Function | Keyword::Shape, _, Some(annotation)) => {
                error(self.span_of(annotation), format!("a {keyword} cannot state a unit"))
                    .label("remove this")
                    .fix(self.span_of(annotation), "")
            }
            (Keyword::Function, ..) | (_, None, _) => return None,
            (_, Some(parameters), _) => {
                let plain = format!("write `{keyword} {name} = ...`, and use it as plain `{name}`");
                let error =
                    error(self.span_of(parameters), format!("a {keyword} takes no arguments"))
                        .label("only a Function has these");
                let is_variable = |it: Pair| matches!(it.as_str(), "x" | "y" | "z" | "r" | "t");
                let is_unit = |it: Pair| it.as_str().len() > 1 && (self.is_unit)(it.as_str());
                match parts(parameters.clone()).all(is_variable) {
                    false if parts(parameters.clone()).all(is_unit) => {
                        error.hint(format!("a unit follows its number: `{name} = 5 mm`"))
                    }
                    true => {
                        error.hint(plain).hint("to pass it arguments, declare it with `Function`")
                    }
                    false => {
                        error.hint(format!("write `Function {name}{} = ...`", parameters.as_str()))
                    }
                }
            }
        })
    }
}
