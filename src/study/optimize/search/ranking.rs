//! Puts costs and comparisons of any size on one scale, and ranks trials by them.

use super::condition::Condition;

/// An equality holds within this part of its target, or of its left side's spread.
const MATCH_TOLERANCE: f64 = 1e-6;

/// However wide the spread, a target that is not 0 is met to this part of itself. A current that
/// spans ten decades would otherwise match any small target.
const LOOSEST_MATCH: f64 = 1e-3;

fn match_tolerance(target: f64, spread: f64) -> f64 {
    let tolerance = MATCH_TOLERANCE * target.abs().max(spread);
    if target == 0.0 { tolerance } else { tolerance.min(LOOSEST_MATCH * target.abs()) }
}

/// What a run that did not fail has found. All are finite.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    /// What is minimised; 0 if only the condition matters.
    pub cost: f64,
    /// The two sides of each comparison.
    pub sides: Vec<[f64; 2]>,
}

/// Trials order by their standing first, and then by a number that is the smaller the better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Rank {
    /// With the scaled cost.
    Allowed(f64),
    /// With the scaled violation.
    Breaking(f64),
    Failed,
}

impl Rank {
    /// One number in the same order.
    pub(super) fn merit(self) -> f64 {
        // `compressed` stays far below this.
        const GAP: f64 = 1e4;
        match self {
            Self::Allowed(cost) => cost,
            Self::Breaking(violation) => GAP + violation,
            Self::Failed => 2.0 * GAP,
        }
    }
}

/// The typical sizes among the trials of a survey.
#[derive(Default)]
pub(super) struct Scales {
    least_cost: f64,
    cost: f64,
    /// Of each comparison's left side less its right.
    excesses: Vec<f64>,
    /// Of each left side.
    spreads: Vec<f64>,
}

impl Scales {
    pub(super) fn of(trials: &[&Values]) -> Self {
        let costs: Vec<_> = trials.iter().map(|it| it.cost).collect();
        let least_cost = costs.iter().copied().fold(f64::INFINITY, f64::min);
        let excess = |number: usize| {
            let excesses = trials.iter().map(|it| it.sides[number][0] - it.sides[number][1]);
            typical_size(excesses)
        };
        Self {
            least_cost,
            cost: typical_size(costs.iter().map(|cost| cost - least_cost)),
            excesses: (0..trials[0].sides.len()).map(excess).collect(),
            spreads: (0..trials[0].sides.len()).map(|number| spread(trials, number)).collect(),
        }
    }

    pub(super) fn cost(&self, values: &Values) -> f64 {
        compressed((values.cost - self.least_cost) / self.cost)
    }

    pub(super) fn excesses(&self, values: &Values) -> Vec<f64> {
        let scaled = |([left, right], scale): (&[f64; 2], &f64)| compressed((left - right) / scale);
        values.sides.iter().zip(&self.excesses).map(scaled).collect()
    }

    /// Equalities are held more tightly here than [`tolerances`] needs. Otherwise one trial near a
    /// pole would widen the spread, and with it what counts as a match.
    pub(super) fn rank(&self, condition: &Condition, values: Option<&Values>) -> Rank {
        let Some(values) = values else { return Rank::Failed };
        let tolerance = |number: usize| {
            let typical = self.excesses[number].min(self.spreads[number]);
            match_tolerance(values.sides[number][1], 1e-2 * typical)
        };
        let tolerances: Vec<_> = (0..values.sides.len()).map(tolerance).collect();
        if condition.holds(&values.sides, &tolerances) {
            Rank::Allowed(self.cost(values))
        } else {
            Rank::Breaking(condition.violation(&self.excesses(values)))
        }
    }
}

/// How closely each equality must hold for `values`, which is one of `trials`.
pub(crate) fn tolerances(values: &Values, trials: &[&Values]) -> Vec<f64> {
    let tolerance = |(number, [_, target]): (usize, &[f64; 2])| {
        match_tolerance(*target, spread(trials, number))
    };
    values.sides.iter().enumerate().map(tolerance).collect()
}

/// Of the left side of a comparison.
fn spread(trials: &[&Values], number: usize) -> f64 {
    let lefts = || trials.iter().map(|trial| trial.sides[number][0]);
    lefts().fold(f64::MIN, f64::max) - lefts().fold(f64::MAX, f64::min)
}

/// The median of the magnitudes that are not 0, so that a pole does not set it; or else 1.
fn typical_size(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<_> = values.map(f64::abs).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(1.0)
}

/// Nearly the identity up to 10, and logarithmic beyond, so that a pole does not swamp a model.
fn compressed(value: f64) -> f64 {
    10.0 * libm::asinh(value.clamp(-1e300, 1e300) / 10.0)
}
