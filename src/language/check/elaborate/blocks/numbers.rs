//! Checks a key's number against its dimension and its range.

use crate::compiler::expr::{Graph, Instant, NodeId};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::formulas::constants::{not_finite, whole_number};
use crate::language::check::elaborate::formulas::dimensions::DimensionChecker;
use crate::language::check::elaborate::values::record::EntryValue;
use crate::language::check::elaborate::values::value::Operand;
use crate::language::schema::{AllowedRange, Number, Varies};
use crate::model::dimension::{Dimension, all_digits, readable};

/// Above this, not every whole number is an `f64`.
const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// The value of a key that takes a `number`. It is invalid if the `given` operand is opaque.
pub(super) fn real(
    checker: &DimensionChecker,
    key: &str,
    number: Number,
    given: Operand,
) -> Result<EntryValue, Diagnostic> {
    if let Some(needed) = number.dimension {
        checker.require_for(key, needed, given)?;
    }
    let Some(node) = given.node else { return Ok(EntryValue::Invalid) };
    check_variation(checker.graph, key, node, number.varies, given.span)?;
    let constant = checker.graph.as_constant(node);
    if constant.is_some() {
        let value = finite_constant(checker.graph, key, node, given.span)?;
        let broken_rule = match number.range {
            AllowedRange::Positive if value <= 0.0 => Some("must be positive"),
            AllowedRange::NotNegative if value < 0.0 => Some("cannot be negative"),
            AllowedRange::NotZero if value == 0.0 => Some("cannot be zero"),
            _ => None,
        };
        if let Some(rule) = broken_rule {
            let dimension = number.dimension.unwrap_or(Dimension::NONE);
            let written = given.dimension.unit().show(value, dimension);
            let value = written.unwrap_or_else(|| readable(value, dimension));
            return Err(out_of_range(key, rule, &value, given.span));
        }
    }
    Ok(EntryValue::Number { node, dimension: given.dimension, constant })
}

/// As [`real`], for a key that takes a whole number from `least` on.
pub(super) fn whole(
    checker: &DimensionChecker,
    key: &str,
    least: u64,
    given: Operand,
) -> Result<EntryValue, Diagnostic> {
    checker.require_for(key, Dimension::NONE, given)?;
    let Some(node) = given.node else { return Ok(EntryValue::Invalid) };
    let value = finite_constant(checker.graph, key, node, given.span)?;
    let text = checker.scope.quote(given.span);
    let error = |rule: &str| Err(out_of_range(key, rule, &all_digits(value), given.span));
    match whole_number(value) {
        None if text.parse::<f64>().is_ok() => error("must be a whole number"),
        None => error("must be a whole number")
            .map_err(|error| error.hint(format!("for the nearest, write `round({text})`"))),
        Some(whole) if whole < least as f64 => error(&format!("must be at least {least}")),
        Some(whole) if whole > LARGEST_WHOLE => error("must be at most 2^53"),
        Some(whole) => Ok(EntryValue::Whole(whole as u64)),
    }
}

/// Refuses a node that varies more than its key allows. The value's dependencies have mostly shown
/// that already; this catches what comes in through a Function's arguments.
pub(super) fn check_variation(
    graph: &Graph,
    key: &str,
    node: NodeId,
    allowed: Varies,
    span: Span,
) -> Result<(), Diagnostic> {
    let is_allowed = match allowed {
        Varies::Never => graph.as_constant(node).is_some(),
        Varies::InSpace => !graph.dependence(node).on_time(),
        Varies::InTime | Varies::InSpaceAndTime | Varies::WithPotential | Varies::ByParticle => {
            true
        }
    };
    if is_allowed { Ok(()) } else { Err(varies(graph, key, node, span)) }
}

pub(super) fn finite_constant(
    graph: &Graph,
    key: &str,
    node: NodeId,
    span: Span,
) -> Result<f64, Diagnostic> {
    let value = graph.as_constant(node).ok_or_else(|| varies(graph, key, node, span))?;
    if value.is_finite() {
        return Ok(value);
    }
    let culprit = graph.blame(node, [0.0; 3], Instant::default());
    Err(not_finite(&format!("`{key}`"), value, span, culprit))
}

fn varies(graph: &Graph, key: &str, node: NodeId, span: Span) -> Diagnostic {
    let how = if graph.dependence(node).on_time() { "time" } else { "space" };
    Diagnostic::new(names::DEPENDENCE, span, format!("`{key}` cannot vary in {how}"))
}

fn out_of_range(key: &str, rule: &str, value: &str, span: Span) -> Diagnostic {
    Diagnostic::new(blocks::OUT_OF_RANGE, span, format!("`{key}` {rule}, but it is {value}"))
        .label(format!("this is {value}"))
}
