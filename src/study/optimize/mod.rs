//! An optimisation: searches for the Parameter values at which a deck's results are best.
//!
//! The [`options`] are checked against the deck's [`template`], which gives a [`plan`] with its
//! [`variables`] and [`criteria`]. The [`search`] then asks for one [`trial`] after another, and each
//! is a row of the [`table`]. The [`verdict`] on them is the [`summary`].

mod criteria;
mod options;
mod plan;
mod search;
mod summary;
mod table;
mod template;
mod trial;
mod variables;
mod verdict;

use std::path::Path;

pub use options::{OptimizeOptions, SearchRange};
use plan::Plan;
use search::{Ending, Problem, Values};
pub use summary::OptimizeSummary;
use table::{Row, TrialTable};
use trial::LastStep;

use super::deck::{self, CheckedDeck};
use super::events::{Event, Watcher};
use super::root_rank::{on_root, told_once};
use super::run::{self, RunOptions};
use crate::diagnostic::{Diagnostic, Error, ErrorKind};
use crate::language::Override;
use crate::numerics::parallel::Ranks;
use crate::output::folder::{Study, StudyFolder};

/// On several ranks, each makes the same search, and all take part in each trial.
pub(crate) fn optimize(
    path: &Path,
    overrides: &[Override],
    options: &OptimizeOptions,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<OptimizeSummary, Error> {
    let (plan, valid) = &Plan::new(path, overrides, options).map_err(|it| told_once(ranks, it))?;
    let warned = valid.as_ref().map_or(&[][..], |deck| &deck.checked.diagnostics);
    valid.iter().for_each(|deck| watcher.warn(&deck.report()));
    watcher.stop_all_if_cancelled(ranks)?;
    let path =
        &options.out.clone().unwrap_or_else(|| format!("{}_optimize", deck::name_of(path)).into());
    let folder = on_root(ranks, || {
        let folder = StudyFolder::open(Study::Optimization, path)?;
        folder.move_earlier_study().map(|()| folder)
    })?;

    let mut summary = find_best(plan, path, ranks, watcher)?;
    if summary.found && !summary.was_cancelled {
        run_best(&plan.template.check(&summary.set), warned, path, &mut summary, ranks, watcher)?;
    }
    if summary.found && !summary.was_cancelled {
        on_root(ranks, || folder.map_or(Ok(()), |folder| folder.mark_finished()))?;
    }
    Ok(summary)
}

fn find_best(
    plan: &Plan,
    folder: &Path,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<OptimizeSummary, Error> {
    let names = plan.variables.iter().map(|variable| variable.name.as_str()).collect();
    let table = TrialTable::new(folder, names);
    let mut runner =
        Runner { plan, ranks, watcher, table, steps: Vec::new(), successes: Vec::new() };
    let problem = Problem {
        start: plan.start.clone(),
        has_cost: plan.criteria.objective.is_some(),
        condition: &plan.criteria.required(),
        most_trials: plan.most_runs,
        broken_rules: &|point| variables::broken_rules(&plan.deck_at(point)).into_iter().collect(),
    };
    let outcome = search::search(&problem, &mut |point| runner.make_trial(point));
    match outcome.ending {
        Ending::Stopped(error) if error.kind() != ErrorKind::Cancelled => Err(error),
        _ => Ok(verdict::summary(
            plan,
            &outcome,
            &runner.steps,
            Study::Optimization.table_path(folder),
        )),
    }
}

/// Runs the best trial again, with its files and with the warnings that are not among `warned`.
fn run_best(
    deck: &CheckedDeck,
    warned: &[Diagnostic],
    folder: &Path,
    summary: &mut OptimizeSummary,
    ranks: &Ranks,
    watcher: &mut Watcher,
) -> Result<(), Error> {
    let is_new =
        |new: &&Diagnostic| !warned.iter().any(|it| (it.code, it.span) == (new.code, new.span));
    watcher
        .warn(&deck.report_of(deck.checked.diagnostics.iter().filter(is_new).cloned().collect()));
    let options = RunOptions { out: Some(StudyFolder::best_path(folder)), restart: false };
    let verdict = deck.verdict().map_err(|error| told_once(ranks, error));
    let (run, _) =
        verdict.and_then(|()| run::run(deck, &options, ranks, watcher)).map_err(|error| {
            let note = format!("This was the run of the best trial, {}.", summary.set_options());
            if error.is_silent() { error } else { error.with_note(note) }
        })?;
    summary.was_cancelled = run.was_cancelled;
    summary.folder = (!run.was_cancelled).then_some(run.folder);
    Ok(())
}

/// Makes the trials that the search asks for, and records them.
struct Runner<'a, 'w> {
    plan: &'a Plan,
    ranks: &'a Ranks,
    watcher: &'a mut Watcher<'w>,
    table: TrialTable<'a>,
    /// One for each trial.
    steps: Vec<LastStep>,
    successes: Vec<Values>,
}

impl Runner<'_, '_> {
    /// Gives `None` for a trial that failed. An error ends the search.
    fn make_trial(&mut self, point: &[f64]) -> Result<Option<Values>, Error> {
        let (plan, ranks, trial) = (self.plan, self.ranks, self.steps.len());
        self.watcher.tell(Event::TrialStarted { trial, most_trials: plan.most_runs });
        self.watcher.stop_all_if_cancelled(ranks)?;
        let outputs = plan.criteria.outputs_to_run();
        let deck = plan.template.check_with_outputs(&plan.overrides_at(point), outputs);
        let (step, values) = match trial::run(&deck, ranks, self.watcher) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => (LastStep::default(), Err(error)),
            Ok(step) => {
                let values = plan.criteria.values(|name| step.output(name)).map_err(|text| {
                    told_once(ranks, Error::new(ErrorKind::Run, format!("`{text}` is not finite")))
                });
                (step, values)
            }
        };
        self.add_row(point, &step, values.as_ref().ok())?;
        let description = &self.describe(point, values.is_ok().then_some(&step));
        self.watcher.tell(Event::TrialEnded { trial, description, error: values.as_ref().err() });
        self.steps.push(step);
        Ok(values.ok())
    }

    fn add_row(
        &mut self,
        point: &[f64],
        step: &LastStep,
        values: Option<&Values>,
    ) -> Result<(), Error> {
        let Plan { criteria, variables, .. } = self.plan;
        self.successes.extend(values.cloned());
        let successes: Vec<_> = self.successes.iter().collect();
        let is_allowed =
            |it: &Values| criteria.allowed().holds(&it.sides, &search::tolerances(it, &successes));
        let row = Row {
            varied: variables.iter().zip(point).map(|(it, &position)| it.value(position)).collect(),
            history: step.row.clone(),
            goal: criteria.objective.as_ref().map(|_| step.output(criteria::GOAL)),
            has_failed: values.is_none(),
            is_allowed: values.is_some_and(is_allowed),
        };
        on_root(self.ranks, || self.table.add(row)).map(drop)
    }

    /// `step` is `None` if the trial failed.
    fn describe(&self, point: &[f64], step: Option<&LastStep>) -> String {
        let values = self.plan.variables.iter().zip(point).map(|(it, &at)| it.describe(at));
        let results = step.map_or_else(
            || vec!["failed".to_owned()],
            |it| {
                verdict::goal(self.plan, it)
                    .into_iter()
                    .chain(verdict::comparisons(self.plan, it))
                    .collect()
            },
        );
        format!("{}; {}", values.collect::<Vec<_>>().join(", "), results.join("; "))
    }
}
