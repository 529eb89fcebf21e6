//! The interval of each operation's result, from those of its operands.

use std::f64::consts::PI;

use super::Interval;
use crate::compiler::expr::{Binary, Operation, Unary};

/// Room for the relative error of a library function or its vector form.
const MARGIN: f64 = 16.0 * f64::EPSILON;

const ZERO: Interval = Interval::new(0.0, 0.0);
const FALSE_OR_TRUE: Interval = Interval::new(0.0, 1.0);

/// What the bounds are for. Most rules serve both purposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Enclosure {
    /// For searches that halve a box. The bounds close in on the value as the box shrinks to a
    /// point, and decide conditions where they can. Rounding may put a value just outside them.
    Tight,
    /// For proving that a rewrite is safe on a whole grid. The bounds hold for the computed values,
    /// rounding included, and decide no condition. They choose a kernel's rewrites, so a narrower
    /// rule can change the last bits of results.
    Conservative,
}

impl Enclosure {
    /// Bounds `operation`, given the interval of the operand at each position. Coordinates, the
    /// time, random numbers and tables are for the caller to bound.
    #[inline]
    pub(crate) fn of(self, operation: Operation, operand: impl Fn(usize) -> Interval) -> Interval {
        let result = match operation {
            Operation::Constant(bits) => Interval::hull(&[f64::from_bits(bits)]),
            Operation::ClosedStep => ZERO,
            Operation::Binary(Binary::Fallback) if operand(0).is_finite() => return operand(0),
            Operation::Unary(unary) => self.unary(unary, operand(0)),
            Operation::Binary(binary) => self.binary(binary, operand(0), operand(1)),
            Operation::Select => self.select(operand(0), operand(1), operand(2)),
            _ => Interval::ANY,
        };
        result.or_nan((0..operation.arity()).any(|position| operand(position).may_be_nan))
    }

    fn unary(self, unary: Unary, a: Interval) -> Interval {
        use Unary::*;
        let is_tight = self == Self::Tight;
        // For a function that only rises, or only falls.
        let ends = |a: Interval| Interval::hull(&[unary.of(a.lower), unary.of(a.upper)]);
        match unary {
            _ if is_tight && a.is_point() => ends(a),
            Negate | Sign | Heaviside | Floor | Ceil | Round => ends(a),
            Abs | Not if is_tight => ends(a.abs()),
            Abs => a.abs(),
            Not => FALSE_OR_TRUE,
            Sqrt if is_tight => ends(a),
            Sqrt => ends(Interval::new(a.lower.max(0.0), a.upper)).or_nan(a.lower < 0.0),
            Cbrt | Exp | Ln | Log10 | Asin | Acos | Atan | Sinh | Tanh | Asinh | Acosh | Atanh
            | Erf | Erfc => self.with_margin(ends(a)),
            Cosh => self.with_margin(ends(a.abs())),
            Sin | Cos | BesselJ(_) => self.oscillation(unary, a).or_nan(!a.is_finite()),
            Tan if is_tight && a.width() < PI && a.lower.tan() < a.upper.tan() => ends(a),
            BesselI(0) if is_tight => ends(a.abs()),
            BesselI(1) | EllipticK(0) | EllipticE(0) if is_tight => ends(a),
            Tan | BesselI(_) | EllipticK(_) | EllipticE(_) => Interval::ANY,
        }
    }

    /// For a function whose value and slope both lie from -1 to 1.
    fn oscillation(self, unary: Unary, a: Interval) -> Interval {
        if self == Self::Conservative {
            return self.with_margin(Interval::new(-1.0, 1.0));
        }
        let middle = unary.of(a.lower.midpoint(a.upper));
        let radius = a.width() / 2.0;
        Interval::new((middle - radius).max(-1.0), (middle + radius).min(1.0))
    }

    fn binary(self, binary: Binary, a: Interval, b: Interval) -> Interval {
        use Binary::*;
        let is_tight = self == Self::Tight;
        let corners = |a, b| corners(binary, a, b);
        match binary {
            Gate if is_tight => self.select(a, b, ZERO),
            Gate => ZERO.union(b),
            Fallback => a.union(b),
            _ if is_tight && a.is_point() && b.is_point() => corners(a, b),
            Add | Subtract | Min | Max => corners(a, b),
            Multiply => self.product(a, b),
            Divide if !b.holds_zero() => corners(a, b),
            Power => self.power(a, b),
            Hypot => self.with_margin(corners(a.abs(), b.abs())),
            Less | LessEqual | Greater | GreaterEqual if is_tight => corners(a, b),
            Equal | NotEqual if is_tight && (a.upper < b.lower || b.upper < a.lower) => {
                corners(a, b)
            }
            And | Or if is_tight => corners(a.abs(), b.abs()),
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual | And | Or => {
                FALSE_OR_TRUE
            }
            Modulo if is_tight && is_within_one_period(a, b) => corners(a, b),
            Atan2 if !is_tight => self.with_margin(Interval::new(-PI, PI)),
            // The box lies clear of the jump along the negative x axis.
            Atan2 if !a.holds_zero() || b.lower > 0.0 => corners(a, b),
            Divide | Modulo | Atan2 => Interval::ANY,
        }
    }

    fn product(self, a: Interval, b: Interval) -> Interval {
        let zero_meets_infinity =
            |a: Interval, b: Interval| a.holds_zero() && b.largest().is_infinite();
        if !zero_meets_infinity(a, b) && !zero_meets_infinity(b, a) {
            corners(Binary::Multiply, a, b)
        } else if self == Self::Conservative && a.lower >= 0.0 && b.lower >= 0.0 {
            Interval { lower: 0.0, ..Interval::ANY }
        } else {
            Interval::ANY
        }
    }

    fn power(self, base: Interval, exponent: Interval) -> Interval {
        let is_fixed = exponent.is_point();
        let is_even = is_fixed && exponent.lower % 2.0 == 0.0;
        let is_positive = exponent.lower > 0.0;
        let monotonic_over = match self {
            _ if base.lower > 0.0 => base,
            Self::Tight if is_even => base.abs(),
            Self::Tight if is_fixed && (is_positive || base.upper < 0.0) => base,
            Self::Conservative if is_positive && base.lower == 0.0 => base,
            Self::Conservative if is_positive && is_even => base.abs(),
            _ => return Interval::ANY,
        };
        self.with_margin(corners(Binary::Power, monotonic_over, exponent))
    }

    fn select(self, condition: Interval, then: Interval, otherwise: Interval) -> Interval {
        match self {
            Self::Tight if !condition.holds_zero() => then,
            Self::Tight if condition.is_point() => otherwise,
            _ => then.union(otherwise),
        }
    }

    /// Allows for a function that is not rounded correctly, and so not quite monotonic.
    fn with_margin(self, bounds: Interval) -> Interval {
        match self {
            Self::Tight => bounds,
            Self::Conservative => bounds.scaled(1.0 + MARGIN).union(bounds.scaled(1.0 - MARGIN)),
        }
    }
}

/// For an operation that is monotonic in each operand, and so has its extremes at the corners.
#[inline]
fn corners(binary: Binary, a: Interval, b: Interval) -> Interval {
    let pairs = [(a.lower, b.lower), (a.lower, b.upper), (a.upper, b.lower), (a.upper, b.upper)];
    Interval::hull(&pairs.map(|(a, b)| binary.of(a, b)))
}

fn is_within_one_period(a: Interval, period: Interval) -> bool {
    period.is_point() && (a.lower / period.lower).floor() == (a.upper / period.lower).floor()
}
