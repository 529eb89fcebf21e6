//! Refuses Open faces where there can be no free space beyond them.

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::model::{Condition, ConditionKind, Patch};
use crate::numerics::grid::{Grid, Side};

pub(super) fn check(
    lowerer: &mut Lowerer,
    grid: &Grid,
    conditions: &[Condition],
    patches: &[Patch],
) -> Option<()> {
    let is_open =
        |patch: &&Patch| matches!(conditions[patch.condition.index()].kind, ConditionKind::Open);
    let mistake = |open: &Patch| {
        let (span, face) = (conditions[open.condition.index()].span, grid.face_name(open.face));
        let error = |message: String| Diagnostic::new(blocks::NOT_ON_THIS_GRID, span, message);
        let sharer = patches.iter().find(|it| it.face == open.face && !is_open(it));
        Some(if grid.dimensions == 1 {
            error("a 1-D grid cannot be Open".into())
                .label("in 1-D the field does not fall off with distance")
                .hint("use a Neumann condition for the field at that end, or a Dirichlet one")
        } else if grid.is_radial(open.face.axis) && open.face.side == Side::Lower {
            error(format!("`{face}` cannot be Open, since it faces the axis"))
                .hint("start the grid at r = 0, or give that face a condition of its own")
        } else {
            Diagnostic::new(blocks::OVERLAP, span, format!("only a part of `{face}` is Open"))
                .label("this takes whole faces")
                .also(conditions[sharer?.condition.index()].span, "this covers the rest")
                .hint("move the face outwards, and draw the electrode as a Shape inside the grid")
        })
    };
    patches.iter().filter(is_open).find_map(mistake).map_or(Some(()), |error| lowerer.refuse(error))
}
