//! Gives a slope a second formula, for where the chain rule meets `inf/inf` or `0*inf` although the
//! derivative is finite, as it does far from the edge of `1/(1 + exp(x))`.
//!
//! The plain slope stands wherever it is finite. A formula that cannot overflow in this way, such as
//! a Boltzmann factor, gets no second formula and costs no more.

use rustc_hash::FxHashMap;

use super::extended_range::ExtendedRange;
use super::{Binary, Graph, NodeId, Operation, Unary};

/// How a node may become infinite.
#[derive(Clone, Copy, Default)]
struct Growth {
    /// How deeply exponentials are nested in it.
    exponentials: u32,
    /// It divides by something that changes with the variable.
    has_pole: bool,
}

#[derive(Default)]
pub(super) struct OverflowGuard {
    growths: FxHashMap<NodeId, Growth>,
    extended: ExtendedRange,
}

impl OverflowGuard {
    /// Takes each node of a formula in turn, and says whether its slope needs a guard. `varies` says
    /// which of its operands have a slope.
    pub(super) fn is_needed(&mut self, graph: &Graph, node: NodeId, varies: [bool; 3]) -> bool {
        use Binary::{Add, Divide, Fallback, Gate, Max, Min, Multiply, Power, Subtract};
        let operands = graph.defining_operands(node);
        let [a, b, c] = [0, 1, 2]
            .map(|at| operands.get(at).map_or(Growth::default(), |operand| self.growths[operand]));
        let (operation, is_exponential) = (graph.operation(node), graph.grows_exponentially(node));
        let is_pole = match operation {
            Operation::Binary(Divide) => varies[1],
            Operation::Binary(Power) => varies[0] && graph.as_constant(operands[1]) < Some(0.0),
            _ => operation == Operation::Unary(Unary::Tan),
        };
        let inner = a.exponentials.max(b.exponentials).max(c.exponentials);
        let inner_pole = a.has_pole || b.has_pole || c.has_pole;
        let exponentials = inner + u32::from(is_exponential);
        self.growths.insert(node, Growth { exponentials, has_pole: is_pole || inner_pole });
        match operation {
            Operation::Select
            | Operation::Unary(Unary::Negate | Unary::Abs)
            | Operation::Binary(Add | Subtract | Min | Max | Gate) => false,
            Operation::Binary(Multiply) => {
                varies[0] && varies[1] && a.exponentials > 0 && b.exponentials > 0
            }
            Operation::Binary(Divide) => b.exponentials > 0,
            Operation::Binary(Fallback) => true,
            _ => inner > 0 || is_exponential && inner_pole,
        }
    }

    /// `slope`, which is that of `node`, with a second formula for where it is not finite. Where
    /// `node` is NaN, that is too.
    pub(super) fn guarded(&mut self, graph: &mut Graph, node: NodeId, slope: NodeId) -> NodeId {
        if graph.as_constant(slope).is_some() || graph.operation(slope).is_step() {
            return slope;
        }
        let second = self.extended.rewrite(graph, slope);
        // A node that has only overflowed, as `ln(1 + exp(x))` may, still has a slope. But nested
        // exponentials have exponents too large to subtract with any accuracy.
        let is_nested = self.growths[&node].exponentials > 1;
        let witness = if is_nested { node } else { graph.apply_unary(Unary::Tanh, node) };
        let second = graph.undefined_unless_finite(second, witness);
        graph.apply_binary(Binary::Fallback, slope, second)
    }
}
