//! Small pieces of English that the checker's messages share.

use crate::diagnostic::source::{Sources, Span};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Diagnostic, is_slip};
use crate::model::dimension::{Dimension, readable};

/// Such as "`a`, `b` and `c`". A long list is cut short.
pub(super) fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    listed(words.into_iter().map(|word| format!("`{word}`")))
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

/// Suggests `near` in place of the word `typed` at `span`. Only a plain slip gets an edit.
pub(super) fn suggest(error: Diagnostic, span: Span, typed: &str, near: &str) -> Diagnostic {
    let error = error.hint(format!("did you mean `{near}`?"));
    if is_slip(typed, near) { error.propose(span, near) } else { error }
}

/// Whether the text `before` a number ends in `/` or a power. A `*` put after that number would
/// leave the next factor outside the divisor or the exponent.
pub(super) fn binds_tighter(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '-', '+']);
    before.ends_with(['/', '^']) || before.ends_with("**")
}
