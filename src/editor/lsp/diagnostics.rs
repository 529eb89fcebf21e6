//! Tells the editor which diagnostics each file has.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams, Uri,
};

use super::convert;
use super::workspace::Workspace;
use crate::diagnostic::source::{LoadError, MAX_TEXT_BYTES, Sources, Span};
use crate::diagnostic::{Diagnostic, in_source_order};

/// Editors become slow if they are sent more diagnostics than this.
const MAX_PER_DECK: usize = 1000;

#[derive(Default)]
pub(super) struct Publisher {
    published: BTreeMap<PathBuf, (Uri, Vec<lsp_types::Diagnostic>)>,
}

impl Publisher {
    /// Notifications for the `edited` files, then for any other whose diagnostics have changed.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        edited: &BTreeSet<PathBuf>,
    ) -> Vec<Notification> {
        let mut current = collect(workspace);
        let others =
            current.keys().chain(self.published.keys()).filter(|&path| !edited.contains(path));
        let others: BTreeSet<_> = others.cloned().collect();
        let mut notifications = Vec::new();
        for path in edited.iter().chain(&others) {
            let diagnostics = current.remove(path).unwrap_or_default();
            let (old_uri, old) = self.published.remove(path).unzip();
            let version = workspace.version(path);
            // A closed document is cleared under the URI that it was published with.
            let uri = old_uri.filter(|_| version.is_none()).or_else(|| workspace.uri(path));
            let Some(uri) = uri else { continue };
            let is_news = edited.contains(path) || old.unwrap_or_default() != diagnostics;
            let parameters = PublishDiagnosticsParams::new(uri, diagnostics, version);
            if is_news {
                notifications
                    .push(Notification::new(PublishDiagnostics::METHOD.into(), &parameters));
            }
            if !parameters.diagnostics.is_empty() {
                self.published.insert(path.clone(), (parameters.uri, parameters.diagnostics));
            }
        }
        notifications
    }
}

fn collect(workspace: &Workspace) -> BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>> {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for (root, document) in workspace.roots() {
        let (found, sources) = match (&document.full_check, &document.analysis) {
            (Some(result), _) => (&result.diagnostics[..], &result.request.sources),
            (None, Some(analysis)) => (analysis.diagnostics(), &analysis.sources),
            (None, None) => {
                let reason = LoadError::TooLarge { limit: MAX_TEXT_BYTES };
                let message = format!("cannot check this deck: {reason}");
                let error = lsp_types::Diagnostic::new_simple(Default::default(), message);
                by_file.insert(root.to_owned(), vec![error]);
                continue;
            }
        };
        for diagnostic in in_source_order(found).into_iter().take(MAX_PER_DECK) {
            let converted = to_protocol(workspace, sources, diagnostic);
            let path = user_span(sources, diagnostic).and_then(|at| sources.identity_of(at.file));
            let list = by_file.entry(path.unwrap_or(root).to_owned()).or_default();
            // Two decks may import the same file, and find the same error in it.
            if !list.contains(&converted) {
                list.push(converted);
            }
        }
    }
    by_file
}

/// The first span of a diagnostic that is in one of the user's files, and not in the library.
fn user_span(sources: &Sources, diagnostic: &Diagnostic) -> Option<Span> {
    let mut spans = diagnostic.span.into_iter().chain(diagnostic.related.iter().map(|at| at.span));
    spans.find(|span| sources.identity_of(span.file).is_some())
}

pub(super) fn to_protocol(
    workspace: &Workspace,
    sources: &Sources,
    diagnostic: &Diagnostic,
) -> lsp_types::Diagnostic {
    let span = user_span(sources, diagnostic);
    let related = diagnostic.related.iter().filter_map(|label| {
        let location = workspace.location(sources, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.label).chain(&diagnostic.hints);
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    lsp_types::Diagnostic {
        range: span.map(|span| convert::range(sources, span)).unwrap_or_default(),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code.id.into())),
        source: Some("vsd".into()),
        message: lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}
