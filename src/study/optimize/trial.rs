//! One trial: a run in memory, of which only the last step is kept.

use rustc_hash::FxHashMap;

use super::criteria::is_criterion;
use crate::diagnostic::Error;
use crate::formats::Cell;
use crate::model::dimension::{Dimension, readable};
use crate::numerics::parallel::Ranks;
use crate::simulation::Stepper;
use crate::study::deck::CheckedDeck;
use crate::study::events::Watcher;
use crate::study::in_memory::run_to_end;
use crate::study::root_rank::told_once;
use crate::study::run_table::HistoryRow;

/// The last step of a trial. It is empty if the trial failed before then.
#[derive(Default)]
pub(super) struct LastStep {
    /// The columns that a run of the deck itself has.
    pub row: HistoryRow,
    /// The names of the deck's own Outputs.
    pub outputs: Vec<String>,
    /// Those of all Outputs, the criteria's included.
    values: FxHashMap<String, (f64, Dimension)>,
}

impl LastStep {
    fn of(stepper: &Stepper) -> Self {
        let outputs = &stepper.context.model.results.outputs;
        let cells: FxHashMap<_, _> = stepper.history_row().collect();
        let number = |name: &str| if let Cell::Number(it) = cells[name] { it } else { f64::NAN };
        // Every rank's search must take the same steps, so all use the root's bits.
        let ranks = stepper.context.ranks();
        let mut numbers: Vec<_> =
            outputs.iter().map(|it| if ranks.is_root() { number(&it.name) } else { 0.0 }).collect();
        ranks.sum_each(&mut numbers);
        let values = outputs.iter().zip(numbers).map(|(output, number)| {
            (output.name.clone(), (number, output.dimension.unwrap_or(Dimension::NONE)))
        });
        let row = stepper.history_row().filter(|(name, _)| !is_criterion(name));
        let names = outputs.iter().map(|output| output.name.clone());
        Self {
            row: row.map(|(name, cell)| (name.to_owned(), cell)).collect(),
            outputs: names.filter(|name| !is_criterion(name)).collect(),
            values: values.collect(),
        }
    }

    pub(super) fn output(&self, name: &str) -> f64 {
        self.values.get(name).map_or(f64::NAN, |&(value, _)| value)
    }

    pub(super) fn dimension(&self, name: &str) -> Dimension {
        self.values.get(name).map_or(Dimension::NONE, |&(_, dimension)| dimension)
    }

    pub(super) fn readable(&self, name: &str) -> String {
        readable(self.output(name), self.dimension(name))
    }
}

/// Fails or succeeds on all ranks together. It writes no file, and drops the run's warnings.
pub(super) fn run(
    deck: &CheckedDeck,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<LastStep, Error> {
    deck.verdict().map_err(|error| told_once(ranks, error))?;
    let mut stepper = deck.prepare(ranks)?;
    run_to_end(&mut stepper, watcher).map_err(|error| deck.error(error))?;
    Ok(LastStep::of(&stepper))
}
