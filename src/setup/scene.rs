//! Gathers a deck's solids and surfaces, for the fields between the nodes.

use super::context::RunContext;
use super::solids::SolidCache;
use crate::diagnostic::Diagnostic;
use crate::model::results::Body;
use crate::model::{ConditionKind, Patch};
use crate::numerics::grid::Face;
use crate::numerics::poisson::Scene;

/// The conductors and dielectrics alone.
pub(super) fn bodies(context: &RunContext, cache: &mut SolidCache) -> Result<Scene, Diagnostic> {
    let (model, nodes) = (&context.model, context.partition.nodes);
    let mut conductors = Vec::new();
    for (electrode, condition) in model.conditions.iter().enumerate() {
        let solids = cache.solids(&condition.shapes, nodes)?;
        conductors.extend(solids.into_iter().map(|solid| (electrode, solid)));
    }
    Ok(Scene::new(&model.grid, cache.solids(model.dielectric_shapes(), nodes)?, conductors))
}

/// The bodies, with the charged surfaces and the mirrors.
pub(crate) fn scene(context: &RunContext, cache: &mut SolidCache) -> Result<Scene, Diagnostic> {
    let (model, nodes) = (&context.model, context.partition.nodes);
    let charged = model.surface_charges.iter().filter_map(|charge| match charge.body {
        Body::Dielectric(id) => Some(id.index()),
        Body::Shape(_) => None,
    });
    let scene = bodies(context, cache)?
        .with_charges(cache.solids(model.charged_shapes(), nodes)?, &Vec::from_iter(charged));
    Ok(scene.with_mirrors(mirrors(context)))
}

/// The walls that no flux passes, but into an electrode.
fn mirrors(RunContext { model, graph, .. }: &RunContext) -> Vec<Face> {
    let passes_flux = |patch: &Patch| match model.conditions[patch.condition].kind {
        ConditionKind::Neumann(value) => graph.as_constant(value.root) != Some(0.0),
        kind => matches!(kind, ConditionKind::Open),
    };
    let is_mirror =
        |&face: &Face| !model.patches.iter().any(|it| it.face == face && passes_flux(it));
    model.grid.walls().filter(is_mirror).collect()
}
