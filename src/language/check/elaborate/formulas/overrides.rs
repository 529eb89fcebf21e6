//! Checks that a value from `--set` can stand in for that of its Parameter.

use super::annotations::with_dimension;
use super::dimensions::DimensionChecker;
use crate::diagnostic::codes::{names, units};
use crate::diagnostic::source::Span;
use crate::diagnostic::{Code, Diagnostic};
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::value::{Content, Operand, Value};
use crate::language::check::resolve::scope::Scope;
use crate::language::syntax::{Declaration, Expr, ExprKind};

const QUOTING_HINT: &str = "a string needs quotes that the shell keeps: --set 'name=\"text\"'";

/// Refuses an unknown name in place of a string: the shell has most likely removed its quotes.
pub(super) fn check_quotes(
    scope: &Scope,
    declaration: &Declaration,
    original: &Value,
    replacement: &Expr,
) -> Result<(), Diagnostic> {
    let span = replacement.span;
    match (&original.content, &replacement.kind) {
        (Content::Text(_), ExprKind::Name(word)) if scope.lookup_value(word, span).is_none() => {
            Err(mismatch(names::BAD_SET, declaration, span, "a string", "a name")
                .hint(QUOTING_HINT))
        }
        _ => Ok(()),
    }
}

/// `value`, which is written at `span`, if it has the kind and the stated dimension of `original`.
pub(super) fn fit(
    context: &mut FormulaContext,
    declaration: &Declaration,
    original: &Value,
    value: Value,
    span: Span,
) -> Value {
    if !original.content.is_like(&value.content) {
        let (wanted, given) = (original.content.description(), value.content.description());
        let mut error = mismatch(names::BAD_SET, declaration, span, &wanted, &given);
        if matches!(original.content, Content::Text(_)) {
            error = error.hint(QUOTING_HINT);
        }
        return context.reporter.fail(error);
    }
    let declared = original.content.inferred_dimension().unwrap_or(InferredDimension::UNKNOWN);
    let (Some(wanted), Some(given)) = (declared.stated(), value.content.inferred_dimension())
    else {
        return value;
    };
    let takes_si_unit = given == InferredDimension::PURE && context.scope.deck.is_in_si(span.file);
    if takes_si_unit || given.known().is_none_or(|given| given == wanted) {
        let unit = given.unit().or(declared.unit());
        let stated = InferredDimension::Known(wanted, Evidence::Stated(unit));
        return with_dimension(context, value, stated, span);
    }
    let error =
        mismatch(units::WRONG_DIMENSION, declaration, span, &wanted.quantity(), &given.quantity());
    let operand = |value: &Value, dimension| {
        let node = value.content.scalar().and_then(|it| it.node);
        Operand { node, dimension, dependencies: value.dependencies, span }
    };
    let checker = DimensionChecker::of(context);
    let wanted = checker.as_wanted(operand(original, declared)).unwrap_or(wanted.into());
    let (name, text) = (&declaration.name.text, context.scope.quote(span));
    let error = match text.parse() {
        Ok(number) => {
            let (unit, note) = checker.unit_for(number, wanted);
            error.hint(format!("write a unit, as in --set '{name}={text} {unit}'{note}"))
        }
        Err(_) => checker.advise(error, operand(&value, given), wanted),
    };
    context.reporter.fail(error)
}

fn mismatch(
    code: &'static Code,
    declaration: &Declaration,
    span: Span,
    wanted: &str,
    given: &str,
) -> Diagnostic {
    let name = &declaration.name.text;
    let message = format!("cannot set `{name}` to {given}: in the deck it is {wanted}");
    Diagnostic::new(code, span, message).also(declaration.value.span, wanted)
}
