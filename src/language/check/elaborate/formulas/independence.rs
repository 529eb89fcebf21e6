//! Refuses a value that depends on something which it may not, and shows how it does.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::{
    Dependencies, Dependency, Provenance,
};
use crate::language::check::elaborate::values::reading::{FieldName, ReadingKind};
use crate::language::check::elaborate::values::value::Value;
use crate::language::check::resolve::scope::Scope;
use crate::language::syntax::is_name;
use crate::model::FieldId;

/// The most names of a chain that a message shows.
pub(super) const MAX_CHAIN_LENGTH: usize = 8;

const RESULTS_HINT: &str = "only an Output, a Field or `stop_when` may use a result";
const POTENTIAL_HINT: &str = "a density may depend on the potential at its own point alone";

/// The first of the `forbidden` dependencies that a value has.
pub(crate) fn first_forbidden(of: Dependencies, forbidden: &[Dependency]) -> Option<Dependency> {
    forbidden.iter().copied().find(|&dependency| of.has(dependency))
}

/// The error for `subject`, one of whose `dependencies` is `forbidden`.
pub(crate) fn forbidden_dependency(
    scope: &Scope,
    provenance: &Provenance,
    subject: &str,
    dependencies: Dependencies,
    forbidden: Dependency,
) -> Diagnostic {
    let (rule, what) = match forbidden {
        Dependency::Space => ("vary in space", "is a coordinate"),
        Dependency::Result => ("use a result of the solve", "is a result"),
        Dependency::OtherResult => ("use any result but `Phi`", "is a result"),
        Dependency::Time => ("vary in time", "is the time"),
        Dependency::Random => ("be random", "draws anew at each point and step"),
        Dependency::SpaceTimeFunction => ("use a SpaceTimeFunction", "is a SpaceTimeFunction"),
        Dependency::Parameter | Dependency::UnitOverName => ("use a Parameter", "is a Parameter"),
    };
    let chain: Vec<_> =
        provenance.chain(dependencies, forbidden).take(MAX_CHAIN_LENGTH + 1).collect();
    let message = format!("{subject} cannot {rule}, but it uses {}", chain_in_words(scope, &chain));
    let is_result = matches!(forbidden, Dependency::Result | Dependency::OtherResult);
    let code = if is_result { names::USES_RESULT } else { names::DEPENDENCE };
    let mut error = Diagnostic::new(code, chain[0], message);
    for (position, &span) in chain.iter().enumerate().take(MAX_CHAIN_LENGTH) {
        let name = scope.quote(span);
        let text = match chain.get(position + 1) {
            Some(&next) => format!("`{name}` uses `{}`", scope.quote(next)),
            None if forbidden == Dependency::Space && !matches!(name, "x" | "y" | "z" | "r") => {
                format!("`{name}` is a field")
            }
            None => format!("`{name}` {what}"),
        };
        error = if position == 0 { error.label(text) } else { error.also(span, text) };
    }
    let origin = chain.last().map(|&span| (scope.quote(span), span));
    let rule = if forbidden == Dependency::Result { RESULTS_HINT } else { POTENTIAL_HINT };
    match origin.filter(|_| is_result) {
        // Short names such as `D` are easily meant as the user's own.
        Some((name, span)) if is_name(name) && scope.lookup_value(name, span).is_none() => {
            error.hint(rule).hint(format!("if you mean your own `{name}`, declare it"))
        }
        Some((name, span))
            if scope
                .lookup_value(name, span)
                .is_some_and(|id| scope.symbols[id].kind.is_given_field()) =>
        {
            error.hint("declare a SpaceTimeFunction, and use that in both places")
        }
        Some(_) => error.hint(rule),
        None => error,
    }
}

/// The error for `subject`, written at `span`, whose node is not constant.
pub(crate) fn not_constant(
    context: &FormulaContext,
    subject: &str,
    dependencies: Dependencies,
    span: Span,
) -> Diagnostic {
    use Dependency::{Random, Result, Space, Time};
    match first_forbidden(dependencies, &[Result, Space, Time, Random]) {
        Some(forbidden) => forbidden_dependency(
            context.scope,
            &context.provenance,
            subject,
            dependencies,
            forbidden,
        ),
        // What varies came in through a Function's argument, which has no chain here.
        None => Diagnostic::new(names::DEPENDENCE, span, format!("{subject} must be constant"))
            .label("this varies"),
    }
}

/// Refuses a formula at `span` that uses a result other than `Phi`. It may reach that through a Field.
pub(crate) fn require_only_potential(
    context: &FormulaContext,
    subject: &str,
    value: &Value,
    span: Span,
) -> Result<(), Diagnostic> {
    let FormulaContext { scope, provenance, graph, readings, .. } = context;
    let potential = ReadingKind::Field { field: FieldName::BuiltIn(FieldId::Phi), component: 0 };
    let mut inputs = value.nodes().into_iter().flat_map(|node| graph.inputs_of(node));
    if inputs.all(|number| readings.list[number].kind == potential) {
        return Ok(());
    }
    Err(match first_forbidden(value.dependencies, &[Dependency::OtherResult]) {
        Some(other) => forbidden_dependency(scope, provenance, subject, value.dependencies, other),
        None => {
            let message = format!("{subject} cannot use any result but `Phi`");
            Diagnostic::new(names::USES_RESULT, span, message).hint(POTENTIAL_HINT)
        }
    })
}

/// Refuses a formula at `span` that is not one value for the whole grid.
pub(crate) fn require_uniform(
    context: &FormulaContext,
    subject: &str,
    value: &Value,
    span: Span,
) -> Result<(), Diagnostic> {
    if !value.nodes().into_iter().any(|node| context.graph.dependence(node).on_space()) {
        return Ok(());
    }
    let mut error =
        match first_forbidden(value.dependencies, &[Dependency::Space, Dependency::Random]) {
            Some(forbidden) => forbidden_dependency(
                context.scope,
                &context.provenance,
                subject,
                value.dependencies,
                forbidden,
            ),
            None => {
                Diagnostic::new(names::DEPENDENCE, span, format!("{subject} cannot vary in space"))
            }
        };
    error.code = names::NEEDS_REDUCTION;
    Err(error.hint(
        "reduce it to one number with `maximum(f)`, `minimum`, `mean`, `integral` or `value_at(f, position)`",
    ))
}

/// Such as "`f`, which uses `x`".
pub(super) fn chain_in_words(scope: &Scope, chain: &[Span]) -> String {
    let shown = chain.iter().take(MAX_CHAIN_LENGTH);
    let shown: Vec<_> = shown.map(|&span| format!("`{}`", scope.quote(span))).collect();
    let rest = if chain.len() > MAX_CHAIN_LENGTH { ", and so on" } else { "" };
    format!("{}{rest}", shown.join(", which uses "))
}
