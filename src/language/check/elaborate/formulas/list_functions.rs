//! The built-in functions that make or take lists.

use super::constants::whole_constant;
use super::dimensions::DimensionChecker;
use super::functions::CallSite;
use super::operands::{as_number, wrong_kind};
use super::vectors::{self, combine, common_length, quantity};
use crate::compiler::expr::{Binary, Graph, NodeId, Unary};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted_as;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::budget::MAX_OPERATIONS;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::Dependencies;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{
    Content, List, Operand, Scalar, SpannedValue, Value,
};
use crate::language::schema::functions::ListFunction;
use crate::language::schema::results::{RESULTS, ResultWord};
use crate::model::dimension::all_digits;
use crate::numerics::grid::DecimalPair;

type Outcome = Result<Content, Diagnostic>;

/// A call that has the right number of arguments.
pub(crate) fn call<'a>(
    evaluator: &mut impl Evaluator<'a>,
    function: ListFunction,
    call: CallSite,
) -> Value {
    let arguments: Vec<_> =
        call.arguments.iter().map(|it| evaluator.evaluate_spanned(it)).collect();
    let (context, span) = (evaluator.context(), call.span);
    let mut dependencies = Dependencies::union(arguments.iter().map(|it| it.value.dependencies));
    let is_opaque = arguments.iter().any(|it| it.value.content == Content::Opaque);
    let outcome = match function {
        ListFunction::Range => range(context, &arguments, span),
        ListFunction::Linspace => linspace(context, &arguments, span),
        _ if is_opaque => Ok(Content::Opaque),
        ListFunction::Len => {
            dependencies = dependencies.of_length();
            list(&arguments[0])
                .map(|it| number(context, it.entries.len() as f64, InferredDimension::PURE))
        }
        ListFunction::Sum => entries(&arguments[0]).and_then(|it| fold(context, Binary::Add, it)),
        ListFunction::Prod => {
            numbers(&arguments[0]).and_then(|it| fold(context, Binary::Multiply, it))
        }
        ListFunction::Dot => dot(context, [&arguments[0], &arguments[1]]),
        ListFunction::Cross => cross(context, [&arguments[0], &arguments[1]]),
        ListFunction::Norm => norm(context, &arguments[0], span),
    };
    let outcome = outcome.map_err(|error| noting_hidden_result(context, error));
    context
        .reporter
        .accept(outcome)
        .map_or(Value::OPAQUE, |content| Value { content, dependencies })
}

/// Says so if the argument at fault is a declaration that hides a result, as a diameter `D` does.
fn noting_hidden_result(context: &FormulaContext, error: Diagnostic) -> Diagnostic {
    let hiding = error.span.and_then(|span| {
        let name = ResultWord::find(RESULTS, context.scope.quote(span))?.word;
        Some(&context.scope.symbols[context.scope.lookup_value(name, span)?])
    });
    let Some(symbol) = hiding else { return error };
    let hint = format!("your `{0}` hides the result `{0}`; rename it to use that", symbol.name);
    error.also(symbol.span, "declared here").hint(hint)
}

fn number(context: &mut FormulaContext, value: f64, dimension: InferredDimension) -> Content {
    Content::Number(Scalar { node: Some(context.build(|graph| graph.number(value))), dimension })
}

fn list(argument: &SpannedValue) -> Result<&List, Diagnostic> {
    match &argument.value.content {
        Content::List(list) => Ok(list),
        other => Err(wrong_kind("a list", other, argument.span)),
    }
}

/// The entries of a list, each with the list's own span and dependencies.
fn entries(argument: &SpannedValue) -> Result<Vec<SpannedValue>, Diagnostic> {
    Ok(list(argument)?.entries.iter().map(|entry| like(argument, entry.clone())).collect())
}

/// As [`entries`], for a list that holds only numbers.
pub(super) fn numbers(argument: &SpannedValue) -> Result<Vec<SpannedValue>, Diagnostic> {
    match list(argument)?.entries.iter().find(|entry| entry.scalar().is_none()) {
        None => entries(argument),
        Some(other) => {
            let message =
                format!("a list of numbers is needed here, but this holds {}", other.description());
            Err(Diagnostic::new(names::WRONG_KIND, argument.span, message))
        }
    }
}

fn like(model: &SpannedValue, content: Content) -> SpannedValue {
    SpannedValue {
        value: Value { content, dependencies: model.value.dependencies },
        span: model.span,
    }
}

fn range(context: &mut FormulaContext, arguments: &[SpannedValue], span: Span) -> Outcome {
    let mut bounds = vec![0.0];
    for SpannedValue { value, span } in arguments {
        let bound = as_number(&mut context.reporter, value, *span);
        let Some(bound) = whole_constant(context, "a bound of `range`", bound)? else {
            return Ok(Content::Opaque);
        };
        bounds.push(bound);
    }
    let (first, end) = (bounds[bounds.len() - 2], bounds[bounds.len() - 1]);
    let count = affordable(context, end - first, span)?;
    let entries =
        (0..count).map(|offset| number(context, first + offset as f64, InferredDimension::PURE));
    Ok(List::new(entries.collect(), InferredDimension::PURE).into())
}

/// The length of a list that is about to be made, unless that is past the limit.
fn affordable(context: &mut FormulaContext, length: f64, span: Span) -> Result<usize, Diagnostic> {
    if length > MAX_OPERATIONS as f64 {
        let message =
            format!("a list of {} entries is past the limit of 1,000,000", all_digits(length));
        return Err(Diagnostic::new(names::TOO_LARGE, span, message)
            .label("each entry is computed before the run"));
    }
    let length = length.max(0.0) as usize;
    Ok(if context.spend(length, span) { length } else { 0 })
}

fn linspace(context: &mut FormulaContext, arguments: &[SpannedValue], span: Span) -> Outcome {
    let [first, last, count] = [0, 1, 2]
        .map(|at| as_number(&mut context.reporter, &arguments[at].value, arguments[at].span));
    let describe = |a: &str, b: &str| format!("`linspace` cannot go from {a} to {b}");
    let dimension = DimensionChecker::of(context).common(&[first, last], describe)?;
    let Some(length) = whole_constant(context, "the count of `linspace`", count)? else {
        return Ok(Content::Opaque);
    };
    if length < 0.0 {
        let message = format!("the count of `linspace` cannot be negative, but it is {length}");
        return Err(Diagnostic::new(blocks::OUT_OF_RANGE, count.span, message));
    }
    let length = affordable(context, length, span)?;
    let nodes = evenly_spaced(context, [first, last], length, span);
    let entries = nodes.into_iter().map(|node| Content::Number(Scalar { node, dimension }));
    Ok(List::new(entries.collect(), dimension).into())
}

/// Constant ends are divided as a grid's axis is, so that the values fall exactly on its nodes.
fn evenly_spaced(
    context: &mut FormulaContext,
    ends: [Operand; 2],
    length: usize,
    span: Span,
) -> Vec<Option<NodeId>> {
    let Some((first, last)) = ends[0].node.zip(ends[1].node) else { return vec![None; length] };
    let intervals = length.saturating_sub(1) as u64;
    let constants = context.constant_of(Some(first)).zip(context.constant_of(Some(last)));
    let exact = constants.map(|(first, last)| DecimalPair::new([first, last], intervals));
    let node = |graph: &mut Graph, index: u64| match exact {
        _ if index == 0 => first,
        _ if index == intervals => last,
        Some(exact) => graph.number(exact.combined([intervals - index, index])),
        None => {
            let fraction = graph.number(index as f64 / intervals as f64);
            let width = graph.binary(Binary::Subtract, last, first, span);
            let offset = graph.binary(Binary::Multiply, fraction, width, span);
            graph.binary(Binary::Add, first, offset, span)
        }
    };
    (0..length as u64).map(|index| Some(context.build(|graph| node(graph, index)))).collect()
}

/// The sum or the product of `terms`, from left to right.
fn fold(context: &mut FormulaContext, operation: Binary, terms: Vec<SpannedValue>) -> Outcome {
    let Some((first, rest)) = terms.split_first() else {
        return Ok(match operation {
            Binary::Add => number(context, 0.0, InferredDimension::Zero),
            _ => number(context, 1.0, InferredDimension::PURE),
        });
    };
    // This makes a number of a truth value, and refuses what is neither.
    let start = vectors::map(context, first, quantity(first)?.dimension, |_, node| node)?;
    let mut total = like(first, start);
    for term in rest {
        if !context.spend(1, term.span) {
            return Ok(Content::Opaque);
        }
        total.value = combine(context, operation, [&total, term])?;
    }
    Ok(total.value.content)
}

fn product(
    context: &mut FormulaContext,
    a: &SpannedValue,
    b: &SpannedValue,
) -> Result<SpannedValue, Diagnostic> {
    Ok(SpannedValue { value: combine(context, Binary::Multiply, [a, b])?, span: a.span.to(b.span) })
}

fn dot(context: &mut FormulaContext, [a, b]: [&SpannedValue; 2]) -> Outcome {
    common_length([list(a)?, list(b)?], [a.span, b.span])?;
    let pairs = std::iter::zip(numbers(a)?, numbers(b)?);
    let products = pairs.map(|(a, b)| product(context, &a, &b)).collect::<Result<_, _>>()?;
    fold(context, Binary::Add, products)
}

fn cross(context: &mut FormulaContext, factors: [&SpannedValue; 2]) -> Outcome {
    let dimension = list(factors[0])?.dimension.times(list(factors[1])?.dimension);
    let [a, b] = [three_numbers(factors[0])?, three_numbers(factors[1])?];
    let components = [(1, 2), (2, 0), (0, 1)].into_iter().map(|(i, j)| {
        let terms = [product(context, &a[i], &b[j])?, product(context, &a[j], &b[i])?];
        let difference = combine(context, Binary::Subtract, [&terms[0], &terms[1]])?;
        let node = difference.content.scalar().and_then(|it| it.node);
        Ok(Content::Number(Scalar { node, dimension }))
    });
    Ok(List::new(components.collect::<Result<_, Diagnostic>>()?, dimension).into())
}

fn three_numbers(argument: &SpannedValue) -> Result<Vec<SpannedValue>, Diagnostic> {
    let numbers = numbers(argument)?;
    if numbers.len() == 3 {
        return Ok(numbers);
    }
    let found = counted_as(numbers.len(), "entry", "entries");
    let message = format!("`cross` needs lists of 3 entries, but this has {found}");
    Err(Diagnostic::new(blocks::LIST_LENGTH, argument.span, message)
        .hint("write 0 for a component that is missing"))
}

fn norm(context: &mut FormulaContext, vector: &SpannedValue, span: Span) -> Outcome {
    if vector.value.content.scalar().is_some() {
        let error = wrong_kind("a list", &vector.value.content, vector.span);
        return Err(error.hint("the magnitude of a number is `abs(a)`"));
    }
    let square = dot(context, [vector, vector])?.scalar().and_then(|it| it.node);
    let node = square.map(|square| context.build(|graph| graph.unary(Unary::Sqrt, square, span)));
    Ok(Content::Number(Scalar { node, dimension: list(vector)?.dimension }))
}
