//! Finds all that can be found without solving, for `vsd check` and the editor.

use std::path::Path;
use std::sync::Arc;

use crate::compiler::expr::Graph;
use crate::compiler::kernel::PointKernel;
use crate::diagnostic::Diagnostic;
use crate::model::{FieldSource, Model};
use crate::numerics::geometry::Solids;
use crate::numerics::grid::{IndexBox, Point};
use crate::numerics::parallel::Ranks;
use crate::output::disk_space;
use crate::setup::context::RunContext;
use crate::setup::error::{Errors, SimulationError};
use crate::setup::field_import::import;
use crate::setup::sampling::non_finite;
use crate::setup::solids::{self, SolidCache};
use crate::setup::{likely_mistakes, memory};
use crate::simulation::Stepper;

/// On a grid that is too large for this machine, formulas are tried at this many nodes of each axis.
const SAMPLED_NODES: usize = 33;

/// The errors or warnings that only the grid's nodes and the deck's data files can show.
pub(crate) fn preflight(model: &Arc<Model>, graph: &Arc<Graph>) -> Vec<Diagnostic> {
    let partly_checked = memory::too_large_to_check(model, graph);
    let check = if partly_checked.is_some() { check_without_arrays } else { check_in_full };
    let found =
        check(model, graph).map_or_else(SimulationError::into_diagnostics, |it| it.take_warnings());
    partly_checked.into_iter().chain(found).collect()
}

fn check_in_full(model: &Arc<Model>, graph: &Arc<Graph>) -> Result<RunContext, SimulationError> {
    let context = Stepper::prepare(model, graph, Ranks::alone())?.context;
    context.warn(disk_space::warning(&context, 0, Path::new(".")));
    Ok(context)
}

fn check_without_arrays(
    model: &Arc<Model>,
    graph: &Arc<Graph>,
) -> Result<RunContext, SimulationError> {
    let context = RunContext::of_any_size(model, graph, Ranks::alone())?;
    let (mut cache, mut errors) = (SolidCache::new(model, graph), Errors::default());
    for named in
        model.conductor_shapes().chain(model.dielectric_shapes()).chain(model.charged_shapes())
    {
        let solid = errors.keep(cache.solids([named], IndexBox::EMPTY)).unwrap_or_default();
        if solid.iter().any(|solid| solid.bounds().nodes_near(&model.grid).is_empty()) {
            errors.add(solids::untouched(named, &model.grid));
        }
    }
    for field in &model.external_fields {
        if let FieldSource::File(file) = &field.source {
            let imported = errors.keep(import(file, &model.grid, IndexBox::EMPTY));
            context.warn(imported.into_iter().flat_map(|(_, warnings)| warnings));
        }
    }
    if let Ok(conductors) = cache.solids(model.conductor_shapes(), IndexBox::EMPTY) {
        check_some_nodes(&context, &Solids::new(conductors), &mut errors);
    }
    errors.finish()?;
    likely_mistakes::warn_of_formulas(&context, &mut cache);
    Ok(context)
}

fn check_some_nodes(context: &RunContext, conductors: &Solids, errors: &mut Errors) {
    let (grid, graph, start) = (&context.model.grid, &context.graph, context.instant(0));
    let points = likely_mistakes::samples::spread(grid.nodes(), SAMPLED_NODES)
        .map(|node| grid.position(node));
    let points: Vec<Point> = points.filter(|&point| !conductors.contains(grid, point)).collect();
    let mut values = vec![0.0; points.len()];
    for formula in context.model.nodal_formulas() {
        PointKernel::compile(graph, formula.root).evaluate(&points, start, &mut values);
        if let Some(place) = values.iter().position(|value| !value.is_finite()) {
            errors.add(non_finite(graph, grid, formula, points[place], start));
        }
    }
}
