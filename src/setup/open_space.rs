//! What to say of electrodes and fields that go on for ever beyond an Open face.

use super::context::RunContext;
use super::wording::point_text;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::open_space::{BENT_AT_OPEN_FACE, ENDLESS_CONDUCTOR, ENDLESS_FIELD};
use crate::model::{ConditionKind, Model};
use crate::numerics::poisson::{Boundary, PoissonOperator, Potential, SourceTerms};

/// Refuses an endless conductor whose potential would follow from its charge.
pub(super) fn refuse_endless_unknowns(
    model: &Model,
    boundary: &Boundary,
) -> Result<(), Diagnostic> {
    for continuation in boundary.continuations() {
        let condition = &model.conditions[continuation.electrode];
        let what = match condition.kind {
            ConditionKind::Floating { .. } => "a floating conductor",
            ConditionKind::Circuit(_) => "an electrode that a circuit feeds",
            _ => continue,
        };
        let face = model.grid.face_name(continuation.face);
        let message = format!("{what} cannot touch the Open face `{face}`");
        return Err(Diagnostic::new(ENDLESS_CONDUCTOR, condition.span, message)
            .label("this would go on for ever")
            .hint("draw it as a Shape that ends inside the grid, or make that face a Symmetry"));
    }
    Ok(())
}

/// Warns of the first conductor that does not meet an Open face at right angles. This is collective.
pub(super) fn bend_warning(context: &RunContext, boundary: &Boundary) -> Option<Diagnostic> {
    let model = &context.model;
    let bends =
        boundary.continuations().filter_map(|it| Some((it.electrode, boundary.bend_at(it)?)));
    let first = bends.min_by_key(|&(electrode, _)| electrode);
    let first =
        first.map_or([f64::INFINITY; 4], |(electrode, [x, y, z])| [electrode as f64, x, y, z]);
    let all = context.ranks().all_gather(first).into_iter().filter(|it| it[0].is_finite());
    let [electrode, at @ ..] = all.min_by(|one, other| one[0].total_cmp(&other[0]))?;
    let message =
        format!("a conductor meets an Open face at a slant, at {}", point_text(&model.grid, at));
    let warning =
        Diagnostic::new(BENT_AT_OPEN_FACE, model.conditions[electrode as usize].span, message)
            .label("its section in the face goes straight on for ever")
            .hint("if it is meant to end, move the face outwards until a cell lies between them");
    Some(warning)
}

/// This is collective.
pub(crate) fn endless_field_warning(
    context: &RunContext,
    operator: &PoissonOperator,
    sources: &SourceTerms,
    potential: &Potential,
) -> Option<Diagnostic> {
    if !operator.has_endless_field(sources, potential) {
        return None;
    }
    let open = context.model.conditions.iter().find(|it| matches!(it.kind, ConditionKind::Open))?;
    let message = "the field goes on for ever, so `energy` and the charges count only the grid";
    let warning = Diagnostic::new(ENDLESS_FIELD, open.span, message)
        .label("electrodes at different potentials, or a Neumann value, go on beyond this")
        .hint("for totals over all space, let the electrodes end inside the grid");
    Some(match operator.is_grounded_at_infinity() {
        true => warning.hint(
            "an endless wire that is not at 0 V needs a ground that goes on with it; without one, \
             its field has no definite value",
        ),
        false => warning,
    })
}
