//! The function as a method that fits models must see it: with a value everywhere, and smooth
//! across the cube's faces and the edge of the admissible region.

use std::collections::BTreeSet;

use super::cube::{along, clamped, distance, spread_point};
use super::trials::{Ending, Problem, Rule, Trials};

/// Inequalities are tightened by this much, since a model's steps end on either side of them.
const MARGIN: f64 = 1e-5;

/// The half-width of the box in which the inside of an edge is looked for.
const REACH: f64 = 0.1;

/// The edge of the admissible region, as seen from a point within it. Along each ray from there,
/// bisection finds where a rule breaks, and that makes the rule a constraint like any other.
pub(super) struct Edge {
    inside: Vec<f64>,
    rules: BTreeSet<Rule>,
}

impl Edge {
    /// The edge that the incumbent lies against, if there is one.
    pub(super) fn beside_incumbent<E>(trials: &Trials<E>) -> Option<Self> {
        let (problem, centre) = (trials.problem, trials.incumbent_point());
        let beside = |axis: usize, step: f64| {
            let mut point = centre.clone();
            point[axis] += step * REACH / 4.0;
            (problem.broken_rules)(&clamped(&point))
        };
        let sides = (0..centre.len()).flat_map(|axis| [beside(axis, 1.0), beside(axis, -1.0)]);
        let mut rules: BTreeSet<_> = sides.flatten().collect();
        rules.first()?;
        let (mut inside, mut count) = (centre.clone(), 0.0);
        for number in 1..=16 * centre.len() {
            let offsets = spread_point(centre.len(), number).into_iter().zip(&centre);
            let point: Vec<_> = offsets.map(|(it, at)| at + REACH * (2.0 * it - 1.0)).collect();
            let broken = (problem.broken_rules)(&clamped(&point));
            if broken.is_empty() {
                count += 1.0;
                inside = along(&inside, &clamped(&point), 1.0 / count);
            }
            rules.extend(broken);
        }
        (inside != centre && problem.is_admissible(&inside)).then_some(Self { inside, rules })
    }

    /// How far the ray to `point` keeps a rule, as a multiple of the way there, up to 4.
    fn reach(&self, problem: &Problem, rule: Rule, point: &[f64]) -> f64 {
        let breaks = |fraction| {
            (problem.broken_rules)(&clamped(&along(&self.inside, point, fraction))).contains(&rule)
        };
        let Some(mut outside) = [1.0, 2.0, 4.0].into_iter().find(|&it| breaks(it)) else {
            return 4.0;
        };
        let mut within = if outside > 1.0 { outside / 2.0 } else { 0.0 };
        while (outside - within) * distance(&self.inside, point) > 1e-10 {
            let middle = (within + outside) / 2.0;
            if breaks(middle) { outside = middle } else { within = middle }
        }
        within
    }
}

/// The scaled cost, and then the constraints: those of the condition, and those of the edge.
pub(super) fn extended<E>(
    trials: &mut Trials<E>,
    edge: Option<&Edge>,
    point: &[f64],
) -> Result<Vec<f64>, Ending<E>> {
    let Some(edge) = edge else { return beyond_faces(trials, point) };
    let reaches: Vec<_> =
        edge.rules.iter().map(|&it| edge.reach(trials.problem, it, point)).collect();
    let reach = reaches.iter().copied().fold(1.0, f64::min);
    let mut values = if reach >= 1.0 {
        beyond_faces(trials, point)?
    } else {
        // Point reflection in the edge keeps the slope.
        let on_edge = beyond_faces(trials, &along(&edge.inside, point, reach))?;
        let mirrored = along(&edge.inside, point, (2.0 * reach - 1.0).max(0.0));
        along(&on_edge, &beyond_faces(trials, &mirrored)?, -1.0)
    };
    values.extend(reaches.iter().map(|reach| REACH * (1.0 / reach.max(1e-3) - 1.0) + MARGIN));
    Ok(values)
}

/// Continues the function beyond the cube by point reflection in its faces.
fn beyond_faces<E>(trials: &mut Trials<E>, point: &[f64]) -> Result<Vec<f64>, Ending<E>> {
    let on_face = clamped(point);
    let values = scaled(trials, &on_face)?;
    if distance(point, &on_face) <= 1e-12 {
        return Ok(values);
    }
    Ok(along(&values, &scaled(trials, &along(&on_face, point, -1.0))?, -1.0))
}

/// A failure counts as worse than the incumbent in every number, but not by so much that it would
/// spoil a model.
fn scaled<E>(trials: &mut Trials<E>, point: &[f64]) -> Result<Vec<f64>, Ending<E>> {
    let trial = trials.evaluate(point)?;
    let of_trial = |trial: usize| {
        let (scales, values) = trials.scales.as_ref().zip(trials.list[trial].values.as_ref())?;
        let constraints = trials.problem.condition.constraints(&scales.excesses(values), MARGIN);
        Some([vec![scales.cost(values)], constraints].concat())
    };
    let of_failure = || of_trial(trials.incumbent).into_iter().flatten().map(|it| it.abs() + 1.0);
    Ok(of_trial(trial).unwrap_or_else(|| of_failure().collect()))
}
