//! An `Import` of a file, and what it gave.

use std::path::PathBuf;

use crate::diagnostic::source::{FileId, Sources, Span};
use crate::language::syntax::{Import, Item, ItemKind, Name};

pub(crate) struct FileImport {
    /// The whole item.
    pub span: Span,
    pub name: Name,
    /// `None` if it could not be read.
    pub file: Option<FileId>,
}

impl FileImport {
    /// `None` for any other item. `sources` must hold the whole deck.
    pub(super) fn of(item: &Item, sources: &Sources) -> Option<Self> {
        let ItemKind::Import(Import::File(name)) = &item.kind else { return None };
        let mut import = Self { span: item.span, name: name.clone(), file: None };
        import.file = sources.loaded().get(&Sources::identity(&import.path(sources))).copied();
        Some(import)
    }

    /// Where the file would be looked for now.
    pub fn path(&self, sources: &Sources) -> PathBuf {
        sources.resolve(self.span.file, &self.name.text)
    }
}
