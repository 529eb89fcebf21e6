//! Takes a file through the steps of reading.

use std::ops::RangeInclusive;
use std::path::Path;

use super::blocks::Blocks;
use super::cells::{Separator, TextFile};
use super::error::{Doubt, TableError};
use super::header::Header;
use super::lattice::{self, DataTable};
use super::notation::Evidence;
use super::number::Notation;
use super::rows::{Kind, Row, Sheet, mark_overrange};
use super::suffix::{Dimension, Unit, UnitLookup};
use super::{cell_units, curve, labels, omissions, samples, separator, tabs};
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
    pub header: Header,
    /// For each chosen column, the dimension of the units that its cells name. Those numbers are
    /// converted to SI.
    pub cell_units: Vec<Option<Dimension>>,
}

/// What the caller knows of units.
pub(crate) struct Units<'a> {
    pub named: UnitLookup,
    /// The one that the header or the deck states for the chosen column at this position.
    pub stated: &'a dyn Fn(&Header, usize) -> Option<Unit>,
}

/// Reads one to four `columns`, counted from 0: those of the arguments, and then that of the value.
pub(crate) fn read(path: &Path, columns: &[usize], units: &Units) -> Result<TextTable, TableError> {
    parse(&read_text(path, MAX_TABLE_BYTES).map_err(TableError::whole_file)?.0, columns, units)
}

pub(crate) fn parse(text: &str, columns: &[usize], units: &Units) -> Result<TextTable, TableError> {
    let (file, mut doubts) = (TextFile::new(text, units.named), Vec::new());
    let separator = separator::choose(&file, columns, &mut doubts)?;
    let usual = vec![Notation::default(); columns.len()];
    let mut sheet = Sheet { file: &file, separator, notations: &usual, columns };
    let mut rows = rows_of(sheet);
    let draft = find_data(sheet, &rows)?;
    let stated = |position| (units.stated)(&header_of(sheet, &draft), position);
    let evidence = Evidence::gather(sheet, &rows[draft.data.span.clone()]);
    let decisions = evidence.decide(separator, stated, &mut doubts)?;
    let notations: Vec<_> = decisions.iter().map(|decision| decision.notation).collect();
    if notations != usual {
        sheet.notations = &notations;
        rows = rows_of(sheet);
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
    let header = header_of(sheet, &blocks);
    doubts.extend((0..columns.len()).filter_map(|at| {
        cell_units::detached_unit(sheet, &rows[extent.clone()], at, || (units.stated)(&header, at))
    }));
    Ok(TextTable {
        data,
        doubts,
        rows: blocks.data.count,
        lines,
        width: first.width,
        header,
        cell_units: decisions.iter().map(|decision| decision.cell_unit).collect(),
    })
}

fn rows_of(sheet: Sheet) -> Vec<Row> {
    let mut rows = sheet.rows();
    labels::reclassify(&sheet, &mut rows);
    mark_overrange(&mut rows);
    rows
}

fn header_of(sheet: Sheet, blocks: &Blocks) -> Header {
    Header::find(sheet, blocks.rows[blocks.extent().start].line, blocks.first())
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
