//! Turns the subtractions at each node into additions of negated tables, and comparisons into
//! tests of a sign. An accumulator loop merges those with the operations around them. Rounding is
//! symmetric about zero, so no value changes.

use crate::compiler::expr::Binary::{Add, Multiply, Subtract};
use crate::compiler::expr::{NodeId, Operation, Unary};
use crate::compiler::kernel::analysis::{AnalysedFormula, Rewritten};

pub(super) fn add_negated(
    formula: &mut AnalysedFormula,
    node: NodeId,
    new: &Rewritten,
) -> Option<NodeId> {
    if !formula.is_at_every_node(node) {
        return None;
    }
    let operation = formula.operation(node);
    let is_bounded = |node| formula.range(node).largest().is_finite();
    match (operation, &new.operands(formula, node)[..]) {
        (Operation::Binary(Subtract), &[a, b]) => {
            let has_one_use = formula.uses(formula.operands(node)[1]) == 1;
            let negated = negated_table(formula, b)
                .or_else(|| has_one_use.then(|| negated_product(formula, b))?)?;
            Some(formula.binary(Add, a, negated))
        }
        (Operation::Unary(Unary::Heaviside | Unary::Sign), &[argument]) => {
            let (a, b) = formula.as_binary(Subtract, argument)?;
            let difference = difference(formula, a, b);
            Some(formula.apply(operation, &[difference]))
        }
        // Two equal infinities have no difference.
        (Operation::Binary(order), &[a, b])
            if order.is_comparison()
                && formula.as_constant(b) != Some(0.0)
                && (is_bounded(a) || is_bounded(b)) =>
        {
            let operands = [difference(formula, a, b), formula.number(0.0)];
            Some(formula.apply(operation, &operands))
        }
        _ => None,
    }
}

/// `a - b`, though a zero may get the other sign.
fn difference(formula: &mut AnalysedFormula, a: NodeId, b: NodeId) -> NodeId {
    match negated_sum(formula, b, 2) {
        Some(negated) => formula.binary(Add, a, negated),
        None => formula.binary(Subtract, a, b),
    }
}

fn negated_table(formula: &mut AnalysedFormula, node: NodeId) -> Option<NodeId> {
    (!formula.is_at_every_node(node)).then(|| formula.unary(Unary::Negate, node))
}

fn negated_product(formula: &mut AnalysedFormula, node: NodeId) -> Option<NodeId> {
    let (a, b) = formula.as_binary(Multiply, node)?;
    let cost = |node| formula.domain.cost(formula.loops(node));
    let (smaller, larger) = if cost(a) < cost(b) { (a, b) } else { (b, a) };
    let negated = negated_table(formula, smaller)?;
    Some(formula.binary(Multiply, negated, larger))
}

/// For a table, or a sum of tables that is at most `depth` additions deep.
fn negated_sum(formula: &mut AnalysedFormula, node: NodeId, depth: u32) -> Option<NodeId> {
    negated_table(formula, node).or_else(|| {
        let ((a, b), depth) = (formula.as_binary(Add, node)?, depth.checked_sub(1)?);
        let (a, b) = (negated_sum(formula, a, depth)?, negated_sum(formula, b, depth)?);
        Some(formula.binary(Add, a, b))
    })
}
