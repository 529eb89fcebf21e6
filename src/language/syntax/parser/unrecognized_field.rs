//! Errors for text in a block that is not `key = value`.

use super::foreign_loops;
use super::unrecognized_text::{leading_words, tokens};
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::syntax::Token;

/// An error if the text at `span` is further values after the one at `value`, as in `lower = 0, 0`.
pub(super) fn list_without_brackets(text: &str, value: Span, span: Span) -> Option<Diagnostic> {
    let whole = value.to(span);
    let is_list = text[value.range().end..span.range().start].trim() == ","
        && !text[span.range()].contains(['=', ':', '{', '\n', '\r']);
    is_list.then(|| {
        let list = format!("[{}]", &text[whole.range()]);
        Diagnostic::new(codes::MALFORMED_FIELD, whole, "several values for one key need brackets")
            .label(format!("write `{}`", excerpt(&list)))
            .propose(whole, list)
    })
}

pub(super) fn explain(text: &str, span: Span) -> Diagnostic {
    let tokens = tokens(text, span);
    let (words, foreign) = leading_words(text, span, &tokens);
    if let Some(foreign) = foreign {
        return foreign;
    }
    let at = |token: &Token| Span::new(span.file, token.range());
    let error = |span, message: String| Diagnostic::new(codes::MALFORMED_FIELD, span, message);
    let next = tokens.get(words.len());
    match (words, next) {
        ([first, ..], _) if foreign_loops::is_word(first, "for") => {
            foreign_loops::loop_statement(at(first))
        }
        ([], _) => {
            let first = tokens.first().map_or(span, at);
            error(first, format!("expected a key, found `{}`", excerpt(&text[first.range()])))
                .label("expected `key = value`")
                .hint("several values for one key are a list, as in `[1, 2]`")
        }
        ([first, .., last], Some(Token { text: "=", .. })) => {
            let key = at(first).to(at(last));
            let joined = words.iter().map(|word| word.text).collect::<Vec<_>>().join("_");
            error(key, "a key is one word".into())
                .label(format!("did you mean `{}`?", excerpt(&joined)))
        }
        ([key], Some(found @ Token { text: ":" | "==", .. })) => {
            error(at(found), format!("expected `=` after `{}`", excerpt(key.text)))
                .label("write `=`")
                .fix(at(found), "=")
        }
        ([key, ..], _) => {
            let hint = match next.map(|token| token.text) {
                Some("{") => {
                    "a shape, or another word with keys of its own, is the value of a key: \
                              `shape = sphere { ... }`"
                }
                Some("-" | ".") => "a key is one word of letters and `_`, as in `time_step = ...`",
                _ => "write `key = value`; several values for one key are a list, as in `[a, b]`",
            };
            error(at(key), format!("expected `=` after `{}`", excerpt(key.text)))
                .label("a block holds only `key = value`")
                .hint(hint)
        }
    }
}
