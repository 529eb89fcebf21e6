//! Converts between the protocol's UTF-16 positions and our byte offsets.

use lsp_types::{Position, Range};

use crate::diagnostic::source::{FileId, Lines, Sources, Span};

pub(super) fn offset(text: &str, lines: &Lines, position: Position) -> usize {
    lines.utf16_offset(text, position.line as usize, position.character as usize)
}

pub(super) fn position(sources: &Sources, file: FileId, offset: u32) -> Position {
    let (line, column) = sources.lines(file).utf16_position(sources.text(file), offset as usize);
    Position::new(line as u32, column as u32)
}

pub(super) fn range(sources: &Sources, span: Span) -> Range {
    Range::new(position(sources, span.file, span.start), position(sources, span.file, span.end))
}
