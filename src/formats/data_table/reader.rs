//! Takes a file through the steps of reading.

use std::ops::RangeInclusive;
use std::path::Path;

use super::blocks::Blocks;
use super::cells::{Separator, TextFile};
use super::error::{Doubt, TableError};
use super::lattice::{self, DataTable};
use super::notation::Evidence;
use super::number::Notation;
use super::rows::{Kind, Row, Sheet};
use super::settings::{self, Setting};
use super::{curve, header, omissions, samples, separator, tabs};
use crate::diagnostic::source::read_text;

const MAX_TABLE_BYTES: usize = 256 << 20;

/// What was read from a text file.
#[derive(Debug)]
pub(crate) struct TextTable {
    /// A lone column has the number of each sample as its argument.
    pub data: DataTable,
    pub doubts: Vec<Doubt>,
    /// How many rows have all their numbers.
    pub rows: usize,
    /// From the first of those to the last.
    pub lines: RangeInclusive<usize>,
    /// How many columns the file has, up to the last with numbers.
    pub width: usize,
    /// The rows of the header, nearest first, each with a cell for each chosen column.
    pub headings: Vec<Vec<String>>,
    /// For each chosen column, the SI unit that its cells name and were converted to.
    pub cell_units: Vec<Option<&'static str>>,
    /// The nearest to the data come first.
    pub settings: Vec<Setting>,
}

/// Reads one to four `columns`, counted from 0: those of the arguments, and then that of the value.
pub(crate) fn read(path: &Path, columns: &[usize]) -> Result<TextTable, TableError> {
    parse(&read_text(path, MAX_TABLE_BYTES).map_err(TableError::whole_file)?.0, columns)
}

pub(crate) fn parse(text: &str, columns: &[usize]) -> Result<TextTable, TableError> {
    let file = TextFile::new(text);
    let separator = separator::choose(&file, columns)?;
    let mut sheet = Sheet { file: &file, separator, notation: Notation::default(), columns };
    let mut rows = sheet.rows();
    let evidence = Evidence::gather(sheet, &rows[find_data(sheet, &rows)?.data.span]);
    let (notation, mut doubts) = evidence.decide(separator)?;
    if notation != sheet.notation {
        sheet.notation = notation;
        rows = sheet.rows();
    }
    let blocks = find_data(sheet, &rows)?;
    let (first, extent) = (blocks.first(), blocks.extent());
    let lines = first.line..=rows[blocks.data.span.end - 1].line;
    let header = rows[..extent.start].iter().rfind(|row| row.kind != Kind::Blank);
    let header = header.map(|row| row.line);
    match separator {
        Separator::Comma => separator::check_commas(&file, first.line, header, columns)?,
        Separator::Tab | Separator::Tabs => {
            doubts.extend(tabs::counting_doubt(&file, separator, lines.clone(), header, columns));
        }
        _ => {}
    }
    blocks.check()?;
    omissions::check_spoilt(sheet, &blocks)?;
    doubts.extend(omissions::doubts(sheet, &blocks));
    let data = match sheet.arity() {
        0 => samples::table(&blocks, &mut doubts),
        1 => curve::table(&rows[extent.clone()], &mut doubts)?,
        _ => map(sheet, &rows[extent.clone()])?,
    };
    let start = rows[extent.start].line;
    let above = header::lines_above(sheet, start);
    Ok(TextTable {
        data,
        doubts,
        rows: blocks.data.count,
        lines,
        width: first.width,
        headings: header::headings(sheet, &above, first),
        cell_units: evidence.units,
        settings: settings::find(sheet, &above, start),
    })
}

fn find_data<'a>(sheet: Sheet<'a>, rows: &'a [Row]) -> Result<Blocks<'a>, TableError> {
    Blocks::find(sheet, rows).ok_or_else(|| omissions::no_data(sheet, rows))
}

/// A row whose arguments cannot be read is the likely cause of a missing point.
fn map(sheet: Sheet, rows: &[Row]) -> Result<DataTable, TableError> {
    let is_placed = |row: &&Row| row.arguments.iter().all(|argument| argument.is_finite());
    let (placed, unplaced): (Vec<_>, Vec<_>) =
        rows.iter().filter(|row| row.is_data()).partition(is_placed);
    lattice::arrange(&placed, sheet.arity()).map_err(|error| match unplaced.first() {
        Some(row) if error.line.is_none() => {
            TableError::at(row.line, format!("{}, and {}", sheet.flaw(row.line), error.message))
                .hint("each point of a map needs a row with numbers for its arguments")
        }
        _ => error,
    })
}
