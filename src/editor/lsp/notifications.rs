//! Applies the editor's notifications to the workspace.

use lsp_server::Notification;
use lsp_types::TextDocumentContentChangeEvent;
use serde::Deserialize;

use super::document::Document;
use super::uri;
use super::workspace::Workspace;
use crate::diagnostic::source::Sources;

/// The parameters of all the notifications; each has those that it needs.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Parameters {
    text_document: Option<File>,
    content_changes: Vec<TextDocumentContentChangeEvent>,
    changes: Vec<File>,
}

#[derive(Deserialize)]
struct File {
    uri: String,
    version: Option<i32>,
    text: Option<String>,
}

/// The protocol has no reply to a notification, so unknown and malformed ones are dropped.
pub(super) fn apply(workspace: &mut Workspace, notification: Notification) {
    let Parameters { text_document, content_changes, changes } =
        serde_json::from_value(notification.params).unwrap_or_default();
    match (notification.method.as_str(), text_document) {
        ("textDocument/didOpen", Some(File { uri, version, text: Some(text) })) => {
            workspace.open(Document::new(uri, version, text));
        }
        ("textDocument/didChange", Some(file)) => {
            workspace.edit(&file.uri, file.version, content_changes);
        }
        ("textDocument/didClose", Some(file)) => workspace.close(&file.uri),
        ("textDocument/didSave", Some(file)) => workspace.save(&file.uri),
        ("workspace/didChangeWatchedFiles", _) => {
            let identity = |file: &File| Sources::identity(&uri::path_of(&file.uri));
            workspace.compare_with_disk(&changes.iter().map(identity).collect::<Vec<_>>());
        }
        _ => {}
    }
}
