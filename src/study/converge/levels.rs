//! The grids of a convergence study, and the checks that come before any is solved.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::diagnostic::wording::shape_text;
use crate::diagnostic::{Error, ErrorKind};
use crate::model::Model;
use crate::model::dimension::all_digits;
use crate::numerics::parallel::Ranks;
use crate::setup::context::RunContext;
use crate::setup::error::agree;
use crate::study::deck::CheckedDeck;
use crate::study::root_rank::told_once;

/// An order takes three values.
const LEVELS: RangeInclusive<usize> = 3..=20;
/// Grids that are more alike than this differ mostly by where surfaces happen to cut their cells.
const RATIOS: RangeInclusive<f64> = 1.25..=10.0;

/// The grids of a convergence study.
///
/// ```
/// let mut options = vsdeck::ConvergeOptions::default();
/// assert_eq!((options.levels, options.ratio), (3, 2.0));
/// options.levels = 4;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConvergeOptions {
    /// How many grids there are, from 3 to 20. The first is the deck's own.
    pub levels: usize,
    /// How many times finer each grid is than the one before, from 1.25 to 10.
    pub ratio: f64,
}

impl Default for ConvergeOptions {
    fn default() -> Self {
        Self { levels: 3, ratio: 2.0 }
    }
}

/// The deck on one grid. It has no errors.
pub(super) struct Level {
    pub deck: CheckedDeck,
    pub model: Arc<Model>,
    /// The `--refine` that gives this grid.
    pub factor: f64,
    /// Along each axis.
    pub cells: Vec<usize>,
}

/// The levels, coarsest first. It fails on all ranks together.
pub(super) fn plan(
    deck: &CheckedDeck,
    options: &ConvergeOptions,
    ranks: &Ranks,
) -> Result<Vec<Level>, Error> {
    check_options(options).map_err(|error| told_once(ranks, error))?;
    agree(ranks, deck.model()).map_err(|error| deck.error(error))?;
    let level = |number: usize| {
        let factor = options.ratio.powi(number as i32);
        let advice = if number == 0 { "" } else { FEWER_CELLS };
        Level::new(deck, factor, ranks)
            .map_err(|error| on_grid(error, deck.overrides.refinement * factor, advice))
    };
    let levels = (0..options.levels).map(level).collect::<Result<Vec<_>, _>>()?;
    require_more_cells(&levels).map_err(|error| told_once(ranks, error))?;
    Ok(levels)
}

const FEWER_CELLS: &str =
    " For fewer cells, lower --levels or --ratio, or start coarser with --refine.";

impl Level {
    fn new(base: &CheckedDeck, factor: f64, ranks: &Ranks) -> Result<Self, Error> {
        let checked = base.refined(factor).and_then(|deck| deck.verdict().map(|()| deck));
        let deck = checked.map_err(|error| told_once(ranks, error))?;
        // A context allocates nothing over the grid, but refuses one that will not fit in memory.
        let context = |model| RunContext::new(model, &deck.checked.graph, ranks.clone());
        let model =
            agree(ranks, deck.model().and_then(context)).map_err(|it| deck.error(it))?.model;
        let cells = model.grid.cell_counts();
        Ok(Self { factor: deck.overrides.refinement, deck, model, cells })
    }
}

fn check_options(&ConvergeOptions { levels, ratio }: &ConvergeOptions) -> Result<(), Error> {
    if !LEVELS.contains(&levels) {
        let (least, most) = LEVELS.into_inner();
        return Err(Error::usage(format!(
            "--levels must be from {least} to {most}, not {levels}; it takes three grids to see how \
             a result converges"
        )));
    }
    if !RATIOS.contains(&ratio) {
        let ((least, most), ratio) = (RATIOS.into_inner(), all_digits(ratio));
        return Err(Error::usage(format!(
            "--ratio must be from {least} to {most}, not {ratio}; 2 doubles the cells along each \
             axis from one grid to the next"
        )));
    }
    Ok(())
}

/// The error along an axis that gains no cells would not show.
fn require_more_cells(levels: &[Level]) -> Result<(), Error> {
    for [coarse, fine] in levels.array_windows() {
        let mut axes = 0..fine.cells.len();
        if let Some(axis) = axes.find(|&axis| fine.cells[axis] <= coarse.cells[axis]) {
            let name = fine.model.grid.axis_name(axis);
            let [coarse, fine] = [coarse, fine].map(|level| shape_text(&level.cells));
            return Err(Error::usage(format!(
                "the grids of {coarse} and {fine} cells are alike along {name}, so the error along \
                 it would not show; raise --ratio, or start with more cells"
            )));
        }
    }
    Ok(())
}

/// Says on which grid an error came up.
pub(super) fn on_grid(error: Error, factor: f64, advice: &str) -> Error {
    if error.is_silent() || error.kind() == ErrorKind::Cancelled {
        return error;
    }
    error.with_note(format!("This was on the grid of --refine {}.{advice}", all_digits(factor)))
}
