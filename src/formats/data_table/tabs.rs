//! Decides whether each tab of a file parts two cells, or its tabs only line the columns up.

use std::ops::RangeInclusive;

use super::cells::{Cells, Separator, TextFile, cell};
use super::error::{Doubt, DoubtKind};
use super::number::is_number;
use super::rows::{is_label, is_reading};
use crate::diagnostic::excerpt;

const CHOICES: [Separator; 3] = [Separator::Tab, Separator::Tabs, Separator::Space];

/// How a line would be read.
struct Layout {
    /// For each of the [`CHOICES`], whether it gives numbers in the chosen columns.
    fits: [bool; 3],
    has_label: bool,
    /// How many of its words are numbers.
    numbers: usize,
    /// How many cells its tabs part, and which of them is the last with a number.
    cells: usize,
    last_number: Option<usize>,
    /// How many of those cells are not empty.
    filled: usize,
    /// Whether only spaces part some two numbers.
    has_spaces: bool,
}

/// Each tab parts two cells, unless the file is lined up by eye, or a chosen column would be empty
/// in every row. Then a run of tabs counts as one, or failing that any run of white space.
pub(super) fn choose(file: &TextFile, columns: &[usize]) -> Separator {
    let layouts = file.contents().map(|(_, text)| Layout::of(file, text, columns));
    let mut layouts: Vec<_> = layouts.filter(|layout| layout.filled > 0).collect();
    let has_idle_tabs = layouts.windows(2).any(|pair| pair[0].names_only_filled_cells(&pair[1]));
    layouts.retain(|layout| layout.fits.contains(&true));
    // Settings above the data may have numbers in a column that the data leaves empty.
    if layouts.iter().filter(|layout| !layout.has_label).count() > 1 {
        layouts.retain(|layout| !layout.has_label);
    }
    let runs = layouts.chunk_by(|a, b| a.numbers == b.numbers);
    let Some(run) = runs.max_by_key(|run| run.len()) else { return Separator::Tab };
    let needs_spaces = |layout: &Layout| layout.has_spaces || !layout.fits[..2].contains(&true);
    if run.iter().all(|layout| layout.fits[2]) && run.iter().any(needs_spaces) {
        return Separator::Space;
    }
    // With equally many numbers, these rows have them after more or fewer tabs.
    let is_lined_up = run.iter().any(|it| it.cells != run[0].cells)
        && run.iter().any(|it| it.last_number != run[0].last_number);
    let finds_data = |&choice: &usize| layouts.iter().any(|layout| layout.fits[choice]);
    CHOICES[(usize::from(is_lined_up || has_idle_tabs)..3).find(finds_data).unwrap_or(0)]
}

impl Layout {
    /// Whether this is a header with a name for each filled cell of `row`, and none for the empty.
    fn names_only_filled_cells(&self, row: &Self) -> bool {
        let is_header = self.numbers == 0 && self.cells == self.filled;
        is_header && row.fits[1] && row.filled == self.filled && row.last_number >= Some(row.filled)
    }

    fn of(file: &TextFile, text: &str, columns: &[usize]) -> Self {
        let split = CHOICES.map(|separator| file.split(text, separator));
        let [cells, filled, words] = &split;
        Self {
            fits: split.each_ref().map(|cells| file.is_complete(cells, columns)),
            has_label: is_label(cell(cells, 0)),
            numbers: words.iter().filter(|word| is_reading(word)).count(),
            cells: cells.len(),
            filled: filled.len(),
            last_number: cells.iter().rposition(|cell| is_reading(cell)),
            has_spaces: cells.iter().any(|cell| holds_several_numbers(cell)),
        }
    }
}

/// As `1 2` does, but not `1 000`.
fn holds_several_numbers(cell: &str) -> bool {
    let mut words = cell.split_whitespace();
    words.clone().count() > 1 && words.all(is_number) && !is_number(cell)
}

/// Tells of an empty column that leaves it open how the user has counted the columns.
pub(super) fn counting_doubt(
    file: &TextFile,
    separator: Separator,
    lines: RangeInclusive<usize>,
    header: Option<usize>,
    columns: &[usize],
) -> Option<Doubt> {
    let split = |line| file.split(file.content(line), Separator::Tab);
    let names = header.map(split).unwrap_or_default();
    let mut rows = lines.clone().filter(|&line| !file.content(line).trim().is_empty());
    let matters = |&at: &usize| columns.iter().any(|&column| at <= column);
    let empty = |cells: &Cells, is_named: bool| {
        let fits = |&at: &usize| cells[at].is_empty() && cell(&names, at).is_empty() != is_named;
        (0..cells.len()).take_while(matters).find(fits)
    };
    let (message, hint) = if separator == Separator::Tab {
        let line = *lines.start();
        let column = empty(&split(line), false)?;
        let fits_both_ways = |line| {
            cell(&split(line), column).is_empty()
                && file.is_complete(&file.split(file.content(line), Separator::Space), columns)
        };
        rows.all(fits_both_ways).then_some(())?;
        let message = format!("column {column} is empty from line {line} on, and is counted");
        (message, "if it should be, name it in a header; if not, part the columns with single tabs")
    } else {
        names.iter().all(|name| !name.is_empty()).then_some(())?;
        let (line, column) = rows.find_map(|line| {
            let cells = Some(split(line)).filter(|cells| cells.len() <= names.len())?;
            Some((line, empty(&cells, true)?))
        })?;
        let name = excerpt(&names[column]);
        let message =
            format!("column {column} (`{name}`) is empty on line {line}, and is not counted");
        (message, "to count it, give each row equally many tabs, and choose columns with numbers")
    };
    Some(Doubt::new(DoubtKind::Guess, message, hint))
}
