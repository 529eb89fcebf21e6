//! The answers that help while typing: completion, hover, signatures and inlay hints.

use lsp_types::{InlayHintKind, InsertTextFormat, TextEdit};
use serde_json::{Value, json};

use super::categories::Presentation;
use super::query::Query;
use crate::editor::analysis::{Category, Completion, ComputedValue, Snippet, SnippetPart};

const HOVER_FORMATS: &str = "/textDocument/hover/contentFormat";
const COMPLETION_FORMATS: &str = "/textDocument/completion/completionItem/documentationFormat";
const SIGNATURE_FORMATS: &str =
    "/textDocument/signatureHelp/signatureInformation/documentationFormat";

pub(super) fn completion_options() -> Value {
    json!({ "triggerCharacters": ["\"", "/", "."] })
}

impl Query<'_> {
    pub fn hover(&self) -> Option<Value> {
        let (span, text) = self.analysis.hover(self.file, self.offset, self.with_files)?;
        Some(json!({ "contents": self.markup(HOVER_FORMATS, &text), "range": self.range(span) }))
    }

    pub fn completions(&self) -> Value {
        let mut completions = self.analysis.completions(self.file, self.offset);
        // These characters ask for file names. A `/` in a formula must not open a list of names.
        if matches!(self.parameters.context["triggerCharacter"].as_str(), Some("\"" | "/")) {
            completions.retain(|it| matches!(it.category, Category::File | Category::Folder));
        }
        let takes_snippets =
            self.client.has("/textDocument/completion/completionItem/snippetSupport");
        let items = completions.into_iter().enumerate();
        items.map(|(rank, completion)| self.item(completion, rank, takes_snippets)).collect()
    }

    fn item(&self, completion: Completion, rank: usize, takes_snippets: bool) -> Value {
        let Completion { word, category, help, text, snippet, replaces, import } = completion;
        let mut item = json!({
            "label": word,
            "kind": Presentation::of(category).completion,
            "sortText": format!("{rank:07}"),
        });
        if !help.is_empty() {
            item["documentation"] = self.markup(COMPLETION_FORMATS, &help);
        }
        let snippet = snippet.filter(|_| takes_snippets);
        if snippet.is_some() {
            item["insertTextFormat"] = json!(InsertTextFormat::SNIPPET);
        }
        match (snippet.as_ref().map(snippet_text).or(text), replaces) {
            (text, Some(span)) => {
                item["textEdit"] = json!(TextEdit::new(self.range(span), text.unwrap_or(word)));
            }
            (Some(text), None) => item["insertText"] = text.into(),
            (None, None) => {}
        }
        if let Some((span, line)) = import {
            item["detail"] = format!("adds {}", line.trim_end()).into();
            item["additionalTextEdits"] = json!([TextEdit::new(self.range(span), line)]);
        }
        item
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
            "documentation": self.markup(SIGNATURE_FORMATS, signature.help),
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

    /// Markdown as it is, or without its code fences if the client's list of `formats` lacks it.
    fn markup(&self, formats: &str, markdown: &str) -> Value {
        if self.client.lists(formats, "markdown") != Some(false) {
            return json!({ "kind": "markdown", "value": markdown });
        }
        let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
        json!({ "kind": "plaintext", "value": lines.join("\n") })
    }
}

/// A snippet in the protocol's syntax, in which a `}` is special only inside a placeholder.
fn snippet_text(snippet: &Snippet) -> String {
    let escaped = |text: &str| text.replace('\\', "\\\\").replace('$', "\\$");
    let mut stops = 0;
    let written = |part: &SnippetPart| match part {
        SnippetPart::Text(text) => escaped(text),
        SnippetPart::Stop(sample) => {
            stops += 1;
            match sample.as_str() {
                "" => format!("${stops}"),
                _ => format!("${{{stops}:{}}}", escaped(sample).replace('}', "\\}")),
            }
        }
    };
    snippet.parts.iter().map(written).collect()
}
