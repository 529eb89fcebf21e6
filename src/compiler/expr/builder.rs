//! Adds a deck's operators to the graph, recording their spans and applying the step-factor rule.
//!
//! A *step* is `H(...)` or a truth value. The rule says that a product is zero wherever a step
//! among its factors is, even if another factor is NaN: `H(x) * ln(x)` is 0 for negative x.
//!
//! Such a product is stored as `Gate(steps, bare product)`. Each further `*`, `/` or sign takes the
//! gates off its operands and puts one around its result. So the rule reaches through named
//! formulas, and costs the same for a product of any length.

use std::sync::Arc;

use super::{Binary, Dependence, Graph, Input, LookupTable, NodeId, Operation, TableId, Unary};
use crate::diagnostic::source::Span;

impl Graph {
    pub(crate) fn constant(&mut self, value: f64, span: Span) -> NodeId {
        let node = self.number(value);
        self.record_span(node, span)
    }

    /// `true` or `false`, which is a step factor like any comparison.
    pub(crate) fn truth(&mut self, value: bool) -> NodeId {
        if value { self.number(1.0) } else { self.apply(Operation::ClosedStep, &[]) }
    }

    /// The coordinate along one of the grid's axes.
    pub(crate) fn coordinate(&mut self, axis: usize) -> NodeId {
        self.apply(Operation::Coordinate(axis), &[])
    }

    pub(crate) fn time(&mut self) -> NodeId {
        self.apply(Operation::Time, &[])
    }

    /// The value that the caller supplies under this number. It is NaN where none is supplied.
    pub(crate) fn input(&mut self, number: usize, dependence: Dependence) -> NodeId {
        self.apply(Operation::Input(Input { number: number as u32, dependence }), &[])
    }

    pub(crate) fn unary(&mut self, operation: Unary, a: NodeId, span: Span) -> NodeId {
        let (steps, a) = if operation == Unary::Negate { self.ungated(a) } else { (None, a) };
        let bare = self.apply_unary(operation, a);
        self.gated(steps, bare, span)
    }

    pub(crate) fn binary(&mut self, operation: Binary, a: NodeId, b: NodeId, span: Span) -> NodeId {
        let ((left, a), (right, b)) = match operation {
            Binary::Multiply => (self.ungated(a), self.ungated(b)),
            Binary::Divide => (self.ungated(a), (None, b)),
            _ => ((None, a), (None, b)),
        };
        let steps = match (left, right) {
            (Some(left), Some(right)) => Some(self.apply_binary(Binary::Gate, left, right)),
            _ => left.or(right),
        };
        let bare = self.apply_binary(operation, a, b);
        self.gated(steps, bare, span)
    }

    pub(crate) fn select(
        &mut self,
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
        span: Span,
    ) -> NodeId {
        let mut node = self.apply(Operation::Select, &[condition, then, otherwise]);
        if self.ungated(node).0.is_some() {
            // An `if` is no step factor, even when it folds to one.
            let zero = self.number(0.0);
            node = self.apply_binary(Binary::Add, node, zero);
        }
        self.gated(None, node, span)
    }

    /// The value of `table` at `arguments`, which are as many as it takes.
    pub(crate) fn table(
        &mut self,
        table: &Arc<LookupTable>,
        arguments: &[NodeId],
        span: Span,
    ) -> NodeId {
        let known = self.tables.iter().position(|other| Arc::ptr_eq(other, table));
        let number = known.unwrap_or_else(|| {
            self.tables.push(Arc::clone(table));
            self.tables.len() - 1
        });
        let table = TableId {
            number: number as u32,
            arity: table.arity() as u8,
            has_jumps: table.jumps() > 0,
        };
        let node = self.apply(Operation::Table(table), arguments);
        self.record_span(node, span)
    }

    /// Splits `node` into its step factors, if it has any, and its value without the gate.
    fn ungated(&self, node: NodeId) -> (Option<NodeId>, NodeId) {
        match (self.operation(node), self.operands(node)) {
            (Operation::Binary(Binary::Gate), &[steps, bare]) => (Some(steps), bare),
            (operation, _) => (operation.is_step().then_some(node), node),
        }
    }

    fn gated(&mut self, steps: Option<NodeId>, bare: NodeId, span: Span) -> NodeId {
        self.record_span(bare, span);
        steps.map_or(bare, |steps| self.apply_binary(Binary::Gate, steps, bare))
    }

    /// Records the span of a node, if it could ever be blamed for a value that is not finite.
    pub(super) fn record_span(&mut self, node: NodeId, span: Span) -> NodeId {
        if !self.as_constant(node).is_some_and(f64::is_finite) {
            self.occurrences.push((node, span));
        }
        node
    }
}
