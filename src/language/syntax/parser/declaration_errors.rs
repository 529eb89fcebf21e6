//! Syntax errors before the value of a declaration, and in an `Import`.

use super::foreign_values::unquoted_file_name;
use super::syntax_error::ErrorSite;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::{Keyword, Token, TokenKind};

const FORM: &str = "a declaration reads `Constant gap = 5 mm`";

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
        let rest = &self.after[..self.after.iter().position(|token| token.text == "=")?];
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
        if tokens.first().is_some_and(|it| foreign_words::find(Role::Module, it.text).is_some()) {
            return error.hint("remove this line: the usual functions and constants are built in");
        } else if let Some(error) = unquoted_file_name(&self.text[span.range()], span) {
            return error;
        }
        let imported: Vec<_> = tokens.iter().filter(|token| token.text != ",").collect();
        let is_list =
            imported.iter().all(|it| matches!(it.kind, TokenKind::Name | TokenKind::String));
        let error = error.hint("write `Import waveforms` or `Import \"parts.vsd\"`, one to a line");
        if is_list && tokens.len() > 1 && tokens.len() + 1 == 2 * imported.len() {
            let lines: Vec<_> = imported.iter().map(|token| token.text).collect();
            return error.fix(span, lines.join("\nImport "));
        }
        error
    }
}
