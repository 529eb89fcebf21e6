//! The lines of a file, without their comments, and the cells of a line.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{Cursor, SeekFrom};

use smallvec::SmallVec;

use super::number;
use super::suffix::UnitLookup;
use crate::diagnostic::source::Lines;

pub(super) type Cells<'a> = SmallVec<[Cow<'a, str>; 8]>;

/// Stands for the separator in what `csv` is given, so that one reader serves for them all.
const DELIMITER: char = '\x1f';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Semicolon,
    Bar,
    /// Each tab, so that a cell may be empty.
    Tab,
    /// A run of tabs.
    Tabs,
    Comma,
    /// A run of any white space.
    Space,
    /// The whole line is one cell.
    None,
}

impl Separator {
    /// The character that stands for it.
    pub fn symbol(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Bar => '|',
            Self::Tab | Self::Tabs => '\t',
            Self::Comma => ',',
            Self::Space => ' ',
            Self::None => '\n',
        }
    }

    /// Whether a cell is surely in its column, however many cells its row has. A comma may be
    /// part of a number, and a run may hide an empty cell.
    pub fn fixes_columns(self) -> bool {
        matches!(self, Self::Semicolon | Self::Bar | Self::Tab)
    }

    fn matches(self, character: char) -> bool {
        if self == Self::Space { character.is_whitespace() } else { character == self.symbol() }
    }
}

pub(super) struct TextFile<'a> {
    text: &'a str,
    lines: Lines,
    /// Those that a number in a chosen column may have.
    pub units: UnitLookup,
    /// Building a reader takes far longer than reading a line with it.
    unquoter: RefCell<csv::Reader<Cursor<Vec<u8>>>>,
}

impl<'a> TextFile<'a> {
    pub fn new(text: &'a str, units: UnitLookup) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(DELIMITER as u8);
        let unquoter = RefCell::new(builder.from_reader(Cursor::default()));
        Self { text, lines: Lines::new(text), units, unquoter }
    }

    /// The whole line of this number, counted from 1.
    pub fn line(&self, number: usize) -> &'a str {
        &self.text[self.lines.range(self.text, number - 1)]
    }

    /// The line of this number, up to its comment.
    pub fn content(&self, number: usize) -> &'a str {
        without_comment(self.line(number))
    }

    /// The number and the content of each line that is not just a comment.
    pub fn contents(&self) -> impl Iterator<Item = (usize, &'a str)> {
        (1..=self.lines.count()).filter_map(|number| {
            let line = self.line(number);
            let content = without_comment(line);
            let is_comment = content.len() < line.len() && trim(content).is_empty();
            (!is_comment).then_some((number, content))
        })
    }

    /// Splits outside double quotes, and takes the quotes and the padding off each cell.
    pub fn split<'t>(&self, text: &'t str, separator: Separator) -> Cells<'t> {
        // MATLAB ends each row of a matrix with a semicolon.
        let ended = text.trim_end().strip_suffix(';').filter(|_| separator != Separator::Semicolon);
        let text = ended.unwrap_or(text);
        let pieces = text.split(|character| separator.matches(character));
        let mut cells: Cells = match text.contains('"') {
            true => self.unquote(pieces, separator.symbol()),
            false => pieces.map(|cell| trim(cell).into()).collect(),
        };
        if matches!(separator, Separator::Tabs | Separator::Space) {
            cells.retain(|cell| !cell.is_empty());
        }
        cells
    }

    /// Whether each of these columns has a number.
    pub fn is_complete(&self, cells: &Cells, columns: &[usize]) -> bool {
        columns.iter().all(|&column| number::is_quantity(cell(cells, column), self.units))
    }

    /// Joins the pieces that a pair of quotes holds together.
    fn unquote<'t>(&self, pieces: impl Iterator<Item = &'t str>, symbol: char) -> Cells<'t> {
        let mut reader = self.unquoter.borrow_mut();
        let input = reader.get_mut().get_mut();
        input.clear();
        for piece in pieces {
            // `csv` takes a quote for one only at the very start of a cell.
            let unpadded = piece.trim_start_matches(is_padding);
            input.extend(if unpadded.starts_with('"') { unpadded } else { piece }.bytes());
            input.push(DELIMITER as u8);
        }
        input.pop();
        let mut record = csv::StringRecord::new();
        reader
            .seek_raw(SeekFrom::Start(0), csv::Position::new())
            .and_then(|()| reader.read_record(&mut record))
            .expect("text in memory can be read");
        let restored = |cell: &str| trim(cell).replace(DELIMITER, symbol.encode_utf8(&mut [0; 4]));
        record.iter().map(|cell| restored(cell).into()).collect()
    }
}

/// The cell in this column, which is empty if the row is too short.
pub(super) fn cell<'c>(cells: &'c Cells, column: usize) -> &'c str {
    cells.get(column).map_or("", |cell| cell)
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|character| is_padding(character) || character == '"')
}

/// A `#` starts a comment at the start of a line or after white space, unless it begins a
/// spreadsheet's error value such as `#N/A`. So does a `%` that begins a line.
fn without_comment(line: &str) -> &str {
    if line.starts_with('%') {
        return "";
    }
    let starts_comment = |&(at, _): &(usize, &str)| {
        let before = &line[..at];
        let starts_word =
            before.is_empty() || before == "\"" || before.ends_with(char::is_whitespace);
        starts_word && !number::SPREADSHEET_ERRORS.iter().any(|it| line[at..].starts_with(it))
    };
    line.match_indices('#').find(starts_comment).map_or(line, |(at, _)| &line[..at])
}
