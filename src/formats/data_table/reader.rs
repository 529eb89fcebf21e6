//! Finds the separator and the first row of data, and then reads and checks every row.

use std::iter::Peekable;
use std::path::Path;

use super::decimal_marks::DecimalMarks;
use super::error::{DECIMAL_COMMA_HINT, TableError};
use super::lattice::{self, DataRow, DataTable};
use super::row::{Row, Separator, has_comment, number};
use super::samples::SampleChecks;
use crate::diagnostic::source::{Lines, read_text};

const MAX_TABLE_BYTES: usize = 256 << 20;

/// Reads one to four `columns`, counted from 0: those of the arguments, and then that of the value.
pub(crate) fn read(path: &Path, columns: &[usize]) -> Result<DataTable, TableError> {
    parse(&read_text(path, MAX_TABLE_BYTES).map_err(TableError::whole_file)?.0, columns)
}

pub(crate) fn parse(text: &str, columns: &[usize]) -> Result<DataTable, TableError> {
    let index = Lines::new(text);
    let line = |number: usize| &text[index.range(text, number - 1)];
    let lines = || (1..=index.count()).map(|number| (number, line(number)));
    let separator = choose_separator(lines(), columns);
    let mut rows = lines().filter_map(|(line, text)| Row::split(line, text, separator)).peekable();
    let (first, header) = skip_header(&mut rows, columns)?;
    let mut reader = RowReader { first: &first, columns, marks: DecimalMarks::default() };
    match *columns {
        [column] => {
            let checks = SampleChecks::new(&first, column, header.as_ref());
            // Among several columns, a row that is missing still has its separators.
            let may_be_row = |text: &str| first.width() == 1 || !text.trim().is_empty();
            reader.samples(rows, checks, |at| !has_comment(line(at)) && may_be_row(line(at)))
        }
        [_, _] => reader.curve(rows),
        _ => reader.map(rows),
    }
}

/// Skips the titles and the header. Returns the first row of data without taking it, and the last
/// row that was skipped, if that has as many cells.
fn skip_header<'a>(
    rows: &mut Peekable<impl Iterator<Item = Row<'a>>>,
    columns: &[usize],
) -> Result<(Row<'a>, Option<Row<'a>>), TableError> {
    let mut header = None;
    while let Some(row) = rows.next_if(|row| !row.begins_data(columns)) {
        header = Some(row);
    }
    let Some(first) = rows.peek().cloned() else {
        return Err(TableError::whole_file(format!("no row has {}", numbers_in(columns)))
            .hint("columns count from 0, and part at commas, semicolons or white space"));
    };
    if header.as_ref().is_some_and(|header| first.is_split_within_numbers(header, columns)) {
        let message =
            "this row is wider than the header, so a comma may be decimal or mark thousands";
        return Err(TableError::at(first.line, message).hint(DECIMAL_COMMA_HINT));
    }
    let header = header.filter(|header| header.width() == first.width());
    Ok((first, header))
}

fn numbers_in(columns: &[usize]) -> String {
    let names: Vec<_> = columns.iter().map(usize::to_string).collect();
    match &names[..] {
        [others @ .., last] if !others.is_empty() => {
            format!("numbers in columns {} and {last}", others.join(", "))
        }
        _ => format!("a number in column {}", names.concat()),
    }
}

struct RowReader<'r> {
    first: &'r Row<'r>,
    columns: &'r [usize],
    marks: DecimalMarks,
}

impl RowReader<'_> {
    fn read(&mut self, row: &Row) -> Result<DataRow, TableError> {
        row.check_separators()?;
        let mut numbers = [0.0; 4];
        for (number, &column) in numbers.iter_mut().zip(self.columns) {
            *number = row.number(column)?;
        }
        row.check_width(self.first)?;
        if row.separator == Separator::Semicolon {
            self.columns.iter().for_each(|&column| self.marks.note(row.line, row.cell(column)));
        }
        let value = std::mem::take(&mut numbers[self.columns.len() - 1]);
        Ok(DataRow { line: row.line, arguments: [numbers[0], numbers[1], numbers[2]], value })
    }

    /// Values with no arguments.
    fn samples<'a>(
        &mut self,
        rows: impl Iterator<Item = Row<'a>>,
        mut checks: SampleChecks,
        is_blank: impl Fn(usize) -> bool,
    ) -> Result<DataTable, TableError> {
        let mut values = Vec::new();
        for row in rows {
            values.push(self.read(&row)?.value);
            checks.check_row(&row, &is_blank)?;
        }
        self.marks.check()?;
        checks.finish()?;
        Ok(DataTable { axes: Vec::new(), values })
    }

    /// One argument, which must increase: a trace that turns back is no function.
    fn curve<'a>(&mut self, rows: impl Iterator<Item = Row<'a>>) -> Result<DataTable, TableError> {
        let (mut arguments, mut values, mut previous_line) = (Vec::new(), Vec::new(), 0);
        for row in rows {
            let DataRow { line, arguments: [argument, ..], value } = self.read(&row)?;
            if let Some(last) = arguments.last().filter(|&&last| argument <= last) {
                self.marks.check()?;
                let message = format!(
                    "the arguments must increase, but {argument:?} follows {last:?} on line {previous_line}"
                );
                let mut hint =
                    "sort the rows by their argument, and give each argument once".to_owned();
                if row.width() > 2 {
                    hint += "; for a map, list each argument's column, as in `columns = [0, 1, 2]`";
                }
                return Err(TableError::at(line, message).hint(&hint));
            }
            arguments.push(argument);
            values.push(value);
            previous_line = line;
        }
        self.marks.check()?;
        Ok(DataTable { axes: vec![arguments], values })
    }

    /// Two or three arguments.
    fn map<'a>(&mut self, rows: impl Iterator<Item = Row<'a>>) -> Result<DataTable, TableError> {
        let rows = rows.map(|row| self.read(&row)).collect::<Result<Vec<_>, _>>()?;
        self.marks.check()?;
        lattice::arrange(&rows, self.columns.len() - 1)
    }
}

/// The separator of the first line that has a number in each column, or else of the last line.
fn choose_separator<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    columns: &[usize],
) -> Separator {
    let mut chosen = Separator::Comma;
    for row in lines.filter_map(|(line, text)| Row::split(line, text, Separator::of(text))) {
        chosen = row.separator;
        if columns.iter().all(|&column| number(row.cell(column), chosen).is_some()) {
            break;
        }
    }
    chosen
}
