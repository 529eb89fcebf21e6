//! What each line of a file holds in the chosen columns.

use smallvec::SmallVec;

use super::cells::{Cells, Separator, TextFile, cell};
use super::number::{Content, Notation, is_number, is_overrange};
use crate::diagnostic::excerpt;

/// A file, and how it is read.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    pub file: &'a TextFile<'a>,
    pub separator: Separator,
    /// One for each of the `columns`.
    pub notations: &'a [Notation],
    /// Those of the arguments, and then that of the value.
    pub columns: &'a [usize],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Every chosen cell holds a number.
    Complete,
    /// The arguments are numbers, and the value's cell is empty.
    Empty,
    /// The arguments are numbers, and a mark stands for the value.
    Marked,
    /// It is like a row of data, but a chosen cell cannot be read.
    Spoilt,
    /// It would be complete, but it has a label and the data has none, as `Mean,1,20` has.
    Labelled,
    Text,
    /// It has only empty cells.
    Blank,
}

/// What a row starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lead {
    Label,
    Nothing,
    /// A number, a date or the like.
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub line: usize,
    pub kind: Kind,
    /// 0 for those that the table lacks, and NaN for those that cannot be read.
    pub arguments: [f64; 3],
    /// NaN unless the row is complete.
    pub value: f64,
    /// How many cells it has.
    pub cells: usize,
    /// How many cells it has up to its last number.
    pub width: usize,
    /// Whether it has nothing but numbers and empty cells.
    pub is_numeric: bool,
    /// Whether its chosen cells have no comma, suffix or mark between thousands.
    pub is_plain: bool,
    pub lead: Lead,
}

impl Row {
    pub fn is_complete(&self) -> bool {
        self.kind == Kind::Complete
    }

    /// Whether it is, or was meant to be, a row of data.
    pub fn is_data(&self) -> bool {
        matches!(self.kind, Kind::Complete | Kind::Empty | Kind::Marked | Kind::Spoilt)
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Labelled)
    }

    pub fn is_as_wide_as(&self, other: &Self) -> bool {
        self.cells == other.cells || self.width == other.width
    }
}

fn is_plain(cell: &str) -> bool {
    cell.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E'))
        && cell.matches('.').count() < 2
}

/// Whether a cell outside the chosen columns is a number. There, `5V` may be a note.
pub(super) fn is_reading(cell: &str) -> bool {
    !cell.ends_with(char::is_alphabetic) && is_number(cell)
}

pub(super) fn is_label(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic)
}

impl<'a> Sheet<'a> {
    pub fn arity(&self) -> usize {
        self.columns.len() - 1
    }

    pub fn cells(&self, line: usize) -> Cells<'a> {
        self.file.split(self.file.content(line), self.separator)
    }

    /// A row for each line that is not a comment.
    pub fn rows(&self) -> Vec<Row> {
        let mut rows: Vec<_> = self.file.contents().map(|(at, text)| self.row(at, text)).collect();
        if self.columns == [0] {
            // Amid a lone column, three dashes are a mark after all.
            for at in 1..rows.iter().rposition(Row::is_complete).unwrap_or(0) {
                if rows[at - 1].is_data() && self.file.content(rows[at].line).trim() == "---" {
                    rows[at].kind = Kind::Marked;
                }
            }
        }
        rows
    }

    fn row(&self, line: usize, text: &str) -> Row {
        let cells = self.file.split(text, self.separator);
        let contents: SmallVec<[Content; 8]> =
            (0..cells.len()).map(|column| self.content(&cells, column)).collect();
        let number = |column: usize| match contents.get(column) {
            Some(&Content::Number(number)) => number,
            _ => f64::NAN,
        };
        let argument = |at| if at < self.arity() { number(self.columns[at]) } else { 0.0 };
        let lead = match cell(&cells, 0) {
            "" => Lead::Nothing,
            first if is_label(first) && contents[0] == Content::Text => Lead::Label,
            _ => Lead::Other,
        };
        let has_number = |column: &usize| match self.columns.contains(column) {
            true => contents[*column].is_number(),
            false => is_reading(&cells[*column]),
        };
        // With no number beside them, dashes are a rule and not a mark.
        let is_rule = text.contains("---") && !text.contains(|c: char| c.is_ascii_digit());
        let kind = if is_rule { Kind::Text } else { self.kind(&contents, text.trim() == "\"\"") };
        Row {
            line,
            kind,
            arguments: [0, 1, 2].map(argument),
            value: if kind == Kind::Complete {
                number(self.columns[self.arity()])
            } else {
                f64::NAN
            },
            cells: cells.len().max(1),
            width: (0..cells.len()).rfind(has_number).map_or(0, |last| last + 1),
            is_numeric: contents.iter().all(|it| it.is_number() || *it == Content::Empty),
            is_plain: self.columns.iter().all(|&column| is_plain(cell(&cells, column))),
            lead,
        }
    }

    pub fn content(&self, cells: &Cells, column: usize) -> Content {
        let cell = cell(cells, column);
        match self.columns.iter().position(|&chosen| chosen == column) {
            Some(position) => Content::read(cell, self.notations[position], self.file.units),
            None => Content::of(cell),
        }
    }

    /// `is_empty_string` tells a lone `""`, which is how an empty cell differs from a blank line.
    fn kind(&self, contents: &[Content], is_empty_string: bool) -> Kind {
        if contents.iter().all(|&content| content == Content::Empty) {
            return if is_empty_string && self.arity() == 0 { Kind::Empty } else { Kind::Blank };
        }
        let chosen = || self.columns.iter().map(|&column| contents.get(column).copied());
        let is_placed = match self.arity() {
            // Only the other cells can show that this is a row of samples.
            0 => contents[0] != Content::Text && contents.iter().any(|it| it.is_number()),
            arity => chosen().take(arity).all(|it| it.is_some_and(Content::is_number)),
        };
        let has_arguments = is_placed || self.arity() == 0;
        match chosen().next_back().flatten() {
            Some(Content::Number(_)) if has_arguments => Kind::Complete,
            Some(Content::Mark) if has_arguments => Kind::Marked,
            Some(Content::Empty) if is_placed => Kind::Empty,
            Some(Content::Text) if self.arity() == 0 && self.columns[0] == 0 => Kind::Text,
            _ if is_placed => Kind::Spoilt,
            _ if chosen().any(|it| it == Some(Content::Text)) => Kind::Text,
            _ if chosen().flatten().any(|it| it != Content::Empty) => Kind::Spoilt,
            _ => Kind::Text,
        }
    }

    /// Why the row on this line is not complete, such as "column 1 holds `high`".
    pub fn flaw(&self, line: usize) -> String {
        let cells = self.cells(line);
        let flawed = self.columns.iter().find(|&&column| match self.content(&cells, column) {
            Content::Number(number) => is_overrange(number),
            _ => true,
        });
        let column = *flawed.unwrap_or(&self.columns[self.arity()]);
        match cells.get(column).map(|cell| &**cell) {
            None => format!("column {column} is missing"),
            Some("") => format!("column {column} is empty"),
            Some(cell) => format!("column {column} holds `{}`", excerpt(cell)),
        }
    }
}

/// Among values of its own size, a number such as 9.9e37 is a reading like the others.
pub(super) fn mark_overrange(rows: &mut [Row]) {
    if rows.iter().any(|row| row.value.abs() > 1e35 && !is_overrange(row.value)) {
        return;
    }
    for row in rows.iter_mut().filter(|row| row.is_complete()) {
        if is_overrange(row.value) || row.arguments.into_iter().any(is_overrange) {
            (row.kind, row.value) = (Kind::Marked, f64::NAN);
            row.arguments = row.arguments.map(|at| if is_overrange(at) { f64::NAN } else { at });
        }
    }
}
