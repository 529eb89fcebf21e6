//! Tells the editor which diagnostics each file has.

use std::collections::{BTreeMap, BTreeSet};

use lsp_server::Notification;
use lsp_types::{DiagnosticSeverity, DiagnosticTag, Range};
use serde::Serialize;
use serde_json::json;

use super::deck::OpenDeck;
use super::locations::{Location, Locator};
use super::workspace::Workspace;
use crate::diagnostic::codes::text::UNREADABLE_FILE;
use crate::diagnostic::source::{FileId, LoadError, MAX_TEXT_BYTES};
use crate::diagnostic::{Diagnostic, in_source_order};
use crate::editor::analysis::{Analysis, UnusedName};

/// Editors become slow if they are sent more errors and warnings than this.
const MAX_PER_DECK: usize = 1000;
/// A correct deck has its hints sent again at every keystroke, so they are fewer.
const MAX_HINTS_PER_DECK: usize = 100;

/// A diagnostic in the protocol's form. That of `lsp_types` cannot hold every editor's URIs.
#[derive(Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct EditorDiagnostic {
    pub range: Range,
    severity: DiagnosticSeverity,
    code: &'static str,
    source: &'static str,
    message: String,
    related_information: Vec<RelatedInformation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tags: Vec<DiagnosticTag>,
}

#[derive(Clone, PartialEq, Serialize)]
struct RelatedInformation {
    location: Location,
    message: String,
}

impl EditorDiagnostic {
    pub fn of(diagnostic: &Diagnostic, analysis: &Analysis, locator: &Locator) -> Self {
        let related = diagnostic.related.iter().filter_map(|label| {
            let location = locator.location(label.span)?;
            Some(RelatedInformation { location, message: label.text.clone() })
        });
        let lines =
            [&diagnostic.message].into_iter().chain(&diagnostic.label).chain(&diagnostic.hints);
        Self {
            range: locator.range(analysis.place_of(diagnostic)),
            severity: match diagnostic.is_error() {
                true => DiagnosticSeverity::ERROR,
                false => DiagnosticSeverity::WARNING,
            },
            related_information: related.collect(),
            ..Self::error(
                diagnostic.code.id,
                lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
            )
        }
    }

    fn unused(UnusedName { span, message }: UnusedName, locator: &Locator) -> Self {
        Self {
            range: locator.range(span),
            severity: DiagnosticSeverity::HINT,
            tags: vec![DiagnosticTag::UNNECESSARY],
            ..Self::error("unused", message)
        }
    }

    /// An error at the start of a file.
    fn error(code: &'static str, message: String) -> Self {
        Self {
            range: Range::default(),
            severity: DiagnosticSeverity::ERROR,
            code,
            source: "vsd",
            message,
            related_information: Vec::new(),
            tags: Vec::new(),
        }
    }
}

type ByUri = BTreeMap<String, Vec<EditorDiagnostic>>;

#[derive(Default)]
pub(super) struct Publisher {
    published: ByUri,
}

impl Publisher {
    /// Notifications for the `edited` files, then for any other whose diagnostics have changed.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        edited: &BTreeSet<String>,
    ) -> Vec<Notification> {
        let earlier = std::mem::replace(&mut self.published, collect(workspace));
        let current = &self.published;
        let is_news =
            |uri: &&String| !edited.contains(*uri) && current.get(*uri) != earlier.get(*uri);
        let mut others: Vec<_> = earlier.keys().filter(is_news).collect();
        others.extend(current.keys().filter(|uri| !earlier.contains_key(*uri)).filter(is_news));
        let notification = |uri: &String| {
            let diagnostics = current.get(uri).map_or(&[][..], Vec::as_slice);
            let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
            if let Some(version) = workspace.document(uri).and_then(|open| open.version) {
                parameters["version"] = version.into();
            }
            Notification { method: "textDocument/publishDiagnostics".into(), params: parameters }
        };
        // An editor may take two URIs for one file, so the old one is cleared before all else.
        let (kept, cleared): (Vec<_>, Vec<_>) = others.into_iter().partition(|uri| {
            current.contains_key(*uri) || workspace.document(uri).is_some_and(|it| it.uri == **uri)
        });
        cleared.into_iter().chain(edited).chain(kept).map(notification).collect()
    }
}

fn collect(workspace: &Workspace) -> ByUri {
    let mut by_uri = ByUri::new();
    for deck in workspace.roots() {
        for (uri, mut found) in of_deck(workspace, deck) {
            let list = by_uri.entry(uri).or_default();
            // Two decks may import the same file, and find the same error in it.
            found.retain(|diagnostic| !list.contains(diagnostic));
            list.extend(found);
        }
    }
    by_uri
}

fn of_deck(workspace: &Workspace, deck: &OpenDeck) -> ByUri {
    let own_uri = &deck.document.uri;
    let Some(analysis) = deck.fullest_analysis() else {
        let reason = LoadError::TooLarge { limit: MAX_TEXT_BYTES };
        let message = format!("cannot check this deck: {reason}");
        let error = EditorDiagnostic::error(UNREADABLE_FILE.id, message);
        return [(own_uri.clone(), vec![error])].into();
    };
    let locator = Locator::new(workspace, &analysis.sources, own_uri);
    let mut by_uri = ByUri::new();
    for (file, found) in by_file(analysis, &locator) {
        let showing = locator.documents_showing(file);
        let uris = match showing.len() > 1 && file != analysis.root() {
            true => showing.iter().map(|document| document.uri.clone()).collect(),
            false => Vec::from_iter(locator.uri(file)),
        };
        by_uri.extend(uris.into_iter().map(|uri| (uri, found.clone())));
    }
    by_uri
}

fn by_file(analysis: &Analysis, locator: &Locator) -> BTreeMap<FileId, Vec<EditorDiagnostic>> {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    let marks = analysis.marks_on_imports();
    let found = in_source_order(analysis.diagnostics()).into_iter().take(MAX_PER_DECK);
    for diagnostic in found.chain(marks.iter().take(MAX_PER_DECK)) {
        let converted = EditorDiagnostic::of(diagnostic, analysis, locator);
        let list = by_file.entry(analysis.place_of(diagnostic).file).or_default();
        if !list.contains(&converted) {
            list.push(converted);
        }
    }
    for unused in analysis.unused_names(MAX_HINTS_PER_DECK) {
        let list = by_file.entry(unused.span.file).or_default();
        list.push(EditorDiagnostic::unused(unused, locator));
    }
    by_file
}
