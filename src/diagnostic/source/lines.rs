//! Where the lines of a text start.

use std::ops::Range;

/// A place in a file as people count it: lines and characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

/// The lines of a text, counted from 0. LF, CRLF and CR each end one.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    starts: Vec<usize>,
    /// The length of the text before each multiple of `STRIDE` bytes, so that finding a column
    /// takes no longer on a line of megabytes.
    lengths: Vec<TextLength>,
}

const STRIDE: usize = 256;

#[derive(Clone, Copy, Debug, Default)]
struct TextLength {
    characters: usize,
    utf16: usize,
}

impl TextLength {
    fn plus(self, utf8: &[u8]) -> Self {
        if utf8.is_ascii() {
            return Self {
                characters: self.characters + utf8.len(),
                utf16: self.utf16 + utf8.len(),
            };
        }
        // In UTF-8, each character has exactly one byte that is not a continuation byte. Characters
        // of four bytes take two UTF-16 code units.
        let characters = utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        let surrogate_pairs = utf8.iter().filter(|&&byte| byte >= 0xf0).count();
        Self {
            characters: self.characters + characters,
            utf16: self.utf16 + characters + surrogate_pairs,
        }
    }
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        // A search for one character is several times as fast as one for either of two.
        let lone_returns =
            text.match_indices('\r').filter(|(at, _)| bytes.get(at + 1) != Some(&b'\n'));
        let ends = text.match_indices('\n').chain(lone_returns);
        let mut starts: Vec<_> = std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect();
        starts.sort();
        let mut lengths = vec![TextLength::default()];
        for chunk in bytes.chunks(STRIDE) {
            lengths.push(lengths[lengths.len() - 1].plus(chunk));
        }
        Self { starts, lengths }
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// The line that holds the byte at `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line without its ending; empty and at the end if there is no such line.
    pub fn range(&self, text: &str, line: usize) -> Range<usize> {
        let start_of = |line: usize| self.starts.get(line).copied().unwrap_or(text.len());
        let (start, next) = (start_of(line), start_of(line.saturating_add(1)));
        start..start + text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let (line, column) = self.locate(text, offset);
        Position { line: line + 1, column: column.characters + 1 }
    }

    /// The line and the column as editors count them: from 0, in UTF-16 code units.
    pub fn utf16_position(&self, text: &str, offset: usize) -> (usize, usize) {
        let (line, column) = self.locate(text, offset);
        (line, column.utf16)
    }

    /// The inverse of `utf16_position`. A column past the end of its line means that end.
    pub fn utf16_offset(&self, text: &str, line: usize, column: usize) -> usize {
        let line = self.range(text, line);
        let mut units = 0;
        let past = text[line.clone()].char_indices().find(|(_, character)| {
            units += character.len_utf16();
            units > column
        });
        past.map_or(line.end, |(length, _)| line.start + length)
    }

    /// The line of an offset, and the length of that line's text before it.
    fn locate(&self, text: &str, offset: usize) -> (usize, TextLength) {
        let before = |offset: usize| {
            self.lengths[offset / STRIDE].plus(&text.as_bytes()[offset - offset % STRIDE..offset])
        };
        let offset = offset.min(text.len());
        let line = self.line_of(offset);
        let (start, end) = (before(self.starts[line]), before(offset));
        let characters = end.characters - start.characters;
        (line, TextLength { characters, utf16: end.utf16 - start.utf16 })
    }
}
