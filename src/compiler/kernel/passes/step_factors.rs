//! Makes step factors cheap: whole rows are skipped where one is zero, and needless gates are
//! dropped. A gate is *open* where its step is not zero.

use crate::compiler::expr::Binary::*;
use crate::compiler::expr::{NodeId, Operation, Unary};
use crate::compiler::kernel::analysis::{AnalysedFormula, Precision, Rewritten};

/// How many operations deep to look for a bound.
const DEPTH: u32 = 8;

/// A formula that costs less than this many additions is as quick as writing its array. A guard
/// that changes from row to row would then take more time to follow than it saves.
const CHEAP: f64 = 13.0;

/// How to look for a guard.
#[derive(Clone, Copy)]
struct Search {
    depth: u32,
    may_change_by_row: bool,
}

impl Search {
    fn new(formula: &AnalysedFormula, node: NodeId) -> Self {
        let is_cheap = formula.cost(formula.root()) < CHEAP && is_needless_gate(formula, node);
        Self { depth: DEPTH, may_change_by_row: !is_cheap }
    }

    fn accepts(self, formula: &AnalysedFormula, guard: NodeId) -> bool {
        let changes_by_row =
            formula.domain.next_row_axis().is_some_and(|axis| formula.loops(guard).on_axis(axis));
        formula.is_uniform(guard) && (self.may_change_by_row || !changes_by_row)
    }
}

/// Puts a gate that is uniform along the row around each product with a step, and around each
/// branch of an `if`, that can be shown to go unused on whole rows. No value changes.
pub(super) fn guard_rows(
    formula: &mut AnalysedFormula,
    node: NodeId,
    new: &Rewritten,
) -> Option<NodeId> {
    let search = Search::new(formula, node);
    let is_guarded = formula.skips_rows(node) && search.accepts(formula, formula.operands(node)[0]);
    if !formula.is_at_every_node(node) || is_guarded {
        return None;
    }
    match (formula.operation(node), &new.operands(formula, node)[..]) {
        (Operation::Binary(Gate), &[step, value]) => {
            let guard = may_be_open(formula, step, search)?;
            let product = formula.binary(Gate, step, value);
            Some(guarded(formula, Some(guard), product))
        }
        (Operation::Select, &[condition, then, otherwise]) => {
            let may_hold = may_be_open(formula, condition, search);
            let may_fail =
                formula.is_uniform(condition).then(|| formula.unary(Unary::Not, condition));
            let branches =
                [guarded(formula, may_hold, then), guarded(formula, may_fail, otherwise)];
            Some(formula.apply(Operation::Select, &[condition, branches[0], branches[1]]))
        }
        _ => None,
    }
}

fn guarded(formula: &mut AnalysedFormula, guard: Option<NodeId>, value: NodeId) -> NodeId {
    match guard {
        Some(guard) if formula.cost(value) > 0.0 => formula.binary(Gate, guard, value),
        _ => value,
    }
}

/// A node that is uniform along the row, and zero only where `step` is zero on the whole row.
fn may_be_open(formula: &mut AnalysedFormula, step: NodeId, search: Search) -> Option<NodeId> {
    if search.accepts(formula, step) {
        return Some(step);
    }
    let (operation, depth) = (formula.operation(step), search.depth.checked_sub(1)?);
    let deeper = Search { depth, ..search };
    let guard = match (operation, formula.operands(step)) {
        (Operation::Binary(Gate), &[a, b]) => both_may_be_open(formula, a, b, deeper),
        // NaN must come through a step, so its rows cannot be skipped.
        _ if formula.range(step).may_be_nan => None,
        (Operation::Binary(And), &[a, b]) => both_may_be_open(formula, a, b, deeper),
        (Operation::Unary(Unary::Heaviside), &[a]) => {
            let highest = bound(formula, a, Extreme::Upper, depth);
            Some(formula.apply(operation, &[highest]))
        }
        (Operation::Binary(order @ (Less | LessEqual | Greater | GreaterEqual)), &[a, b]) => {
            let of_left = match order {
                Greater | GreaterEqual => Extreme::Upper,
                _ => Extreme::Lower,
            };
            let sides =
                [bound(formula, a, of_left, depth), bound(formula, b, of_left.opposite(), depth)];
            Some(formula.apply(operation, &sides))
        }
        _ => None,
    };
    guard.filter(|&guard| search.accepts(formula, guard))
}

fn both_may_be_open(
    formula: &mut AnalysedFormula,
    a: NodeId,
    b: NodeId,
    search: Search,
) -> Option<NodeId> {
    match [a, b].map(|step| may_be_open(formula, step, search)) {
        [Some(a), Some(b)] => Some(formula.binary(Gate, a, b)),
        [a, b] => a.or(b),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Extreme {
    Lower,
    Upper,
}

impl Extreme {
    fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

/// A node that is uniform along each row and bounds `node` there. Rounding is monotonic, so the
/// bound holds exactly.
fn bound(formula: &mut AnalysedFormula, node: NodeId, extreme: Extreme, depth: u32) -> NodeId {
    if formula.is_uniform(node) {
        return node;
    }
    let (operation, range) = (formula.operation(node), formula.range(node));
    let overall = if extreme == Extreme::Upper { range.upper } else { range.lower };
    if depth == 0 {
        return formula.number(overall);
    }
    let is_scale = |node| formula.is_uniform(node) && formula.range(node).lower > 0.0;
    let opposite = extreme.opposite();
    // Which bound of each operand gives the wanted bound of the result.
    let of_operands: &[Extreme] = match (operation, formula.operands(node)) {
        (Operation::Unary(Unary::Sqrt), _) => &[extreme],
        (Operation::Unary(Unary::Negate), _) => &[opposite],
        (Operation::Binary(Add | Min | Max), _) => &[extreme, extreme],
        (Operation::Binary(Subtract), _) => &[extreme, opposite],
        (Operation::Binary(Multiply | Divide), &[_, b]) if is_scale(b) => &[extreme, extreme],
        (Operation::Binary(Multiply), &[a, _]) if is_scale(a) => &[extreme, extreme],
        _ => return formula.number(overall),
    };
    let mut operands = formula.operands(node).to_vec();
    for (operand, &extreme) in operands.iter_mut().zip(of_operands) {
        *operand = bound(formula, *operand, extreme, depth - 1);
    }
    formula.apply(operation, &operands)
}

/// Drops the gate from a product whose factors are all finite. Multiplying by the step then gives
/// zero anyway, though perhaps -0.
pub(super) fn drop_gate(
    formula: &mut AnalysedFormula,
    node: NodeId,
    new: &Rewritten,
) -> Option<NodeId> {
    let (step, value) = formula.as_binary(Gate, node)?;
    let is_guard = formula.skips_rows(node) && Search::new(formula, node).accepts(formula, step);
    (is_needless_gate(formula, node) && !is_guard).then(|| new.of(value))
}

fn is_needless_gate(formula: &AnalysedFormula, node: NodeId) -> bool {
    formula.as_binary(Gate, node).is_some_and(|(_, value)| {
        formula.precision(node) == Precision::Absolute && formula.range(value).is_finite()
    })
}
