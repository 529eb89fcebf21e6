//! Errors for values that are written as in other languages, and that take more than one token to
//! recognise.

use super::foreign_statements;
use super::syntax_error::ErrorSite;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::{Token, TokenKind};

/// An error if `text` looks like a file's name, with a folder or an ending, and has no quotes.
pub(crate) fn unquoted_file_name(text: &str, span: Span) -> Option<Diagnostic> {
    let is_plain = |it: char| it.is_alphanumeric() || "._-/\\:~".contains(it);
    let ending = text.rsplit_once(['.', '/'])?.1;
    (ending.starts_with(char::is_alphabetic) && text.chars().all(is_plain)).then(|| {
        Diagnostic::new(codes::MALFORMED_DECLARATION, span, "a file name needs quotes")
            .label(format!("write `\"{}\"`", excerpt(text)))
            .fix(span, format!("\"{text}\""))
    })
}

impl ErrorSite<'_> {
    pub fn foreign_value(&self) -> Option<Diagnostic> {
        self.before.iter().position(|token| token.text == "=").and_then(|equals| {
            (self.file_name(equals))
                .or_else(|| self.call_after_dot())
                .or_else(|| self.conditional())
                .or_else(|| self.word_as_operator())
                .or_else(|| self.operator_on_shapes())
                .or_else(|| self.comment_after_dashes())
        })
    }

    /// Lua's comment, whose first word has been read as a value with two signs.
    fn comment_after_dashes(&self) -> Option<Diagnostic> {
        let first = self.before.iter().find(|it| self.text[it.start..].starts_with("-- "))?;
        Some(foreign_statements::not_a_comment(self.span(first.start..first.start + 2), "--"))
    }

    fn file_name(&self, equals: usize) -> Option<Diagnostic> {
        let first = self.before.get(equals + 1).or(self.after.first())?;
        let span = self.span(first.start..self.after.last()?.end());
        let is_file = self.before[0].text.eq_ignore_ascii_case("filename");
        unquoted_file_name(&self.text[span.range()], span).filter(|_| is_file)
    }

    /// Such as `np.sin(` or `Phi.max(`.
    fn call_after_dot(&self) -> Option<Diagnostic> {
        let ([.., owner, Token { text: ".", .. }, function], [Token { text: "(", .. }, ..]) =
            (self.before, self.after)
        else {
            return None;
        };
        let is_path = |pair: &&[Token]| pair[0].kind == TokenKind::Name && pair[1].text == ".";
        let path = self.before[..self.before.len() - 1].rchunks_exact(2).take_while(is_path);
        let first = path.last().map_or(owner, |pair| &pair[0]);
        let span = self.span(first.start..function.end());
        let message = format!("`{}` cannot be called", excerpt(&self.text[span.range()]));
        let error = Diagnostic::new(codes::UNEXPECTED_TEXT, span, message)
            .label("a function is called by its name alone");
        Some(match foreign_words::find(Role::Module, first.text) {
            Some(_) => foreign_words::without_module(error, span, Role::Function, function.text)
                .hint(format!("a deck has no modules: leave out every `{}.`", first.text)),
            None => error
                .hint(format!(
                    "pass the value as an argument, as in `{}({}, ...)`",
                    function.text, owner.text
                ))
                .hint("a result of an electrode takes no brackets, as in `anode.charge`"),
        })
    }

    /// `a if c else b`, `if c then a else b` or `c ? a : b`.
    fn conditional(&self) -> Option<Diagnostic> {
        let is_any = |tokens: &[Token], words: &[&str]| {
            tokens
                .iter()
                .any(|token| words.iter().any(|word| token.text.eq_ignore_ascii_case(word)))
        };
        let found = self.after.first()?;
        let has_if = is_any(self.before, &["if"]) || is_any(&[*found], &["if"]);
        (has_if && is_any(self.after, &["then", "else"])).then(|| {
            let span = self.span(found.range());
            Diagnostic::new(codes::FOREIGN_LOOP, span, "a choice of values has no `then` or `else`")
                .label("`if` is a function")
                .hint("write `if(condition, a, b)`, which is a where the condition holds, and b elsewhere")
        })
    }

    /// Such as `x lt 2`. After a number the word has been read as a unit, and so comes before the error.
    fn word_as_operator(&self) -> Option<Diagnostic> {
        let after_number = match self.before {
            [.., Token { kind: TokenKind::Number, .. }, word] => Some(word),
            _ => None,
        };
        let next = self.after.first()?;
        let is_times_ten = |word: &Token| after_number == Some(word) && next.text == "10";
        [Some(next), after_number].into_iter().flatten().find_map(|word| {
            let foreign = foreign_words::find(Role::Operator, word.text)
                .filter(|_| word.text.len() > 1 || is_times_ten(word))?;
            let span = self.span(word.range());
            let message = format!("`{}` is not an operator", word.text);
            Some(foreign.advise(Diagnostic::new(codes::MISSING_OPERATOR, span, message), span))
        })
    }

    fn operator_on_shapes(&self) -> Option<Diagnostic> {
        let is_shape =
            ["shape", "surface"].iter().any(|it| self.before[0].text.eq_ignore_ascii_case(it));
        let found =
            self.after.first().filter(|it| is_shape && matches!(it.text, "|" | "&" | "~"))?;
        let message = format!("`{}` has no meaning in a deck", found.text);
        let error = Diagnostic::new(codes::FOREIGN_CHARACTER, self.span(found.range()), message);
        Some(error.hint("write `union(a, b)`, `intersection(a, b)` or `complement(a)`"))
    }
}
