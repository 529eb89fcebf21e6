//! Names the files of a deck as the editor knows them, though links may give a file several paths.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};

use lsp_types::Range;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::document::Document;
use super::workspace::{FileInDeck, Workspace};
use super::{convert, uri};
use crate::diagnostic::source::{FileId, Sources, Span};

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Location {
    pub uri: String,
    pub range: Range,
}

/// Finds the locations of spans in one deck.
pub(super) struct Locator<'a> {
    workspace: &'a Workspace,
    sources: &'a Sources,
    /// The document that the answer is for. Its URI and its deck's paths are preferred.
    viewer: &'a str,
    uris: RefCell<FxHashMap<FileId, Option<String>>>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace, sources: &'a Sources, viewer: &'a str) -> Self {
        Self { workspace, sources, viewer, uris: RefCell::default() }
    }

    /// `None` for a span of the library.
    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location { uri: self.uri(span.file)?, range: self.range(span) })
    }

    /// Where a span of a library module is, in a copy of that module.
    pub fn library_location(&self, span: Span) -> Option<Location> {
        let copy = self.workspace.library.copy_of(self.sources, span.file)?;
        Some(Location { uri: uri::uri_of(&copy)?, range: self.range(span) })
    }

    pub fn range(&self, span: Span) -> Range {
        convert::range(self.sources, span)
    }

    /// For one viewer, a file has the same URI in every deck, so no edit is made twice.
    pub fn uri(&self, file: FileId) -> Option<String> {
        let find = || {
            let showing = self.documents_showing(file).into_iter();
            let open = showing.min_by_key(|document| document.uri != self.viewer);
            open.map(|document| document.uri.clone()).or_else(|| self.unopened_uri(file))
        };
        self.uris.borrow_mut().entry(file).or_insert_with(find).clone()
    }

    /// The open documents that have the deck's text of a file.
    pub fn documents_showing(&self, file: FileId) -> Vec<&'a Document> {
        let Some(identity) = self.sources.identity_of(file) else { return Vec::new() };
        let documents = self.workspace.documents_of(identity);
        documents.filter(|document| document.text == self.sources.text(file)).collect()
    }

    /// By the path that leads to the file from the document that imports it.
    fn unopened_uri(&self, file: FileId) -> Option<String> {
        let identity = self.sources.identity_of(file)?;
        let viewed = self.workspace.deck_for(self.viewer).map(|it| &it.deck.document.uri);
        let FileInDeck { analysis, file, .. } = (self.workspace.decks_with(identity))
            .min_by_key(|it| Some(&it.deck.document.uri) != viewed)?;
        let direct = without_dots(analysis.sources.path(file));
        // After a linked folder, `..` does not lead back.
        let is_same_file = direct.is_absolute() && Sources::identity(&direct) == identity;
        uri::uri_of(if is_same_file { &direct } else { identity })
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(direct.pop()),
            _ => direct.push(component),
        }
    }
    direct
}

/// The protocol's form of edits that put a text at each location.
pub(super) fn workspace_edit(locations: impl IntoIterator<Item = Location>, text: &str) -> Value {
    let mut changes = FxHashMap::<_, Vec<_>>::default();
    for Location { uri, range } in locations {
        changes.entry(uri).or_default().push(json!({ "range": range, "newText": text }));
    }
    json!({ "changes": changes })
}
