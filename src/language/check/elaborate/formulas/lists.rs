//! Lists that are written out, and comprehensions.

use super::dimensions::DimensionChecker;
use super::repetition::{Unrolled, unroll};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::budget::MAX_OPERATIONS;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::Dependencies;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{
    Content, List, Operand, SpannedValue, Value,
};
use crate::language::syntax::{Clause, Expr};

const MAX_LIST_DEPTH: usize = 256;

pub(crate) fn list<'a>(evaluator: &mut impl Evaluator<'a>, entries: &[Expr], span: Span) -> Value {
    let values: Vec<_> = entries.iter().map(|entry| evaluator.evaluate_spanned(entry)).collect();
    list_of(evaluator.context(), values, span)
}

/// `[entry for i in list if condition]`.
pub(crate) fn comprehension<'a>(
    evaluator: &mut impl Evaluator<'a>,
    entry: &Expr,
    clauses: &[Clause],
    span: Span,
) -> Value {
    let Some(Unrolled { items, dependencies }) =
        unroll(evaluator, clauses, span, |it| it.evaluate_spanned(entry))
    else {
        return Value::OPAQUE;
    };
    let list = list_of(evaluator.context(), items, span);
    Value { dependencies: list.dependencies | dependencies, ..list }
}

fn list_of(context: &mut FormulaContext, values: Vec<SpannedValue>, span: Span) -> Value {
    let describe = |a: &str, b: &str| format!("a list cannot hold both {a} and {b}");
    let dimension = match unify(&DimensionChecker::of(context), &values, describe) {
        Ok(dimension) => dimension,
        Err(error) => return context.reporter.fail(error),
    };
    let dependencies = Dependencies::union(values.iter().map(|it| it.value.dependencies));
    let list = List::new(values.into_iter().map(|it| it.value.content).collect(), dimension);
    if list.size > MAX_OPERATIONS {
        context.exhaust_budget(span);
        return Value::OPAQUE;
    }
    if list.depth > MAX_LIST_DEPTH {
        let message = format!("lists are nested past the limit of {MAX_LIST_DEPTH} levels");
        return context.reporter.fail(Diagnostic::new(names::TOO_LARGE, span, message));
    }
    Value { content: list.into(), dependencies }
}

/// The dimension of values that must be of one kind and dimension. Of two that are not, `describe`
/// gets the descriptions and words the message.
pub(super) fn unify(
    dimensions: &DimensionChecker,
    values: &[SpannedValue],
    describe: impl FnOnce(&str, &str) -> String,
) -> Result<InferredDimension, Diagnostic> {
    let fit = |a: &Content, b: &Content| {
        a.is_like(b) || a.scalar().and(b.scalar()).is_some() || a.may_be_place() && b.may_be_place()
    };
    if let Some(first) = values.iter().find(|it| it.value.content != Content::Opaque)
        && let Some(other) = values.iter().find(|it| !fit(&first.value.content, &it.value.content))
    {
        let [a, b] = [first, other].map(|it| it.value.content.description());
        let error = Diagnostic::new(names::WRONG_KIND, other.span, describe(&a, &b));
        return Err(error.label(b).also(first.span, a));
    }
    let operands = values.iter().filter_map(|SpannedValue { value, span }| {
        let scalar = value.content.scalar();
        let dimension = scalar.map(|it| it.dimension).or(value.content.inferred_dimension())?;
        let node = scalar.and_then(|it| it.node);
        Some(Operand { node, dimension, dependencies: value.dependencies, span: *span })
    });
    dimensions.common(&operands.collect::<Vec<_>>(), describe)
}
