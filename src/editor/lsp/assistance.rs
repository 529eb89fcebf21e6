//! The answers that help while typing: completion, hover, signatures and inlay hints.

use lsp_types::InlayHintKind;
use serde_json::{Value, json};

use super::categories::Presentation;
use super::query::Query;
use crate::editor::analysis::ComputedValue;

pub(super) fn completion_options() -> Value {
    json!({})
}

impl Query<'_> {
    pub fn hover(&self) -> Option<Value> {
        let (span, text) = self.analysis.hover(self.file, self.offset)?;
        Some(json!({ "contents": markdown(&text), "range": self.range(span) }))
    }

    pub fn completions(&self) -> Value {
        let completions = self.analysis.completions(self.file, self.offset).into_iter().enumerate();
        let items = completions.map(|(rank, completion)| {
            json!({
                "label": completion.word,
                "kind": Presentation::of(completion.category).completion,
                "documentation": markdown(&completion.help),
                "sortText": format!("{rank:07}"),
            })
        });
        items.collect()
    }

    pub fn signature(&self) -> Option<Value> {
        let (signature, active) = self.analysis.signature(self.file, self.offset)?;
        // Parameters are given as offsets into the label. Given the text `a`, a client would
        // highlight the first `a` of the name `atan`.
        let mut start = signature.name.encode_utf16().count() + "(".len();
        let parameters = signature.parameters.iter().map(|name| {
            let label = [start, start + name.encode_utf16().count()];
            start = label[1] + ", ".len();
            json!({ "label": label })
        });
        let only = json!({
            "label": signature.to_string(),
            "documentation": markdown(signature.help),
            "parameters": parameters.collect::<Value>(),
        });
        Some(json!({ "signatures": [only], "activeSignature": 0, "activeParameter": active }))
    }

    pub fn inlay_hints(&self) -> Value {
        let hints =
            self.analysis.computed_values(self.file).filter(|hint| self.is_selected(hint.formula));
        let hint = |ComputedValue { formula, value }| {
            json!({
                "position": self.range(formula).end,
                "label": format!("= {value}"),
                "kind": InlayHintKind::TYPE,
                "paddingLeft": true,
            })
        };
        hints.map(hint).collect()
    }
}

fn markdown(text: &str) -> Value {
    json!({ "kind": "markdown", "value": text })
}
