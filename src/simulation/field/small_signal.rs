//! The response to a small change of the electrodes' potentials, where a density depends on Phi.
//!
//! That problem is linear: the density is replaced by its tangent at the solution of step 0.

use super::ElectricField;
use super::solver::FieldSolver;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::charges::NO_SMALL_SIGNAL;
use crate::setup::context::RunContext;
use crate::setup::density_laws::DensityLaws;
use crate::setup::error::SimulationError;
use crate::setup::solids::SolidCache;
use crate::setup::wording::point_text;
use crate::simulation::step_kind::StepKind;

/// A solver for that problem. With no such density it is the plain one, and nothing is solved here.
pub(crate) fn solver(
    context: &RunContext,
    cache: &mut SolidCache,
) -> Result<FieldSolver, SimulationError> {
    let mut solver = FieldSolver::default();
    let Some(laws) = DensityLaws::compile(context) else { return Ok(solver) };
    if laws.has_steps {
        return Err(refusal(&laws, "this has a step or a comparison of `Phi`".into()).into());
    }
    let mut field = ElectricField::prepare(context, cache)?;
    field.solve(context, context.instant(0), StepKind::Initial)?;
    let mut screening = laws.slopes_at_all_nodes(&field.potential.nodes.values);
    for (node, value) in screening.iter_mut().enumerate() {
        *value = if field.operator.boundary.in_conductor(node) { 0.0 } else { -*value };
    }
    let unusable = screening.iter().position(|value| !(0.0..f64::INFINITY).contains(value));
    context.agree(unusable.map_or(Ok(()), |node| {
        let what = if screening[node] < 0.0 { "rises with `Phi`" } else { "has no finite slope" };
        let at = point_text(&context.model.grid, laws.position(node));
        Err(refusal(&laws, format!("this {what} at {at}")))
    }))?;
    solver.screen(context, screening);
    Ok(solver)
}

fn refusal(laws: &DensityLaws, reason: String) -> Diagnostic {
    laws.diagnostic(NO_SMALL_SIGNAL, "the capacitance cannot be found from this density's slope")
        .label(reason)
        .hint("sweep the electrode's potential with `vsd sweep`, and take the slope of its charge")
}
