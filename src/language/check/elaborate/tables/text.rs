//! A Table from a text file: columns of arguments and of values, or one column of even samples.

use super::cell_units;
use super::description::Origin;
use super::source::{TableContents, TableSource};
use super::text_file::TableWithFile;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, files};
use crate::diagnostic::source::Span;
use crate::formats::data_table::{self, Doubt, DoubtKind, Header, Units};
use crate::language::check::elaborate::formulas::dimensions::DimensionChecker;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::record::Entry;
use crate::language::schema::conflicts::HDF5_TABLE_KEYS;
use crate::language::schema::tables::{ARGUMENT_START, ARGUMENT_STEP, ARGUMENT_UNIT, COLUMNS};

/// The number of arguments, if the keys fit one another.
pub(super) fn check_keys(context: &mut FormulaContext, source: &TableSource) -> Option<usize> {
    let entry = source.record.get(&COLUMNS)?;
    let columns = entry.each(Entry::count)?;
    let reason = "picks from an HDF5 file, but this is a text file";
    let checked = source.forbid(HDF5_TABLE_KEYS, reason).and_then(|()| match columns.len() {
        1 => check_samples(&DimensionChecker::of(context), source, entry.span),
        _ => check_columns(source, &columns, entry.span),
    });
    context.reporter.accept(checked).map(|()| columns.len().max(2) - 1)
}

fn check_columns(source: &TableSource, columns: &[usize], span: Span) -> Result<(), Diagnostic> {
    let arity = columns.len() - 1;
    if arity > 3 {
        let message = format!("`columns` needs at most 4 entries, but has {}", columns.len());
        return Err(Diagnostic::new(blocks::LIST_LENGTH, span, message)
            .hint("a Table has up to three arguments and one value; declare one for each value"));
    }
    if let Some(twice) = (1..arity).find(|&at| columns[..at].contains(&columns[at])) {
        let message = format!("column {} is given for two arguments", columns[twice]);
        return Err(Diagnostic::new(blocks::REPEATED, span, message));
    }
    let reason = "is for a file with no column of arguments, as in `columns = [0]`";
    source.forbid(&[ARGUMENT_STEP, ARGUMENT_START], reason)?;
    source.check_unit_count(arity)
}

fn check_samples(
    dimensions: &DimensionChecker,
    source: &TableSource,
    columns: Span,
) -> Result<(), Diagnostic> {
    let Some(step) = source.record.get(&ARGUMENT_STEP) else {
        let message = "a Table of one column needs `argument_step`";
        return Err(Diagnostic::new(blocks::MISSING_KEY, columns, message)
            .hint("give the spacing of the rows, as in `argument_step = 1 ns`")
            .hint("or list the argument's column too, as in `columns = [0, 1]`"));
    };
    source.forbid(
        &[ARGUMENT_UNIT],
        "has no column to scale; write the unit in `argument_step`, as in `2 ns`",
    )?;
    let both = [Some(step), source.record.get(&ARGUMENT_START)];
    let operands: Vec<_> = both.into_iter().filter_map(|entry| entry?.operand()).collect();
    let describe =
        |a: &str, b: &str| format!("`argument_step` is {a}, but `argument_start` is {b}");
    dimensions.common(&operands, describe).map(drop)
}

pub(super) fn read(
    context: &mut FormulaContext,
    source: &TableSource,
) -> Option<(TableContents, Origin)> {
    let columns = source.record.get(&COLUMNS)?.each(Entry::count)?;
    let stated = |header: &Header, at| cell_units::stated(source, header, at, columns.len() - 1);
    let units = Units { named: cell_units::named, stated: &stated };
    let table = match data_table::read(&source.path, &columns, &units) {
        Ok(table) => table,
        Err(reason) => {
            let mut error = source.unreadable(&reason);
            error.hints.extend(reason.hint);
            return context.reporter.refuse(error);
        }
    };
    let file =
        TableWithFile { source, sources: context.scope.sources, table: &table, columns: &columns };
    let of_header = file.step_warning().into_iter().chain(file.unit_warning());
    for warning in of_header.chain(warnings(source, &table.doubts)) {
        context.reporter.report(warning);
    }
    let origin = Origin::of_text(source, &table, &columns);
    Some((TableContents { data: table.data, natural_dimension: None }, origin))
}

/// One warning for all the doubts of a kind, since a place has each code only once.
fn warnings(source: &TableSource, doubts: &[Doubt]) -> impl Iterator<Item = Diagnostic> {
    let codes = [
        (DoubtKind::Skipped, files::SKIPPED_ROW),
        (DoubtKind::NoReading, files::NO_READING),
        (DoubtKind::Guess, files::AMBIGUOUS_TABLE),
    ];
    codes.into_iter().filter_map(move |(kind, code)| {
        let (messages, mut hints): (Vec<_>, Vec<_>) =
            doubts.iter().filter(|it| it.kind == kind).map(|it| (&*it.message, &it.hint)).unzip();
        messages.first()?;
        hints.dedup();
        let message = format!("in the table `{}`, {}", source.path.display(), messages.join("; "));
        Some(hints.into_iter().fold(Diagnostic::new(code, source.span, message), Diagnostic::hint))
    })
}
