//! One argument, which rises or falls from row to row. Where it is repeated, the value jumps.

use super::error::{Doubt, DoubtKind, TableError};
use super::lattice::DataTable;
use super::rows::Row;

const MAP_HINT: &str = "for a map, list each argument's column, as in `columns = [0, 1, 2]`";

pub(super) fn table(rows: &[Row], doubts: &mut Vec<Doubt>) -> Result<DataTable, TableError> {
    let mut rows: Vec<_> = rows.iter().filter(|row| row.is_complete()).collect();
    if falls(&rows)? {
        rows.reverse();
    }
    let groups = || rows.chunk_by(|a, b| a.arguments[0] == b.arguments[0]);
    doubts.extend(check_repeats(&groups().collect::<Vec<_>>())?);
    let (mut arguments, mut values, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    for group in groups() {
        let (before, after) = (group[0], group[group.len() - 1]);
        let sides = if before.value == after.value { &[before][..] } else { &[before, after] };
        arguments.extend(sides.iter().map(|row| row.arguments[0]));
        values.extend(sides.iter().map(|row| row.value));
        let unused = group.iter().filter(|it| it.value != before.value && it.value != after.value);
        skipped.extend(unused.map(|row| row.line));
    }
    skipped.sort_unstable();
    let describe =
        |line| format!("line {line} is skipped, since the rows around it have the same argument");
    let hint = "a jump takes two rows; if the arguments should differ, save them with more digits";
    doubts.extend(Doubt::about_lines(DoubtKind::Skipped, skipped, describe, hint));
    Ok(DataTable { axes: vec![arguments], values })
}

/// Whether the argument falls. One that turns back gives no function.
fn falls(rows: &[&Row]) -> Result<bool, TableError> {
    let mut changes = rows.windows(2).filter(|pair| pair[0].arguments[0] != pair[1].arguments[0]);
    let is_fall = |pair: &[&Row]| pair[1].arguments[0] < pair[0].arguments[0];
    let falls = changes.next().is_some_and(is_fall);
    let Some(&[last, turned]) = changes.find(|pair| is_fall(pair) != falls) else {
        return Ok(falls);
    };
    let message = format!(
        "the arguments must increase or decrease throughout, but {:?} follows {:?} on line {}",
        turned.arguments[0], last.arguments[0], last.line
    );
    let mut hint = "sort the rows, or keep just one run, or one branch of a sweep".to_owned();
    if turned.width > 2 {
        hint = format!("{hint}; {MAP_HINT}");
    }
    Err(TableError::at(turned.line, message).hint(&hint))
}

/// Where a file of more columns repeats most arguments, and not as the steps of a staircase, it is
/// likelier a map than a curve with jumps. Each group holds the rows of one argument.
fn check_repeats(groups: &[&[&Row]]) -> Result<Option<Doubt>, TableError> {
    let most_have = |rows| 2 * groups.iter().filter(|it| it.len() >= rows).count() > groups.len();
    let is_flat = |pair: &[&[&Row]]| pair[0][pair[0].len() - 1].value == pair[1][0].value;
    let Some(repeat) = groups.iter().find_map(|group| group.get(1)) else { return Ok(None) };
    let is_staircase = groups.len() > 1 && groups.windows(2).all(is_flat) && !most_have(3);
    if repeat.width <= 2 || !most_have(2) || is_staircase {
        return Ok(None);
    }
    if most_have(3) {
        let message = "most arguments stand in three rows or more, as this one does";
        let hint = format!("{MAP_HINT}; or save the arguments with more digits");
        return Err(TableError::at(repeat.line, message).hint(&hint));
    }
    let line = repeat.line;
    let message =
        format!("most arguments are repeated, as on line {line}, and each is read as a jump");
    Ok(Some(Doubt::new(DoubtKind::Guess, message, MAP_HINT)))
}
