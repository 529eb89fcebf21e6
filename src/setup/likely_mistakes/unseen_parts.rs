//! Parts of conductors that lie between the grid's lines, while the rest of their shape does not.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry::UNSEEN_PART;
use crate::model::NamedShape;
use crate::numerics::geometry::unseen_parts;
use crate::numerics::grid::Point;
use crate::setup::context::RunContext;
use crate::setup::solids::SolidCache;
use crate::setup::wording::point_text;

/// Every rank looks at the whole grid, and so finds the same.
pub(crate) fn warnings(
    context: &RunContext,
    cache: &mut SolidCache,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (model, grid) = (&context.model, &context.model.grid);
    let solids = cache.solids(model.conductor_shapes(), context.partition.nodes)?;
    let warning = |(named, points): (&NamedShape, Vec<Point>)| {
        let at = point_text(grid, *points.first()?);
        let parts = match points.len() {
            1 => format!("a part of `{}`, at {at}", named.name),
            count => format!("{count} parts of `{}`, one of them at {at}", named.name),
        };
        let warning = Diagnostic::new(
            UNSEEN_PART,
            named.span,
            format!("the grid does not see {parts}"),
        )
        .label("a part that touches no node or edge has no effect on the field")
        .hint("put a `Refine` around it, with a `cell_size` below its size, or use more cells");
        Some(warning)
    };
    Ok(model.conductor_shapes().zip(unseen_parts(&solids, grid)).filter_map(warning).collect())
}
