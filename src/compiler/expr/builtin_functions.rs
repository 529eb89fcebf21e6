//! The one table of built-in functions. The checker, the editor and the manual all read it.
//!
//! A new function needs a row in [`BUILTINS`], and an [`Expansion`] that builds it:
//!
//! - If it is composed of existing operations, as `clamp` is, add a variant to [`Expansion`], and
//!   an arm for it in [`Builtin::arity`] and in [`Graph::call`].
//! - If it is a new operation, add a variant to [`Unary`] or [`Binary`]. The header of
//!   [`operation`](super::operation) says what that needs.

use std::ops::RangeInclusive;

use super::{Binary, CallError, Draw, Graph, NodeId, Operation, Unary};
use crate::diagnostic::source::Span;

#[derive(Debug, PartialEq)]
pub(crate) struct Builtin {
    pub name: &'static str,
    /// The names of the arguments as help shows them, such as `y, x`.
    pub parameters: &'static str,
    pub help: &'static str,
    pub rule: DimensionRule,
    expansion: Expansion,
}

/// How the dimension of a call follows from those of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DimensionRule {
    /// Takes a pure number and gives one.
    Pure,
    /// Takes anything and gives a pure number.
    AnyToPure,
    /// The arguments fit one another, and the result has their dimension.
    Same,
    /// The arguments fit one another, and the result is a pure number.
    SameToPure,
    /// This root of the argument's dimension.
    Root(i32),
    /// As the operator `^`.
    Power,
    /// A truth value, then two branches that fit one another.
    Conditional,
    /// The first argument's dimension over the second's.
    Derivative,
}

/// How a call is built from the operations of the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Expansion {
    One(Unary),
    Two(Binary),
    TwoOrMore(Binary),
    Clamp,
    If,
    Rand,
    Gauss,
    Derivative,
}

macro_rules! builtins {
    ($($name:literal ($parameters:literal) $rule:expr, $expansion:expr, $help:literal;)*) => {{
        use {Binary::*, Expansion::*, Unary::*};
        use DimensionRule::{AnyToPure, Conditional, Pure, Root, Same, SameToPure};
        &[$(Builtin {
            name: $name, parameters: $parameters, help: $help, rule: $rule, expansion: $expansion
        }),*]
    }};
}

/// Each row has the name, the parameters, the dimension rule, the expansion and the help.
pub(crate) static BUILTINS: &[Builtin] = builtins! {
    "sin"("a") Pure, One(Sin), "The sine of an angle in radians.";
    "cos"("a") Pure, One(Cos), "The cosine of an angle in radians.";
    "tan"("a") Pure, One(Tan), "The tangent of an angle in radians.";
    "asin"("a") Pure, One(Asin), "The angle from -pi/2 to pi/2 whose sine is a.";
    "acos"("a") Pure, One(Acos), "The angle from 0 to pi whose cosine is a.";
    "atan"("a") Pure, One(Atan), "The angle from -pi/2 to pi/2 whose tangent is a.";
    "atan2"("y, x") SameToPure, Two(Atan2), "The angle of the point (x, y), from -pi to pi.";
    "sinh"("a") Pure, One(Sinh), "The hyperbolic sine.";
    "cosh"("a") Pure, One(Cosh), "The hyperbolic cosine.";
    "tanh"("a") Pure, One(Tanh), "The hyperbolic tangent.";
    "asinh"("a") Pure, One(Asinh), "The inverse hyperbolic sine.";
    "acosh"("a") Pure, One(Acosh), "The inverse hyperbolic cosine, for a of 1 or more.";
    "atanh"("a") Pure, One(Atanh), "The inverse hyperbolic tangent, for a between -1 and 1.";
    "exp"("a") Pure, One(Exp), "The exponential, e to the power a.";
    "ln"("a") Pure, One(Ln), "The natural logarithm.";
    "log"("a") Pure, One(Ln), "The natural logarithm, the same as ln.";
    "log10"("a") Pure, One(Log10), "The logarithm to base 10.";
    "sqrt"("a") Root(2), One(Sqrt), "The square root.";
    "cbrt"("a") Root(3), One(Cbrt), "The cube root, of negative numbers too.";
    "pow"("a, b") DimensionRule::Power, Two(Power), "a to the power b, the same as a^b.";
    "hypot"("a, b") Same, Two(Hypot), "The length sqrt(a^2 + b^2), without overflow on the way.";
    "abs"("a") Same, One(Abs), "The absolute value.";
    "sign"("a") AnyToPure, One(Sign), "-1, 0 or 1 for a below, at or above zero.";
    "floor"("a") Pure, One(Floor), "The largest whole number that is not above a.";
    "ceil"("a") Pure, One(Ceil), "The smallest whole number that is not below a.";
    "round"("a") Pure, One(Round), "The nearest whole number. Halves go away from zero.";
    "erf"("a") Pure, One(Erf), "The error function.";
    "erfc"("a") Pure, One(Erfc), "The complementary error function, 1 - erf(a).";
    "min"("a, b, ...") Same, TwoOrMore(Min), "The smallest of two or more values, or of one list.";
    "max"("a, b, ...") Same, TwoOrMore(Max), "The largest of two or more values, or of one list.";
    "clamp"("v, lo, hi") Same, Clamp, "v, held between lo and hi.";
    "H"("a") AnyToPure, One(Heaviside),
        "The Heaviside step: 0, 0.5 or 1 for a below, at or above zero. Where it is 0, so is any \
         product that has it as a factor.";
    "mod"("a, b") Same, Two(Modulo), "The remainder a - floor(a/b)*b, which has the sign of b.";
    "inv"("a") Same, One(Negate), "The negative -a, as in VSim. It is not 1/a.";
    "J0"("a") Pure, One(BesselJ(0)), "The Bessel function of the first kind, of order 0.";
    "J1"("a") Pure, One(BesselJ(1)), "The Bessel function of the first kind, of order 1.";
    "J2"("a") Pure, One(BesselJ(2)), "The Bessel function of the first kind, of order 2.";
    "J3"("a") Pure, One(BesselJ(3)), "The Bessel function of the first kind, of order 3.";
    "I0"("a") Pure, One(BesselI(0)), "The modified Bessel function of the first kind, of order 0.";
    "I1"("a") Pure, One(BesselI(1)), "The modified Bessel function of the first kind, of order 1.";
    "ellipk"("m") Pure, One(EllipticK(0)),
        "The complete elliptic integral of the first kind, of the parameter m = k^2.";
    "ellipe"("m") Pure, One(EllipticE(0)),
        "The complete elliptic integral of the second kind, of the parameter m = k^2.";
    "if"("c, a, b") Conditional, If,
        "a where c is true, and b elsewhere. The branch not taken never affects the result.";
    "rand"("") AnyToPure, Rand,
        "A uniform random number on [0, 1), new at each point and step. An argument is ignored.";
    "gauss"("sigma, mean") Same, Gauss,
        "A normal random number, new at each point and step. Without arguments, sigma is 1 and the \
         mean 0, and `gauss(sigma)` has the mean 0. NumPy and Python put the mean first.";
    "derivative"("expr, x") DimensionRule::Derivative, Derivative,
        "The exact derivative of a formula in a coordinate or t. Steps count as flat.";
};

impl Builtin {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| builtin.name == name)
    }

    /// The function that is this one operation.
    pub(super) fn of_operation(operation: Operation) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| match builtin.expansion {
            Expansion::One(unary) => operation == Operation::Unary(unary),
            Expansion::Two(binary) | Expansion::TwoOrMore(binary) => {
                operation == Operation::Binary(binary)
            }
            Expansion::If => operation == Operation::Select,
            _ => false,
        })
    }

    pub(crate) fn arity(&self) -> RangeInclusive<usize> {
        match self.expansion {
            Expansion::Rand => 0..=1,
            Expansion::Gauss => 0..=2,
            Expansion::One(_) => 1..=1,
            Expansion::Two(_) | Expansion::Derivative => 2..=2,
            Expansion::TwoOrMore(_) => 2..=usize::MAX,
            Expansion::Clamp | Expansion::If => 3..=3,
        }
    }

    pub(crate) fn is_random(&self) -> bool {
        matches!(self.expansion, Expansion::Rand | Expansion::Gauss)
    }
}

impl Graph {
    /// A call of a built-in function. `site` identifies the call in the deck: random functions
    /// with the same site give the same numbers, and the others ignore it.
    pub(crate) fn call(
        &mut self,
        builtin: &Builtin,
        arguments: &[NodeId],
        site: u64,
        span: Span,
    ) -> Result<NodeId, CallError> {
        Ok(match (builtin.expansion, arguments) {
            (Expansion::One(unary), &[a]) => self.unary(unary, a, span),
            (Expansion::Two(binary), &[a, b]) => self.binary(binary, a, b, span),
            (Expansion::TwoOrMore(binary), [first, rest @ ..]) if !rest.is_empty() => {
                rest.iter().fold(*first, |a, &b| self.binary(binary, a, b, span))
            }
            (Expansion::Clamp, &[value, lower, upper]) => {
                let raised = self.binary(Binary::Max, value, lower, span);
                self.binary(Binary::Min, raised, upper, span)
            }
            (Expansion::If, &[condition, a, b]) => self.select(condition, a, b, span),
            (Expansion::Rand, [] | [_]) => {
                self.apply(Operation::Random(Draw::Uniform { site }), &[])
            }
            (Expansion::Gauss, [] | [_] | [_, _]) => {
                let mut value = self.apply(Operation::Random(Draw::Normal { site }), &[]);
                for (&argument, binary) in arguments.iter().zip([Binary::Multiply, Binary::Add]) {
                    value = self.binary(binary, argument, value, span);
                }
                value
            }
            (Expansion::Derivative, &[formula, variable]) => {
                self.derivative(formula, variable, span)?
            }
            _ => return Err(CallError::Arity),
        })
    }
}
