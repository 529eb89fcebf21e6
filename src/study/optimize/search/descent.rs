//! Descends from one trial to the nearest optimum, by whichever method suits the function there.
//!
//! Methods that fit models are quick where the function is smooth. They stall at the kink of a
//! maximum and beside failures, and there a method that only compares values takes over.

use super::cube::{clamped, distance, turned_axes};
use super::extension::{Edge, extended};
use super::methods::{self, Steps};
use super::ranking::Rank;
use super::trials::{Ending, Trials};

/// How closely an optimum is located.
const RESOLUTION: f64 = 1e-5;

/// The same for the simplex, which needs many more trials for each digit.
const SIMPLEX_RESOLUTION: f64 = 1e-4;

/// What the function is like around a point.
#[derive(Clone, Copy, PartialEq)]
enum Surroundings {
    Smooth,
    Kinked,
    Failing,
}

/// Starts from the incumbent, and leaves the optimum as the incumbent.
pub(super) fn descend<E>(trials: &mut Trials<E>) -> Result<(), Ending<E>> {
    if trials.dimensions() == 1 {
        return descend_along_line(trials);
    }
    // Fine steps are wasted against an edge that the models do not know of yet.
    let may_meet_edge = trials.list.iter().any(|trial| trial.values.is_none());
    if may_meet_edge {
        fit_models_once(trials, None, Steps { first: 0.1, last: 0.01 })?;
    }
    if Edge::beside_incumbent(trials).is_none() {
        fit_models(trials, None, if may_meet_edge { 0.01 } else { 0.1 })?;
    }
    let mut idle_rounds = 0;
    for round in 0.. {
        let (before, rank) = (trials.incumbent_point(), trials.rank(trials.incumbent));
        let surroundings = improve(trials, round)?;
        let has_moved = distance(&before, &trials.incumbent_point()) > 10.0 * SIMPLEX_RESOLUTION;
        let has_gained = rank.merit() - trials.rank(trials.incumbent).merit() > 1e-9;
        idle_rounds = if has_moved && has_gained { 0 } else { idle_rounds + 1 };
        // A simplex often stalls against failures, and then another one gets further.
        if idle_rounds > usize::from(surroundings == Surroundings::Failing) {
            break;
        }
    }
    Ok(())
}

fn descend_along_line<E>(trials: &mut Trials<E>) -> Result<(), Ending<E>> {
    if !trials.problem.condition.is_empty() {
        fit_models(trials, None, 0.1)?;
    }
    // The optimum lies between the incumbent's neighbours, so close ones confirm it.
    let before = trials.incumbent;
    let bracket = trials.neighbours(before).map(|trial| trials.list[trial].point[0]);
    if !holds_an_equality(trials) && bracket[1] - bracket[0] > 4.0 * RESOLUTION {
        let start = trials.list[before].point[0];
        methods::brent(&mut |point| trials.merit(point), start, bracket, RESOLUTION)?;
    }
    if trials.incumbent != before {
        refine_near_miss(trials, None)?;
    }
    while let Some(position) = beside_plateau(trials) {
        trials.evaluate(&[position])?;
    }
    Ok(())
}

/// Where the function moves in steps, as `round` makes it, ties mislead Brent's method. This gives
/// the middle of a gap beside the incumbent's step that could hide another step.
fn beside_plateau<E>(trials: &Trials<E>) -> Option<f64> {
    let position = |trial: usize| trials.list[trial].point[0];
    let [below, above] = [0, 1].map(|side| {
        let mut end = trials.incumbent;
        loop {
            let next = trials.neighbours(end)[side];
            if next == end || trials.rank(next) != trials.rank(end) {
                return [end, next].map(position);
            }
            end = next;
        }
    });
    let width = above[0] - below[0];
    let is_wide =
        |[end, next]: &[f64; 2]| (next - end).abs() > (width / 2.0).max(100.0 * RESOLUTION);
    [below, above]
        .into_iter()
        .find(is_wide)
        .map(|[end, next]| (end + next) / 2.0)
        .filter(|_| !holds_an_equality(trials))
}

/// Starts afresh from the incumbent, and says what it found around it.
fn improve<E>(trials: &mut Trials<E>, round: usize) -> Result<Surroundings, Ending<E>> {
    let edge = Edge::beside_incumbent(trials);
    if edge.is_some() {
        fit_models(trials, edge.as_ref(), 0.02)?;
    }
    let surroundings = surroundings(trials, edge.as_ref())?;
    let needs_simplex = surroundings != Surroundings::Smooth && !holds_an_equality(trials);
    if needs_simplex {
        move_simplex(trials, round)?;
    }
    if edge.is_none() && (!needs_simplex || !trials.problem.condition.is_empty()) {
        fit_models(trials, None, 0.01)?;
    }
    Ok(surroundings)
}

/// A method that only compares values cannot follow the thin band in which an equality holds.
fn holds_an_equality<E>(trials: &Trials<E>) -> bool {
    !trials.problem.condition.equalities().is_empty() && trials.is_allowed(trials.incumbent)
}

fn fit_models<E>(
    trials: &mut Trials<E>,
    edge: Option<&Edge>,
    first_step: f64,
) -> Result<(), Ending<E>> {
    fit_models_once(trials, edge, Steps { first: first_step, last: RESOLUTION })?;
    refine_near_miss(trials, edge)
}

/// A match may need more digits than a minimum does.
fn refine_near_miss<E>(trials: &mut Trials<E>, edge: Option<&Edge>) -> Result<(), Ending<E>> {
    match trials.rank(trials.incumbent) {
        Rank::Breaking(violation) if violation < 1e-2 => {
            fit_models_once(trials, edge, Steps { first: RESOLUTION, last: 1e-11 })
        }
        _ => Ok(()),
    }
}

fn fit_models_once<E>(
    trials: &mut Trials<E>,
    edge: Option<&Edge>,
    steps: Steps,
) -> Result<(), Ending<E>> {
    let start = trials.incumbent_point();
    let count = extended(trials, edge, &start)?.len() - 1;
    if count == 0 {
        return methods::bobyqa(&mut |point| Ok(extended(trials, None, point)?[0]), &start, steps);
    }
    let mut function = |point: &[f64]| {
        let mut values = extended(trials, edge, point)?;
        Ok((values.remove(0), values))
    };
    methods::cobyla(&mut function, count, &start, steps)
}

fn move_simplex<E>(trials: &mut Trials<E>, round: usize) -> Result<(), Ending<E>> {
    const SIZE: f64 = 0.03;
    let start = trials.incumbent_point();
    let mut simplex = vec![start.clone()];
    for axis in turned_axes(start.len(), round) {
        let [forward, backward] = [SIZE, -SIZE]
            .map(|size| start.iter().zip(&axis).map(|(at, it)| at + size * it).collect::<Vec<_>>());
        let is_blocked =
            clamped(&forward) != forward || trials.merit(&forward)? >= Rank::Failed.merit();
        simplex.push(if is_blocked { backward } else { forward });
    }
    methods::nelder_mead(&mut |point| trials.merit(point), simplex, SIMPLEX_RESOLUTION)
}

/// Takes second differences across the incumbent, along each axis on which it is free to move.
fn surroundings<E>(trials: &mut Trials<E>, edge: Option<&Edge>) -> Result<Surroundings, Ending<E>> {
    const STEP: f64 = 5.0 * RESOLUTION;
    /// The least change of slope that counts as a kink.
    const KINK: f64 = 5e-3;
    let (trial, centre) = (trials.incumbent, trials.incumbent_point());
    let at_centre = extended(trials, edge, &centre)?;
    let mut is_kinked = false;
    for axis in (0..centre.len()).filter(|&axis| (STEP..=1.0 - STEP).contains(&centre[axis])) {
        let mut beside = |step: f64| {
            let mut point = centre.clone();
            point[axis] += step;
            extended(trials, edge, &point)
        };
        let sums = beside(STEP)?.into_iter().zip(beside(-STEP)?).map(|(a, b)| a + b);
        is_kinked |= sums.zip(&at_centre).any(|(sum, at)| (sum - 2.0 * at).abs() > KINK * STEP);
    }
    let is_unforeseen = |point: &Vec<f64>| edge.is_none() || trials.problem.is_admissible(point);
    Ok(if trials.failures_beside(trial).any(is_unforeseen) {
        Surroundings::Failing
    } else if is_kinked {
        Surroundings::Kinked
    } else {
        Surroundings::Smooth
    })
}
