//! What an editor asks about a deck, in byte offsets. It knows no protocol.
//!
//! The checker says what each word means. Where a syntax error hid a word from it, `context` reads
//! the word's role off the concrete syntax tree and `classify` looks it up, so everything here works
//! on a half-typed deck. `completion`, `help`, `navigation` and `outline` answer the questions.

mod classify;
mod completion;
mod context;
mod help;
mod navigation;
mod outline;
mod visible_names;
mod word;

use std::cell::OnceCell;
use std::path::Path;

use rustc_hash::FxHashMap;

pub(crate) use outline::{ComputedValue, OutlineEntry};
pub(crate) use word::Category;

use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::{FileId, Sources};
use crate::language::syntax::{self, EarlierParse, Item};
use crate::language::{self, Checked, EarlierParses};
use word::Word;

/// One state of a deck and its imports, checked.
pub(crate) struct Analysis {
    pub sources: Sources,
    root: FileId,
    checked: Checked,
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
        Self { sources, root, checked, words: OnceCell::new() }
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

    /// The file of the deck that has this [`Sources::identity`].
    pub fn file_at(&self, identity: &Path) -> Option<FileId> {
        self.sources.loaded().get(identity).copied()
    }

    /// The file in standard form, unless it has a syntax error.
    pub fn format(&self, file: FileId) -> Option<String> {
        syntax::format(file, self.sources.text(file), &language::is_unit).ok()
    }

    fn items(&self, file: FileId) -> &[Item] {
        let parsed = self.checked.files.iter().find(|parsed| parsed.id == file);
        parsed.map_or(&[], |parsed| &parsed.tree.items)
    }
}
