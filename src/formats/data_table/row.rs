//! One line of a table: its cells, and checks that they were split at the right places.

use super::error::{DECIMAL_COMMA_HINT, TableError};

/// What programs write in a cell that has no number.
const MISSING: [&str; 10] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "NA", "N/A", "null"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Comma,
    Semicolon,
    Space,
}

impl Separator {
    pub fn of(line: &str) -> Self {
        let holds = |mark| cells(without_comment(line), |c| c == mark).nth(1).is_some();
        match (holds(';'), holds(',')) {
            (true, _) => Self::Semicolon,
            (_, true) => Self::Comma,
            _ => Self::Space,
        }
    }
}

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub separator: Separator,
    text: &'a str,
    cells: Vec<&'a str>,
}

impl<'a> Row<'a> {
    /// `None` for a comment, a blank line, or a spreadsheet's row of empty cells.
    pub fn split(line: usize, text: &'a str, separator: Separator) -> Option<Self> {
        let text = without_comment(text);
        let cells: Vec<_> = match separator {
            Separator::Comma => cells(text, |c| c == ',').collect(),
            Separator::Semicolon => cells(text, |c| c == ';').collect(),
            Separator::Space => {
                cells(text, char::is_whitespace).filter(|c| !c.is_empty()).collect()
            }
        };
        cells.iter().any(|cell| !cell.is_empty()).then_some(Self { line, separator, text, cells })
    }

    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// Whether this is a row of data, perhaps an invalid one, rather than a title or a header.
    pub fn begins_data(&self, columns: &[usize]) -> bool {
        let (argument, value) = (columns[0], columns[columns.len() - 1]);
        let is_number = |column| number(self.cell(column), self.separator).is_some();
        let first = self.cell(argument);
        let starts_with_word = first.starts_with(char::is_alphabetic) && !MISSING.contains(&first);
        let fits_another_separator = || {
            let row = Self::split(self.line, self.text, Separator::of(self.text));
            row.is_some_and(|row| columns.iter().all(|&at| row.number(at).is_ok()))
        };
        is_number(argument)
            || (is_number(value) && !starts_with_word)
            || (columns.len() == 1 && self.may_hold_sample(value))
            || fits_another_separator()
    }

    /// Whether a cell that is no number seems to be a spoilt or missing sample rather than a name.
    fn may_hold_sample(&self, column: usize) -> bool {
        let cell = self.cell(column);
        let is_beside_number =
            column < self.width() && number(self.cell(0), self.separator).is_some();
        let is_numeral = cell.contains(char::is_numeric) && !cell.contains(char::is_alphabetic);
        let is_gap = column < self.width()
            && cell.is_empty()
            && self.cells.iter().all(|it| it.is_empty() || number(it, self.separator).is_some());
        is_beside_number
            || is_numeral
            || is_gap
            || MISSING.iter().any(|it| it.eq_ignore_ascii_case(cell))
    }

    /// Whether this has text where the `next` row has a number or no cell, as `2031 run` has.
    pub fn may_be_title_of(&self, next: &Row) -> bool {
        let is_text = |cell: &str| !cell.is_empty() && number(cell, self.separator).is_none();
        self.cells.iter().enumerate().any(|(column, cell)| {
            is_text(cell) && next.cells.get(column).is_none_or(|it| !is_text(it) && !it.is_empty())
        })
    }

    /// Whether the whole line may be one number with a decimal comma, or else a whole one.
    pub fn may_be_one_number(&self) -> bool {
        self.separator == Separator::Comma
            && number(self.text.trim(), Separator::Semicolon).is_some()
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn number(&self, column: usize) -> Result<f64, TableError> {
        let cell = self.cell(column);
        let shown: String = cell.chars().take(40).collect();
        let error = |problem| TableError::at(self.line, format!("column {column} {problem}"));
        match number(cell, self.separator) {
            Some(number) if number.is_finite() => Ok(number),
            _ if column >= self.cells.len() => {
                Err(error("is missing".into()).hint("columns count from 0"))
            }
            _ if cell.is_empty() => Err(error("is empty".into())),
            _ => {
                let error = error(format!("holds `{shown}`, which is not a finite number"));
                let has_commas = cell.contains(',') && self.separator != Separator::Semicolon;
                Err(error.hint(if has_commas {
                    DECIMAL_COMMA_HINT
                } else {
                    "write plain numbers, and start a line of text among them with `#`"
                }))
            }
        }
    }

    /// Refuses a row with two kinds of separator, since either may be part of a number.
    pub fn check_separators(&self) -> Result<(), TableError> {
        let holds_two_numbers = |cell: &&str| {
            let is_number = |word| number(word, Separator::Space).is_some();
            cell.contains(char::is_whitespace) && cell.split_whitespace().all(is_number)
        };
        let groups_thousands = |cell: &str| {
            cell.split_whitespace()
                .skip(1)
                .any(|rest| is_group_of_three(rest.split('.').next().unwrap_or(rest)))
        };
        match self.separator {
            Separator::Comma if self.cells.iter().any(holds_two_numbers) => {
                let message = "it is ambiguous whether commas or white space part these columns";
                Err(TableError::at(self.line, message).hint(DECIMAL_COMMA_HINT))
            }
            Separator::Space
                if self.text.trim().contains('\t')
                    && self.text.split('\t').filter(holds_two_numbers).any(groups_thousands) =>
            {
                let message = "it is ambiguous whether a space parts columns or marks thousands";
                Err(TableError::at(self.line, message).hint("write numbers without spaces"))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a row with more or fewer numbers than the first, whose columns may have shifted.
    pub fn check_width(&self, first: &Row) -> Result<(), TableError> {
        let last_number =
            |row: &Row| row.cells.iter().rposition(|cell| number(cell, row.separator).is_some());
        let (width, usual) = (self.cells.len(), first.cells.len());
        if self.separator == Separator::Semicolon
            || width == usual
            || last_number(self) == last_number(first)
        {
            return Ok(());
        }
        let message = format!("this row has {width} columns, but line {} has {usual}", first.line);
        let error = TableError::at(self.line, message);
        Err(if self.separator == Separator::Comma { error.hint(DECIMAL_COMMA_HINT) } else { error })
    }

    /// Whether commas inside numbers seem to have split them, as in `0,5,1,5` or `0.1,1,200` under
    /// the header `time,voltage`.
    pub fn is_split_within_numbers(&self, header: &Row, columns: &[usize]) -> bool {
        let (names, is_digit) = (header.cells.len(), |c: char| c.is_ascii_digit());
        let is_name = |cell: &&str| !cell.is_empty() && number(cell, self.separator).is_none();
        let may_join = |pair: &&[&str]| {
            let whole = pair[0].trim_start_matches(['-', '+']);
            !whole.is_empty() && whole.chars().all(is_digit) && pair[1].starts_with(is_digit)
        };
        let extra = self.cells.iter().skip(names).filter(|cell| !cell.is_empty()).count();
        self.separator == Separator::Comma
            && columns.iter().all(|&column| column < names)
            && header.cells.iter().all(is_name)
            && (1..=self.cells.windows(2).filter(may_join).count()).contains(&extra)
    }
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
        starts_word && !MISSING.iter().any(|cell| line[at..].starts_with(cell))
    };
    line.match_indices('#').find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

pub(super) fn has_comment(line: &str) -> bool {
    without_comment(line).len() < line.len()
}

/// Splits outside double quotes, and takes the quotes and padding off each cell.
fn cells(line: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let at_separator = move |character| {
        is_quoted ^= character == '"';
        !is_quoted && separates(character)
    };
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\u{feff}' | '\u{200b}');
    line.split(at_separator).map(move |cell| cell.trim_matches(is_padding))
}

/// The number in a cell. `NaN` and `inf` count, so that they are refused and not skipped as text.
pub(super) fn number(cell: &str, separator: Separator) -> Option<f64> {
    let plain = |character| match character {
        '\u{2212}' => '-',
        'd' | 'D' => 'e',
        ',' if separator == Separator::Semicolon => '.',
        _ => character,
    };
    cell.parse().or_else(|_| cell.chars().map(plain).collect::<String>().parse()).ok()
}

pub(super) fn is_group_of_three(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit())
}
