//! Rewrites a formula so that its exponentials cannot overflow on the way to a finite result.
//!
//! Each value becomes `mantissa * exp(exponent)`, of two formulas. A product adds exponents, and a
//! sum takes out the larger one, as log-sum-exp does. A pole or a NaN stays in the mantissa.

use std::f64::consts::LOG10_E;

use rustc_hash::FxHashMap;

use super::Binary::{self, Add, Divide, Gate, Max, Min, Multiply, Power, Subtract};
use super::{Graph, NodeId, Operation, Unary};

/// Exponents are held within this size, so that their sums and differences stay finite.
const LARGEST_EXPONENT: f64 = 1e100;

/// An exponent below minus this outweighs any pole in the mantissa, as in `exp(-1/x^2)/x^3` at 0.
const VANISHING_EXPONENT: f64 = 1e9;

/// Lower powers overflow only for bases far beyond any physical size.
const STEEP_POWER: f64 = 8.0;

#[derive(Clone, Copy)]
struct Scaled {
    mantissa: NodeId,
    /// `None` stands for 0.
    exponent: Option<NodeId>,
}

impl Scaled {
    fn plain(mantissa: NodeId) -> Self {
        Self { mantissa, exponent: None }
    }
}

#[derive(Clone, Copy)]
struct Form {
    value: Scaled,
    /// It may go to infinity as slowly as a logarithm, so that its exponential is a mere power.
    is_logarithmic: bool,
}

/// The nodes that have been rewritten so far.
#[derive(Default)]
pub(super) struct ExtendedRange(FxHashMap<NodeId, Form>);

impl ExtendedRange {
    /// A formula that equals `root`, up to rounding, wherever nothing in that overflows.
    pub(super) fn rewrite(&mut self, graph: &mut Graph, root: NodeId) -> NodeId {
        let is_new = |node| !self.0.contains_key(&node);
        let operands = |node| if is_new(node) { graph.defining_operands(node) } else { &[] };
        for node in graph.reachable_through(root, operands) {
            if !self.0.contains_key(&node) {
                let form = self.form(graph, node);
                self.0.insert(node, form);
            }
        }
        graph.unscaled(self.0[&root].value)
    }

    fn form(&self, graph: &mut Graph, node: NodeId) -> Form {
        use Unary::{Acosh, Asinh, Atanh, EllipticK, Ln, Log10};
        let forms: Vec<_> = graph.defining_operands(node).iter().map(|it| self.0[it]).collect();
        let operands: Vec<_> = forms.iter().map(|form| form.value).collect();
        let operation = graph.operation(node);
        if graph.grows_exponentially(node) {
            let (mantissa, exponent) = graph.exponential(operation, &operands);
            let exponent = match forms.last().is_some_and(|form| form.is_logarithmic) {
                true => graph.undefined_unless_finite(exponent, exponent),
                false => graph.limited(exponent),
            };
            let value = Scaled { mantissa, exponent: Some(exponent) };
            return Form { value, is_logarithmic: false };
        }
        let is_logarithm = matches!(
            operation,
            Operation::Unary(Ln | Log10 | Asinh | Acosh | Atanh | EllipticK(_))
        );
        let is_logarithmic = is_logarithm || forms.iter().any(|form| form.is_logarithmic);
        Form { value: graph.scaled_form(node, &operands), is_logarithmic }
    }
}

impl Graph {
    /// Whether the node's own operation can overflow for operands of an ordinary size.
    pub(super) fn grows_exponentially(&self, node: NodeId) -> bool {
        match (self.operation(node), self.operands(node)) {
            (Operation::Unary(Unary::Exp | Unary::Sinh | Unary::Cosh), _) => true,
            (Operation::Binary(Power), &[_, power]) => {
                self.as_constant(power).is_none_or(|power| power.abs() >= STEEP_POWER)
            }
            _ => false,
        }
    }

    /// `value` where `other` is finite, and NaN elsewhere.
    pub(super) fn undefined_unless_finite(&mut self, value: NodeId, other: NodeId) -> NodeId {
        let zero = self.number_with(0.0, Multiply, other);
        self.apply_binary(Add, value, zero)
    }

    fn limited(&mut self, exponent: NodeId) -> NodeId {
        let raised = self.number_with(-LARGEST_EXPONENT, Max, exponent);
        self.number_with(LARGEST_EXPONENT, Min, raised)
    }

    /// The mantissa and the exponent of an operation that grows exponentially.
    fn exponential(&mut self, operation: Operation, operands: &[Scaled]) -> (NodeId, NodeId) {
        let argument = self.unscaled(operands[operands.len() - 1]);
        match operation {
            Operation::Unary(Unary::Exp) => (self.number(1.0), argument),
            Operation::Unary(unary) => self.hyperbolic(unary, argument),
            _ => self.steep_power(operands[0], argument),
        }
    }

    /// cosh(a) = exp(|a|) (1 + exp(-2|a|))/2, and sinh(a) = tanh(a) cosh(a).
    fn hyperbolic(&mut self, unary: Unary, a: NodeId) -> (NodeId, NodeId) {
        let size = self.apply_unary(Unary::Abs, a);
        let falling = self.number_with(-2.0, Multiply, size);
        let small = self.apply_unary(Unary::Exp, falling);
        let sum = self.number_with(1.0, Add, small);
        let mut mantissa = self.number_with(0.5, Multiply, sum);
        if unary == Unary::Sinh {
            let ratio = self.apply_unary(Unary::Tanh, a);
            mantissa = self.apply_binary(Multiply, ratio, mantissa);
        }
        (mantissa, size)
    }

    /// a^p = sign(a)^p exp(p ln|a|). A base of 0 stays in the mantissa.
    fn steep_power(&mut self, base: Scaled, power: NodeId) -> (NodeId, NodeId) {
        let size = self.apply_unary(Unary::Abs, base.mantissa);
        let sign = self.apply_binary(Divide, base.mantissa, size);
        let logarithm = self.apply_unary(Unary::Ln, size);
        let [sign, logarithm] = [sign, logarithm].map(|it| self.apply_binary(Gate, size, it));
        let logarithm = base.exponent.map_or(logarithm, |it| self.apply_binary(Add, logarithm, it));
        (self.apply_binary(Power, sign, power), self.apply_binary(Multiply, power, logarithm))
    }

    /// Of a node that does not itself grow exponentially.
    fn scaled_form(&mut self, node: NodeId, operands: &[Scaled]) -> Scaled {
        let operation = self.operation(node);
        let is_scaled = operands.iter().any(|operand| operand.exponent.is_some());
        match (operation, operands) {
            // A jump must stay exactly where the formula has it.
            _ if operands.is_empty() || operation.jumps() => Some(Scaled::plain(node)),
            (Operation::Binary(Binary::Fallback), &[a]) => Some(a),
            _ if !is_scaled => None,
            (Operation::Unary(unary), &[a]) => self.scaled_unary(unary, a),
            (Operation::Binary(Min | Max), &[a, b]) => {
                let is_first = self.apply_binary(Binary::Equal, node, self.operands(node)[0]);
                Some(self.scaled_select(is_first, a, b))
            }
            (Operation::Binary(binary), &[a, b]) => self.scaled_binary(binary, a, b),
            (Operation::Select, &[test, a, b]) => Some(self.scaled_select(test.mantissa, a, b)),
            _ => None,
        }
        .unwrap_or_else(|| {
            let operands: Vec<_> = operands.iter().map(|&it| self.unscaled(it)).collect();
            Scaled::plain(self.apply(operation, &operands))
        })
    }

    fn scaled_unary(&mut self, unary: Unary, a: Scaled) -> Option<Scaled> {
        let share = match unary {
            Unary::Negate | Unary::Abs | Unary::Ln => 1.0,
            Unary::Sqrt => 0.5,
            Unary::Cbrt => 1.0 / 3.0,
            Unary::Log10 => LOG10_E,
            _ => return None,
        };
        let mantissa = self.apply_unary(unary, a.mantissa);
        let exponent = self.number_with(share, Multiply, a.exponent?);
        Some(match unary {
            Unary::Ln | Unary::Log10 => Scaled::plain(self.apply_binary(Add, mantissa, exponent)),
            _ => Scaled { mantissa, exponent: Some(exponent) },
        })
    }

    fn scaled_binary(&mut self, binary: Binary, a: Scaled, b: Scaled) -> Option<Scaled> {
        let mut mantissas = [a.mantissa, b.mantissa];
        let exponent = match binary {
            Multiply => self.joined(a.exponent, Add, b.exponent),
            Divide => self.joined(a.exponent, Subtract, b.exponent),
            Power if b.exponent.is_none() => {
                Some(self.apply_binary(Multiply, b.mantissa, a.exponent?))
            }
            Gate => Some(self.apply_binary(Gate, a.mantissa, b.exponent?)),
            Add | Subtract | Binary::Hypot => {
                let [first, second] = [a, b].map(|it| self.or_zero(it.exponent));
                let larger = Some(self.apply_binary(Max, first, second));
                mantissas = [a, b].map(|it| self.mantissa_for(it, larger));
                larger
            }
            _ => return None,
        };
        Some(Scaled { mantissa: self.apply(Operation::Binary(binary), &mantissas), exponent })
    }

    fn scaled_select(&mut self, condition: NodeId, a: Scaled, b: Scaled) -> Scaled {
        let mantissa = self.apply(Operation::Select, &[condition, a.mantissa, b.mantissa]);
        Scaled { mantissa, exponent: self.either(condition, a.exponent, b.exponent) }
    }

    fn unscaled(&mut self, value: Scaled) -> NodeId {
        self.mantissa_for(value, None)
    }

    /// The mantissa that `value` has with another `exponent`.
    fn mantissa_for(&mut self, value: Scaled, exponent: Option<NodeId>) -> NodeId {
        let Some(shift) = self.joined(value.exponent, Subtract, exponent) else {
            return value.mantissa;
        };
        let factor = self.apply_unary(Unary::Exp, shift);
        let product = self.apply_binary(Multiply, value.mantissa, factor);
        let Some(own) = value.exponent else { return product };
        let margin = self.number_with(VANISHING_EXPONENT, Add, own);
        let counts = self.number_with(0.0, Max, margin);
        self.apply_binary(Gate, counts, product)
    }
}
