//! `optimize.csv`: a row for each trial.

use std::path::{Path, PathBuf};

use crate::formats::{Cell, FileError};
use crate::output::folder::Study;
use crate::study::run_table::{HistoryColumns, HistoryRow, RunTable};

pub(super) struct Row {
    pub varied: Vec<f64>,
    pub history: HistoryRow,
    /// `None` where the goal is a match.
    pub goal: Option<f64>,
    pub has_failed: bool,
    pub is_allowed: bool,
}

/// The history's columns are known only from trials that ran, and may grow with a Parameter. So the
/// table keeps its rows, and is written again when a trial brings a new column.
pub(super) struct TrialTable<'a> {
    path: PathBuf,
    varied: Vec<&'a str>,
    columns: HistoryColumns,
    rows: Vec<Row>,
    file: Option<RunTable>,
}

impl<'a> TrialTable<'a> {
    pub(super) fn new(folder: &Path, varied: Vec<&'a str>) -> Self {
        let path = Study::Optimization.table_path(folder);
        Self { path, varied, columns: HistoryColumns::default(), rows: Vec::new(), file: None }
    }

    pub(super) fn add(&mut self, row: Row) -> Result<(), FileError> {
        let has_new_column = self.columns.add(row.history.iter().map(|(name, _)| name));
        let (mut file, first) = match self.file.take().filter(|_| !has_new_column) {
            Some(file) => (file, self.rows.len()),
            None => {
                let goal = row.goal.map(|_| "optimize.goal").into_iter();
                let own = goal.chain(["optimize.run", "optimize.failed", "optimize.allowed"]);
                let own: Vec<_> = own.collect();
                (RunTable::create(&self.path, &self.varied, &self.columns, &own)?, 0)
            }
        };
        self.rows.push(row);
        for (number, row) in self.rows.iter().enumerate().skip(first) {
            let varied: Vec<_> = row.varied.iter().copied().map(Cell::Number).collect();
            let marks =
                [number as u64, row.has_failed.into(), row.is_allowed.into()].map(Cell::Count);
            let own: Vec<_> = row.goal.map(Cell::Number).into_iter().chain(marks).collect();
            file.add(&varied, &row.history, &own)?;
        }
        self.file = Some(file);
        Ok(())
    }
}
