//! The compatibility condition of a pure Neumann or periodic problem: with no given potential
//! anywhere, there is a solution only if the charge and the boundary flux add up to zero.

use super::context::RunContext;
use crate::compiler::expr::Instant;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::{IMBALANCE_REMOVED, UNBALANCED_CHARGE};
use crate::diagnostic::source::Span;
use crate::model::ConditionKind;
use crate::model::dimension::{Dimension, readable};
use crate::numerics::poisson::{Balance, Boundary, PoissonOperator, SourceTerms};

/// An imbalance below this fraction of all charge and flux is rounding, and is removed silently.
pub(crate) const ROUNDING: f64 = 1e-10;
/// One below this fraction is removed with a warning, and a larger one is an error.
const TOLERATED: f64 = 0.01;

/// Whether no point has a potential that is given, directly or through a circuit, and infinity has
/// none either.
pub(crate) fn is_ungrounded(context: &RunContext, boundary: &Boundary) -> bool {
    let mut conditions = context.model.conditions.iter().enumerate();
    !boundary.is_open_to_infinity()
        && !context.ranks().any(conditions.any(|(electrode, condition)| {
            !matches!(condition.kind, ConditionKind::Floating { .. })
                && !boundary.terminals(electrode).is_empty()
        }))
}

/// The charge of the sources and of the floating conductors. This is collective.
pub(crate) fn balance(
    context: &RunContext,
    operator: &PoissonOperator,
    sources: &SourceTerms,
) -> Balance {
    let mut balance = operator.balance(sources);
    for condition in &context.model.conditions {
        if let ConditionKind::Floating { charge } = condition.kind {
            balance.net += charge;
            balance.magnitude += charge.abs();
        }
    }
    balance
}

/// Sets the uniform background that cancels the net charge.
pub(crate) fn neutralise(
    context: &RunContext,
    operator: &PoissonOperator,
    instant: Instant,
    sources: &mut SourceTerms,
) -> Result<(), Diagnostic> {
    let (model, balance) = (&context.model, balance(context, operator, sources));
    let net = balance.net;
    let limit = |fraction: f64| fraction * balance.magnitude;
    sources.background = if net == 0.0 { 0.0 } else { -net / balance.open_volume };
    if model.solver.neutralizing_background || net.abs() <= limit(ROUNDING) {
        return Ok(());
    }
    let charge = readable(net, Dimension::CHARGE);
    let percent = 100.0 * net.abs() / balance.magnitude;
    let time = readable(instant.time, Dimension::TIME);
    let label = format!("the imbalance is {percent:.2}% of all charge and flux at t = {time}");
    let setting = "`PoissonSolver { neutralizing_background = true }`";
    if net.abs() > limit(TOLERATED) {
        let message = format!("a net charge of {charge} has no Dirichlet surface to end on");
        return Err(Diagnostic::new(UNBALANCED_CHARGE, cause(context), message)
            .label(label)
            .hint(format!("ground a face, or cancel it by a uniform background with {setting}")));
    }
    let message = format!("a net charge of {charge} was removed as a uniform background");
    context.warn([Diagnostic::new(IMBALANCE_REMOVED, cause(context), message)
        .label(label)
        .hint(format!("if that is meant, say so with {setting}"))]);
    Ok(())
}

/// The first thing in the deck that brings charge or flux.
fn cause(context: &RunContext) -> Span {
    let model = &context.model;
    let from_condition = model.conditions.iter().find_map(|condition| match condition.kind {
        ConditionKind::Neumann(value) if context.graph.as_constant(value.root) != Some(0.0) => {
            Some(value.span)
        }
        ConditionKind::Floating { charge } if charge != 0.0 => Some(condition.span),
        _ => None,
    });
    let from_density = model.charge_densities.first().map(|density| density.expression.span);
    let from_surface = model.surface_charges.first().map(|charge| charge.density.span);
    from_density.or(from_surface).or(from_condition).unwrap_or(model.grid_span)
}
