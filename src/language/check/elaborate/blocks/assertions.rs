//! Assert blocks.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::wording::listed;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::values::record::Record;
use crate::language::schema::assertions::{CONDITION, MESSAGE};
use crate::language::syntax::{Block, Expr, ExprKind, Precedence};

/// Reports an Assert whose condition is false. `record` holds the keys of `block`.
pub(super) fn check<'a>(evaluator: &mut impl Evaluator<'a>, block: &Block, record: &Record) {
    let Some(condition) = record.get(&CONDITION).filter(|it| it.truth() == Some(false)) else {
        return;
    };
    let message = match record.get(&MESSAGE).and_then(|it| it.text()) {
        Some(message) if !message.text.is_empty() => message.text.clone(),
        _ => "the condition of this Assert is false".into(),
    };
    let written =
        block.fields.iter().map(|field| &field.value).find(|it| it.span == condition.span);
    let values =
        written.map(compared_operands).unwrap_or_default().into_iter().filter_map(|operand| {
            let value = evaluator.evaluate(operand);
            let context = evaluator.context();
            let (text, value) =
                (context.scope.quote(operand.span), value.in_written_unit(&context.graph)?);
            (value != text).then(|| format!("`{text}` is {value}"))
        });
    let label = match listed(values) {
        values if values.is_empty() => "this is false".into(),
        values => format!("this is false: {values}"),
    };
    let error = Diagnostic::new(blocks::FAILED_ASSERTION, condition.span, message);
    evaluator.context().reporter.report(error.label(label));
}

/// The sides of the comparisons in a condition, and the other truth values that it joins.
fn compared_operands(condition: &Expr) -> Vec<&Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![condition]);
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Parenthesized(inner) | ExprKind::Not { operand: inner, .. } => {
                pending.push(inner)
            }
            ExprKind::Chain { first, rest } => {
                let operands =
                    std::iter::once(&**first).chain(rest.iter().map(|link| &link.operand));
                match rest[0].operator.precedence() {
                    Precedence::Comparison => found.extend(operands),
                    _ => pending.extend(operands.rev()),
                }
            }
            _ if part.span != condition.span => found.push(part),
            _ => {}
        }
    }
    found
}
