//! Copies of the library's modules on disk, for editors to jump into.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::diagnostic::source::{FileId, Sources};

/// The copies last as long as the server.
#[derive(Default)]
pub(super) struct LibraryCopies(OnceCell<Option<TempDir>>);

impl LibraryCopies {
    pub fn copy_of(&self, sources: &Sources, module: FileId) -> Option<PathBuf> {
        let folder = self.0.get_or_init(|| TempDir::with_prefix("vsd-library-").ok());
        let copy = folder.as_ref()?.path().join(sources.path(module).file_name()?);
        // An editor that shows the copy would ask about each rewrite.
        if !fs::read_to_string(&copy).is_ok_and(|text| text == sources.text(module)) {
            fs::write(&copy, sources.text(module)).ok()?;
        }
        Some(copy)
    }

    /// Whether a file is a copy. That is for reading, and is not checked as a deck.
    pub fn holds(&self, identity: &Path) -> bool {
        let folder = self.0.get().and_then(Option::as_ref);
        folder.is_some_and(|folder| identity.starts_with(Sources::identity(folder.path())))
    }
}
