//! Literals, and the ways in which a number with a unit can be misread.

use super::compound_units::Names;
use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{text, units};
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::{Dependencies, Dependency};
use crate::language::check::elaborate::values::inferred_dimension::{Evidence, InferredDimension};
use crate::language::check::elaborate::values::value::{Content, Shared, Text, Value};
use crate::language::check::elaborate::values::written_unit::WrittenUnit;
use crate::language::check::resolve::scope::Scope;
use crate::language::check::resolve::symbols::Target;
use crate::language::syntax::{self, Exponent, Expr, ExprKind, Name};
use crate::language::units::{UnitValue, is_unit};

pub(crate) fn number(graph: &mut Graph, number: f64, span: Span) -> Value {
    let dimension = if number == 0.0 { InferredDimension::Zero } else { InferredDimension::PURE };
    Value::number(Some(graph.constant(number, span)), dimension, Dependencies::NONE)
}

pub(crate) fn truth(graph: &mut Graph, truth: bool) -> Value {
    Value::of(Content::Truth(Some(graph.truth(truth))))
}

pub(crate) fn string(text: &str, span: Span) -> Value {
    Value::of(Content::Text(Shared::new(Text { text: text.to_owned(), span })))
}

/// A number with a unit. `at` is the place of the number alone.
pub(crate) fn quantity(
    context: &mut FormulaContext,
    number: f64,
    at: Span,
    written: &syntax::Unit,
) -> Value {
    let Some(unit) = unit(context, written, Some(at)) else { return Value::OPAQUE };
    let span = at.to(written.span);
    let mut words = written.factors.iter().map(|factor| &factor.word);
    let first = words.next().filter(|word| is_formula_name(context, word));
    if let Some(word) = words.find(|word| is_formula_name(context, word)) {
        return context.reporter.fail(unit_or_name(context.scope, span, word));
    }
    let dependencies = first.map_or(Dependencies::NONE, |it| {
        context.provenance.origin(Dependency::UnitOverName, it.span)
    });
    let node = context.graph.constant(unit.in_si(number), span);
    Value::number(Some(node), dimension_of(written, unit), dependencies)
}

/// The dimension of a number that has this unit.
pub(super) fn dimension_of(written: &syntax::Unit, unit: UnitValue) -> InferredDimension {
    let evidence =
        if is_dimensionless(written) { Evidence::Dimensionless } else { Evidence::Stated };
    InferredDimension::Known(unit.dimension, evidence(WrittenUnit::of(&written.factors)))
}

/// A unit that follows the number at `number`, or else stands in an annotation.
pub(crate) fn unit(
    context: &mut FormulaContext,
    written: &syntax::Unit,
    number: Option<Span>,
) -> Option<UnitValue> {
    for word in written.factors.iter().map(|factor| &factor.word) {
        if !is_unit(&word.text) {
            if context.scope.is_poisoned(&word.text) {
                return None;
            }
            let error = (number
                .and_then(|number| power_without_sign(Names::of(context), number, word)))
            .unwrap_or_else(|| context.suggester().unknown_unit(word, number));
            return context.reporter.refuse(error);
        }
        context.reporter.refer(word.span, Target::Unit);
    }
    UnitValue::product(&written.factors).or_else(|| {
        let message = "the power of this unit is too large";
        context.reporter.refuse(Diagnostic::new(units::BAD_EXPONENT, written.span, message))
    })
}

/// The error for a word such as `m3`.
fn power_without_sign(names: Names, number: Span, word: &Name) -> Option<Diagnostic> {
    let unit = names.unit_after(number).filter(|_| names.is_undeclared(&word.text, word.span))?;
    let whole = Span::new(number.file, number.range().start..unit.end);
    let quantity = format!("{} {}", names.scope.quote(number), unit.standard);
    let message = format!("`{}` is not a unit", word.text);
    let error = Diagnostic::new(units::UNKNOWN_UNIT, word.span, message);
    Some(error.hint(format!("a power needs its `^`: write `{quantity}`")).propose(whole, quantity))
}

/// Whether the word is also an argument, a loop variable, or a value that the user declared.
fn is_formula_name(context: &FormulaContext, word: &Name) -> bool {
    let symbol =
        context.scope.lookup_value(&word.text, word.span).map(|id| &context.scope.symbols[id]);
    context.environment.is_local(&word.text)
        || symbol.is_some_and(|it| it.kind.is_formula() && !it.is_library)
}

/// The error for a later word of a compound that is also a declared name.
fn unit_or_name(scope: &Scope, quantity: Span, word: &Name) -> Diagnostic {
    let before = scope.quote(Span { end: word.span.start, ..quantity });
    let (head, operator) = before.split_at(before.len().saturating_sub(1));
    let tail = scope.quote(Span { start: word.span.start, ..quantity });
    let as_name = format!("({head}){operator}{tail}");
    let message = format!("`{}` could be the unit or your own `{0}`", word.text);
    let mut error = Diagnostic::new(units::AMBIGUOUS_UNIT, word.span, message)
        .label("a unit, and also a declared name")
        .hint(format!("for your `{}`, write `{as_name}`", word.text));
    let is_last_word = !tail.replace("**", "^").contains(['*', '/']);
    error = error.hint(match is_last_word {
        true => format!("for the unit, write `({head} {operator} 1 {tail})`"),
        false => format!("for the unit, rename your `{}`", word.text),
    });
    error.fix(quantity, as_name)
}

/// Refuses `1/2 deg`, which reads as half a degree but would divide by two degrees, and `n/2/cc`.
pub(super) fn check_division(scope: &Scope, above: &Expr, below: &Expr) -> Result<(), Diagnostic> {
    let ExprKind::Quantity { number_span, unit, .. } = &below.kind else { return Ok(()) };
    let unsigned = match &above.kind {
        ExprKind::Sign { operand, .. } => &operand.kind,
        other => other,
    };
    let is_fraction = matches!(unsigned, ExprKind::Number(_)) && is_dimensionless(unit);
    let [a, b, unit] = [above.span, *number_span, unit.span].map(|span| scope.quote(span));
    // Spaces show what is meant in `n / 1e10/cc`.
    let is_set_apart = above.span.end + 1 < below.span.start && !unit.contains(' ');
    let is_second_division = unit.trim_start().starts_with('/') && !is_set_apart;
    if !is_fraction && !is_second_division {
        return Ok(());
    }
    let span = above.span.to(below.span);
    let unit = if is_fraction { format!(" {unit}") } else { unit.into() };
    let readings = [format!("{a}/{b} * 1{unit}"), format!("{a}/({b}{unit})")];
    let message = format!("`{a}/{b}{unit}` can be read in two ways");
    let error = Diagnostic::new(units::AMBIGUOUS_UNIT, span, message)
        .hint(format!("for a fraction of the unit, write `{}`", readings[0]))
        .hint(format!("to divide by the unit too, write `{}`", readings[1]));
    Err(readings.into_iter().fold(error, |error, reading| error.fix(span, reading)))
}

/// Refuses `10^3 V`, whose unit goes with the exponent, and `2 Torr ^2`. The parser has refused the
/// latter for the units that it joins.
pub(super) fn check_power(
    scope: &Scope,
    base: &Expr,
    exponents: &[Exponent],
) -> Result<(), Diagnostic> {
    let last = &exponents[exponents.len() - 1].operand;
    let has_units = |unit: &syntax::Unit| UnitValue::product(&unit.factors).is_some();
    match (&base.kind, &last.kind) {
        (ExprKind::Quantity { unit, .. }, _) if has_units(unit) => {
            let message =
                "it is unclear whether this power applies to the number or only to its unit";
            let quantity = scope.quote(base.span);
            Err(Diagnostic::new(text::AMBIGUOUS_POWER, base.span.to(last.span), message)
                .hint(format!("to raise only the unit, leave out spaces, as in `{quantity}^2`"))
                .hint(format!("to raise the number too, write `({quantity})` before the `^`")))
        }
        (_, ExprKind::Quantity { number_span, unit, .. })
            if UnitValue::product(&unit.factors).is_some_and(|it| !it.dimension.is_none()) =>
        {
            let [power, unit] = [base.span.to(*number_span), unit.span].map(|it| scope.quote(it));
            let meant = match in_e_notation(power) {
                Some(number) => format!("{number} {unit}"),
                None => format!("({power} * 1 {unit})"),
            };
            let message = "an exponent needs a pure number, but this has a unit";
            Err(Diagnostic::new(units::WRONG_DIMENSION, last.span, message)
                .label("a unit goes with the number just before it")
                .hint(format!("write `{meant}` for `{power} {unit}`"))
                .propose(base.span.to(last.span), meant))
        }
        _ => Ok(()),
    }
}

/// `1e15` for `10^15`, and `2e15` for `2x10^15`.
fn in_e_notation(power: &str) -> Option<String> {
    let (times, digits) = power.split_once("10^").or_else(|| power.split_once("10**"))?;
    let mantissa = if times.is_empty() { "1" } else { times.strip_suffix(['x', 'X'])?.trim_end() };
    Some(format!("{mantissa}e{digits}")).filter(|number| number.parse::<f64>().is_ok())
}

fn is_dimensionless(unit: &syntax::Unit) -> bool {
    let is_pure =
        |word: &Name| UnitValue::named(&word.text).is_some_and(|it| it.dimension.is_none());
    unit.factors.iter().all(|factor| is_pure(&factor.word))
}
