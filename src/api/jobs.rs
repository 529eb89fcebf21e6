//! The jobs that start from a file and not from a [`Deck`](crate::Deck), because they check the deck
//! many times, need only a part of one, or need none.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::diagnostic::Error;
use crate::numerics::parallel::Ranks;
use crate::plot::PlotOptions;
use crate::study;
use crate::study::deck::overrides;
use crate::study::evaluate::EvaluateOptions;
use crate::study::events::{Event, Watcher};
use crate::study::optimize::{OptimizeOptions, OptimizeSummary};
use crate::study::sample::{Sample, SampleOptions};
use crate::study::sweep::{SweepOptions, SweepSummary};

/// Runs a deck for each combination of Parameter values, as `vsd sweep` does. Every combination is
/// checked before any is run. `parameters` hold in all of them. See [`SweepSummary`] for an example.
pub fn sweep(
    deck: impl AsRef<Path>,
    parameters: &[(&str, &str)],
    options: &SweepOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<SweepSummary, Error> {
    let watcher = &mut Watcher::new(&mut watch);
    study::sweep::sweep(deck.as_ref(), &overrides(parameters), options, &Ranks::alone(), watcher)
}

/// Searches for the Parameter values at which a deck's results are best, as `vsd optimize` does.
/// `parameters` hold in all trials. A search that finds nothing, or is cancelled, returns `Ok` and
/// says so in its summary. See [`OptimizeSummary`] for an example.
pub fn optimize(
    deck: impl AsRef<Path>,
    parameters: &[(&str, &str)],
    options: &OptimizeOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<OptimizeSummary, Error> {
    let (watcher, overrides) = (&mut Watcher::new(&mut watch), &overrides(parameters));
    study::optimize::optimize(deck.as_ref(), overrides, options, &Ranks::alone(), watcher)
}

/// Fills a deck's grid with one of its SpaceTimeFunctions, as `vsd sample` does. The deck needs no
/// boundary conditions. See [`Sample`] for an example.
pub fn sample(
    deck: impl AsRef<Path>,
    parameters: &[(&str, &str)],
    function: &str,
    options: &SampleOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<Sample, Error> {
    let watcher = &mut Watcher::new(&mut watch);
    study::sample::sample(deck.as_ref(), overrides(parameters), function, options, watcher)
}

/// The value of an expression in SI with all its digits, and then its unit, as `vsd eval` prints
/// it; over ranges, a CSV table. See [`EvaluateOptions`] for an example, and [`Function`](crate::Function) for many points.
pub fn evaluate(
    expression: &str,
    parameters: &[(&str, &str)],
    options: &EvaluateOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<String, Error> {
    let watcher = &mut Watcher::new(&mut watch);
    study::evaluate::evaluate(expression, &overrides(parameters), options, watcher)
}

/// Draws a deck (`.vsd`), a dump (`.h5`) or a table of results (`.csv`), as `vsd plot` does. Gives
/// the path of the PNG file. See [`PlotOptions`] for an example.
pub fn plot(
    file: impl AsRef<Path>,
    options: &PlotOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<PathBuf, Error> {
    crate::plot::plot(file.as_ref(), options, &mut Watcher::new(&mut watch))
}
