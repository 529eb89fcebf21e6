//! Opens and writes the CSV files of a run, its history and tracks, for a new run or a restart.
//! What the history holds is set in `simulation/results/history_columns.rs`.

use std::path::Path;

use super::folder::OutputFolder;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::restart::{RESULTS_SET_ASIDE, ROWS_MISSING};
use crate::diagnostic::wording::counted;
use crate::formats::{CsvWriter, FileError, Resumed};
use crate::simulation::Stepper;
use crate::simulation::results::history_columns;

const TRACK_COLUMNS: [&str; 9] = ["particle", "step", "time", "x", "y", "z", "vx", "vy", "vz"];

/// How a run begins.
#[derive(Clone, Copy)]
pub(crate) enum Beginning {
    New,
    /// A restart that found no complete dump.
    Again,
    /// A restart from the dump of this number, at whose step the simulation stands.
    From(u64),
}

pub(crate) struct RunTables {
    history: CsvWriter,
    /// One for each Particles block.
    pub tracks: Vec<CsvWriter>,
}

impl RunTables {
    /// `in_flight` tells for each Particles block whether a tracked particle still flies.
    pub(crate) fn open(
        stepper: &Stepper,
        folder: &OutputFolder,
        beginning: Beginning,
        in_flight: &[bool],
    ) -> Result<Self, FileError> {
        let context = &stepper.context;
        match beginning {
            Beginning::From(dump) => return Self::resume(stepper, folder, dump, in_flight),
            Beginning::New => folder.move_earlier_run()?,
            Beginning::Again => {
                let place = folder.new_place_aside();
                let files = folder.set_aside_after(None, &place)?;
                context.warn(set_aside(
                    "no dump is whole, so the run starts again",
                    files,
                    0,
                    &place,
                ));
            }
        }
        let columns = history_columns::names(&stepper.history);
        let history = CsvWriter::create(&folder.history_path(), &columns)?;
        let species = context.model.particles.iter();
        let tracks =
            species.map(|it| CsvWriter::create(&folder.tracks_path(&it.name), &TRACK_COLUMNS));
        Ok(Self { history, tracks: tracks.collect::<Result<_, _>>()? })
    }

    fn resume(
        stepper: &Stepper,
        folder: &OutputFolder,
        dump: u64,
        in_flight: &[bool],
    ) -> Result<Self, FileError> {
        let (context, step) = (&stepper.context, stepper.step);
        let place = folder.new_place_aside();
        let files = folder.set_aside_after(Some(dump), &place)?;
        let path = folder.history_path();
        let columns = history_columns::names(&stepper.history);
        // A thinned history has a row where the earlier run ended, which one whole run would lack.
        let keeps_row = history_row_is_due(stepper) || stepper.is_finished();
        let last_row = if keeps_row { step } else { step - 1 };
        let (history, mut found) = CsvWriter::resume(&path, &columns, last_row, &place)?;
        let mut tables = Self { history, tracks: Vec::new() };
        let mut rows = found.rows_set_aside;
        // That row alone is no cause for a warning.
        if !keeps_row && rows == 1 && files == 0 {
            rows = 0;
        }
        if keeps_row && found.steps.last() != Some(&step) {
            tables.add_history_row(stepper)?;
            found.steps.push(step);
        }
        let stride = context.model.settings.steps_between_history_rows;
        let mut gaps = Vec::from_iter(gap(&path, &found, step, stride));
        for (block, &in_flight) in context.model.particles.iter().zip(in_flight) {
            let path = folder.tracks_path(&block.name);
            let (table, found) = CsvWriter::resume(&path, &TRACK_COLUMNS, step, &place)?;
            let last = if in_flight { step } else { found.steps.last().copied().unwrap_or(0) };
            gaps.extend(gap(&path, &found, last, 1).filter(|_| block.tracked > 0));
            rows += found.rows_set_aside;
            tables.tracks.push(table);
        }
        context.warn(gaps);
        let what = format!("the run goes on from step {step}, the last complete dump");
        context.warn(set_aside(&what, files, rows, &place));
        Ok(tables)
    }

    pub(crate) fn add_history_row(&mut self, stepper: &Stepper) -> Result<(), FileError> {
        self.history.row(stepper.history_row().map(|(_, cell)| cell))
    }

    pub(crate) fn flush(&mut self) -> Result<(), FileError> {
        self.tracks.iter_mut().chain([&mut self.history]).try_for_each(CsvWriter::flush)
    }
}

/// With `steps_between_history_rows = 0` this holds at step 0 alone.
pub(crate) fn history_row_is_due(stepper: &Stepper) -> bool {
    stepper.step.is_multiple_of(stepper.context.model.settings.steps_between_history_rows)
}

fn set_aside(what_happens: &str, files: usize, rows: usize, place: &Path) -> Option<Diagnostic> {
    let counts = [(files, "file"), (rows, "row")].into_iter().filter(|&(count, _)| count > 0);
    let moved: Vec<_> = counts.map(|(count, noun)| counted(count, noun)).collect();
    let message = format!("{what_happens}; {} moved to `{}`", moved.join(" and "), place.display());
    (!moved.is_empty()).then(|| Diagnostic::unplaced(RESULTS_SET_ASIDE, message))
}

/// The warning for a table that lacks one of the multiples of `stride` up to `last`.
fn gap(path: &Path, Resumed { steps, .. }: &Resumed, last: u64, stride: u64) -> Option<Diagnostic> {
    let due = (0..=last.checked_div(stride).unwrap_or(0)).map(|row| row * stride);
    let mut missing = due.filter(|step| steps.binary_search(step).is_err());
    let first = missing.next()?;
    let missing = counted(1 + missing.count(), "step");
    let message = format!("`{}` has no rows for {missing}, from step {first} on", path.display());
    let hint = "the run goes on, and leaves that gap";
    Some(Diagnostic::unplaced(ROWS_MISSING, message).hint(hint))
}
