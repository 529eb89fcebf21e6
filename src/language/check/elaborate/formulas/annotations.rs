//! The unit that a declaration states, as in `Parameter gap: mm = ...`. It never scales a value.

use super::dimensions::DimensionChecker;
use super::literals;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{names, units};
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::value::{Content, List, Operand, Scalar, Value};
use crate::language::check::elaborate::values::written_unit::WrittenUnit;
use crate::language::check::resolve::scope::Scope;
use crate::language::syntax;

/// Checks the value at `span` against an annotation, which then states its dimension.
pub(super) fn annotate(
    context: &mut FormulaContext,
    value: Value,
    span: Span,
    written: &syntax::Unit,
) -> Value {
    let Some(unit) = literals::unit(context, written, None) else { return Value::OPAQUE };
    let (dimension, is_known) = match (&value.content, value.content.scalar()) {
        (_, Some(scalar)) => (scalar.dimension, scalar.node.is_some()),
        (Content::List(list), _) => (list.dimension, !list.entries.contains(&Content::Opaque)),
        (other, _) => {
            let message = format!("{} has no unit", other.description());
            let error = Diagnostic::new(names::WRONG_KIND, written.span, message);
            return context.reporter.fail(error.hint("remove the unit and the `:` before it"));
        }
    };
    // An annotation in SI is mostly there as a check, so the value keeps its own unit.
    let is_si = unit.in_si(1.0) == 1.0;
    let (own, annotated) = (dimension.unit(), WrittenUnit::of(&written.factors));
    let shown = if is_si { own } else { annotated };
    let stated = InferredDimension::Known(unit.dimension, Evidence::Stated(shown));
    let operand = Operand { node: None, dimension, dependencies: value.dependencies, span };
    let name = context.scope.quote(written.span);
    if let Err(error) =
        DimensionChecker::of(context).require(format!("`: {name}`"), unit.dimension, operand)
    {
        return context.reporter.fail(error.also(written.span, unit.dimension.quantity()));
    }
    if value.uses_result() && dimension.known().is_some_and(|it| it != unit.dimension) {
        context.reporter.report(unexpected_dimension(dimension, span, stated, written.span));
    }
    let has_units = match dimension.evidence() {
        Evidence::Stated(_) => true,
        // A result is in SI by its nature, so nobody expects it to be scaled.
        _ if value.uses_result() => true,
        Evidence::Dimensionless(_) => unit.dimension.is_none(),
        Evidence::Bare => dimension == InferredDimension::Zero,
    };
    if is_known && !has_units && !is_si {
        let error = would_scale(context.scope, span, written.span, unit.dimension.unit());
        return context.reporter.fail(error);
    }
    with_dimension(context, value, stated, span)
}

fn unexpected_dimension(
    natural: InferredDimension,
    value: Span,
    stated: InferredDimension,
    annotation: Span,
) -> Diagnostic {
    let [natural, stated] = [natural, stated].map(InferredDimension::quantity);
    let message = format!("this is {natural} by its nature, but is declared as {stated}");
    Diagnostic::new(units::UNEXPECTED_DIMENSION, value, message)
        .label(natural)
        .also(annotation, stated)
        .hint("check the formula, and write the unit of each number in it that has one")
}

/// The error for `gap: mm = 3`, which looks like 3 mm but would be 3 m.
fn would_scale(scope: &Scope, value: Span, annotation: Span, si_unit: String) -> Diagnostic {
    let (text, unit) = (scope.quote(value), scope.quote(annotation));
    let message = format!("`: {unit}` checks a value's unit, and does not scale it");
    let read_as = match si_unit.as_str() {
        "" if unit == "%" => "1",
        "" => "rad",
        other => other,
    };
    let error = Diagnostic::new(units::ANNOTATION_SCALES, value, message)
        .label(format!("this has no unit, so it would be read in {read_as}"));
    if text.parse::<f64>().is_ok() {
        error.hint(format!("write `{text} {unit}`")).fix(value, format!("{text} {unit}"))
    } else if text.starts_with('[') {
        error.hint(format!("write `{unit}` after each entry"))
    } else {
        error.hint(format!("write `({text}) * 1 {unit}`, or state the unit as `{read_as}`"))
    }
}

/// The same value, with `dimension` for each number in it.
pub(super) fn with_dimension(
    context: &mut FormulaContext,
    value: Value,
    dimension: InferredDimension,
    span: Span,
) -> Value {
    let size = if let Content::List(list) = &value.content { list.size } else { 1 };
    if !context.spend(size, span) {
        return Value::OPAQUE;
    }
    Value { content: content_with_dimension(&value.content, dimension), ..value }
}

fn content_with_dimension(content: &Content, dimension: InferredDimension) -> Content {
    match (content, content.scalar()) {
        (_, Some(scalar)) => Content::Number(Scalar { dimension, ..scalar }),
        (Content::List(list), _) => {
            let entries =
                list.entries.iter().map(|entry| content_with_dimension(entry, dimension)).collect();
            List::new(entries, dimension).into()
        }
        (other, _) => other.clone(),
    }
}
