//! The error for required keys that are left out, with the edit that adds them.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::{Sources, Span};
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::values::record::Record;
use crate::language::schema::{Key, KeyDefault};
use crate::language::syntax::Block;
use crate::language::wording::words;

/// Reports the required keys that `record` lacks. `block` is its text, unless it is a bare word.
pub(super) fn check<'a>(
    evaluator: &mut impl Evaluator<'a>,
    owner: &str,
    record: &Record,
    block: Option<&Block>,
) {
    let missing = missing(record);
    if missing.is_empty() {
        return;
    }
    // The Grid is read before the number of axes is known, but its other lists show it.
    let own_axes = || record.filled().find_map(|(_, entry)| Some(entry.list()?.len()));
    let axes = evaluator.side_tables().axes.or_else(own_axes).unwrap_or(1).min(3);
    let context = evaluator.context();
    let examples: Vec<_> = missing.iter().map(|key| key.example(axes)).collect();
    let (at, text) = insertion(context.scope.sources, record.span, block, &examples);

    let message = format!("`{owner}` needs {}", words(missing.iter().map(|key| key.name)));
    let mut error = Diagnostic::new(blocks::MISSING_KEY, record.span, message).propose(at, text);
    for (key, example) in missing.iter().zip(&examples) {
        error =
            error.hint(format!("`{}`: {}; the form is `{example}`", key.name, key.inline_help()));
    }
    context.reporter.report(error);
}

fn missing(record: &Record) -> Vec<&'static Key> {
    let left_out = record.keys.iter().zip(&record.entries).filter(|(_, entry)| entry.is_none());
    let is_needed = |key: &&Key| match key.default {
        KeyDefault::RequiredWithout(other) => record.filled().all(|(it, _)| it.name != other),
        _ => key.is_required(),
    };
    left_out.map(|(key, _)| key).filter(is_needed).collect()
}

/// Where further `fields` go, and their text in the layout of those that are there.
fn insertion(
    sources: &Sources,
    word: Span,
    block: Option<&Block>,
    fields: &[String],
) -> (Span, String) {
    let after = |span: Span| Span { start: span.end, ..span };
    let in_braces = format!("{{ {} }}", fields.join("; "));
    let Some(block) = block else { return (after(word), format!(" {in_braces}")) };
    let Some(last) = block.fields.last() else {
        let brace = Span { end: block.body.start + 1, ..block.body };
        return (after(brace), format!(" {} ", fields.join("; ")));
    };
    let before = sources.snippet(Span { end: last.key.span.start, ..block.body });
    match before.rsplit_once('\n').filter(|(_, indent)| indent.trim().is_empty()) {
        // Going above the last key leaves any comment beside it in its place.
        Some((line, indent)) => {
            let line_break = if line.ends_with('\r') { "\r\n" } else { "\n" };
            let lines = fields.iter().map(|field| format!("{field}{line_break}{indent}"));
            (Span { end: last.key.span.start, ..last.key.span }, lines.collect())
        }
        None => (after(last.value.span), format!("; {}", fields.join("; "))),
    }
}
