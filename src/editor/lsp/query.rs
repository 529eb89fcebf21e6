//! A request about one document, as its handlers see it.

use lsp_types::{Position, Range};
use serde::Deserialize;
use serde_json::Value;

use super::client_features::ClientFeatures;
use super::convert;
use super::locations::Locator;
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

#[derive(Deserialize)]
pub(super) struct TextDocumentIdentifier {
    pub uri: String,
}

/// One request, with its positions turned into byte offsets.
pub(super) struct Query<'a> {
    pub workspace: &'a Workspace,
    pub client: &'a ClientFeatures,
    pub analysis: &'a Analysis,
    /// The last check of the deck that read its data files. It may be of an earlier text.
    pub with_files: Option<&'a Analysis>,
    /// That check if it is of the present text, and otherwise `analysis`.
    pub fullest: &'a Analysis,
    pub file: FileId,
    pub offset: usize,
    pub selection: Span,
    pub parameters: Parameters,
}

impl Query<'_> {
    pub fn range(&self, span: Span) -> Range {
        convert::range(&self.analysis.sources, span)
    }

    /// Names the files of a deck as the document of this request knows them.
    pub fn locator<'a>(&'a self, deck: &'a Analysis) -> Locator<'a> {
        Locator::new(self.workspace, &deck.sources, &self.parameters.text_document.uri)
    }

    pub fn is_selected(&self, span: Span) -> bool {
        span.file == self.file
            && span.start <= self.selection.end
            && self.selection.start <= span.end
    }
}
