//! The triangles of a mesh, and the search for those near a line.

use crate::numerics::geometry::bvh::Bvh;
use crate::numerics::geometry::vector::{length, subtract};
use crate::numerics::geometry::{Bounds, Line};
use crate::numerics::grid::Point;

pub(crate) type Triangle = [Point; 3];

/// A triangle, and the number of its *shell*: the connected surface that it belongs to.
pub(super) struct Facet {
    pub corners: Triangle,
    pub shell: usize,
    pub part: Part,
    /// 1 if the corners run as the file has them, and -1 if the other way. It is 0 throughout a part
    /// whose triangles do not all face one way.
    pub turn: i8,
}

/// One of the closed surfaces that touch each other to make a shell. Most shells have only one.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Part {
    /// No other part of the mesh has it.
    pub number: u32,
    /// Whether it is taken out of the shell's other parts.
    pub is_cavity: bool,
}

impl Part {
    /// A point is in a shell if the weights of the parts around it add up to more than 0.
    pub fn weight(self) -> i32 {
        if self.is_cavity { -1 } else { 1 }
    }
}

pub(super) type FacetTree = Bvh<Facet>;

/// Every triangle in `bounds` that is within `margin` of the line, and some others.
pub(super) fn facets_near<'a>(
    tree: &'a FacetTree,
    line: &Line,
    margin: f64,
    bounds: Bounds,
) -> Vec<&'a Facet> {
    // A missed crossing would swap inside and outside, so allow for the rounding of a large mesh.
    let margin = margin + 1e-14 * length(subtract(tree.bounds().upper, tree.bounds().lower));
    let mut found = Vec::new();
    let is_near = |it: &Bounds| it.grown(margin).meets(line) && it.overlaps(&bounds);
    tree.visit_where(is_near, |facet| found.push(facet));
    found
}
