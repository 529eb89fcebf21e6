//! Takes the square root out of a step such as `sqrt(s) < 0.3` or `H(0.3 - sqrt(s))`.
//!
//! A rounded root never falls as `s` grows, so it equals the radius for one run of numbers. The
//! step compares `s` with the ends of that run, and no node changes sides.

use crate::compiler::expr::Binary::{self, *};
use crate::compiler::expr::{NodeId, Operation, Unary};
use crate::compiler::kernel::analysis::{AnalysedFormula, Rewritten};

pub(super) fn compare_squares(
    formula: &mut AnalysedFormula,
    node: NodeId,
    new: &Rewritten,
) -> Option<NodeId> {
    if !formula.is_at_every_node(node) {
        return None;
    }
    match (formula.operation(node), &new.operands(formula, node)[..]) {
        (Operation::Binary(order @ (Less | LessEqual | Greater | GreaterEqual)), &[a, b]) => {
            compare(formula, order, a, b)
        }
        (Operation::Unary(Unary::Heaviside), &[argument]) => {
            let (a, b) = formula.as_binary(Subtract, argument)?;
            let sides = [compare(formula, Greater, a, b)?, compare(formula, GreaterEqual, a, b)?];
            let half = formula.number(0.5);
            let [above, reached] = sides.map(|side| formula.binary(Multiply, half, side));
            Some(formula.binary(Add, above, reached))
        }
        _ => None,
    }
}

/// The comparison without the root, if one side is a root and the other a constant.
fn compare(formula: &mut AnalysedFormula, order: Binary, a: NodeId, b: NodeId) -> Option<NodeId> {
    let is_root_first = formula.as_constant(b).is_some();
    let (root, radius) = if is_root_first { (a, b) } else { (b, a) };
    let radius = formula.as_constant(radius).filter(|radius| (1e-100..1e100).contains(radius))?;
    let square = (formula.operation(root) == Operation::Unary(Unary::Sqrt))
        .then(|| formula.operands(root)[0])
        .filter(|&square| formula.range(square).lower >= 0.0)?;
    let is_lower_end = matches!(order, Less | GreaterEqual) == is_root_first;
    let end = formula
        .number(last_square(radius, if is_lower_end { f64::next_down } else { f64::next_up }));
    Some(if is_root_first {
        formula.binary(order, square, end)
    } else {
        formula.binary(order, end, square)
    })
}

/// The furthest number in the direction of `next` whose root is `radius`. In binary arithmetic the
/// root of a rounded square is the number itself, so the search starts within the run.
fn last_square(radius: f64, next: fn(f64) -> f64) -> f64 {
    let mut square = radius * radius;
    while next(square).sqrt() == radius {
        square = next(square);
    }
    square
}
