//! Numbers that must be known before the run.

use super::dimensions::DimensionChecker;
use super::independence::not_constant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::value::Operand;
use crate::model::dimension::{Dimension, all_digits};

/// The whole number that `value` stands for, if it is within rounding of one.
pub(crate) fn whole_number(value: f64) -> Option<f64> {
    let whole = value.round();
    ((value - whole).abs() <= 1e-9 * whole.abs().max(1.0)).then_some(whole)
}

/// The value of an operand that must be a constant whole number. `None` if it is opaque.
pub(super) fn whole_constant(
    context: &FormulaContext,
    subject: &str,
    operand: Operand,
) -> Result<Option<f64>, Diagnostic> {
    let Operand { node, dependencies, span, .. } = operand;
    let Some(node) = node else { return Ok(None) };
    let value = (context.graph.as_constant(node))
        .ok_or_else(|| not_constant(context, subject, dependencies, span))?;
    DimensionChecker::of(context).require(subject, Dimension::NONE, operand)?;
    if !value.is_finite() {
        return Err(not_finite(subject, value, span, None));
    }
    whole_number(value).map(Some).ok_or_else(|| {
        let message = format!("{subject} must be a whole number, but it is {}", all_digits(value));
        let hint = format!("for the nearest, write `round({})`", context.scope.quote(span));
        Diagnostic::new(blocks::OUT_OF_RANGE, span, message).hint(hint)
    })
}

/// The error for `subject`, written at `span`, whose `value` is not finite. `culprit` is the
/// subexpression that first made it so.
pub(crate) fn not_finite(
    subject: &str,
    value: f64,
    span: Span,
    culprit: Option<Span>,
) -> Diagnostic {
    let what = if value.is_nan() { "undefined (NaN)" } else { "infinite" };
    let message = format!("{subject} must be finite, but it is {what}");
    let culprit = culprit.unwrap_or(span);
    let error = Diagnostic::new(blocks::NOT_FINITE, culprit, message).label("this is not finite");
    if span.contains(culprit) { error } else { error.also(span, "used here") }
}
