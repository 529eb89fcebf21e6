//! What the first cell of a row tells of it: a label marks a setting or a statistic, and a time
//! stamp marks a sample.

use super::cells::cell;
use super::number::Content;
use super::rows::{Kind, Lead, Row, Sheet};

/// A longer run of labelled rows is not taken for settings, unless the other rows outnumber it.
const MAX_SETTINGS: usize = 30;

/// The first words of labels that sum up the rows above them, in any letter case.
const STATISTICS: [&str; 16] = [
    "mean", "average", "avg", "median", "min", "minimum", "max", "maximum", "sum", "total",
    "count", "std", "stdev", "stddev", "sd", "rms",
];

/// The first cell of a row without its numbers, which is the same for `10:11:00` and `10:11:01`.
pub(super) fn pattern(sheet: &Sheet, row: &Row) -> String {
    cell(&sheet.cells(row.line), 0).replace(|c: char| c.is_ascii_digit() || c == '.', "")
}

/// Corrects the kinds of the rows by their first cells.
pub(super) fn reclassify(sheet: &Sheet, rows: &mut [Row]) {
    if sheet.arity() == 0 && sheet.columns[0] > 0 {
        place_stamped_rows(sheet, rows.iter_mut());
        place_stamped_rows(sheet, rows.iter_mut().rev());
    }
    set_statistics_aside(sheet, rows);
    set_labelled_rows_aside(sheet, rows);
}

/// Among samples, a row with no number is still one of them if it starts as the complete row
/// before it does.
fn place_stamped_rows<'r>(sheet: &Sheet, rows: impl Iterator<Item = &'r mut Row>) {
    let mut complete: Option<&Row> = None;
    for row in rows {
        let is_like = |other: &Row| {
            row.cells <= other.cells
                && row.lead != Lead::Nothing
                && pattern(sheet, row) == pattern(sheet, other)
        };
        if row.is_complete() {
            complete = Some(row);
        } else if row.kind == Kind::Text && complete.is_some_and(is_like) {
            match sheet.content(&sheet.cells(row.line), sheet.columns[0]) {
                Content::Empty => row.kind = Kind::Empty,
                _ if row.lead == Lead::Other => row.kind = Kind::Spoilt,
                // It may be a header, such as `CH1,CH2`.
                _ => {}
            }
        }
    }
}

/// Where the data has no labels, a labelled row is a setting or a statistic. It stays if it lies
/// amid the data, or if the first column is one of settings beside the data.
fn set_labelled_rows_aside(sheet: &Sheet, rows: &mut [Row]) {
    let others = rows.iter().filter(|row| row.is_complete() && !is_labelled(row)).count();
    let longest = rows.split(|row| !is_labelled(row)).map(<[Row]>::len).max().unwrap_or(0);
    if others < 2 || longest > others.max(MAX_SETTINGS) {
        return;
    }
    let lacks_column = |row: &Row| sheet.columns.iter().any(|&column| column >= row.cells);
    for run in rows.split_mut(|row| !row.is_data()) {
        let is_beside = run.iter().any(|row| row.is_complete() && row.lead == Lead::Nothing);
        let is_apart = |row: &&Row| is_labelled(row) && (!is_beside || lacks_column(row));
        let above = run.iter().take_while(is_apart).count();
        let below = run.iter().rev().take_while(is_apart).count();
        for at in (0..above).chain(run.len() - below..run.len()) {
            set_aside(&mut run[at]);
        }
    }
}

/// Where the data has labels too, only its name gives away a statistic below it.
fn set_statistics_aside(sheet: &Sheet, rows: &mut [Row]) {
    let is_statistic = |row: &Row| {
        let label = cell(&sheet.cells(row.line), 0).to_lowercase();
        let word = label.split(|c: char| !c.is_alphanumeric()).next();
        word.is_some_and(|word| STATISTICS.contains(&word))
    };
    let Some(last) = rows.iter().rposition(|row| row.is_complete() && !is_statistic(row)) else {
        return;
    };
    rows[last..].iter_mut().filter(|row| is_labelled(row) && is_statistic(row)).for_each(set_aside);
}

fn is_labelled(row: &Row) -> bool {
    row.is_data() && row.lead == Lead::Label
}

fn set_aside(row: &mut Row) {
    let is_like_data = matches!(row.kind, Kind::Complete | Kind::Labelled);
    row.kind = if is_like_data { Kind::Labelled } else { Kind::Text };
}
