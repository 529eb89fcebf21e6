//! The search on functions whose optimum is known, from seeded starts.

use super::Relation::{AtMost, Equal};
use super::*;

type Sides = fn(&[f64]) -> [f64; 2];

/// A problem in terms of the offset from its answer.
struct Case {
    dimensions: usize,
    cost: Option<fn(&[f64]) -> f64>,
    comparisons: Vec<(Relation, Sides)>,
    /// The rules of admissible points, each of which holds where it is negative.
    rules: Vec<fn(&[f64]) -> f64>,
    fails: fn(&[f64]) -> bool,
}

fn minimize(dimensions: usize, cost: fn(&[f64]) -> f64) -> Case {
    Case { cost: Some(cost), ..matching(dimensions, &[]) }
}

fn matching(dimensions: usize, sides: &[Sides]) -> Case {
    let comparisons = sides.iter().map(|&sides| (Equal, sides)).collect();
    Case { dimensions, cost: None, comparisons, rules: Vec::new(), fails: |_| false }
}

impl Case {
    /// Also gives how far the best trial is from the answer.
    fn search(&self, seed: u64, most_trials: usize) -> (Outcome<()>, f64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let answer: Vec<_> = (0..self.dimensions).map(|_| 0.1 + 0.8 * random.f64()).collect();
        let offset = |at: &[f64]| at.iter().zip(&answer).map(|(a, b)| a - b).collect::<Vec<_>>();
        let parts = self.comparisons.iter().enumerate().map(|(n, it)| Condition::Compare(n, it.0));
        let problem = Problem {
            start: (0..self.dimensions).map(|_| random.f64()).collect(),
            has_cost: self.cost.is_some(),
            condition: &Condition::All(parts.collect()),
            most_trials,
            broken_rules: &|point| {
                let broken = (0..).zip(&self.rules).filter(|(_, rule)| rule(&offset(point)) >= 0.0);
                broken.map(|(number, _)| number).collect()
            },
        };
        let outcome = search(&problem, &mut |point| {
            assert!(point.iter().all(|position| (0.0..=1.0).contains(position)), "{point:?}");
            let offset = &offset(point);
            Ok((problem.is_admissible(point) && !(self.fails)(offset)).then(|| Values {
                cost: self.cost.map_or(0.0, |cost| cost(offset)),
                sides: self.comparisons.iter().map(|(_, sides)| sides(offset)).collect(),
            }))
        });
        let error =
            outcome.best.map_or(1.0, |it| cube::distance(&outcome.trials[it].point, &answer));
        (outcome, error)
    }

    #[track_caller]
    fn is_solved(&self, most_trials: usize, tolerance: f64) {
        for seed in 0..10 {
            let (Outcome { trials, is_allowed, ending, .. }, error) =
                self.search(seed, most_trials);
            assert!(
                is_allowed && ending == Ending::Settled && error <= tolerance,
                "seed {seed}: {ending:?} after {} trials, off by {error:e}",
                trials.len()
            );
        }
    }
}

fn square(offset: &[f64]) -> f64 {
    offset.iter().map(|it| it * it).sum()
}

/// A plane that lies along no axis.
fn slant(offset: &[f64]) -> f64 {
    offset.iter().zip([1.0, 1.7, 2.4]).map(|(it, weight)| it * weight).sum()
}

fn bowl(offset: &[f64]) -> f64 {
    offset.iter().map(|it| (3.0 * it).exp() - 3.0 * it).sum::<f64>() + slant(offset).powi(2)
}

#[test]
fn a_smooth_minimum_is_found_quickly_at_any_scale() {
    minimize(1, |it| 1e-20 * bowl(it)).is_solved(20, 3e-5);
    minimize(1, |it| 1e20 * it[0].powi(4)).is_solved(39, 3e-5);
    minimize(2, bowl).is_solved(60, 3e-5);
    minimize(3, |it| 1e3 + bowl(it)).is_solved(100, 3e-5);
}

#[test]
fn the_kink_of_a_maximum_is_followed() {
    minimize(1, |it| it[0].max(-3.0 * it[0])).is_solved(39, 3e-5);
    minimize(2, |it| slant(it).abs() + square(it)).is_solved(300, 1e-3);
}

#[test]
fn the_lowest_step_of_a_staircase_is_found() {
    minimize(1, |it| (10.0 * it[0]).round().abs()).is_solved(50, 0.05);
    minimize(1, |it| bowl(&[(60.0 * it[0]).round() / 60.0])).is_solved(50, 1.0 / 120.0);
}

#[test]
fn a_condition_is_met_strictly_and_at_its_edge() {
    for (dimensions, trials, tolerance) in [(1, 39, 3e-5), (2, 150, 3e-3)] {
        let mut case = minimize(dimensions, |it| -slant(it));
        case.comparisons.push((AtMost, |it| [4.0 + slant(it) + square(it), 4.0]));
        case.is_solved(trials, tolerance);
        case.comparisons[0] = (Equal, |it| [slant(it).exp(), 1.0]);
        case.cost = Some(|it| square(it) - slant(it));
        case.is_solved(trials, tolerance);
    }
}

#[test]
fn matches_are_found_even_at_zero_and_on_a_step() {
    matching(1, &[|it| [1e-11 * (4.0 * it[0]).exp(), 1e-11]]).is_solved(20, 1e-6);
    matching(1, &[|it| [(80.0 * it[0]).tanh(), 0.0]]).is_solved(39, 1e-6);
    matching(2, &[|it| [slant(it).exp(), 1.0], |it| [it[0] - it[1], 0.0]]).is_solved(50, 1e-5);
}

#[test]
fn a_match_that_does_not_exist_ends_at_the_nearest_point() {
    let (outcome, error) = matching(1, &[|it| [2.0 + square(it), 1.0]]).search(0, 39);
    assert!(!outcome.is_allowed && outcome.ending == Ending::Settled && error < 1e-4);
}

#[test]
fn an_optimum_on_the_edge_of_the_admissible_region_is_found() {
    let on_plane = |dimensions| minimize(dimensions, |it| square(it) - slant(it));
    Case { rules: vec![slant], ..on_plane(1) }.is_solved(50, 3e-5);
    Case { rules: vec![slant], ..on_plane(2) }.is_solved(300, 1e-4);
    let corner: Vec<fn(&[f64]) -> f64> = vec![|it| -it[0] - 0.3 * it[1], |it| -it[1] - 0.3 * it[0]];
    Case { rules: corner, ..minimize(2, slant) }.is_solved(300, 1e-4);
}

#[test]
fn failures_that_no_rule_foresees_bound_the_region_too() {
    let case = |dimensions| Case {
        fails: |it| it[0] <= 0.0,
        ..minimize(dimensions, |it| it[0] + square(it))
    };
    case(1).is_solved(50, 3e-5);
    case(2).is_solved(500, 3e-2);
    assert!(case(2).search(0, 500).0.is_beside_failure);
    let (outcome, _) = Case { fails: |_| true, ..case(1) }.search(0, 500);
    assert!(outcome.best.is_none() && !outcome.is_allowed);
}

#[test]
fn the_budget_is_kept() {
    for budget in [1, 4, 9] {
        let (outcome, _) = minimize(2, bowl).search(0, budget);
        assert_eq!((outcome.trials.len(), outcome.ending), (budget, Ending::OutOfTrials));
        assert!(outcome.is_allowed);
    }
}
