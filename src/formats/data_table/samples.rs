//! Checks a file of which one column is read as evenly spaced samples.
//!
//! Only its place gives a sample's argument, so a row too many or too few would shift all the rest.

use super::error::{DECIMAL_COMMA_HINT, TableError};
use super::row::Row;

/// Looks at the rows of data in turn.
pub(super) struct SampleChecks<'a> {
    first: Row<'a>,
    header_line: Option<usize>,
    previous_line: usize,
    /// How many blank lines part the first two rows. A file may be double-spaced.
    usual_gap: Option<usize>,
    /// Whether each row so far may be one number with a decimal comma.
    may_have_decimal_commas: bool,
}

impl<'a> SampleChecks<'a> {
    pub(super) fn new(first: &Row<'a>, column: usize, header: Option<&Row>) -> Self {
        Self {
            first: first.clone(),
            previous_line: first.line,
            usual_gap: None,
            may_have_decimal_commas: column == 0 && header.is_none(),
            header_line: header.map(|header| header.line),
        }
    }

    /// `is_blank` tells whether the line of this number may be a row of empty cells.
    pub(super) fn check_row(
        &mut self,
        row: &Row,
        is_blank: impl Fn(usize) -> bool,
    ) -> Result<(), TableError> {
        self.may_have_decimal_commas &= row.may_be_one_number();
        if row.line == self.first.line {
            return Ok(());
        }
        if self.usual_gap.is_none() && self.first.may_be_title_of(row) {
            let message = "it is ambiguous whether this is a title or the first sample";
            return Err(TableError::at(self.first.line, message).hint("start a title with `#`"));
        }
        let blanks = |after: usize, before| (after + 1..before).filter(|&at| is_blank(at)).count();
        let gap = blanks(self.previous_line, row.line);
        if let Some(header) = self.header_line.take()
            && blanks(header, self.first.line) > gap
        {
            return Err(blank_row(header + 1));
        }
        let usual = *self.usual_gap.get_or_insert(gap);
        if gap != usual {
            return Err(blank_row(
                1 + if gap > usual { self.previous_line } else { self.first.line },
            ));
        }
        self.previous_line = row.line;
        Ok(())
    }

    pub(super) fn finish(self) -> Result<(), TableError> {
        if !self.may_have_decimal_commas {
            return Ok(());
        }
        let message = "it is ambiguous whether this comma is decimal or parts two columns";
        let hint = format!("{DECIMAL_COMMA_HINT}; for two columns, name them in a header");
        Err(TableError::at(self.first.line, message).hint(&hint))
    }
}

fn blank_row(line: usize) -> TableError {
    TableError::at(line, "a blank row may be a sample that is missing")
        .hint("fill it in or remove it, since each row is one `argument_step`")
}
