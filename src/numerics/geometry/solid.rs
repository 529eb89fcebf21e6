//! A shape compiled for ray casting: a tree of set operations over placed primitives.
//!
//! Rounding must not decide whether a face that is drawn on a grid line contains that line. Two
//! rules ensure this:
//!
//! - Each primitive is grown by a *margin* well above rounding, and by one margin more for each
//!   complement around it. A hole drawn flush with a face then leaves no thin skin.
//! - A complement thereby loses its own surface. [`Solid::closed_spans`] restores it, by also
//!   casting lines that are shifted a little to each side.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::csg::{CsgNode, CsgOperation, CsgTree, MOST_MARGINS, Supplied, with_stack};
use super::line::Ruler;
use super::primitive::PrimitiveSolid;
use super::spans::EVERYWHERE;
use super::{Bounds, Line, Shape, Spans};
use crate::numerics::grid::{Axis, Face, Grid, IndexBox, Point, RADIAL, SNAP, Side};

/// The margin, as a fraction of the grid's largest coordinate.
const MARGIN: f64 = 1e-14;
/// [`Solid::closed_spans`] shifts its lines by this many margins.
const MARGINS_PER_SHIFT: f64 = 4.0 * MOST_MARGINS;

/// A node of a solid's tree, or one shell of the mesh there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PartId {
    pub node: usize,
    pub shell: Option<usize>,
}

pub(crate) struct Solid {
    pub(super) tree: CsgTree,
    axes: [Axis; 3],
    dimensions: usize,
    /// Whether the grid reaches r = 0.
    has_axis: bool,
}

impl Solid {
    /// `supplied` must have each index in [`Shape::supplied`].
    pub(crate) fn new(shape: &Shape, grid: &Grid, supplied: &dyn Fn(usize) -> Supplied) -> Self {
        let axes = &grid.axes[..grid.dimensions];
        let size = axes.iter().map(|axis| axis.lower.abs().max(axis.upper.abs()));
        let cell = axes.iter().map(Axis::smallest_cell).fold(f64::INFINITY, f64::min);
        let margin = (MARGIN * size.fold(0.0, f64::max)).min(SNAP * cell / MARGINS_PER_SHIFT / 2.0);
        let has_axis = grid.is_symmetry_axis(Face { axis: RADIAL, side: Side::Lower });
        let tree = CsgTree::new(shape, grid, margin, supplied);
        Self { tree, axes: grid.axes.clone(), dimensions: grid.dimensions, has_axis }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.tree.parts[self.tree.root()].bounds
    }

    /// A line that misses these bounds has no [`Self::closed_spans`].
    pub(super) fn closed_bounds(&self) -> Bounds {
        self.bounds().grown(2.0 * MARGINS_PER_SHIFT * self.tree.margin)
    }

    /// Where the line is inside. One that only runs along the surface may count as outside.
    pub(crate) fn spans(&self, line: &Line) -> Spans {
        self.spans_without(&[], line)
    }

    /// As [`Self::spans`], if the parts in a sorted list were empty.
    pub(super) fn spans_without(&self, omitted: &[PartId], line: &Line) -> Spans {
        self.spans_of(self.tree.root(), omitted, line).within(line.range)
    }

    /// Where a line along one of the grid's axes is inside or on the surface.
    pub(super) fn closed_spans(&self, line: &Line) -> Spans {
        self.closed(line, |line| self.spans(line))
    }

    /// Adds the surface to the `spans` of this solid, or of a part of it.
    pub(super) fn closed(&self, line: &Line, spans: impl Fn(&Line) -> Spans) -> Spans {
        if !self.tree.lacks_surface {
            return spans(line);
        }
        let shift = MARGINS_PER_SHIFT * self.tree.margin;
        let shifts = |axis: usize| {
            let sideways = axis < self.dimensions && line.direction[axis] == 0.0;
            [0.0, -shift, shift].into_iter().take(if sideways { 3 } else { 1 })
        };
        let offsets =
            shifts(0).flat_map(|x| shifts(1).flat_map(move |y| shifts(2).map(move |z| [x, y, z])));
        let lines = offsets.filter_map(|offset| self.clipped_at_axis(line.shifted(offset)));
        lines.flat_map(|line| spans(&line).grown(shift)).collect()
    }

    /// The part of a grid line with r >= 0. A side drawn on the axis sweeps no surface, so a line
    /// shifted past the axis must not find the outside of a rod there.
    fn clipped_at_axis(&self, mut line: Line) -> Option<Line> {
        if self.has_axis && line.direction[RADIAL] > 0.0 {
            line.range[0] = line.range[0].max(-line.origin[RADIAL]);
        }
        (!self.has_axis || line.origin[RADIAL] >= 0.0).then_some(line)
    }

    /// Finds a node at which a region's condition has no value. Gives the region's index, and the
    /// node in the region's own coordinates.
    pub(crate) fn undefined_node(&self, grid: &Grid, nodes: IndexBox) -> Option<(usize, Point)> {
        const BATCH: usize = 1024;
        self.tree.parts.iter().find_map(|part| {
            let CsgOperation::PrimitiveSolid { primitive, motion, .. } = &part.operation else {
                return None;
            };
            let PrimitiveSolid::Region { region, supplied, .. } = primitive else { return None };
            let local =
                || motion.bounds_to_local(Bounds::of_nodes(grid, nodes).grown(self.tree.margin));
            if nodes.is_empty() || !region.may_be_undefined(&local()) {
                return None;
            }
            let coordinates = grid.coordinates(nodes);
            let position = |offset| {
                let node = IndexBox::of_shape(nodes.shape()).index(offset);
                std::array::from_fn(|axis| coordinates[axis][node[axis]])
            };
            (0..nodes.len().div_ceil(BATCH)).into_par_iter().find_map_first(|batch| {
                let points: Vec<Point> = (batch * BATCH..nodes.len().min((batch + 1) * BATCH))
                    .map(|offset| motion.point_to_local(position(offset)))
                    .collect();
                let mut values = vec![0.0; points.len()];
                region.evaluate(&points, &mut values);
                values.iter().position(|value| value.is_nan()).map(|at| (*supplied, points[at]))
            })
        })
    }

    /// Beyond the line's range the answer means nothing.
    pub(super) fn spans_of(&self, node: usize, omitted: &[PartId], line: &Line) -> Spans {
        let CsgNode { bounds, operation } = &self.tree.parts[node];
        let is_kept = |shell| omitted.binary_search(&PartId { node, shell }).is_err();
        if !bounds.meets(line) || !is_kept(None) {
            return Spans::default();
        }
        let operand = |&part: &usize| with_stack(|| self.spans_of(part, omitted, line));
        match operation {
            CsgOperation::PrimitiveSolid {
                primitive: PrimitiveSolid::Mesh(mesh),
                motion,
                margin,
            } if !omitted.is_empty() => {
                let line = motion.line_to_local(line);
                mesh.spans_of_shells(&line, *margin, Bounds::ALL, |shell| is_kept(Some(shell)))
            }
            CsgOperation::PrimitiveSolid { primitive, motion, margin } => primitive.spans(
                &motion.line_to_local(line),
                Ruler::along(line, &self.axes),
                *margin,
            ),
            CsgOperation::Union(parts) => {
                let mut near = SmallVec::<[usize; 8]>::new();
                parts.visit_near(line, 0.0, |&part| near.push(part));
                near.iter().flat_map(operand).collect()
            }
            CsgOperation::Intersection(parts) => {
                parts.iter().fold(Spans::of(EVERYWHERE), |common, part| {
                    if common.is_empty() { common } else { common.intersection(&operand(part)) }
                })
            }
            CsgOperation::Complement(part) => operand(part).complement(),
        }
    }
}
