//! Puts the outcome of a search into words, and into the summary.

use std::path::PathBuf;

use super::criteria::{Comparison, GOAL, side_name};
use super::plan::Plan;
use super::search::{Ending, Outcome, Relation};
use super::summary::OptimizeSummary;
use super::trial::LastStep;
use crate::diagnostic::wording::counted;
use crate::model::dimension::{Dimension, readable};

/// `steps` has the last step of each trial.
pub(super) fn summary<E>(
    plan: &Plan,
    outcome: &Outcome<E>,
    steps: &[LastStep],
    table: PathBuf,
) -> OptimizeSummary {
    let (converged, ending) = ending(plan, outcome);
    let mut summary = OptimizeSummary {
        found: outcome.is_allowed,
        converged,
        was_cancelled: matches!(outcome.ending, Ending::Stopped(_)),
        runs: outcome.trials.len(),
        table,
        ..OptimizeSummary::default()
    };
    summary.lines.search = [ending].into_iter().chain(remarks(plan, outcome)).collect();
    summary.lines.fixed = plan.template.overrides.clone();
    let Some(best) = outcome.best else { return summary };
    let (point, step) = (&outcome.trials[best].point, &steps[best]);
    for (variable, &position) in plan.variables.iter().zip(point) {
        summary.parameters.push((variable.name.clone(), variable.value(position)));
        summary.lines.parameters.push(variable.describe(position));
    }
    for name in &step.outputs {
        summary.outputs.push((name.clone(), step.output(name)));
        summary.lines.outputs.push(format!("{name} = {}", step.readable(name)));
    }
    summary.set = plan.overrides_at(point);
    summary.goal = plan.criteria.objective.as_ref().map(|_| step.output(GOAL));
    summary.lines.goal = goal(plan, step);
    summary.lines.comparisons = comparisons(plan, step).collect();
    summary
}

/// Such as `stress = 3 kV/m`.
pub(super) fn goal(plan: &Plan, step: &LastStep) -> Option<String> {
    plan.criteria.objective.as_ref().map(|it| format!("{} = {}", it.text, step.readable(GOAL)))
}

/// Each such as `stress <= limit: 3 kV/m against 4 kV/m`.
pub(super) fn comparisons(plan: &Plan, step: &LastStep) -> impl Iterator<Item = String> {
    plan.criteria.comparisons.iter().enumerate().map(|(number, comparison)| {
        let Comparison { texts: [left, right], relation, .. } = comparison;
        let sign = match relation {
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Equal => "==",
        };
        // A bare number takes the unit of the other side.
        let names = [0, 1].map(|side| side_name(number, side));
        let dimension = names.iter().map(|name| step.dimension(name)).find(|it| !it.is_none());
        let [one, other] =
            names.map(|it| readable(step.output(&it), dimension.unwrap_or(Dimension::NONE)));
        format!("{left} {sign} {right}: {one} against {other}")
    })
}

/// Whether the search converged, and how it ended.
fn ending<E>(plan: &Plan, outcome: &Outcome<E>) -> (bool, String) {
    let trials = counted(outcome.trials.len(), "trial");
    let is_match = plan.criteria.objective.is_none();
    let costs: Vec<_> = outcome.trials.iter().flat_map(|it| &it.values).map(|it| it.cost).collect();
    let is_flat = costs.len() > 1 && costs.iter().all(|&cost| cost == costs[0]);
    let sought = if is_match { "match" } else { "allowed point" };
    let failure = match (&outcome.ending, outcome.is_allowed) {
        (Ending::Stopped(_), _) => format!("stopped after {trials}"),
        (_, true) if is_match => return (true, format!("matched in {trials}")),
        _ if costs.is_empty() => format!("found no allowed point: {trials} failed, and none ran"),
        (Ending::OutOfTrials, false) => {
            format!("found no {sought} in {trials}; --max-runs allows more")
        }
        (Ending::Settled, false) => format!("found no {sought} in {trials}"),
        (Ending::OutOfTrials, true) => {
            format!("has not converged in {trials}; --max-runs allows more")
        }
        (Ending::Settled, true) if is_flat => {
            format!("has no optimum to converge on: the goal is the same in {trials}")
        }
        (Ending::Settled, true) => return (true, format!("converged in {trials}")),
    };
    (false, failure)
}

fn remarks<E>(plan: &Plan, outcome: &Outcome<E>) -> Vec<String> {
    let is_match = plan.criteria.objective.is_none() && outcome.is_allowed;
    let Some(best) =
        outcome.best.filter(|_| matches!(outcome.ending, Ending::Settled) && !is_match)
    else {
        return Vec::new();
    };
    let positions = plan.variables.iter().zip(&outcome.trials[best].point);
    let at_ends = positions.filter(|(_, position)| !(1e-9..=1.0 - 1e-9).contains(*position));
    let mut remarks: Vec<_> = at_ends
        .map(|(variable, _)| format!("`{}` is at an end of its range", variable.name))
        .collect();
    if outcome.is_on_plateau {
        remarks
            .push("other values do exactly as well; if the goal moves in steps, sweep them".into());
    }
    if outcome.is_beside_failure {
        remarks.push("runs fail right beside this point; an Assert or --subject-to marks such an edge more exactly".into());
    }
    remarks
}
