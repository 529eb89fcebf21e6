//! Estimates the limit of a result, and its error, from its values on finer and finer grids.
//!
//! This is Richardson's extrapolation: the last three values are fitted by `limit + C h^order`, for
//! cells of size `h`. Any three that move one way have such a fit, even where the error scatters with
//! how surfaces cut the cells. So the fit is used only if the method could have its order, and the
//! error has a factor of safety.

use std::fmt;
use std::ops::RangeInclusive;

/// The order of the method on a smooth solution.
const FULL_ORDER: f64 = 2.0;
/// The orders that are believed. The edge of a sheet gives 1.
const EVEN_ORDERS: RangeInclusive<f64> = 0.8..=3.5;
/// How far the order may be from that of the three values before.
const ORDER_DRIFT: f64 = 0.5;
/// A result that grows at an order below this has no limit in sight.
const UNBOUNDED_ORDER: f64 = 0.1;
/// One that grows as a lower power of the number of cells than this may only be scattering.
const LEAST_GROWTH: f64 = 0.03;
/// The least power for one that may lie at a corner, over both changes together.
const CORNER_GROWTH: f64 = 0.1;
/// Changes as equal as an order this near to 0 makes them are no accident, but a logarithm's.
const LOGARITHMIC_ORDER: f64 = 0.005;

/// An error is what would remain of a first-order error, times one of these. They were fitted to
/// closed forms on coarse grids, with the surfaces shifted at random.
const EVEN_SAFETY: f64 = 2.5;
const UNEVEN_SAFETY: f64 = 4.0;
/// An uneven result that seems slower than first order is taken to be so, down to this order.
const SLOWEST_ORDER: f64 = 0.3;
/// As a fraction of the value.
const NARROW_BAR: f64 = 0.05;

/// How a result changes from grid to grid.
///
/// ```
/// assert_eq!(vsdeck::Trend::Unbounded.to_string(), "unbounded");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trend {
    /// Its changes shrink as a power of the cell size, so it is extrapolated.
    Even,
    /// It changes by no more than the solver's tolerance or rounding could cause.
    Settled,
    /// Its changes turn round, or shrink at a rate that is not to be trusted.
    Uneven,
    /// It grows without bound, as the field at a corner does.
    Unbounded,
    /// It is not a number on one of the last three grids.
    Undefined,
}

impl fmt::Display for Trend {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Even => "even",
            Self::Settled => "settled",
            Self::Uneven => "uneven",
            Self::Unbounded => "unbounded",
            Self::Undefined => "undefined",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub value: f64,
    pub error: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub trend: Trend,
    pub order: Option<f64>,
    pub limit: Option<Limit>,
}

/// The errors of a result that its changes do not show.
#[derive(Clone, Copy)]
pub(super) struct ErrorFloor {
    /// A change smaller than this may come from the solver's tolerance or from rounding.
    pub noise: f64,
    /// The noise of a typical result of this dimension, which one that should be zero has too.
    pub typical_noise: f64,
    /// The error that all grids share.
    pub shared: f64,
    /// An error that falls too slowly for three grids to show it, unless the result is exact.
    pub slow: f64,
}

/// One result on three or more grids, coarsest first.
#[derive(Clone, Copy)]
pub(super) struct Series<'a> {
    /// For each grid, its cells along each axis. Every count is above the one before.
    pub cells: &'a [Vec<usize>],
    pub values: &'a [f64],
    pub floor: ErrorFloor,
    /// Whether the result may follow the field at a corner, whose growth can be very uneven.
    pub may_be_at_corner: bool,
}

impl Series<'_> {
    pub(super) fn estimate(&self) -> Estimate {
        // Noise does not settle evenly on a value, so a result that does is real, however small.
        let own = self.over_all_axes();
        let is_narrow = |it: Limit| it.error < NARROW_BAR * it.value.abs();
        if own.trend == Trend::Even && own.limit.is_some_and(is_narrow) {
            return own;
        }
        let noise = self.floor.noise.max(self.floor.typical_noise);
        Self { floor: ErrorFloor { noise, ..self.floor }, ..*self }.over_all_axes()
    }

    /// Rounding leaves each axis its own ratios of cells, and the error may come from any of them.
    /// The axis with the most cells gives the estimate, whose bar then grows to hold all the others.
    fn over_all_axes(&self) -> Estimate {
        let axes = 0..self.cells[0].len();
        let longest = axes.clone().max_by_key(|&axis| self.cells[0][axis]).unwrap_or(0);
        let mut estimate = self.along(longest);
        if let Some(limit) = &mut estimate.limit {
            for other in axes.filter_map(|axis| self.along(axis).limit) {
                limit.error = limit.error.max((other.value - limit.value).abs() + other.error);
            }
        }
        estimate
    }

    fn along(&self, axis: usize) -> Estimate {
        let first = self.values.len() - 3;
        let last = self.triple(first, axis);
        let finest = last.values[2];
        if !last.values.iter().all(|value| value.is_finite()) {
            return Estimate { trend: Trend::Undefined, order: None, limit: None };
        }
        let ErrorFloor { noise, shared, slow, .. } = self.floor;
        let bounded = |trend, order, value, error: f64| {
            let error = error + noise + shared + if trend == Trend::Settled { 0.0 } else { slow };
            Estimate { trend, order, limit: Some(Limit { value, error }) }
        };
        if last.changes().iter().all(|change| change.abs() <= noise) {
            return bounded(Trend::Settled, None, finest, last.changes()[1].abs());
        }
        let order = last.order();
        let earlier = first.checked_sub(1).map(|first| self.triple(first, axis).order());
        let is_steady = |order: f64| {
            earlier.is_none_or(|it| it.is_some_and(|it| (it - order).abs() <= ORDER_DRIFT))
        };
        if last.is_unbounded(order) || self.may_be_at_corner && last.growth(0, 2) > CORNER_GROWTH {
            return Estimate { trend: Trend::Unbounded, order, limit: None };
        }
        match order {
            Some(it) if EVEN_ORDERS.contains(&it) && is_steady(it) => {
                let [by_first, remainder] = last.remainders(it.min(FULL_ORDER));
                // A last change below what the full order would give may be small by accident.
                let at_first_order = last.remainders(1.0)[1] * by_first / remainder;
                bounded(Trend::Even, order, finest + remainder, EVEN_SAFETY * at_first_order.abs())
            }
            _ => {
                let slowest = order.map_or(1.0, |it| it.clamp(SLOWEST_ORDER, 1.0));
                let [first, second] = last.remainders(slowest).map(f64::abs);
                bounded(Trend::Uneven, order, finest, UNEVEN_SAFETY * first.max(second))
            }
        }
    }

    fn triple(&self, first: usize, axis: usize) -> Triple {
        let cells = |level: usize| self.cells[first + level][axis] as f64;
        Triple {
            values: std::array::from_fn(|level| self.values[first + level]),
            ratios: [cells(1) / cells(0), cells(2) / cells(1)],
        }
    }
}

/// The values on three grids in a row.
struct Triple {
    values: [f64; 3],
    /// How many times finer the second grid is than the first, and the third than the second.
    ratios: [f64; 2],
}

impl Triple {
    fn changes(&self) -> [f64; 2] {
        [self.values[1] - self.values[0], self.values[2] - self.values[1]]
    }

    /// The limit minus the last value if the error has this order, as each change tells it.
    fn remainders(&self, order: f64) -> [f64; 2] {
        let (changes, gains) = (self.changes(), self.ratios.map(|it| (order * it.ln()).exp_m1()));
        [changes[0] / gains[0] / (gains[1] + 1.0), changes[1] / gains[1]]
    }

    /// The order at which both changes tell the same, by bisection. They must have one sign.
    fn order(&self) -> Option<f64> {
        let is_too_low = |order| {
            let [first, second] = self.remainders(order);
            first / second > 1.0
        };
        // No middle of these bounds is 0, where the remainders are infinite.
        let (mut low, mut high) = (-50.0, 51.0);
        if !is_too_low(low) || is_too_low(high) {
            return None;
        }
        while high - low > 1e-12 {
            let middle = f64::midpoint(low, high);
            *if is_too_low(middle) { &mut low } else { &mut high } = middle;
        }
        Some(low)
    }

    /// The power of the number of cells by which the value grows from one grid to a later one.
    fn growth(&self, from: usize, to: usize) -> f64 {
        (self.values[to] / self.values[from]).log(self.ratios[from..to].iter().product())
    }

    fn is_unbounded(&self, order: Option<f64>) -> bool {
        let grows = self.growth(0, 1) > LEAST_GROWTH && self.growth(1, 2) > LEAST_GROWTH;
        order.is_some_and(|it| grows && it < UNBOUNDED_ORDER || it.abs() < LOGARITHMIC_ORDER)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The estimate for a function of the cell size.
    fn of(counts: &[usize], value: impl Fn(f64) -> f64) -> Estimate {
        let values: Vec<_> = counts.iter().map(|&cells| value(1.0 / cells as f64)).collect();
        let cells: Vec<_> = counts.iter().map(|&cells| vec![cells]).collect();
        let floor = ErrorFloor {
            noise: 1e-15 * values[0].abs(),
            typical_noise: 1e-12,
            shared: 0.0,
            slow: 0.0,
        };
        Series { cells: &cells, values: &values, floor, may_be_at_corner: false }.estimate()
    }

    #[test]
    fn a_power_is_extrapolated_exactly_at_any_ratios() {
        for counts in [&[10, 20, 40][..], &[5, 8, 11], &[7, 9, 11, 14]] {
            for order in [1.0, 4.0 / 3.0, 2.0] {
                let found = of(counts, |h| 3.0 - 5.0 * h.powf(order));
                assert_eq!(found.trend, Trend::Even);
                assert!((found.order.unwrap() - order).abs() < 1e-9);
                assert!((found.limit.unwrap().value - 3.0).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_slow_power_keeps_its_limit_within_the_bar() {
        for order in [0.11, 0.2, 0.5, 0.79] {
            let found = of(&[10, 20, 40], |h| 1.0 - h.powf(order));
            let Limit { value, error } = found.limit.unwrap();
            assert_eq!((found.trend, value), (Trend::Uneven, 1.0 - 0.025_f64.powf(order)));
            assert!(1.0 - value < error, "order {order}");
        }
    }

    #[test]
    fn an_order_that_the_coarser_grids_contradict_is_not_believed() {
        let value = |h: f64| if h > 0.15 { 1.0 } else { 1.0 + h * h };
        assert_eq!(of(&[10, 20, 40], value).trend, Trend::Even);
        assert_eq!(of(&[5, 10, 20, 40], value).trend, Trend::Uneven);
    }

    #[test]
    fn growth_is_told_from_scatter_and_from_noise() {
        let trend = |value: fn(f64) -> f64| of(&[10, 20, 40], value).trend;
        assert_eq!(trend(|h| -h.powf(-0.1)), Trend::Unbounded);
        assert_eq!(trend(|h| 1e4 + h.ln()), Trend::Unbounded);
        assert_eq!(trend(|h| 1.0 + 1e-5 / h), Trend::Uneven);
        assert_eq!(trend(|h| 1e-16 / h), Trend::Settled);
        assert_eq!(trend(|h| 1e-16 * (1.0 + h * h)), Trend::Even);
    }
}
