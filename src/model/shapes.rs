//! The shapes that conductors and dielectrics fill.

use std::path::PathBuf;

use super::formula::Formula;
use super::id::define_id;
use crate::diagnostic::source::Span;
use crate::numerics::geometry::Shape;

define_id! {
    /// Tells apart the shapes of one model. Each use of a shape by a block has its own.
    ShapeId
}

/// A shape as one block uses it.
#[derive(Clone, Debug)]
pub(crate) struct NamedShape {
    pub id: ShapeId,
    /// What messages call it. Several shapes may have the same name.
    pub name: String,
    /// Where the block names the shape.
    pub span: Span,
    pub shape: Shape,
}

/// A primitive that needs a formula or a file, which the geometry code cannot supply for itself.
#[derive(Clone, Debug)]
pub(crate) enum SuppliedShape {
    /// Inside where the formula, a condition on the coordinates, is 1.
    Region(Formula),
    Stl {
        path: PathBuf,
        scale: f64,
        /// Whether it is the surface itself, and not what that encloses.
        is_sheet: bool,
        span: Span,
    },
}

impl SuppliedShape {
    /// Where the deck names the file of the first STL sheet in `shape`, given the list of `all`.
    pub(crate) fn sheet_in(shape: &Shape, all: &[Self]) -> Option<Span> {
        shape.supplied().find_map(|index| match all[index] {
            Self::Stl { is_sheet: true, span, .. } => Some(span),
            _ => None,
        })
    }
}
