//! Tells a title or a footer that has numbers in the chosen columns from the data next to it.

use super::cells::{Separator, cell};
use super::number::Numeral;
use super::rows::{Row, Sheet};

/// Being out of order makes a row a stray only beside at least so many that are in order.
pub(super) const NEIGHBOURS: usize = 5;

/// One end of a block of complete rows.
pub(super) struct End<'a> {
    pub sheet: Sheet<'a>,
    /// The row at the end, and then one to [`NEIGHBOURS`] more, going inwards.
    pub rows: &'a [&'a Row],
    pub is_first: bool,
    /// 1 if the argument should rise inwards, and -1 if it should fall.
    pub direction: f64,
    /// How many rows the block has.
    pub count: usize,
}

impl End<'_> {
    /// Whether the row at the end is no part of the data.
    pub fn is_stray(&self) -> bool {
        let (end, rest) = (self.rows[0], &self.rows[1..]);
        let step = |pair: &[&Row]| (pair[1].arguments[0] - pair[0].arguments[0]) * self.direction;
        let has_more_words =
            rest.len() > 1 && !end.is_numeric && rest.iter().all(|row| row.cells < end.cells);
        let is_quantity = self.is_first && rest.len() > 1 && self.alone_has_suffix();
        let numbers_columns = self.is_first && self.numbers_columns();
        match self.sheet.arity() {
            0 => {
                let is_count = end.width == 1 && end.value.fract() == 0.0;
                let may_be_title = self.is_first && self.sheet.separator == Separator::Space;
                numbers_columns || is_quantity || (has_more_words && (is_count || may_be_title))
            }
            1 if numbers_columns => step(self.rows) <= 0.0,
            // The order of `500mm` and `1m` is not known until their column is.
            1 if self.rows[..2]
                .iter()
                .all(|row| self.has_suffix(row, &self.sheet.columns[..1])) =>
            {
                false
            }
            1 => {
                let is_count = self.is_first && end.arguments[0] == (self.count - 1) as f64;
                let is_odd = has_more_words || is_quantity || (is_count && rest.len() > 2);
                (is_odd || rest.len() >= NEIGHBOURS)
                    && step(self.rows) < 0.0
                    && rest.windows(2).all(|pair| step(pair) >= 0.0)
            }
            _ => numbers_columns && self.sheet.cells(end.line)[0].is_empty(),
        }
    }

    /// Whether only the row at the end has a suffix, as the title `300K` has.
    fn alone_has_suffix(&self) -> bool {
        let has_suffix = |row: &&Row| self.has_suffix(row, self.sheet.columns);
        has_suffix(&self.rows[0]) && !self.rows[1..].iter().any(has_suffix)
    }

    fn has_suffix(&self, row: &Row, columns: &[usize]) -> bool {
        let cells = self.sheet.cells(row.line);
        let numeral = |&column: &usize| Numeral::of(&cells[column], self.sheet.file.units);
        columns.iter().filter_map(numeral).any(|it| !it.suffix.text.is_empty())
    }

    /// Whether the row is `0,1,2` or `,0,1` above other numbers, as where pandas has no names.
    fn numbers_columns(&self) -> bool {
        let [cells, next] = [0, 1].map(|at| self.sheet.cells(self.rows[at].line));
        let has_index = cells[0].is_empty() && cell(&next, 0) == "0";
        // Among spaces, as in a file for SPICE, two rows at 0 are likelier a jump.
        let starts_again =
            next[0] == "0" && self.count > 2 && self.sheet.separator != Separator::Space;
        let mut names = cells.iter().skip(usize::from(has_index)).enumerate();
        names.all(|(column, name)| *name == column.to_string())
            && (has_index || (self.sheet.arity() > 0 && (next[0].contains('.') || starts_again)))
    }
}
