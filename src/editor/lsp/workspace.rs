//! The open documents. It keeps each one's analysis in step with the edits and with the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::TextDocumentContentChangeEvent;

use super::background::{CheckRequest, CheckResult};
use super::deck::OpenDeck;
use super::disk::OpenFiles;
use super::document::Document;
use super::library_copies::LibraryCopies;
use super::uri;
use crate::diagnostic::source::{FileId, Sources};
use crate::editor::analysis::Analysis;

/// One file as a part of one open deck.
#[derive(Clone, Copy)]
pub(super) struct FileInDeck<'a> {
    pub deck: &'a OpenDeck,
    pub analysis: &'a Analysis,
    pub file: FileId,
}

/// What a refresh leaves to be done.
pub(super) struct Changes {
    /// The URIs whose diagnostics must be published even if they are the same as before.
    pub edited: BTreeSet<String>,
    /// Whether a document that was not edited may now mean something else.
    pub affects_others: bool,
    pub checks: Vec<CheckRequest>,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub library: LibraryCopies,
    /// By URI.
    decks: BTreeMap<String, OpenDeck>,
    edited: BTreeSet<String>,
    has_changed: bool,
    /// Counts events, to put them in order.
    clock: u64,
}

impl Workspace {
    pub fn open(&mut self, document: Document) {
        if self.library.holds(&document.identity) {
            return;
        }
        self.outdate_decks_with(&document.identity, OpenDeck::outdate_fully);
        self.edited.insert(document.uri.clone());
        self.decks.insert(document.uri.clone(), OpenDeck::new(document, self.clock));
    }

    pub fn edit(
        &mut self,
        uri: &str,
        version: Option<i32>,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let Some(Document { uri, identity, .. }) = self.document(uri) else { return };
        let (uri, identity) = (uri.clone(), identity.clone());
        self.outdate_decks_with(&identity, OpenDeck::outdate);
        let Some(deck) = self.decks.get_mut(&uri) else { return };
        deck.outdate();
        deck.edited_at = self.clock;
        deck.document.version = version;
        changes.into_iter().for_each(|change| deck.document.apply(change));
        self.edited.insert(uri);
    }

    pub fn save(&mut self, uri: &str) {
        if self.document(uri).is_some() {
            self.decks.values_mut().for_each(|deck| deck.wants_full_check = true);
            self.has_changed = true;
        }
    }

    pub fn close(&mut self, uri: &str) {
        let Some(uri) = self.document(uri).map(|document| document.uri.clone()) else { return };
        self.decks.remove(&uri);
        // The files that it imported are now decks of their own.
        self.decks.values_mut().for_each(OpenDeck::outdate_fully);
        self.has_changed = true;
    }

    /// Marks the decks that hold a file, and those that failed to import one, which may be this.
    fn outdate_decks_with(&mut self, identity: &Path, outdate: fn(&mut OpenDeck)) {
        let is_affected = |it: &Analysis| it.file_at(identity).is_some() || it.lacks_an_import();
        let decks = self.decks.values_mut();
        decks.filter(|deck| deck.analysis.as_ref().is_none_or(is_affected)).for_each(outdate);
        self.has_changed = true;
        self.clock += 1;
    }

    /// Marks the decks whose imports or data files are no longer as they were read. `reported` are
    /// the identities of files that the editor says have changed.
    pub fn compare_with_disk(&mut self, reported: &[PathBuf]) {
        self.clock += 1;
        let (mut open, mut has_relinked) = (OpenFiles::new(), false);
        for OpenDeck { document, .. } in self.decks.values_mut() {
            let identity = Sources::identity(&document.path);
            has_relinked |= identity != document.identity;
            open.insert(identity.clone(), document.text.len());
            document.identity = identity;
        }
        for deck in self.decks.values_mut() {
            let has_new_data = deck.notice_data_files(reported, self.clock);
            if has_relinked || has_new_data || deck.has_stale_import(&open) {
                deck.outdate_fully();
                self.has_changed = true;
            }
        }
    }

    /// Keeps the result of a background check, unless a data file has changed since it began.
    pub fn accept(&mut self, result: CheckResult) {
        let deck = self.decks.get_mut(&result.uri);
        if let Some(deck) = deck.filter(|deck| deck.data_changed_at <= result.requested_at) {
            deck.with_files = Some(result.analysis);
            self.has_changed = true;
        }
    }

    /// Checks the decks that are out of date. `None` if nothing has happened.
    pub fn refresh(&mut self) -> Option<Changes> {
        if !std::mem::take(&mut self.has_changed) {
            return None;
        }
        let edited = std::mem::take(&mut self.edited);
        let outdated = self.decks.values().filter(|deck| deck.analysis.is_none());
        let loaded: Vec<_> = outdated.filter_map(|deck| self.load(&deck.document)).collect();
        let affects_others = loaded.iter().any(|deck| !edited.contains(&deck.uri));
        for CheckRequest { uri, sources, root, .. } in loaded {
            self.decks.entry(uri).and_modify(|deck| deck.analyse(sources, root));
        }
        let wanted = self.roots().filter(|deck| deck.wants_full_check);
        let checks = wanted.filter_map(|deck| self.load(&deck.document)).collect();
        for deck in self.decks.values_mut() {
            if std::mem::take(&mut deck.wants_full_check) {
                deck.notice_data_files(&[], self.clock);
            }
        }
        Some(Changes { edited, affects_others, checks })
    }

    /// The texts for a check of a document. Where another file is open twice, the text that was
    /// edited last counts.
    fn load(&self, document: &Document) -> Option<CheckRequest> {
        let mut others: Vec<_> =
            self.decks.values().filter(|it| it.document.identity != document.identity).collect();
        others.sort_by_key(|deck| deck.edited_at);
        let mut sources = Sources::default();
        for open in others.into_iter().map(|deck| &deck.document).chain([document]) {
            sources.set_unsaved(&open.path, open.text.clone());
        }
        let root = sources.load(&document.path).ok()?;
        Some(CheckRequest { uri: document.uri.clone(), requested_at: self.clock, sources, root })
    }

    /// The open document with this URI, or else with another spelling of its path.
    pub fn document(&self, uri: &str) -> Option<&Document> {
        self.decks.get(uri).map(|deck| &deck.document).or_else(|| {
            let path = uri::path_of(uri);
            self.decks.values().map(|deck| &deck.document).find(|open| open.path == path)
        })
    }

    /// The open documents of one file. There are several if it was opened through a link too.
    pub fn documents_of(&self, identity: &Path) -> impl Iterator<Item = &Document> {
        let all = self.decks.values().map(|deck| &deck.document);
        all.filter(move |document| document.identity == identity)
    }

    /// The open documents that no larger open deck imports.
    pub fn roots(&self) -> impl Iterator<Item = &OpenDeck> {
        self.decks.values().filter(|OpenDeck { document, .. }| {
            self.deck_for(&document.uri).is_none_or(|it| it.deck.document.uri == document.uri)
        })
    }

    /// The deck in which a file is checked and questions about it are answered.
    pub fn deck_for(&self, uri: &str) -> Option<FileInDeck<'_>> {
        let Some(document) = self.document(uri) else {
            return self.decks_with(&Sources::identity(&uri::path_of(uri))).next();
        };
        let is_open_once = self.documents_of(&document.identity).count() == 1;
        self.decks_with(&document.identity).find(|FileInDeck { deck, analysis, file }| {
            if deck.document.identity == document.identity {
                deck.document.uri == document.uri
            } else {
                is_open_once || analysis.sources.text(*file) == document.text
            }
        })
    }

    /// The open decks that hold a file, largest first, since an imported file may use names that
    /// its importer declares.
    pub fn decks_with(&self, identity: &Path) -> impl Iterator<Item = FileInDeck<'_>> + use<'_> {
        let mut decks = Vec::new();
        for deck in self.decks.values() {
            let Some(analysis) = &deck.analysis else { continue };
            decks.extend(analysis.file_at(identity).map(|file| FileInDeck {
                deck,
                analysis,
                file,
            }));
        }
        decks.sort_by_key(|deck| std::cmp::Reverse(deck.analysis.sources.loaded().len()));
        decks.into_iter()
    }
}
