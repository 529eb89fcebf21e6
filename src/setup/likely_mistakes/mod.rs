//! Warnings about decks that run, but probably do not say what was meant.

pub(crate) mod coarse_cells;
pub(crate) mod contacts;
pub(crate) mod instances;
pub(crate) mod periodic;
pub(crate) mod samples;
mod thin_layers;
pub(crate) mod unseen_parts;

use super::context::RunContext;
use super::solids::SolidCache;
use crate::numerics::geometry::Solids;
use crate::numerics::grid::IndexBox;

/// Warns of what the deck's formulas and STL files show without any array over the grid.
pub(crate) fn warn_of_formulas(context: &RunContext, cache: &mut SolidCache) {
    let conductors = cache.solids(context.model.conductor_shapes(), IndexBox::EMPTY);
    context.warn(thin_layers::warnings(context, &Solids::new(conductors.unwrap_or_default())));
    context.warn(periodic::jumping_values(context, cache));
    context.warn(cache.warnings());
}
