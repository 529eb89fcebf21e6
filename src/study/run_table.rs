//! A table with a row for each run of a sweep or an optimisation: the varied Parameters, the last
//! row of the run's history, and the job's own columns.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;

use crate::formats::{Cell, CsvWriter, FileError};

/// The cells of one row of a history, with the names of their columns.
pub(crate) type HistoryRow = Vec<(String, Cell<'static>)>;

/// The columns that any of several histories has, in the order in which they were first seen.
#[derive(Clone, Default)]
pub(crate) struct HistoryColumns {
    names: Vec<String>,
    known: FxHashSet<String>,
}

impl HistoryColumns {
    /// Says whether any of them was new.
    pub(crate) fn add<'a>(&mut self, names: impl IntoIterator<Item = &'a String>) -> bool {
        let before = self.names.len();
        for name in names {
            if self.known.insert(name.clone()) {
                self.names.push(name.clone());
            }
        }
        self.names.len() > before
    }
}

pub(crate) struct RunTable {
    table: CsvWriter,
    history_columns: Vec<String>,
}

impl RunTable {
    pub(crate) fn create(
        path: &Path,
        varied: &[&str],
        history: &HistoryColumns,
        own_columns: &[&str],
    ) -> Result<Self, FileError> {
        // No name in a deck holds a dot, so these headers cannot clash with a Parameter.
        let unambiguous = |column: &String| {
            if varied.contains(&column.as_str()) {
                format!("history.{column}")
            } else {
                column.clone()
            }
        };
        let mut columns: Vec<_> = varied.iter().map(|&name| name.to_owned()).collect();
        columns.extend(history.names.iter().map(unambiguous));
        columns.extend(own_columns.iter().map(|&name| name.to_owned()));
        Ok(Self {
            table: CsvWriter::create(path, &columns)?,
            history_columns: history.names.clone(),
        })
    }

    /// A column that `last_row` lacks is NaN.
    pub(crate) fn add(
        &mut self,
        varied: &[Cell],
        last_row: &[(String, Cell<'static>)],
        own: &[Cell],
    ) -> Result<(), FileError> {
        let cells: BTreeMap<_, _> = last_row.iter().map(|(name, cell)| (name, *cell)).collect();
        let result = |column| cells.get(column).copied().unwrap_or(Cell::Number(f64::NAN));
        let results = self.history_columns.iter().map(result);
        self.table.row(varied.iter().copied().chain(results).chain(own.iter().copied()))?;
        self.table.flush()
    }
}
