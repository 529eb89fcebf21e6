//! Which shapes on a 2-D grid are 3-D, and so stand for their sections.
//!
//! The value of such a shape is a [`Shape::Section`]. An operation on 3-D shapes acts within that,
//! so that its result can still be moved in space. Any other acts on the sections, in the plane.

use std::sync::Arc;

use super::values::record::{Entry, Record};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::language::schema::{Length, PrimitiveKind, ShapeOperator, Type};
use crate::model::SuppliedShape;
use crate::numerics::geometry::Shape;
use crate::numerics::grid::CoordinateSystem;

/// Whether a primitive is 3-D, by its kind or by its points. All of those then need three entries.
pub(super) fn is_3d(kind: PrimitiveKind, keys: &Record) -> Result<bool, Diagnostic> {
    let points =
        keys.filled().filter(|(key, _)| matches!(key.accepts, Type::List(_, Length::AxesOrThree)));
    let points: Vec<_> = points.collect();
    let with =
        |count| points.iter().find(|(_, entry)| entry.list().is_some_and(|it| it.len() == count));
    let is_always_3d = kind.dimensions() == Some(3);
    let is_3d = is_always_3d || with(3).is_some();
    let Some((key, entry)) = with(2).filter(|_| is_3d) else { return Ok(is_3d) };
    let message = format!("`{}` needs 3 entries in a 3-D shape, but has 2", key.name);
    let error = Diagnostic::new(blocks::LIST_LENGTH, entry.span, message)
        .hint("write each point as `[x, y, z]`; the grid then takes the shape's section");
    Err(error.hint(if is_always_3d {
        "or draw the section itself, with `box`, `sphere` (a disc), `polygon` or `region`"
    } else {
        "or give each point 2 entries, for a shape in the grid's plane"
    }))
}

/// The 3-D shapes that an operation acts on, or `None` if it acts in the grid's plane. `others` are
/// its arguments that are not shapes.
pub(super) fn operands_in_space(
    operator: ShapeOperator,
    operands: &[Arc<Shape>],
    others: &[Entry],
    system: Option<CoordinateSystem>,
    supplied: &[SuppliedShape],
) -> Result<Option<Vec<Arc<Shape>>>, Diagnostic> {
    let is_cartesian = system != Some(CoordinateSystem::Cylindrical);
    let out_of_plane = argument_out_of_plane(operator, others);
    let has_section = operands.iter().any(|shape| matches!(**shape, Shape::Section(_)));
    // An offset of `[z, r]` moves the section itself.
    let stays_3d = has_section && (is_cartesian || operator != ShapeOperator::Translate);
    if out_of_plane.is_none() && !stays_3d {
        return Ok(None);
    }
    let in_space = |shape: &Arc<Shape>| match &**shape {
        Shape::Section(solid) => Some(Arc::clone(solid)),
        _ => (is_cartesian && is_made_of_regions(shape, supplied)).then(|| Arc::clone(shape)),
    };
    match (operands.iter().map(in_space).collect(), out_of_plane) {
        (None, Some(argument)) => Err(leaves_the_plane(operator, argument)),
        (solids, _) => Ok(solids),
    }
}

/// An offset with three entries, or an axis of rotation other than the plane's own.
fn argument_out_of_plane(operator: ShapeOperator, others: &[Entry]) -> Option<&Entry> {
    match (operator, others) {
        (ShapeOperator::Translate, [offset]) => (offset.list()?.len() == 3).then_some(offset),
        (ShapeOperator::Rotate, [_, axis]) => {
            let [x, y, z] = axis.point()?;
            (x != 0.0 || y != 0.0 || z < 0.0).then_some(axis)
        }
        _ => None,
    }
}

/// A condition on `x`, `y` and `z` means the same in space as in the plane z = 0.
fn is_made_of_regions(shape: &Shape, supplied: &[SuppliedShape]) -> bool {
    shape.parts().all(|part| match *part {
        Shape::Supplied(index) => matches!(supplied[index], SuppliedShape::Region(_)),
        Shape::Section(_) => false,
        _ => !part.operands().is_empty(),
    })
}

fn leaves_the_plane(operator: ShapeOperator, argument: &Entry) -> Diagnostic {
    let (code, message) = match operator {
        ShapeOperator::Translate => {
            (blocks::LIST_LENGTH, "`offset` needs 2 entries for a 2-D shape, but has 3")
        }
        _ => (blocks::NOT_ON_THIS_GRID, "a 2-D shape turns in the plane: give no axis"),
    };
    Diagnostic::new(code, argument.span, message)
        .hint("only a shape whose parts are all 3-D can be moved in space")
}
