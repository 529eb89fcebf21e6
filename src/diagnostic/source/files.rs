//! The set of texts that one deck is made of.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::decode::MAX_TEXT_BYTES;
use super::{FileId, Lines, LoadError, Position, Span, read_text};

#[derive(Clone, Debug)]
struct SourceFile {
    path: PathBuf,
    text: String,
    /// Most texts never need them.
    lines: OnceLock<Lines>,
    /// The canonical path. `None` for a text that was given to `add`, and so is not a file.
    identity: Option<PathBuf>,
}

/// A deck, its imports, the library modules and any command-line values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
    loaded: FxHashMap<PathBuf, FileId>,
    /// Texts in an editor, which `load` prefers to the disk.
    unsaved: FxHashMap<PathBuf, String>,
}

impl Sources {
    /// Reads a file. Loading it again, under any spelling of its path, gives the same id.
    pub fn load(&mut self, path: &Path) -> Result<FileId, LoadError> {
        let identity = Self::identity(path);
        if let Some(&file) = self.loaded.get(&identity) {
            return Ok(file);
        }
        let text = match self.unsaved.remove(&identity) {
            Some(text) if text.len() > MAX_TEXT_BYTES => {
                return Err(LoadError::TooLarge { limit: MAX_TEXT_BYTES });
            }
            Some(text) => text,
            None => read_text(path, MAX_TEXT_BYTES)?.0,
        };
        let file = self.add(path, text);
        self.files[file.0 as usize].identity = Some(identity.clone());
        self.loaded.insert(identity, file);
        Ok(file)
    }

    /// Adds a text that is not read from a file; `name` is what diagnostics call it.
    pub fn add(&mut self, name: impl Into<PathBuf>, text: impl Into<String>) -> FileId {
        self.files.push(SourceFile {
            path: name.into(),
            text: text.into(),
            lines: OnceLock::new(),
            identity: None,
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Makes a later `load` of `path` give `text`, whatever is on the disk.
    pub fn set_unsaved(&mut self, path: &Path, text: String) {
        self.unsaved.insert(Self::identity(path), text);
    }

    /// Each file that `load` has read, with its identity.
    pub fn loaded(&self) -> &FxHashMap<PathBuf, FileId> {
        &self.loaded
    }

    pub fn identity_of(&self, file: FileId) -> Option<&Path> {
        self.file(file).identity.as_deref()
    }

    /// The canonical path of a file, even of one that is not saved yet.
    pub fn identity(path: &Path) -> PathBuf {
        let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
    }

    /// The file that `name` means when it is written in `file`.
    pub fn resolve(&self, file: FileId, name: &str) -> PathBuf {
        let folder = self.path(file).parent().unwrap_or(Path::new(""));
        let as_typed = folder.join(name);
        // A deck written on Windows separates its folders with backslashes.
        let portable = folder.join(name.replace('\\', "/"));
        if !as_typed.exists() && portable.exists() { portable } else { as_typed }
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.file(file).path
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    pub fn lines(&self, file: FileId) -> &Lines {
        let SourceFile { text, lines, .. } = self.file(file);
        lines.get_or_init(|| Lines::new(text))
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    pub fn position(&self, file: FileId, offset: u32) -> Position {
        self.lines(file).position(self.text(file), offset as usize)
    }

    /// Where a span starts, as `file:line:column`.
    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.position(span.file, span.start);
        format!("{}:{line}:{column}", self.path(span.file).display())
    }

    fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}
