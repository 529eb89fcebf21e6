//! Small pieces of English that the checker's messages share.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::{Sources, Span};
use crate::model::dimension::{Dimension, readable};

/// Such as "`a`, `b` and `c`". A long list is cut short.
pub(super) fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    listed(words.into_iter().map(|word| format!("`{word}`")))
}

/// Such as "a, b and c". A long list is cut short.
pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MAX_SHOWN: usize = 20;
    let mut items = items.into_iter();
    let mut shown: Vec<_> = items.by_ref().take(MAX_SHOWN).collect();
    if items.next().is_some() {
        shown.push("more".into());
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}

/// Such as "a Constant" or "an ExternalField".
pub(super) fn with_article(noun: &str) -> String {
    let article = if noun.starts_with(['A', 'E', 'I', 'O']) { "an" } else { "a" };
    format!("{article} {noun}")
}

/// The deck's text at `span` if it is short enough for a message, or else an ellipsis.
pub(super) fn quote(sources: &Sources, span: Span) -> &str {
    let text = sources.snippet(span);
    if text.len() <= 60 && !text.contains(['\n', '\r']) { text } else { "..." }
}

/// Such as "42 mm".
pub(super) fn length(metres: f64) -> String {
    readable(metres, Dimension::LENGTH)
}

/// Offers `word` in place of the misspelt one at `span`.
pub(super) fn suggest(diagnostic: Diagnostic, span: Span, word: &str) -> Diagnostic {
    diagnostic.hint(format!("did you mean `{word}`?")).propose(span, word)
}
