//! Says what a table leaves out of its file, where that may have been meant as data.

use super::blocks::{Block, Blocks};
use super::cells::cell;
use super::error::{Doubt, DoubtKind, TableError};
use super::labels::pattern;
use super::number::is_quantity;
use super::rows::{Kind, Row, Sheet};
use crate::diagnostic::excerpt;
use crate::diagnostic::wording::listed;

const COMMENT_HINT: &str = "if it is data, mend it; if not, start the line with `#`";
const GAP_HINT: &str = "the Table is interpolated there from the other rows; to say what it \
                        should be, write a number in the cell";

/// Refuses unreadable rows that outnumber the others, since the columns are then the wrong ones,
/// and one amid the data, since the file is then damaged.
pub(super) fn check_spoilt(sheet: Sheet, blocks: &Blocks) -> Result<(), TableError> {
    let is_spoilt = |row: &&Row| row.kind == Kind::Spoilt;
    let narrow = blocks.rows.iter().filter(is_spoilt).filter(|row| row.is_numeric && row.width > 1);
    let near = blocks.rows[blocks.extent()].iter().filter(is_spoilt);
    for unread in [narrow.collect(), near.collect::<Vec<_>>()] {
        if unread.len() > blocks.data.count {
            let line = unread[0].line;
            let message = format!("{}, and most rows are like this", sheet.flaw(line));
            return Err(TableError::at(line, message).hint(&columns_hint(sheet, line)));
        }
    }
    let mut amid = blocks.rows[blocks.data.span.clone()].iter().filter(is_spoilt);
    match amid.find(|row| !blocks.repeats_head(row)) {
        Some(row) => Err(TableError::at(row.line, sheet.flaw(row.line))
            .hint("mend the row, or write `NaN` for a reading that is lost")),
        None => Ok(()),
    }
}

pub(super) fn doubts(sheet: Sheet, blocks: &Blocks) -> Vec<Doubt> {
    let extent = &blocks.rows[blocks.extent()];
    let lines = |kind| extent.iter().filter(move |row| row.kind == kind).map(|row| row.line);
    let skipped = |line| format!("line {line} is skipped, since {}", sheet.flaw(line));
    let no_reading = |line| format!("line {line} has no reading, since {}", sheet.flaw(line));
    let quoted = |line| {
        format!(
            "line {line} is skipped: `{}`",
            excerpt(&sheet.file.content(line).trim().replace('\t', " "))
        )
    };
    let mut spoilt = spoilt_neighbours(sheet, blocks);
    spoilt.extend(spoilt_first_row(sheet, blocks).into_iter().chain(lines(Kind::Spoilt)));
    spoilt.sort_unstable();
    spoilt.dedup();
    let found = [
        Doubt::about_lines(DoubtKind::Skipped, spoilt, skipped, COMMENT_HINT),
        Doubt::about_lines(DoubtKind::Skipped, unused_lines(sheet, blocks), quoted, COMMENT_HINT),
        other_blocks(blocks),
        transposed(sheet, blocks),
        Doubt::about_lines(DoubtKind::NoReading, lines(Kind::Marked), no_reading, GAP_HINT),
        Doubt::about_lines(DoubtKind::NoReading, gaps(sheet, blocks), no_reading, GAP_HINT),
    ];
    found.into_iter().flatten().collect()
}

/// The error for a file with no complete row.
pub(super) fn no_data(sheet: Sheet, rows: &[Row]) -> TableError {
    let wanted = match sheet.columns {
        [column] => format!("a number in column {column}"),
        columns => format!("numbers in columns {}", listed(columns.iter().map(usize::to_string))),
    };
    let error = TableError::whole_file(format!("no row has {wanted}"));
    let with_numbers: Vec<_> = rows.iter().filter(|row| row.width > 0 || row.is_data()).collect();
    match with_numbers.get(with_numbers.len() / 2) {
        Some(row) => error.hint(&format!(
            "on line {}, {}; {}",
            row.line,
            sheet.flaw(row.line),
            columns_hint(sheet, row.line)
        )),
        None => error.hint("part the columns with commas, semicolons, tabs or spaces"),
    }
}

fn columns_hint(sheet: Sheet, line: usize) -> String {
    const MAX_LISTED: usize = 12;
    let cells = sheet.cells(line);
    let numeric: Vec<_> =
        (0..cells.len()).filter(|&at| is_quantity(&cells[at], sheet.file.units)).collect();
    match numeric[..] {
        [] => "write plain numbers".to_owned(),
        [only] if sheet.arity() == 1 => format!(
            "only column {only} has a number; for evenly spaced samples, write \
             `columns = [{only}]` and `argument_step`"
        ),
        [only] => format!("`columns` counts from 0, and only column {only} has a number"),
        [first, .., last] if numeric.len() > MAX_LISTED => {
            format!("`columns` counts from 0, and the numbers are in columns {first} to {last}")
        }
        _ => {
            format!(
                "`columns` counts from 0, and the numbers are in columns {}",
                listed(numeric.iter().map(usize::to_string))
            )
        }
    }
}

/// A row with a word for an argument, between the names of the columns and the data. Below other
/// settings, such as `Points,500`, it is one more.
fn spoilt_first_row(sheet: Sheet, blocks: &Blocks) -> Option<usize> {
    let [earlier @ .., names, row] = &blocks.rows[..blocks.extent().start] else { return None };
    let first = blocks.first();
    let is_like_data = row.kind == Kind::Text
        && match sheet.arity() {
            0 => first.cells == 1 && row.width > 0,
            _ => (row.cells, row.width) == (first.cells, first.width),
        };
    let is_header = names.kind == Kind::Text && (names.cells, names.width) == (first.cells, 0);
    let has_settings = earlier.iter().any(|row| row.cells == first.cells && row.is_text());
    (is_like_data && is_header && !has_settings).then_some(row.line)
}

/// The rows next to the data whose argument has a number among letters, unlike `Mean,20`.
fn spoilt_neighbours(sheet: Sheet, blocks: &Blocks) -> Vec<usize> {
    let first = blocks.first();
    let has_number = |row: &&Row| {
        let cells = sheet.cells(row.line);
        let mut words = cell(&cells, sheet.columns[0]).split_whitespace();
        words.any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
    };
    let is_like_data =
        |row: &&Row| row.kind == Kind::Text && (row.cells, row.width) == (first.cells, first.width);
    blocks.neighbours().filter(is_like_data).filter(has_number).map(|row| row.line).collect()
}

/// A file with a row for each quantity would give a table of its first numbers.
fn transposed(sheet: Sheet, blocks: &Blocks) -> Option<Doubt> {
    const MIN_WIDTH: usize = 6;
    let first = blocks.first();
    let is_flat = blocks.data.count <= sheet.columns.len() && first.width >= MIN_WIDTH;
    (is_flat && first.is_numeric && blocks.data.span.start == 0).then(|| {
        let data = blocks.describe(&blocks.data);
        let message = format!("the data is just the {data}, though it has {} columns", first.width);
        Doubt::new(
            DoubtKind::Guess,
            message,
            "a Table needs a row for each point, so transpose a file that has a column for each",
        )
    })
}

/// Text amid the data, and labelled rows of numbers that touch it or are more than it. Above
/// the data such rows are settings, unless they are named as a series, such as `p1` and `p2`.
fn unused_lines(sheet: Sheet, blocks: &Blocks) -> Vec<usize> {
    let (rows, extent) = (blocks.rows, blocks.extent());
    let amid = rows[extent].iter().filter(|it| it.is_text() && !blocks.repeats_head(it));
    let is_labelled = |row: &&Row| row.kind == Kind::Labelled;
    let touching = blocks.neighbours().filter(is_labelled);
    let touching = touching.filter(|row| row.is_as_wide_as(blocks.first()));
    let runs = rows.split(|row| !is_labelled(&row));
    let is_series =
        |run: &[Row]| run.iter().all(|it| pattern(&sheet, it) == pattern(&sheet, &run[0]));
    let longer = runs.filter(|run| run.len() > blocks.data.count.max(3));
    let longer = longer.filter(|run| run[0].line > blocks.first().line || is_series(run)).flatten();
    let mut lines: Vec<_> = amid.chain(touching).chain(longer).map(|row| row.line).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

/// A lone row of another width is a title or a setting, unless it touches the data.
fn other_blocks(blocks: &Blocks) -> Option<Doubt> {
    let (data, rows) = (&blocks.data.span, blocks.rows);
    let is_like_data = |block: &&Block| {
        let row = &rows[block.span.start];
        let touches = block.span.end == data.start || block.span.start == data.end;
        block.count > 1 || row.is_as_wide_as(blocks.first()) || (touches && row.is_numeric)
    };
    let others = || blocks.others.iter().filter(is_like_data);
    let first = others().next()?;
    let describe = |line| {
        let skipped = match first.count {
            1 => format!("line {line} is skipped"),
            _ => format!("the {} are skipped", blocks.describe(first)),
        };
        format!("the data is the {}, and {skipped}", blocks.describe(&blocks.data))
    };
    let hint = "keep only the rows that you want, or start the other lines with `#`";
    let lines = others().map(|block| rows[block.span.start].line);
    Doubt::about_lines(DoubtKind::Skipped, lines, describe, hint)
}

/// The lines of empty samples. At the ends of a curve they only shorten it, as where a scope's
/// screen is wider than its record.
fn gaps(sheet: Sheet, blocks: &Blocks) -> Vec<usize> {
    let span = match sheet.arity() {
        0 => blocks.extent().start..blocks.data.span.end,
        1 => blocks.data.span.clone(),
        _ => blocks.extent(),
    };
    blocks.rows[span].iter().filter(|row| row.kind == Kind::Empty).map(|row| row.line).collect()
}
