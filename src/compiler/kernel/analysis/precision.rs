//! How closely each node must follow the written form, which decides what may be rewritten.
//!
//! The demand starts at the root and passes down to the operands, growing stricter wherever an
//! operation would magnify their rounding errors.

use super::facts::{Facts, HARMLESS_GAIN};
use crate::compiler::expr::{Binary, Graph, NodeId, Operation, Unary};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// The error may be a few units in the last place of the node's largest value.
    #[default]
    Absolute,
    /// The error may be a few units in the last place of each value, so signs and zeros are kept.
    Relative,
    /// Every bit counts: the value decides a step, or cancels against another near a pole or the
    /// edge of a function's domain.
    Exact,
}

impl Precision {
    /// The precision that `node` needs when its users ask for this one. They differ only for a sum,
    /// whose relative error depends on how far its terms can cancel.
    pub(super) fn of_node(self, node: NodeId, graph: &Graph, facts: &[Facts]) -> Self {
        let range = |node: NodeId| facts[node.index()].range;
        let sign = match graph.operation(node) {
            Operation::Binary(Binary::Add) if self == Self::Relative => 1.0,
            Operation::Binary(Binary::Subtract) if self == Self::Relative => -1.0,
            _ => return self,
        };
        let operands = graph.operands(node);
        let (a, b) = (range(operands[0]), range(operands[1]).scaled(sign));
        if a.largest() + b.largest() < HARMLESS_GAIN * range(node).smallest() {
            Self::Absolute
        } else if a.lower.min(b.lower) >= 0.0 || a.upper.max(b.upper) <= 0.0 {
            Self::Relative
        } else {
            Self::Exact
        }
    }

    /// What `node`, which needs this precision, asks of its operand at `position`.
    pub(super) fn of_operand(
        self,
        node: NodeId,
        position: usize,
        graph: &Graph,
        facts: &[Facts],
    ) -> Self {
        use {Binary::*, Precision::*, Unary::*};
        let operand = |position: usize| facts[graph.operands(node)[position].index()];
        let is_moderate = operand(position).range.largest() <= HARMLESS_GAIN;
        match graph.operation(node) {
            operation if self == Exact || operation.jumps() => Exact,
            Operation::Select | Operation::Binary(Gate) if position == 0 => Exact,
            Operation::Select
            | Operation::Unary(Negate | Abs)
            | Operation::Binary(Add | Subtract | Min | Max | Gate | Fallback) => self,
            // A spike in one factor magnifies the other's error where that other is small.
            Operation::Binary(Multiply) if !operand(1 - position).has_spikes => self,
            Operation::Binary(Divide) if position == 0 && !facts[node.index()].makes_spikes => self,
            Operation::Binary(Power) if position == 1 && operand(0).range.lower <= 0.0 => Exact,
            Operation::Unary(Exp) if is_moderate => Absolute,
            Operation::Unary(Tanh | Atan | Erf) if is_moderate => self,
            Operation::Unary(Sin | Cos | BesselJ(_)) if self == Absolute => Absolute,
            Operation::Unary(Ln | Log10) if self == Absolute => Relative,
            Operation::Binary(Multiply | Divide | Power | Hypot | Atan2)
            | Operation::Unary(Sqrt | Cbrt | Exp | Sinh | Cosh | Tanh | Atan | Erf | Erfc) => {
                Relative
            }
            _ => Exact,
        }
    }
}
