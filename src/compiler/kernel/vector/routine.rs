//! The routines that a program can call, each of which computes one value over a strip.

use crate::compiler::expr::{Binary, Operation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Routine {
    Copy,
    /// The interpreter's result, to the bit.
    Exact(Operation),
    /// Within a few units in the last place of the interpreter's result.
    Approximate(Operation),
    /// `a*b + c`
    MultiplyAdd,
    /// `a^b`, where `b` is minus half this odd number.
    InverseRootPower(u8),
}

impl Routine {
    /// The special routine for this constant exponent, if there is one.
    pub(crate) fn for_power(exponent: f64) -> Option<Self> {
        [1, 3, 5, 7]
            .into_iter()
            .find(|&n| exponent == -0.5 * f64::from(n))
            .map(Self::InverseRootPower)
    }

    pub(crate) fn operation(self) -> Option<Operation> {
        match self {
            Self::Exact(operation) | Self::Approximate(operation) => Some(operation),
            Self::InverseRootPower(_) => Some(Operation::Binary(Binary::Power)),
            Self::Copy | Self::MultiplyAdd => None,
        }
    }

    pub(crate) fn arity(self) -> usize {
        match (self, self.operation()) {
            // A random number's operands are the coordinates of its point.
            (Self::MultiplyAdd, _) | (_, Some(Operation::Random(_))) => 3,
            (_, operation) => operation.map_or(1, Operation::arity),
        }
    }
}
