//! A run's history, in memory.

use std::path::Path;

use crate::diagnostic::{Error, ErrorKind};
use crate::formats::{Cell, read_columns};
use crate::output::folder::OutputFolder;
use crate::simulation::Stepper;

/// The rows of a history, by column.
///
/// ```
/// let deck = vsdeck::Deck::from_text(
///     "BasicSettings { time_step = 1 s; number_of_steps = 5; steps_between_history_rows = 2 }
///      Grid { lower = [0]; upper = [1 m]; cells = [10] }
///      Dirichlet { surface = other_faces; value = 0 }",
///     &[],
/// )?;
/// let mut simulation = deck.start_recording(vsdeck::print_warnings)?;
/// simulation.finish(vsdeck::print_warnings)?;
/// let history: vsdeck::History = simulation.recorded_history().expect("it is recording");
/// assert_eq!(history.columns[0], ("step".to_owned(), vec![0.0, 2.0, 4.0, 5.0]));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// The name of each column, and its values in SI.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl History {
    /// With the current step as its only row. That step must be measured.
    pub(super) fn starting_at(stepper: &Stepper) -> Self {
        let column = |(name, cell): (&str, Cell)| (name.to_owned(), vec![number(cell)]);
        Self { columns: stepper.history_row().map(column).collect() }
    }

    pub(super) fn read(folder: &Path, deck_name: &str) -> Result<Self, Error> {
        let path = OutputFolder::history_in(folder, deck_name);
        let columns = read_columns(&path).map_err(|error| Error::new(ErrorKind::Run, error))?;
        Ok(Self { columns: columns.into_iter().map(|it| (it.name, it.values)).collect() })
    }

    /// The step must be measured.
    pub(super) fn add_row(&mut self, stepper: &Stepper) {
        for ((_, values), (_, cell)) in self.columns.iter_mut().zip(stepper.history_row()) {
            values.push(number(cell));
        }
    }
}

pub(super) fn number(cell: Cell) -> f64 {
    match cell {
        Cell::Count(count) => count as f64,
        Cell::Number(number) => number,
        Cell::Text(_) => f64::NAN,
    }
}
