//! A convergence study: solves a deck on finer and finer grids, to give each result an error bar.
//!
//! All [`levels`] are checked before any is solved. Each is run in memory, and its last step gives
//! the [`samples`]. The [`estimate`] of each result's limit goes into the [`summary`].

mod estimate;
mod levels;
mod samples;
mod summary;

pub use estimate::Trend;
pub use levels::ConvergeOptions;
use levels::Level;
use rustc_hash::FxHashSet;
use samples::Samples;
pub use summary::{ConvergedResult, Convergence};

use super::deck::CheckedDeck;
use super::events::{Event, Watcher};
use super::in_memory::run_to_end;
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::shape_text;
use crate::diagnostic::{Diagnostic, Error};
use crate::numerics::parallel::Ranks;

/// The deck has no errors, and the caller has shown its warnings.
pub(crate) fn converge(
    deck: &CheckedDeck,
    options: &ConvergeOptions,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<Convergence, Error> {
    let levels = levels::plan(deck, options, ranks)?;
    let mut warned = Warned::default();
    warned.keep_new(deck.checked.diagnostics.clone());
    let mut samples = Vec::new();
    for (number, level) in levels.iter().enumerate() {
        let cells = &shape_text(&level.cells);
        watcher.tell(Event::LevelStarted { level: number, levels: levels.len(), cells });
        watcher.stop_all_if_cancelled(ranks)?;
        let solved = solve(level, &mut warned, ranks, watcher);
        samples.push(solved.map_err(|error| levels::on_grid(error, level.factor, ""))?);
    }
    if samples.last().is_some_and(may_settle_wrongly) {
        watcher.tell(Event::Note(
            "warning: at a curved Dielectric the largest field has an error that finer cells do not \
             remove, and that no bar here counts; set `dielectric_surfaces = sharp` in PoissonSolver",
        ));
    }
    Ok(Convergence::new(&levels, &samples))
}

fn may_settle_wrongly(samples: &Samples) -> bool {
    samples.caveats.averages_curved_surface && samples.results.iter().any(|it| it.uses_extreme)
}

fn solve(
    Level { deck, .. }: &Level,
    warned: &mut Warned,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<Samples, Error> {
    let mut warn =
        |watcher: &mut Watcher, found| watcher.warn(&deck.report_of(warned.keep_new(found)));
    warn(watcher, deck.checked.diagnostics.clone());
    let mut stepper = deck.prepare(ranks)?;
    warn(watcher, stepper.context.take_warnings());
    let solved = run_to_end(&mut stepper, watcher);
    warn(watcher, stepper.context.take_warnings());
    solved.map_err(|error| deck.error(error))?;
    Ok(Samples::of(&mut stepper))
}

/// The code and place of each warning so far, so that one which every grid gives is shown once.
#[derive(Default)]
struct Warned(FxHashSet<(&'static str, Option<Span>)>);

impl Warned {
    fn keep_new(&mut self, mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let key = |warning: &Diagnostic| (warning.code.id, warning.span);
        warnings.retain(|warning| !self.0.contains(&key(warning)));
        self.0.extend(warnings.iter().map(key));
        warnings
    }
}
