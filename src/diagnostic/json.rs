//! Diagnostics as JSON, for scripts.

use serde_json::{Value, json};

use super::source::{Sources, Span};
use super::{Diagnostic, in_source_order};

/// One object for each diagnostic, in source order.
pub(crate) fn to_json(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Value> {
    in_source_order(diagnostics).into_iter().map(|found| object(found, sources)).collect()
}

fn object(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let located = |span: Option<Span>, key: &str, text: &str| {
        let start = span.map(|span| sources.position(span.file, span.start));
        let end = span.map(|span| sources.position(span.file, span.end));
        json!({
            "file": span.map(|span| sources.path(span.file).to_string_lossy()),
            "line": start.map(|at| at.line),
            "column": start.map(|at| at.column),
            "end_line": end.map(|at| at.line),
            "end_column": end.map(|at| at.column),
            key: text,
        })
    };
    let own_label = diagnostic.label.iter().map(|text| located(diagnostic.span, "message", text));
    let related = diagnostic.related.iter().map(|at| located(Some(at.span), "message", &at.text));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let mut edit = located(Some(fix.span), "replacement", &fix.replacement);
        edit["preferred"] = diagnostic.prefers(fix).into();
        edit
    });

    let mut object = located(diagnostic.span, "message", &diagnostic.message);
    object["severity"] = diagnostic.code.severity().as_str().into();
    object["code"] = diagnostic.code.id.into();
    object["labels"] = own_label.chain(related).collect();
    object["hints"] = diagnostic.hints.clone().into();
    object["fixes"] = fixes.collect();
    object
}
