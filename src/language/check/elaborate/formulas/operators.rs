//! The operators.

use super::compound_units::{Names, Terms};
use super::dimensions::DimensionChecker;
use super::literals::{check_division, check_power};
use super::operands::{self, TruthOperand};
use super::vectors;
use crate::compiler::expr::{Binary, NodeId, Unary};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{Content, Operand, SpannedValue, Value};
use crate::language::syntax::{Exponent, Expr, Link, Operator};

/// A run of `+` and `-` signs, of which an odd number are `-` if it is `negative`.
pub(crate) fn sign<'a>(
    evaluator: &mut impl Evaluator<'a>,
    negative: bool,
    operand: &Expr,
    span: Span,
) -> Value {
    let operand = evaluator.evaluate_spanned(operand);
    let context = evaluator.context();
    let signed = |context: &mut FormulaContext, node| match negative {
        true => context.build(|graph| graph.unary(Unary::Negate, node, span)),
        false => node,
    };
    let content = vectors::quantity(&operand)
        .and_then(|it| vectors::map(context, &operand, it.dimension, signed));
    context
        .reporter
        .accept(content)
        .map_or(Value::OPAQUE, |content| Value { content, ..operand.value })
}

/// An odd number of `not`.
pub(crate) fn not<'a>(evaluator: &mut impl Evaluator<'a>, operand: &Expr, span: Span) -> Value {
    let operand = operands::truth(evaluator, operand);
    let invert = |node| evaluator.context().build(|graph| graph.unary(Unary::Not, node, span));
    TruthOperand { node: operand.node.map(invert), ..operand }.into()
}

/// An even number of `not`. The operand must still be a truth value.
pub(crate) fn not_not<'a>(evaluator: &mut impl Evaluator<'a>, operand: &Expr) -> Value {
    operands::truth(evaluator, operand).into()
}

/// A run of `+` and `-`, or of `*` and `/`.
pub(crate) fn arithmetic<'a>(
    evaluator: &mut impl Evaluator<'a>,
    first: &Expr,
    rest: &[Link],
) -> Value {
    let mut terms = Terms::new(first, rest);
    // After one mismatch it is not known which side was meant, so the rest cannot be judged.
    let mut total: Option<SpannedValue> = None;
    let mut previous = None;
    while let Some((operator, operand)) = terms.next(Names::of(evaluator.context())) {
        let context = evaluator.context();
        let verdict = terms.check_unit(Names::of(context), &operand);
        let right = context.reporter.accept(verdict).map(|()| evaluator.evaluate_spanned(&operand));
        let context = evaluator.context();
        total = match operator.zip(previous.as_deref()) {
            None => right,
            Some((operator, previous)) => total.zip(right).and_then(|(left, right)| {
                if operator == Operator::Divide {
                    context.reporter.accept(check_division(context.scope, previous, &operand))?;
                }
                let value = vectors::combine(context, operation(operator), [&left, &right]);
                let span = left.span.to(right.span);
                Some(SpannedValue { value: context.reporter.accept(value)?, span })
            }),
        };
        previous = Some(operand);
    }
    total.map_or(Value::OPAQUE, |total| total.value)
}

/// A run of `^`, which groups from right to left.
pub(crate) fn powers<'a>(
    evaluator: &mut impl Evaluator<'a>,
    base: &Expr,
    exponents: &[Exponent],
) -> Operand {
    let context = evaluator.context();
    if context.reporter.accept(check_power(context.scope, base, exponents)).is_none() {
        return Operand::opaque(base.span);
    }
    let base = operands::number(evaluator, base);
    let levels: Vec<_> =
        exponents.iter().map(|it| operands::number(evaluator, &it.operand)).collect();
    let context = evaluator.context();
    let mut exponent = None;
    for (written, level) in exponents.iter().zip(levels).rev() {
        let power = raised(context, level, exponent);
        exponent = Some(if written.negative { negated(context, power, power.span) } else { power });
    }
    raised(context, base, exponent)
}

fn raised(context: &mut FormulaContext, base: Operand, exponent: Option<Operand>) -> Operand {
    let Some(exponent) = exponent else { return base };
    let result = DimensionChecker::of(context).power(base, exponent);
    let dimension = context.reporter.accept(result);
    combine(context, Binary::Power, [base, exponent], dimension)
}

/// A run of `and`, or of `or`.
pub(crate) fn logic<'a>(evaluator: &mut impl Evaluator<'a>, first: &Expr, rest: &[Link]) -> Value {
    let mut total = operands::truth(evaluator, first);
    for link in rest {
        let next = operands::truth(evaluator, &link.operand);
        let span = first.span.to(link.operand.span);
        total = TruthOperand {
            node: binary(
                evaluator.context(),
                operation(link.operator),
                [total.node, next.node],
                span,
            ),
            dependencies: total.dependencies | next.dependencies,
        };
    }
    total.into()
}

/// `a < b < c`, which holds where each neighbouring pair does.
pub(crate) fn comparisons<'a>(
    evaluator: &mut impl Evaluator<'a>,
    first: &Expr,
    rest: &[Link],
) -> Value {
    let mut left = evaluator.evaluate_spanned(first);
    let mut dependencies = left.value.dependencies;
    let mut all = None;
    for link in rest {
        let mut right = evaluator.evaluate_spanned(&link.operand);
        let context = evaluator.context();
        let holds = compare(context, link.operator, &left, &right);
        let span = first.span.to(right.span);
        all = Some(all.map_or(holds, |all| binary(context, Binary::And, [all, holds], span)));
        dependencies = dependencies | right.value.dependencies;
        // The right side may be the mistake, which the next comparison must not report again.
        if holds.is_none() {
            right.value = Value::OPAQUE;
        }
        left = right;
    }
    TruthOperand { node: all.flatten(), dependencies }.into()
}

fn compare(
    context: &mut FormulaContext,
    operator: Operator,
    left: &SpannedValue,
    right: &SpannedValue,
) -> Option<NodeId> {
    if matches!(operator, Operator::Equal | Operator::NotEqual) {
        match (&left.value.content, &right.value.content) {
            (Content::Text(a), Content::Text(b)) => {
                let holds = (a.text == b.text) == (operator == Operator::Equal);
                return Some(context.graph.truth(holds));
            }
            (Content::Text(_), Content::Opaque) | (Content::Opaque, Content::Text(_)) => {
                return None;
            }
            _ => {}
        }
    }
    if let (Content::List(_), Content::List(_)) = (&left.value.content, &right.value.content) {
        let error = Diagnostic::new(
            names::WRONG_KIND,
            left.span.to(right.span),
            "lists cannot be compared",
        );
        return context
            .reporter
            .refuse(error.hint("compare their entries, or `norm(a - b)` with 0"));
    }
    let pair = [left, right]
        .map(|side| operands::as_number(&mut context.reporter, &side.value, side.span));
    let describe = |a: &str, b: &str| format!("cannot compare {a} with {b}");
    let result = DimensionChecker::of(context).common(&pair, describe);
    let dimension = context.reporter.accept(result);
    combine(context, operation(operator), pair, dimension).node
}

fn binary(
    context: &mut FormulaContext,
    operation: Binary,
    nodes: [Option<NodeId>; 2],
    at: Span,
) -> Option<NodeId> {
    let [a, b] = [nodes[0]?, nodes[1]?];
    Some(context.build(|graph| graph.binary(operation, a, b, at)))
}

/// The result of an operation, which is opaque if its dimensions were refused.
fn combine(
    context: &mut FormulaContext,
    operation: Binary,
    [a, b]: [Operand; 2],
    dimension: Option<InferredDimension>,
) -> Operand {
    let span = a.span.to(b.span);
    let Some(dimension) = dimension else { return Operand::opaque(span) };
    let node = binary(context, operation, [a.node, b.node], span);
    Operand { node, dimension, dependencies: a.dependencies | b.dependencies, span }
}

fn negated(context: &mut FormulaContext, operand: Operand, span: Span) -> Operand {
    let node = operand.node.map(|node| context.build(|it| it.unary(Unary::Negate, node, span)));
    Operand { node, span, ..operand }
}

fn operation(operator: Operator) -> Binary {
    match operator {
        Operator::Or => Binary::Or,
        Operator::And => Binary::And,
        Operator::Less => Binary::Less,
        Operator::LessOrEqual => Binary::LessEqual,
        Operator::Greater => Binary::Greater,
        Operator::GreaterOrEqual => Binary::GreaterEqual,
        Operator::Equal => Binary::Equal,
        Operator::NotEqual => Binary::NotEqual,
        Operator::Add => Binary::Add,
        Operator::Subtract => Binary::Subtract,
        Operator::Multiply => Binary::Multiply,
        Operator::Divide => Binary::Divide,
    }
}
