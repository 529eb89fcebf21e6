//! Why a file cannot be read as a table, and the doubts about one that can.

use crate::diagnostic::excerpt;

pub(super) const DECIMAL_COMMA_HINT: &str =
    "for decimal commas, part the columns with semicolons or tabs, or put each number in quotes";

/// It displays as "line 7: ..." where one line is the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}{message}", .line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub(crate) struct TableError {
    pub line: Option<usize>,
    pub message: String,
    pub hint: Option<String>,
}

impl TableError {
    pub(super) fn whole_file(message: impl ToString) -> Self {
        Self { line: None, message: message.to_string(), hint: None }
    }

    pub(super) fn at(line: usize, message: impl ToString) -> Self {
        Self { line: Some(line), ..Self::whole_file(message) }
    }

    pub(super) fn hint(self, hint: &str) -> Self {
        Self { hint: Some(hint.to_owned()), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DoubtKind {
    /// Something that may be data is not used.
    Skipped,
    /// A cell holds a mark in place of a reading.
    NoReading,
    /// The likelier of two meanings was taken.
    Guess,
}

/// Something that the user should know about a table that was read.
#[derive(Debug)]
pub(crate) struct Doubt {
    pub kind: DoubtKind,
    /// It names a line.
    pub message: String,
    pub hint: String,
}

impl Doubt {
    pub(super) fn new(kind: DoubtKind, message: String, hint: &str) -> Self {
        Self { kind, message, hint: hint.to_owned() }
    }

    /// One doubt for all these lines, of which `describe` tells the first. `None` for no lines.
    pub(super) fn about_lines(
        kind: DoubtKind,
        lines: impl IntoIterator<Item = usize>,
        describe: impl FnOnce(usize) -> String,
        hint: &str,
    ) -> Option<Self> {
        const MAX_NAMED: usize = 4;
        let mut lines = lines.into_iter();
        let mut message = describe(lines.next()?);
        let named: Vec<_> = lines.by_ref().take(MAX_NAMED).map(|it| format!("line {it}")).collect();
        match lines.count() {
            _ if named.is_empty() => {}
            0 => message += &format!(" (likewise {})", named.join(", ")),
            more => message += &format!(" (likewise {} and {more} more)", named.join(", ")),
        }
        Some(Self::new(kind, message, hint))
    }
}

/// The first cell that shows something.
#[derive(Clone)]
pub(super) struct Witness {
    pub line: usize,
    pub cell: String,
}

impl Witness {
    pub fn new(line: usize, cell: &str) -> Self {
        Self { line, cell: excerpt(cell) }
    }

    /// Keeps this cell unless there is an earlier one.
    pub fn note(first: &mut Option<Self>, line: usize, cell: &str) {
        first.get_or_insert_with(|| Self::new(line, cell));
    }
}
