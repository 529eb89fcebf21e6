//! The text of a document that is open in the editor.

use std::path::PathBuf;

use lsp_types::{Position, TextDocumentContentChangeEvent};

use super::{convert, uri};
use crate::diagnostic::source::{Lines, Sources};

pub(super) struct Document {
    /// Exactly as the editor wrote it.
    pub uri: String,
    /// It keeps its links, so that imports are looked for where `vsd check` would look.
    pub path: PathBuf,
    /// The [`Sources::identity`] of the file. Two documents may share it.
    pub identity: PathBuf,
    pub version: Option<i32>,
    pub text: String,
}

impl Document {
    pub fn new(uri: String, version: Option<i32>, text: String) -> Self {
        let path = uri::path_of(&uri);
        Self { identity: Sources::identity(&path), uri, path, version, text }
    }

    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        let mut lines = Lines::new(&self.text);
        for at in [range.start, range.end] {
            if self.split_surrogate_pair(&lines, at) {
                lines = Lines::new(&self.text);
            }
        }
        let [start, end] =
            [range.start, range.end].map(|at| convert::offset(&self.text, &lines, at));
        self.text.replace_range(start..end.max(start), &change.text);
    }

    /// If `at` lies between the two UTF-16 code units of a character, puts U+FFFD for each. An edit
    /// there leaves a lone surrogate in the editor, which must still count as a column.
    fn split_surrogate_pair(&mut self, lines: &Lines, at: Position) -> bool {
        let offset = convert::offset(&self.text, lines, at);
        let is_pair = self.text[offset..].starts_with(|next: char| next.len_utf16() == 2);
        let splits = is_pair && lines.utf16_position(&self.text, offset).1 < at.character as usize;
        if splits {
            self.text.replace_range(offset..offset + 4, "\u{fffd}\u{fffd}");
        }
        splits
    }
}
