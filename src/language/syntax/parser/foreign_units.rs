//! The error for a unit that is written as in a paper.

use super::syntax_error::ErrorSite;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::syntax::{Respelling, TokenKind};

impl ErrorSite<'_> {
    /// An error if parsing stopped inside a unit, such as `cm⁻³` or `V m^-1`.
    pub fn foreign_unit(&self) -> Option<Diagnostic> {
        const MAX_TOKENS: usize = 16;
        let found = self.after.first()?;
        let recent = &self.before[self.before.len().saturating_sub(MAX_TOKENS)..];
        recent.iter().filter(|token| token.kind == TokenKind::Number).find_map(|number| {
            let Respelling { end, standard } =
                Respelling::after(self.text, number.end(), self.is_unit)
                    .filter(|unit| unit.end > found.start)?;
            let span = self.span(number.start..end);
            let typed = excerpt(self.text[number.end()..end].trim_start());
            let code = match found.kind {
                TokenKind::Symbol => codes::FOREIGN_CHARACTER,
                _ => codes::MISSING_OPERATOR,
            };
            let quantity = format!("{} {standard}", number.text);
            let error = Diagnostic::new(code, span, format!("a unit is not written as `{typed}`"))
                .label("units join with `*` or `/` and no spaces, and take powers with `^`")
                .hint(format!("write `{quantity}`"));
            // A word after a space may be one of the user's names.
            Some(match typed.contains(' ') {
                true => error.propose(span, quantity),
                false => error.fix(span, quantity),
            })
        })
    }
}
