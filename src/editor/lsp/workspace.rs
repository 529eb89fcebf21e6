//! The open documents, and what is known about the deck that each one is the root of.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, Uri};
use tempfile::TempDir;

use super::background::{CheckRequest, CheckResult};
use super::convert;
use crate::diagnostic::source::{FileId, Lines, Sources, Span};
use crate::editor::analysis::Analysis;
use crate::language::EarlierParses;

pub(super) struct Document {
    pub item: TextDocumentItem,
    /// `None` until it is checked, and for a text past the size limit.
    pub analysis: Option<Analysis>,
    /// What the background check found. It holds until the next edit.
    pub full_check: Option<CheckResult>,
    /// What is left of the last analysis, between an edit and the next check.
    earlier: EarlierParses,
    revision: u64,
}

/// One file as a part of one open deck.
pub(super) struct FileInDeck<'a> {
    /// The path of the deck's root document.
    pub root: &'a Path,
    pub analysis: &'a Analysis,
    pub file: FileId,
}

/// What a refresh leaves to be done.
pub(super) struct Changes {
    /// The documents whose diagnostics must be published even if they are the same as before.
    pub edited: BTreeSet<PathBuf>,
    pub checks: Vec<CheckRequest>,
}

#[derive(Default)]
pub(super) struct Workspace {
    documents: BTreeMap<PathBuf, Document>,
    edited: BTreeSet<PathBuf>,
    has_changed: bool,
    wants_full_check: bool,
    revision: u64,
    /// Holds copies of the library's modules, for editors to jump into.
    library_folder: OnceCell<Option<TempDir>>,
}

impl Workspace {
    pub fn open(&mut self, item: TextDocumentItem) {
        let path = convert::path_of(&item.uri);
        // A copy of a library module is for reading, and is not checked as a deck.
        let library_folder = self.library_folder.get().and_then(Option::as_ref);
        if library_folder.is_some_and(|folder| path.starts_with(Sources::identity(folder.path()))) {
            return;
        }
        self.edited.insert(path.clone());
        let earlier = EarlierParses::default();
        self.documents.insert(
            path,
            Document { item, analysis: None, full_check: None, earlier, revision: 0 },
        );
        self.reread_disk();
    }

    pub fn edit(&mut self, edit: DidChangeTextDocumentParams) {
        let path = convert::path_of(&edit.text_document.uri);
        let Some(Document { item, .. }) = self.documents.get_mut(&path) else { return };
        item.version = edit.text_document.version;
        for change in edit.content_changes {
            let replaced = change.range.map_or(0..item.text.len(), |range| {
                let lines = Lines::new(&item.text);
                let [start, end] =
                    [range.start, range.end].map(|at| convert::offset(&item.text, &lines, at));
                start..end.max(start)
            });
            item.text.replace_range(replaced, &change.text);
        }
        for document in self.documents.values_mut() {
            if let Some(outdated) = document.analysis.take_if(|it| it.file_at(&path).is_some()) {
                document.earlier = outdated.into_parses();
            }
        }
        self.edited.insert(path);
        self.has_changed = true;
    }

    pub fn save(&mut self, uri: &Uri) {
        self.wants_full_check |= self.documents.contains_key(&convert::path_of(uri));
        self.has_changed = true;
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(&convert::path_of(uri));
        self.reread_disk();
    }

    /// Marks every deck as out of date, since a file that it reads may have changed on disk.
    pub fn reread_disk(&mut self) {
        self.documents.values_mut().for_each(|document| document.analysis = None);
        self.wants_full_check = true;
        self.has_changed = true;
    }

    /// Keeps the result of a background check, unless the deck has changed since it began.
    pub fn accept(&mut self, result: CheckResult) {
        let document = self.documents.get_mut(&result.request.deck);
        if let Some(document) = document.filter(|open| open.revision == result.request.revision) {
            document.full_check = Some(result);
            self.has_changed = true;
        }
    }

    /// Checks the decks that are out of date. `None` if nothing has happened.
    pub fn refresh(&mut self) -> Option<Changes> {
        if !std::mem::take(&mut self.has_changed) {
            return None;
        }
        self.revision += 1;
        let mut buffers = Sources::default();
        for (path, document) in &self.documents {
            buffers.set_unsaved(path, document.item.text.clone());
        }
        let load = |path: &Path| {
            let mut sources = buffers.clone();
            sources.load(path).ok().map(|root| (sources, root))
        };
        for (path, document) in
            self.documents.iter_mut().filter(|(_, open)| open.analysis.is_none())
        {
            let earlier = std::mem::take(&mut document.earlier);
            document.analysis =
                load(path).map(|(sources, root)| Analysis::after_edit(sources, root, earlier));
            document.full_check = None;
            document.revision = self.revision;
        }
        let request = |(path, document): (&Path, &Document)| {
            let (sources, root) = load(path)?;
            Some(CheckRequest { deck: path.to_owned(), revision: document.revision, sources, root })
        };
        let is_wanted = std::mem::take(&mut self.wants_full_check);
        let checks = self.roots().filter(|_| is_wanted).filter_map(request).collect();
        Some(Changes { edited: std::mem::take(&mut self.edited), checks })
    }

    /// The open documents that no larger open deck imports.
    pub fn roots(&self) -> impl Iterator<Item = (&Path, &Document)> {
        let all = self.documents.iter().map(|(path, document)| (path.as_path(), document));
        all.filter(|&(path, _)| self.decks_with(path).next().is_none_or(|deck| deck.root == path))
    }

    /// The open decks that hold a file, largest first, since an imported file may use names that
    /// its importer declares.
    pub fn decks_with(&self, path: &Path) -> impl Iterator<Item = FileInDeck<'_>> {
        let mut decks = Vec::new();
        for (root, document) in &self.documents {
            let Some(analysis) = &document.analysis else { continue };
            decks.extend(analysis.file_at(path).map(|file| FileInDeck { root, analysis, file }));
        }
        decks.sort_by_key(|deck| std::cmp::Reverse(deck.analysis.sources.loaded().len()));
        decks.into_iter()
    }

    pub fn version(&self, path: &Path) -> Option<i32> {
        self.documents.get(path).map(|document| document.item.version)
    }

    /// For an open document, this is the URI exactly as the editor wrote it.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        let open = self.documents.get(path).map(|document| document.item.uri.clone());
        open.or_else(|| convert::uri_of(path))
    }

    /// Where a span of one of the user's files is.
    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let uri = self.uri(sources.identity_of(span.file)?)?;
        Some(Location::new(uri, convert::range(sources, span)))
    }

    /// Where a span of a library module is, in a copy that lasts as long as the server.
    pub fn library_location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let folder = self.library_folder.get_or_init(|| TempDir::with_prefix("vsd-library-").ok());
        let copy = folder.as_ref()?.path().join(sources.path(span.file).file_name()?);
        fs::write(&copy, sources.text(span.file)).ok()?;
        Some(Location::new(convert::uri_of(&copy)?, convert::range(sources, span)))
    }
}
