//! Reductions over the sample points of a place, on all threads and ranks.
//!
//! A NaN at any point that counts makes the result NaN. Sums go by fixed chunks, so their bits do
//! not depend on the number of threads.

use rayon::prelude::*;

use crate::model::results::PlaceReduction;
use crate::numerics::grid::Point;
use crate::numerics::parallel::Ranks;

const CHUNK: usize = 4096;

/// A formula's values at this rank's points of a place.
#[derive(Clone, Copy)]
pub(super) struct Samples<'a> {
    pub values: &'a [f64],
    pub positions: &'a [Point],
    pub weights: &'a [f64],
    pub ranks: &'a Ranks,
}

impl Samples<'_> {
    /// The result, with its position if it is a maximum or a minimum. This is collective.
    pub(super) fn reduce(self, reduction: PlaceReduction) -> (f64, Option<Point>) {
        match reduction {
            PlaceReduction::Maximum => self.extreme(1.0),
            PlaceReduction::Minimum => self.extreme(-1.0),
            PlaceReduction::Integral => (self.integral_and_size(|value| value)[0], None),
            PlaceReduction::Mean => (self.mean(|value| value), None),
            PlaceReduction::Deviation => {
                // Two passes, since the mean of squares would lose a small spread to rounding.
                let mean = self.mean(|value| value);
                (self.mean(|value| (value - mean).powi(2)).sqrt(), None)
            }
        }
    }

    fn mean(self, term: impl Fn(f64) -> f64 + Sync) -> f64 {
        let [integral, size] = self.integral_and_size(term);
        integral / size
    }

    /// A point without weight does not count, even if the formula is infinite there.
    fn integral_and_size(self, term: impl Fn(f64) -> f64 + Sync) -> [f64; 2] {
        let add = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a + c, b + d];
        let of_chunk = |(values, weights): (&[f64], &[f64])| {
            let counted = values.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0);
            counted.map(|(&value, &weight)| [weight * term(value), weight]).fold([0.0; 2], add)
        };
        let chunks = self.values.par_chunks(CHUNK).zip(self.weights.par_chunks(CHUNK));
        let chunks: Vec<_> = chunks.map(of_chunk).collect();
        let mut sums = chunks.into_iter().fold([0.0; 2], add);
        self.ranks.sum_each(&mut sums);
        sums
    }

    /// The maximum for a `sign` of 1, and the minimum for -1.
    fn extreme(self, sign: f64) -> (f64, Option<Point>) {
        let candidate = |(&value, &[x, y, z]): (&f64, &Point)| [sign * value, x, y, z];
        let points = self.values.par_iter().zip(self.positions).with_min_len(CHUNK);
        let here = points.map(candidate).reduce(|| NO_POINT, higher);
        let [value, x, y, z] = self.ranks.all_gather(here).into_iter().fold(NO_POINT, higher);
        (sign * value, value.is_finite().then_some([x, y, z]))
    }
}

/// A value, and then its position.
type Candidate = [f64; 4];

const NO_POINT: Candidate = [f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY, f64::INFINITY];

/// Of equal values the lower position wins, so the order in which they meet does not matter.
fn higher(one: Candidate, other: Candidate) -> Candidate {
    let is_tie_won = other[0] == one[0] && other[1..] < one[1..];
    if other[0].is_nan() || other[0] > one[0] || is_tie_won { other } else { one }
}

#[cfg(test)]
mod tests {
    use PlaceReduction::*;

    use super::*;
    use crate::numerics::parallel::threads::on_ranks;

    /// Point `i` lies at x = i. The points are dealt to three of four ranks.
    fn reduce(reduction: PlaceReduction, all: &[(f64, f64)]) -> (f64, Option<f64>) {
        let found = on_ranks(4, |ranks| {
            let mine = || (0..all.len()).filter(|point| 3 - point % 3 == ranks.rank());
            let (values, weights): (Vec<_>, Vec<_>) = mine().map(|point| all[point]).unzip();
            let positions: Vec<_> = mine().map(|point| [point as f64, 0.0, 0.0]).collect();
            Samples { values: &values, positions: &positions, weights: &weights, ranks: &ranks }
                .reduce(reduction)
        });
        assert!(found.iter().all(|it| format!("{it:?}") == format!("{:?}", found[0])));
        (found[0].0, found[0].1.map(|position| position[0]))
    }

    #[test]
    fn a_point_without_weight_counts_only_for_extremes() {
        let points = [(1.0, 3.0), (5.0, 1.0), (9.0, 0.0), (1.0, 0.0)];
        assert_eq!(reduce(Integral, &points), (8.0, None));
        assert_eq!(reduce(Mean, &points), (2.0, None));
        assert_eq!(reduce(Deviation, &points), (3f64.sqrt(), None));
        assert_eq!(reduce(Maximum, &points), (9.0, Some(2.0)));
        assert_eq!(reduce(Minimum, &points), (1.0, Some(0.0)));
        assert_eq!(reduce(Integral, &[(2.0, 1.0), (f64::INFINITY, 0.0)]).0, 2.0);
    }

    #[test]
    fn a_small_spread_about_a_large_mean_is_kept() {
        assert_eq!(reduce(Deviation, &[(1e12 - 1.0, 1.0), (1e12 + 1.0, 1.0)]).0, 1.0);
    }

    #[test]
    fn one_nan_anywhere_makes_each_reduction_nan() {
        for reduction in [Maximum, Minimum, Integral, Mean, Deviation] {
            for place in 0..7 {
                let mut points = [(1.0, 1.0); 7];
                points[place].0 = f64::NAN;
                let (value, position) = reduce(reduction, &points);
                assert!(value.is_nan() && position.is_none(), "{reduction:?}, {place}");
            }
        }
    }
}
