//! Calls of Functions. Each inlines the body, so that dimensions are checked for its arguments.

use std::borrow::Borrow;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Fix, Label};
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::environment::Environment;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::state::reporter::ReportingFrame;
use crate::language::check::elaborate::values::value::{Content, Scalar, Value};
use crate::language::check::resolve::resolver::declared_twice;
use crate::language::check::resolve::scope::Scope;
use crate::language::check::resolve::symbols::{Symbol, SymbolId};
use crate::language::syntax::{Declaration, Expr, ExprKind, Name};
use crate::model::dimension::Dimension;

/// A call that takes fewer steps than this is cheaper to repeat than to memoize.
const MIN_STEPS_TO_MEMOIZE: usize = 48;

/// A call as it is written.
#[derive(Clone, Copy)]
pub(crate) struct CallSite<'e> {
    pub function: &'e Name,
    pub arguments: &'e [Expr],
    pub span: Span,
}

impl CallSite<'_> {
    /// Refuses a call with the wrong number of arguments. `parameters` are named in the hint.
    pub fn check_arity(
        self,
        arity: RangeInclusive<usize>,
        parameters: &[impl Borrow<str>],
    ) -> Result<(), Diagnostic> {
        let (name, given) = (&self.function.text, self.arguments.len());
        if arity.contains(&given) {
            return Ok(());
        }
        let takes = match arity.into_inner() {
            (fewest, most) if most == fewest => counted(fewest, "argument"),
            (fewest, usize::MAX) => format!("{fewest} or more arguments"),
            (fewest, most) if most == fewest + 1 => format!("{fewest} or {most} arguments"),
            (fewest, most) => format!("{fewest} to {most} arguments"),
        };
        let message = format!("`{name}` takes {takes}, but is given {given}");
        let error = Diagnostic::new(names::ARGUMENT_COUNT, self.span, message);
        Err(error.hint(format!("it is called as `{name}({})`", parameters.join(", "))))
    }
}

/// Finds the mistakes that a Function has whatever its arguments are.
pub(crate) fn check<'a>(evaluator: &mut impl Evaluator<'a>, function: &'a Declaration) {
    let Some(parameters) = &function.parameters else { return };
    let context = evaluator.context();
    let mut declared = FxHashMap::default();
    for parameter in parameters {
        if let Some(first) = declared.insert(&parameter.text, parameter.span) {
            context.reporter.report(declared_twice(parameter, first));
        }
    }
    context.environment.parameters = parameters;
    context.environment.arguments = vec![Content::Opaque; parameters.len()];
    context.environment.is_checking_function = true;
    evaluator.evaluate(&function.value);
}

/// The value of an inlined body, or its first error.
type BodyResult = Result<Value, Diagnostic>;

/// All that the result of an inlined body depends on.
#[derive(PartialEq, Eq, Hash)]
struct CallKey {
    function: SymbolId,
    is_checking_function: bool,
    may_be_skipped: bool,
    arguments: Vec<Content>,
}

/// Memoizes calls, since nested ones could otherwise take exponential time.
#[derive(Default)]
pub(crate) struct CallCache(FxHashMap<CallKey, BodyResult>);

pub(crate) enum Entered<'a> {
    Cached(BodyResult),
    /// The context is now that of the body. Evaluate it, and then call [`CallCache::leave`].
    Body(Caller<'a>),
}

/// The state of a caller, which is set aside while the body is evaluated.
pub(crate) struct Caller<'a> {
    called: SymbolId,
    environment: Environment<'a>,
    frame: ReportingFrame,
    steps_before: usize,
}

impl CallCache {
    pub fn enter<'a>(
        &self,
        context: &mut FormulaContext<'a>,
        id: SymbolId,
        function: &'a Declaration,
        arguments: &[Value],
    ) -> Entered<'a> {
        let Environment { is_checking_function, random_sites, .. } = context.environment;
        let may_be_skipped = context.reporter.frame.may_be_skipped;
        let arguments = arguments.iter().map(|value| value.content.clone()).collect();
        let key = CallKey { function: id, is_checking_function, may_be_skipped, arguments };
        if let Some(known) = self.0.get(&key) {
            return Entered::Cached(known.clone());
        }
        let parameters = function.parameters.as_deref().unwrap_or_default();
        let environment = Environment {
            parameters,
            arguments: key.arguments,
            loop_variables: Vec::new(),
            is_checking_function,
            random_sites,
        };
        let frame =
            ReportingFrame { is_inlining: true, may_be_skipped, ..ReportingFrame::default() };
        Entered::Body(Caller {
            called: id,
            environment: std::mem::replace(&mut context.environment, environment),
            frame: std::mem::replace(&mut context.reporter.frame, frame),
            steps_before: context.budget.steps,
        })
    }

    /// Restores the caller's state, given the `value` of the body.
    pub fn leave<'a>(
        &mut self,
        context: &mut FormulaContext<'a>,
        caller: Caller<'a>,
        value: Value,
    ) -> BodyResult {
        let Environment { arguments, is_checking_function, random_sites, .. } =
            std::mem::replace(&mut context.environment, caller.environment);
        let ReportingFrame { may_be_skipped, first_error, .. } =
            std::mem::replace(&mut context.reporter.frame, caller.frame);
        let result = first_error.map_or(Ok(value), Err);
        // Each call that draws a random number must draw a new one.
        let is_repeatable = random_sites == context.environment.random_sites;
        context.environment.random_sites = random_sites;
        if is_repeatable && context.budget.steps - caller.steps_before >= MIN_STEPS_TO_MEMOIZE {
            let key = CallKey {
                function: caller.called,
                is_checking_function,
                may_be_skipped,
                arguments,
            };
            self.0.insert(key, result.clone());
        }
        result
    }
}

/// The value of a call of `function`, given the result of its inlined `body`.
pub(crate) fn call_value(
    context: &mut FormulaContext,
    function: &Symbol,
    call: CallSite,
    arguments: &[Value],
    body: BodyResult,
) -> Value {
    let Value { mut content, dependencies } = match body {
        Ok(value) => value,
        Err(error) if context.reporter.frame.is_inlining => return context.reporter.fail(error),
        Err(error) => {
            return context.reporter.fail(at_call(context.scope, error, function, call, arguments));
        }
    };
    // Like `sin`, a waveform of the library gives a pure number that states nothing.
    if let Content::Number(Scalar { dimension, .. }) = &mut content
        && function.is_library
        && dimension.stated() == Some(Dimension::NONE)
    {
        *dimension = dimension.unstated();
    }
    let of_body = context.provenance.through(call.function.span, dependencies);
    // The body may reduce an argument that varies in space to a number that does not.
    context.narrowed(content, of_body.with_arguments(arguments.iter().map(|it| it.dependencies)))
}

/// Moves an error from a Function's body to the call whose arguments caused it.
fn at_call(
    scope: &Scope,
    mut error: Diagnostic,
    function: &Symbol,
    call: CallSite,
    values: &[Value],
) -> Diagnostic {
    let mut related = Vec::new();
    for ((parameter, argument), value) in function.parameters.iter().zip(call.arguments).zip(values)
    {
        if value.content != Content::Opaque && error.code.id != names::TOO_LARGE.id {
            let what = value.dimension().map_or(value.content.description(), |it| it.quantity());
            let text = format!("`{parameter}` is {what}");
            related.push(Label { span: argument.span, text });
        }
    }
    let inside = error.label.take().unwrap_or_else(|| "here".into());
    related.extend(error.span.map(|span| Label { span, text: inside }));
    related.append(&mut error.related);
    // Advice on rewording the body is wrong, since other calls of it may be right.
    if error.code.id != names::TOO_LARGE.id {
        error.hints.clear();
    }
    let fixes = std::mem::take(&mut error.fixes);
    error.hints.extend(fixes.iter().find_map(|fix| hint_for_argument(scope, fix, function, call)));
    error.cause = None;
    error.message = format!("in this call of `{}`, {}", function.name, error.message);
    error.span = Some(call.span);
    error.related = related;
    error
}

/// An edit to a parameter in a Function's body, as the same edit to its argument.
fn hint_for_argument(
    scope: &Scope,
    fix: &Fix,
    function: &Symbol,
    call: CallSite,
) -> Option<String> {
    let parameter =
        Some(scope.quote(fix.span)).filter(|_| function.item_span.contains(fix.span))?;
    let argument =
        call.arguments.get(function.parameters.iter().position(|it| it == parameter)?)?;
    let text = scope.quote(argument.span);
    let operand = match argument.kind {
        ExprKind::Chain { .. } | ExprKind::Quantity { .. } => format!("({text})"),
        _ => text.into(),
    };
    let edit = fix.replacement.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    let edit = edit.unwrap_or(&fix.replacement);
    // The parameter stands first, or after an operator, and is no part of a constant's name.
    let is_boundary = |it: char| !it.is_alphanumeric() && it != '_';
    let (start, _) = edit.match_indices(parameter).find(|&(at, _)| {
        edit[..at].chars().last().is_none_or(is_boundary)
            && edit[at + parameter.len()..].chars().next().is_none_or(is_boundary)
    })?;
    let (before, after) = (&edit[..start], &edit[start + parameter.len()..]);
    let after = match argument.kind {
        ExprKind::Number(_) => after.strip_prefix(" * 1").unwrap_or(after),
        _ => after,
    };
    Some(format!(
        "for `{parameter}`, try `{before}{operand}{after}`; if the arguments are right, mend the Function"
    ))
}
