//! Symbolic derivatives, by forward-mode automatic differentiation of the graph. The derivative of
//! a step is taken as zero.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG10_E};

use rustc_hash::FxHashMap;

use super::Binary::{self, Add, Divide, Multiply, Power, Subtract};
use super::overflow_guard::OverflowGuard;
use super::{CallError, Differentiated, Graph, NodeId, Operation, TableId, Unary};
use crate::diagnostic::source::Span;

/// A derivative. `None` is a structural zero, which stays zero even when multiplied by infinity.
type Slope = Option<NodeId>;

impl Graph {
    /// The derivative of `formula` in `variable`, which is a coordinate or the time.
    pub(crate) fn derivative(
        &mut self,
        formula: NodeId,
        variable: NodeId,
        span: Span,
    ) -> Result<NodeId, CallError> {
        if !matches!(self.operation(variable), Operation::Coordinate(_) | Operation::Time) {
            return Err(CallError::NotAVariable);
        }
        if self.dependence(formula).is_random() {
            return Err(CallError::RandomDerivative);
        }
        if self.inputs(formula).any(|input| input.dependence.contains(self.dependence(variable))) {
            return Err(CallError::InputDerivative);
        }
        let slope = self.derivative_in(formula, &[variable]);
        Ok(self.record_span(slope, span))
    }

    /// The derivative of `formula` as all its inputs rise together. Random numbers stay as they are.
    pub(crate) fn derivative_in_inputs(&mut self, formula: NodeId) -> NodeId {
        let mut inputs = self.reachable(formula);
        inputs.retain(|&node| matches!(self.operation(node), Operation::Input(_)));
        self.derivative_in(formula, &inputs)
    }

    fn derivative_in(&mut self, formula: NodeId, variables: &[NodeId]) -> NodeId {
        let one = self.number(1.0);
        let mut slopes: FxHashMap<_, _> =
            variables.iter().map(|&variable| (variable, one)).collect();
        let mut guard = OverflowGuard::default();
        for node in self.reachable_through(formula, |node| self.defining_operands(node)) {
            let of_operands = std::array::from_fn(|position| {
                slopes.get(self.defining_operands(node).get(position)?).copied()
            });
            let may_overflow = guard.is_needed(self, node, of_operands.map(|it| it.is_some()));
            if of_operands != [None; 3]
                && let Some(mut slope) = self.slope(node, of_operands)
            {
                if may_overflow {
                    let mut guarded = |graph: &mut Self, part| guard.guarded(graph, node, part);
                    slope = (self.where_not_flat(slope, &mut guarded))
                        .unwrap_or_else(|| guarded(self, slope));
                }
                slopes.insert(node, slope);
            }
        }
        self.or_zero(slopes.get(&formula).copied())
    }

    fn slope(&mut self, node: NodeId, [da, db, dc]: [Slope; 3]) -> Slope {
        let a = self.operands(node)[0];
        match self.operation(node) {
            Operation::Unary(unary) => {
                let outer = self.unary_slope(unary, a, node)?;
                self.scaled(outer, da)
            }
            Operation::Binary(binary) => self.binary_slope(binary, node, da, db),
            Operation::Select => self.either(a, db, dc),
            Operation::Table(table) => {
                self.table_slope(table, Differentiated::default(), node, [da, db, dc])
            }
            Operation::TableSlope(table, done) => self.table_slope(table, done, node, [da, db, dc]),
            _ => None,
        }
    }

    /// The chain rule for `node`, which is a table that is already differentiated in `done`.
    fn table_slope(
        &mut self,
        table: TableId,
        done: Differentiated,
        node: NodeId,
        slopes: [Slope; 3],
    ) -> Slope {
        let (arguments, mut sum) = (self.operands(node).to_vec(), None);
        for number in (0..3).filter(|&number| !done.0[number] && slopes[number].is_some()) {
            let mut next = done;
            next.0[number] = true;
            let outer = self.apply(Operation::TableSlope(table, next), &arguments);
            let term = self.scaled(outer, slopes[number]);
            sum = self.joined(sum, Add, term);
        }
        sum
    }

    /// The derivative of `value`, which is `unary(a)`, in `a`.
    fn unary_slope(&mut self, unary: Unary, a: NodeId, value: NodeId) -> Slope {
        use Unary::*;
        let one = self.number(1.0);
        Some(match unary {
            Not | Sign | Heaviside | Floor | Ceil | Round => return None,
            Negate => self.number(-1.0),
            Abs => self.apply_unary(Sign, a),
            Sqrt => self.number_with(0.5, Divide, value),
            Cbrt => self.over_square(1.0 / 3.0, value),
            Exp => value,
            Ln => self.number_with(1.0, Divide, a),
            Log10 => self.number_with(LOG10_E, Divide, a),
            Sin => self.apply_unary(Cos, a),
            Cos | BesselJ(0) => {
                let odd = self.apply_unary(if unary == Cos { Sin } else { BesselJ(1) }, a);
                self.apply_unary(Negate, odd)
            }
            Tan | Tanh => {
                let even = self.apply_unary(if unary == Tan { Cos } else { Cosh }, a);
                self.over_square(1.0, even)
            }
            Asin | Acos | Acosh | Atanh => self.slope_with_poles_at_one(unary, a),
            Atan => {
                let root = self.apply_binary(Binary::Hypot, one, a);
                self.over_square(1.0, root)
            }
            Asinh => {
                let root = self.apply_binary(Binary::Hypot, one, a);
                self.number_with(1.0, Divide, root)
            }
            Sinh => self.apply_unary(Cosh, a),
            Cosh => self.apply_unary(Sinh, a),
            Erf | Erfc => {
                let square = self.apply_binary(Multiply, a, a);
                let exponent = self.apply_unary(Negate, square);
                let gaussian = self.apply_unary(Exp, exponent);
                let sign = if unary == Erf { 1.0 } else { -1.0 };
                self.number_with(sign * FRAC_2_SQRT_PI, Multiply, gaussian)
            }
            BesselI(0) => self.apply_unary(BesselI(1), a),
            BesselJ(order) => self.bessel_slope(BesselJ, order, Subtract, a),
            BesselI(order) => self.bessel_slope(BesselI, order, Add, a),
            EllipticK(order) => self.apply_unary(EllipticK(order.saturating_add(1)), a),
            EllipticE(order) => self.apply_unary(EllipticE(order.saturating_add(1)), a),
        })
    }

    /// These slopes hold 1 - a^2, which is computed as (1 - a)(1 + a) to avoid cancellation near 1.
    fn slope_with_poles_at_one(&mut self, unary: Unary, a: NodeId) -> NodeId {
        let below = self.number_with(1.0, Subtract, a);
        let above = self.number_with(1.0, Add, a);
        let mut divisor = self.apply_binary(Multiply, below, above);
        if unary == Unary::Acosh {
            divisor = self.apply_unary(Unary::Negate, divisor);
        }
        if unary != Unary::Atanh {
            divisor = self.apply_unary(Unary::Sqrt, divisor);
        }
        self.number_with(if unary == Unary::Acos { -1.0 } else { 1.0 }, Divide, divisor)
    }

    /// The recurrence J'(n) = (J(n-1) - J(n+1)) / 2, or the same with a sum for I.
    fn bessel_slope(
        &mut self,
        kind: fn(u16) -> Unary,
        order: u16,
        join: Binary,
        a: NodeId,
    ) -> NodeId {
        let lower = self.apply_unary(kind(order - 1), a);
        let upper = self.apply_unary(kind(order.saturating_add(1)), a);
        let both = self.apply_binary(join, lower, upper);
        self.number_with(0.5, Multiply, both)
    }

    fn binary_slope(&mut self, binary: Binary, value: NodeId, da: Slope, db: Slope) -> Slope {
        let (a, b) = (self.operands(value)[0], self.operands(value)[1]);
        match binary {
            Add | Subtract => self.joined(da, binary, db),
            Multiply => self.combination((b, da), Add, (a, db)),
            Divide => {
                let shift = self.scaled(value, db);
                let numerator = self.joined(da, Subtract, shift)?;
                Some(self.apply_binary(Divide, numerator, b))
            }
            Power => {
                let (in_base, in_exponent) = self.power_slopes(a, b, value);
                self.combination((in_base, da), Add, (in_exponent, db))
            }
            Binary::Min | Binary::Max => {
                let is_first = self.apply_binary(Binary::Equal, value, a);
                self.either(is_first, da, db)
            }
            Binary::Modulo => {
                let quotient = self.apply_binary(Divide, a, b);
                let whole = self.apply_unary(Unary::Floor, quotient);
                let shift = self.scaled(whole, db);
                self.joined(da, Subtract, shift)
            }
            Binary::Atan2 => {
                let length = self.apply_binary(Binary::Hypot, a, b);
                let cross = self.combination((b, da), Subtract, (a, db))?;
                let once = self.apply_binary(Divide, cross, length);
                Some(self.apply_binary(Divide, once, length))
            }
            Binary::Hypot => {
                let dot = self.combination((a, da), Add, (b, db))?;
                Some(self.apply_binary(Divide, dot, value))
            }
            Binary::Gate => Some(self.apply_binary(Binary::Gate, a, db?)),
            Binary::Fallback => da,
            Binary::Less | Binary::LessEqual | Binary::Greater | Binary::GreaterEqual => None,
            Binary::Equal | Binary::NotEqual | Binary::And | Binary::Or => None,
        }
    }

    /// The derivatives of `value`, which is `a^b`, in `a` and in `b`.
    fn power_slopes(&mut self, a: NodeId, b: NodeId, value: NodeId) -> (NodeId, NodeId) {
        let lowered = self.number_with(-1.0, Add, b);
        let power = match self.as_constant(lowered) {
            Some(1.0) => a,
            _ => self.apply_binary(Power, a, lowered),
        };
        let logarithm = self.apply_unary(Unary::Ln, a);
        (self.vanishing_product(b, power), self.vanishing_product(value, logarithm))
    }

    /// `factor * other`, which is zero with `factor` even where `other` is infinite.
    fn vanishing_product(&mut self, factor: NodeId, other: NodeId) -> NodeId {
        let product = self.apply_binary(Multiply, factor, other);
        let zero = self.number(0.0);
        self.apply(Operation::Select, &[factor, product, zero])
    }

    /// The slope of an `if`, from those of its branches.
    pub(super) fn either(&mut self, condition: NodeId, then: Slope, otherwise: Slope) -> Slope {
        then.or(otherwise)?;
        let operands = [condition, self.or_zero(then), self.or_zero(otherwise)];
        Some(self.apply(Operation::Select, &operands))
    }

    /// The sum or difference of two slopes, each times its factor.
    fn combination(
        &mut self,
        left: (NodeId, Slope),
        join: Binary,
        right: (NodeId, Slope),
    ) -> Slope {
        let (left, right) = (self.scaled(left.0, left.1), self.scaled(right.0, right.1));
        self.joined(left, join, right)
    }

    /// The sum or difference of two slopes.
    pub(super) fn joined(&mut self, left: Slope, join: Binary, right: Slope) -> Slope {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.apply_binary(join, left, right)),
            (None, Some(right)) if join == Subtract => Some(self.apply_unary(Unary::Negate, right)),
            _ => left.or(right),
        }
    }

    /// `factor * slope`. Where a branch or a step makes the slope zero, so is the product, even if
    /// the factor is infinite there.
    fn scaled(&mut self, factor: NodeId, slope: Slope) -> Slope {
        let slope = slope?;
        let times = |graph: &mut Self, part| graph.apply_binary(Multiply, factor, part);
        self.where_not_flat(slope, times).or_else(|| {
            let product = times(self, slope);
            let is_step = self.operation(slope).is_step();
            Some(if is_step { self.apply_binary(Binary::Gate, slope, product) } else { product })
        })
    }

    /// If a branch or a gate makes `slope` zero somewhere, the slope with `change` made to the rest.
    fn where_not_flat(
        &mut self,
        slope: NodeId,
        mut change: impl FnMut(&mut Self, NodeId) -> NodeId,
    ) -> Option<NodeId> {
        let (operation, mut operands) = (self.operation(slope), self.operands(slope).to_vec());
        let is_flat = |graph: &Self, branch: NodeId| graph.as_constant(branch) == Some(0.0);
        let has_flat_part = match operation {
            Operation::Select => operands[1..].iter().any(|&branch| is_flat(self, branch)),
            _ => operation == Operation::Binary(Binary::Gate),
        };
        has_flat_part.then(|| {
            for branch in &mut operands[1..] {
                if !is_flat(self, *branch) {
                    *branch = change(self, *branch);
                }
            }
            self.apply(operation, &operands)
        })
    }

    pub(super) fn or_zero(&mut self, slope: Slope) -> NodeId {
        slope.unwrap_or_else(|| self.number(0.0))
    }

    /// `numerator / a^2`.
    fn over_square(&mut self, numerator: f64, a: NodeId) -> NodeId {
        let square = self.apply_binary(Multiply, a, a);
        self.number_with(numerator, Divide, square)
    }

    /// `binary(number, b)`.
    pub(super) fn number_with(&mut self, number: f64, binary: Binary, b: NodeId) -> NodeId {
        let a = self.number(number);
        self.apply_binary(binary, a, b)
    }
}
