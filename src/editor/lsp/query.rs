//! A request about one document, as its handlers see it.

use std::path::PathBuf;

use lsp_types::{Position, Range, TextDocumentIdentifier};
use serde::Deserialize;
use serde_json::Value;

use super::convert;
use super::workspace::Workspace;
use crate::diagnostic::source::{FileId, Span};
use crate::editor::analysis::Analysis;

/// The parameters of all the requests; each has those that it needs.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Parameters {
    pub text_document: TextDocumentIdentifier,
    #[serde(default)]
    pub position: Position,
    pub range: Option<Range>,
    #[serde(default)]
    pub new_name: String,
    #[serde(default)]
    pub context: Value,
}

/// One request, with its positions turned into byte offsets.
pub(super) struct Query<'a> {
    pub workspace: &'a Workspace,
    pub analysis: &'a Analysis,
    pub path: PathBuf,
    pub file: FileId,
    pub offset: usize,
    pub selection: Span,
    pub parameters: Parameters,
}

impl Query<'_> {
    pub fn range(&self, span: Span) -> Range {
        convert::range(&self.analysis.sources, span)
    }

    pub fn is_selected(&self, span: Span) -> bool {
        span.file == self.file
            && span.start <= self.selection.end
            && self.selection.start <= span.end
    }
}
