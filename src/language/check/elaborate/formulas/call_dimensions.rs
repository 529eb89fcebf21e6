//! Calls of the built-in functions, by the dimension rule that their table gives each. That
//! table, to which a new function is added, is in `compiler/expr/builtin_functions.rs`.

use super::dimensions::DimensionChecker;
use super::functions::CallSite;
use super::list_functions;
use super::lists::unify;
use super::operands::{self, TruthOperand};
use super::vectors::Entrywise;
use crate::compiler::expr::{Builtin, CallError, DimensionRule, NodeId};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::{Dependencies, Dependency};
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{Content, Operand, SpannedValue, Value};
use crate::language::syntax::{Expr, ExprKind};
use crate::model::dimension::{Dimension, Power};

/// A call that has the right number of arguments.
pub(crate) fn call<'a>(
    evaluator: &mut impl Evaluator<'a>,
    builtin: &Builtin,
    call: CallSite,
) -> Value {
    if let (DimensionRule::Conditional, [condition, a, b]) = (builtin.rule, call.arguments) {
        return conditional(evaluator, condition, [a, b], call.span);
    }
    let mut operands: Vec<_> =
        call.arguments.iter().map(|it| operands::number(evaluator, it)).collect();
    let context = evaluator.context();
    match builtin.name {
        // Its argument is checked, but has no effect.
        "rand" => operands.clear(),
        "inv" => warn_of_inv(context, operands[0].span, call.span),
        "gauss" => warn_of_zero_sigma(context, call.arguments),
        _ => {}
    }
    apply(context, builtin, &operands, call)
}

/// `min` or `max` of one argument, which must be a list.
pub(crate) fn extreme_entry<'a>(
    evaluator: &mut impl Evaluator<'a>,
    builtin: &Builtin,
    call: CallSite,
) -> Value {
    let list = evaluator.evaluate_spanned(&call.arguments[0]);
    let (context, name) = (evaluator.context(), builtin.name);
    let entries = match &list.value.content {
        Content::Opaque => return list.value,
        Content::List(_) => list_functions::numbers(&list),
        _ => call.check_arity(builtin.arity(), &[builtin.parameters]).map(|()| Vec::new()).map_err(
            |error| {
                error.hint(format!("it also takes one list; over the grid, write `{name}imum(f)`"))
            },
        ),
    };
    let Some(entries) = context.reporter.accept(entries) else { return Value::OPAQUE };
    let operands: Vec<_> = entries
        .iter()
        .map(|it| operands::as_number(&mut context.reporter, &it.value, it.span))
        .collect();
    match operands[..] {
        [] => {
            let message = format!("`{name}` needs a list with at least one entry");
            return context.reporter.fail(
                Diagnostic::new(blocks::LIST_LENGTH, list.span, message).label("this is empty"),
            );
        }
        [only] => return only.into(),
        _ => {}
    }
    apply(context, builtin, &operands, call)
}

fn apply(
    context: &mut FormulaContext,
    builtin: &Builtin,
    operands: &[Operand],
    call: CallSite,
) -> Value {
    let dimension = match result_dimension(&DimensionChecker::of(context), builtin, operands) {
        Ok(dimension) => dimension,
        Err(error) => return context.reporter.fail(error),
    };
    let mut dependencies = Dependencies::union(operands.iter().map(|it| it.dependencies));
    let mut site = 0;
    if builtin.is_random() {
        dependencies =
            dependencies | context.provenance.origin(Dependency::Random, call.function.span);
        if context.environment.is_checking_function {
            return Value::number(None, dimension, dependencies);
        }
        site = context.environment.random_sites.next_site();
    }
    let Some(nodes) = operands.iter().map(|it| it.node).collect::<Option<Vec<NodeId>>>() else {
        return Value::number(None, dimension, dependencies);
    };
    let node = match context.build(|graph| graph.call(builtin, &nodes, site, call.span)) {
        Ok(node) => node,
        Err(reason) => return context.reporter.fail(refused_call(reason, operands, call.span)),
    };
    // A derivative can be constant although its formula is not.
    if builtin.rule == DimensionRule::Derivative {
        dependencies = dependencies.limited_to(context.graph.dependence(node));
    }
    Value::number(Some(node), dimension, dependencies)
}

fn result_dimension(
    dimensions: &DimensionChecker,
    builtin: &Builtin,
    operands: &[Operand],
) -> Result<InferredDimension, Diagnostic> {
    let name = builtin.name;
    let common =
        || dimensions.common(operands, |a, b| format!("`{name}` cannot take both {a} and {b}"));
    match builtin.rule {
        // As in `gauss()`.
        _ if operands.is_empty() => Ok(InferredDimension::PURE),
        DimensionRule::AnyToPure => Ok(InferredDimension::PURE),
        DimensionRule::Same | DimensionRule::Conditional => common(),
        DimensionRule::SameToPure => common().map(|_| InferredDimension::PURE),
        DimensionRule::Pure => dimensions
            .require_for(name, Dimension::NONE, operands[0])
            .map(|()| InferredDimension::PURE),
        DimensionRule::Root(degree) => Ok(operands[0].dimension.raised(Power::new(1, degree))),
        DimensionRule::Power => dimensions.power(operands[0], operands[1]),
        DimensionRule::Derivative => Ok(operands[0].dimension.over(operands[1].dimension)),
    }
}

fn warn_of_inv(context: &mut FormulaContext, argument: Span, call: Span) {
    let text = context.scope.quote(argument);
    let warning = Diagnostic::new(names::INV_NEGATES, call, "`inv(a)` is `-a`, and not `1/a`")
        .hint(format!("write `-({text})` to negate, or `1/({text})` for the reciprocal"));
    context
        .reporter
        .report(warning.fix(call, format!("(-({}))", context.scope.sources.snippet(argument))));
}

/// Other languages put the mean first, so a literal 0 there is most likely meant as the mean. A
/// Parameter that is 0 gives no warning, since that is how a cold beam is written.
fn warn_of_zero_sigma(context: &mut FormulaContext, arguments: &[Expr]) {
    let [sigma, mean] = arguments else { return };
    if let ExprKind::Number(0.0) | ExprKind::Quantity { number: 0.0, .. } = sigma.kind {
        let [zero, other] = [sigma, mean].map(|it| context.scope.quote(it.span));
        let message = "`gauss` with a sigma of 0 always gives its mean";
        let warning =
            Diagnostic::new(names::ZERO_SIGMA, sigma.span, message).label("sigma comes first");
        context
            .reporter
            .report(warning.hint(format!("for a spread about 0, write `gauss({other}, {zero})`")));
    }
}

/// `if(condition, a, b)`. A constant condition may choose among values of any kind.
fn conditional<'a>(
    evaluator: &mut impl Evaluator<'a>,
    condition: &Expr,
    branches: [&Expr; 2],
    span: Span,
) -> Value {
    let test = operands::truth(evaluator, condition);
    let decided = evaluator.context().constant_of(test.node).filter(|value| !value.is_nan());
    let taken = decided.map(|value| usize::from(value == 0.0));
    let may_be_skipped = evaluator.context().reporter.frame.may_be_skipped;
    let branches = [0, 1].map(|position| {
        let is_skipped = test.node.is_none() || taken.is_some_and(|taken| taken != position);
        evaluator.context().reporter.frame.may_be_skipped = may_be_skipped || is_skipped;
        evaluator.evaluate_spanned(branches[position])
    });
    let context = evaluator.context();
    context.reporter.frame.may_be_skipped = may_be_skipped;
    let selected =
        select(context, Branching { test, test_span: condition.span, taken, branches }, span);
    context.reporter.accept(selected).unwrap_or(Value::OPAQUE)
}

/// The evaluated arguments of `if`.
struct Branching {
    test: TruthOperand,
    test_span: Span,
    /// The position of the branch that a constant condition takes.
    taken: Option<usize>,
    branches: [SpannedValue; 2],
}

fn select(
    context: &mut FormulaContext,
    branching: Branching,
    span: Span,
) -> Result<Value, Diagnostic> {
    let Branching { test, test_span, taken, branches } = branching;
    let describe = |a: &str, b: &str| format!("one branch of `if` is {a}, and the other {b}");
    let dimension = unify(&DimensionChecker::of(context), &branches, describe)?;

    // A branch that is never taken gives neither a node nor dependencies.
    let [a, b] = [0, 1].map(|position| &branches[taken.unwrap_or(position)].value);
    let dependencies = test.dependencies | a.dependencies | b.dependencies;
    let (Some(first), Some(second)) = (a.content.scalar(), b.content.scalar()) else {
        return match (test.node, taken) {
            (None, _) => Ok(Value::OPAQUE),
            (_, Some(_)) => Ok(Value { content: a.content.clone(), dependencies }),
            (Some(test), None)
                if a.content.leaves().chain(b.content.leaves()).all(|it| it.scalar().is_some()) =>
            {
                let node = |context: &mut FormulaContext, [a, b]: [NodeId; 2]| {
                    context.build(|graph| graph.select(test, a, b, span))
                };
                let spans = [0, 1].map(|position| branches[position].span);
                let content = Entrywise { dimension, spans, scales: false, node }
                    .apply(context, [&a.content, &b.content])?;
                Ok(Value { content, dependencies })
            }
            _ => Err(varying_choice(test_span, &a.content)),
        };
    };
    let node = test.node.zip(first.node).zip(second.node).map(|((test, first), second)| {
        context.build(|graph| graph.select(test, first, second, span))
    });
    let has = |wanted: fn(&Content) -> bool| branches.iter().any(|it| wanted(&it.value.content));
    Ok(if has(|content| matches!(content, Content::Number(_))) {
        Value::number(node, dimension, dependencies)
    } else if has(|content| *content == Content::Opaque) && node.is_none() {
        Value { content: Content::Opaque, dependencies }
    } else {
        Value { content: Content::Truth(node), dependencies }
    })
}

fn varying_choice(condition: Span, content: &Content) -> Diagnostic {
    let message = format!("only a constant condition can choose {}", content.description());
    Diagnostic::new(names::WRONG_KIND, condition, message).label("this is not constant")
}

fn refused_call(reason: CallError, operands: &[Operand], call: Span) -> Diagnostic {
    let (span, message) = match (reason, operands) {
        (CallError::NotAVariable, [_, variable]) => {
            (variable.span, "a derivative is taken in a coordinate or in `t`")
        }
        (CallError::RandomDerivative, [formula, _]) => {
            (formula.span, "a random number has no derivative")
        }
        (CallError::InputDerivative, [formula, _]) => {
            (formula.span, "a result of the solve has no exact derivative")
        }
        _ => (call, "this call has no meaning"),
    };
    let error = Diagnostic::new(names::BAD_DERIVATIVE, span, message);
    match reason {
        CallError::InputDerivative => error.hint(
            "the gradient of `Phi` is `-ElectricField`; for another slope, subtract two `value_at`",
        ),
        _ => error,
    }
}
