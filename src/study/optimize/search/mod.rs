//! Searches the unit cube for the least cost that meets a condition, with few evaluations of a
//! function that may fail. It knows no deck.
//!
//! A survey of the whole cube finds the scales of the problem, for [`ranking`] its [`trials`], and a
//! start for the [`descent`]. That uses the local [`methods`], on the function's smooth [`extension`].

mod condition;
mod cube;
mod descent;
mod extension;
mod methods;
mod ranking;
#[cfg(test)]
mod tests;
mod trials;

pub(super) use condition::{Condition, Relation};
pub(super) use cube::spread_point;
pub(super) use ranking::{Values, tolerances};
pub(super) use trials::{Ending, Problem, Rule};
use trials::{Function, Trial, Trials};

/// While no trial meets the condition, the search descends from this many points of the survey.
const MOST_STARTS: usize = 3;

/// The survey gives up after this many points for each variable, if too few of them succeed.
pub(super) const MOST_SURVEYED: usize = 65;

#[derive(Debug)]
pub(super) struct Outcome<E> {
    /// One for each call of the function that returned.
    pub trials: Vec<Trial>,
    /// The best trial that did not fail.
    pub best: Option<usize>,
    /// Whether that trial meets the condition.
    pub is_allowed: bool,
    /// Whether the function fails right beside it, though the point is admissible.
    pub is_beside_failure: bool,
    /// Whether a distant trial is exactly as good.
    pub is_on_plateau: bool,
    pub ending: Ending<E>,
}

/// The same problem always makes the same calls, and none of them twice.
pub(super) fn search<E>(problem: &Problem, function: Function<E>) -> Outcome<E> {
    let mut trials = Trials::new(problem, function);
    let ending = survey_and_descend(&mut trials).err().unwrap_or(Ending::Settled);
    trials.fix_scales();
    let best = trials.by_rank().first().copied();
    let values = best.and_then(|best| trials.list[best].values.as_ref());
    let is_allowed = values
        .is_some_and(|it| problem.condition.holds(&it.sides, &tolerances(it, &trials.successes())));
    let is_beside_failure =
        best.is_some_and(|best| trials.failures_beside(best).any(|it| problem.is_admissible(it)));
    let is_on_plateau = best.is_some_and(|best| {
        let is_distant =
            |it: usize| cube::distance(&trials.list[it].point, &trials.list[best].point) > 1e-3;
        (0..trials.list.len()).any(|it| trials.rank(it) == trials.rank(best) && is_distant(it))
    });
    Outcome { trials: trials.list, best, is_allowed, is_beside_failure, is_on_plateau, ending }
}

fn survey_and_descend<E>(trials: &mut Trials<E>) -> Result<(), Ending<E>> {
    let dimensions = trials.dimensions();
    trials.evaluate(&trials.problem.start)?;
    for number in 0..MOST_SURVEYED * dimensions {
        if number >= 2 * dimensions + 3 && trials.successes().len() >= 3 {
            break;
        }
        trials.evaluate(&spread_point(dimensions, number))?;
    }
    trials.fix_scales();
    for start in starts(trials).into_iter().take(MOST_STARTS) {
        trials.incumbent = start;
        trials.stop_if_matched()?;
        descent::descend(trials)?;
        if trials.is_allowed(trials.incumbent) {
            break;
        }
    }
    Ok(())
}

/// The trials to descend from, the most promising first.
fn starts<E>(trials: &Trials<E>) -> Vec<usize> {
    let ranked = trials.by_rank();
    let (1, &[equality]) = (trials.dimensions(), &trials.problem.condition.equalities()[..]) else {
        return ranked;
    };
    // In one variable, a root lies wherever the sign changes between neighbours.
    let is_above = |trial: usize| {
        let [left, right] = trials.list[trial].values.as_ref()?.sides[equality];
        Some(left > right)
    };
    let is_at_root = |&trial: &usize| {
        let mut beside = trials.neighbours(trial).into_iter().filter_map(is_above);
        trials.is_allowed(trial) || beside.any(|other| Some(other) != is_above(trial))
    };
    let at_roots: Vec<_> = ranked.iter().copied().filter(is_at_root).collect();
    if at_roots.is_empty() { ranked.into_iter().take(1).collect() } else { at_roots }
}
