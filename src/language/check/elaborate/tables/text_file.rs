//! A text file that has been read, with the Table that names it.

use super::source::TableSource;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Sources;
use crate::formats::data_table::TextTable;
use crate::language::schema::Key;

pub(super) struct TableWithFile<'a> {
    pub source: &'a TableSource<'a>,
    pub sources: &'a Sources,
    pub table: &'a TextTable,
    pub columns: &'a [usize],
}

impl TableWithFile<'_> {
    /// Says to write these keys, and offers the edit unless one of `others` would have to change.
    pub fn offer(&self, warning: Diagnostic, keys: &str, others: &[Key]) -> Diagnostic {
        let warning = warning.hint(format!("write `{keys}`"));
        if others.iter().any(|key| self.source.record.written(key).is_some()) {
            return warning;
        }
        let name = self.source.span;
        warning.propose(name, format!("{}; {keys}", self.sources.snippet(name)))
    }
}

pub(super) fn is_near(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * b.abs()
}
