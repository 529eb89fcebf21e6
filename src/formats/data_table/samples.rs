//! One column, read as evenly spaced samples.
//!
//! Only its place gives a sample's argument, so a row with no number keeps its place, and a row
//! that may or may not be a sample brings a doubt.

use super::blocks::Blocks;
use super::error::{Doubt, DoubtKind};
use super::lattice::DataTable;
use super::rows::{Kind, Row};

/// The table's argument is the number of each sample, counted from 0.
pub(super) fn table(blocks: &Blocks, doubts: &mut Vec<Doubt>) -> DataTable {
    let extent = blocks.extent();
    // Among several columns, a row that is missing still has its separators.
    let is_gap =
        |row: &Row| row.kind == Kind::Blank && (row.cells > 1 || blocks.first().cells == 1);
    let is_sample = |row: &Row| row.kind != Kind::Blank;
    let rows = &blocks.rows[extent.clone()];
    let mut between: Vec<&[Row]> = rows.split(is_sample).collect();
    between.pop();
    let gaps_in = |rows: &[Row]| rows.iter().filter(|row| is_gap(row)).count();
    // A file may be double-spaced.
    let spacing = between.iter().skip(1).map(|rows| gaps_in(rows)).min().unwrap_or(0);

    let (mut places, mut values, mut counted, mut place) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for (row, before) in rows.iter().filter(|row| is_sample(row)).zip(between) {
        let gaps = before.iter().filter(|row| is_gap(row)).skip(spacing).step_by(spacing + 1);
        let earlier = counted.len();
        counted.extend(gaps.map(|gap| gap.line));
        place += counted.len() - earlier;
        if row.is_complete() {
            places.push(place as f64);
            values.push(row.value);
        }
        place += 1;
    }
    let describe = |line| format!("line {line} is blank, and is counted as a missing sample");
    let hint = "each row is one `argument_step`, so remove a blank line that is no sample";
    doubts.extend(Doubt::about_lines(DoubtKind::Guess, counted, describe, hint));

    let above = &blocks.rows[..extent.start];
    let header = above.iter().rposition(|row| row.kind != Kind::Blank);
    if let Some(header) = header.filter(|&at| above[at].cells == blocks.first().cells)
        && gaps_in(&above[header..]) > spacing
    {
        let line = above[header + 1].line;
        let message = format!("line {line} is blank, and is not counted as a sample");
        let hint = "remove the line, or write `NaN` in it if the first sample is missing";
        doubts.push(Doubt::new(DoubtKind::Guess, message, hint));
    }
    DataTable { axes: vec![places], values }
}
