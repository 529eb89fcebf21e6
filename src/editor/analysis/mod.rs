//! What an editor asks about a deck, in byte offsets. It knows no protocol.
//!
//! The checker says what each word means. Where a syntax error hid a word from it, `context` reads
//! the word's role off the concrete syntax tree and `classify` looks it up, so everything here works
//! on a half-typed deck. Most of the other files each answer one question.

mod classify;
mod completion;
mod context;
mod cursor;
mod data_files;
mod file_import;
mod folds;
mod help;
mod imports;
mod navigation;
mod occurrences;
mod outline;
mod unused;
mod visible_names;
mod word;

use std::cell::OnceCell;
use std::path::Path;

use rustc_hash::FxHashMap;

pub(crate) use completion::{Completion, Snippet, SnippetPart};
pub(crate) use folds::{Fold, FoldKind};
pub(crate) use occurrences::Occurrence;
pub(crate) use outline::{ComputedValue, OutlineEntry};
pub(crate) use unused::UnusedName;
pub(crate) use word::Category;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::{FileId, Sources, Span};
use crate::language::syntax::{EarlierParse, Item};
use crate::language::{self, Checked, EarlierParses};
use file_import::FileImport;
use word::Word;

/// One state of a deck and its imports, checked.
pub(crate) struct Analysis {
    pub sources: Sources,
    root: FileId,
    checked: Checked,
    imports: Vec<FileImport>,
    /// The words of each of the user's files. Diagnostics do not need them, so they are found lazily.
    words: OnceCell<FxHashMap<FileId, Vec<Word>>>,
}

impl Analysis {
    pub fn new(sources: Sources, root: FileId) -> Self {
        Self::after_edit(sources, root, EarlierParses::default())
    }

    /// As [`Self::new`], but it parses only what differs from `earlier`.
    pub fn after_edit(mut sources: Sources, root: FileId, earlier: EarlierParses) -> Self {
        let checked = language::check_without_files(&mut sources, root, earlier);
        Self::of(sources, root, checked)
    }

    fn of(sources: Sources, root: FileId, checked: Checked) -> Self {
        let mut deck = Self { sources, root, checked, imports: Vec::new(), words: OnceCell::new() };
        deck.imports =
            deck.user_items().filter_map(|item| FileImport::of(item, &deck.sources)).collect();
        deck
    }

    /// What is still of use once the deck is edited.
    pub fn into_parses(self) -> EarlierParses {
        let text = |file| self.sources.text(file).to_owned();
        let files = self.checked.files.into_iter();
        files.map(|it| (it.id, EarlierParse { text: text(it.id), tree: it.tree })).collect()
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.checked.diagnostics
    }

    /// Where to show a diagnostic: at its first span in the user's files, or else at the deck's start.
    pub fn place_of(&self, diagnostic: &Diagnostic) -> Span {
        let mut spans =
            diagnostic.span.into_iter().chain(diagnostic.related.iter().map(|it| it.span));
        let own = spans.find(|span| self.sources.identity_of(span.file).is_some());
        own.unwrap_or(Span::new(self.root, 0..0))
    }

    pub fn root(&self) -> FileId {
        self.root
    }

    /// Whether both are of the same files with the same texts, so that they share their spans.
    pub fn has_texts_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.sources, &other.sources);
        ours.loaded() == theirs.loaded()
            && ours.loaded().values().all(|&file| ours.text(file) == theirs.text(file))
    }

    /// The file of the deck that has this [`Sources::identity`].
    pub fn file_at(&self, identity: &Path) -> Option<FileId> {
        self.sources.loaded().get(identity).copied()
    }

    /// The file in standard form, unless it has a syntax error.
    pub fn format(&self, file: FileId) -> Option<String> {
        language::format(file, self.sources.text(file)).ok()
    }

    fn user_items(&self) -> impl Iterator<Item = &Item> {
        let own = self.checked.files.iter().filter(|file| file.module.is_none());
        own.flat_map(|file| &file.tree.items)
    }

    fn items(&self, file: FileId) -> &[Item] {
        let parsed = self.checked.files.iter().find(|parsed| parsed.id == file);
        parsed.map_or(&[], |parsed| &parsed.tree.items)
    }
}
