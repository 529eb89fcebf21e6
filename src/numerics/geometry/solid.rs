//! A shape compiled for ray casting: a tree of set operations over placed primitives.
//!
//! Rounding must not decide whether a face that is drawn on a grid line contains that line. Two
//! rules ensure this:
//!
//! - Each primitive is grown by a *margin* well above rounding, and by one margin more for each
//!   complement around it. A hole drawn flush with a face then leaves no thin skin.
//! - A complement thereby loses its own surface. [`Solid::closed_spans`] restores it, by also
//!   casting lines that are shifted a little to each side.

use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::bvh::Bvh;
use super::line::Ruler;
use super::primitive::{PrimitiveSolid, Tube};
use super::rigid_motion::RigidMotion;
use super::spans::EVERYWHERE;
use super::torus::Torus;
use super::vector::unit;
use super::{Bounds, Line, Mesh, Region, Shape, Spans, region};
use crate::numerics::grid::{Axis, Face, Grid, IndexBox, Point, RADIAL, SNAP, Side};

/// The margin, as a fraction of the grid's largest coordinate.
const MARGIN: f64 = 1e-14;
/// [`Solid::closed_spans`] shifts its lines by this many margins.
const MARGINS_PER_SHIFT: f64 = 64.0;

/// An intersection with more holes than this is cut by their union, which is indexed.
const MOST_SEPARATE_HOLES: usize = 8;

/// What a [`Shape::Supplied`] stands for.
#[derive(Clone)]
pub(crate) enum Supplied {
    Mesh(Arc<Mesh>),
    Region(Arc<dyn Region>),
}

pub(crate) struct Solid {
    /// Each part comes after its operands, so the last is the whole.
    parts: Vec<CsgNode>,
    axes: [Axis; 3],
    dimensions: usize,
    margin: f64,
    /// Whether some of the surface may be missing from [`Self::spans`].
    lacks_surface: bool,
    /// Whether the grid reaches r = 0.
    has_axis: bool,
}

struct CsgNode {
    bounds: Bounds,
    operation: CsgOperation,
}

enum CsgOperation {
    PrimitiveSolid {
        primitive: PrimitiveSolid,
        motion: Box<RigidMotion>,
        margin: f64,
    },
    /// Indexed, so that a line is tested only against the operands near it.
    Union(Bvh<usize>),
    Intersection(Vec<usize>),
    Complement(usize),
}

impl Solid {
    /// `supplied` must have each index in [`Shape::supplied`].
    pub(crate) fn new(shape: &Shape, grid: &Grid, supplied: &dyn Fn(usize) -> Supplied) -> Self {
        let axes = &grid.axes[..grid.dimensions];
        let size = axes.iter().map(|axis| axis.lower.abs().max(axis.upper.abs()));
        let cell = axes.iter().map(Axis::smallest_cell).fold(f64::INFINITY, f64::min);
        let margin = (MARGIN * size.fold(0.0, f64::max)).min(SNAP * cell / MARGINS_PER_SHIFT / 2.0);
        let has_axis = grid.is_symmetry_axis(Face { axis: RADIAL, side: Side::Lower });
        let (parts, dimensions) = (Vec::new(), axes.len());
        let axes = grid.axes.clone();
        let mut solid = Self { parts, axes, dimensions, margin, lacks_surface: false, has_axis };
        let extent = Bounds::of_nodes(grid, grid.nodes()).grown(cell);
        solid.add(
            shape,
            Inherited { motion: &RigidMotion::IDENTITY, margin, supplied, extent: &extent },
        );
        solid
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.parts[self.parts.len() - 1].bounds
    }

    /// A line that misses these bounds has no [`Self::closed_spans`].
    pub(super) fn closed_bounds(&self) -> Bounds {
        self.bounds().grown(2.0 * MARGINS_PER_SHIFT * self.margin)
    }

    /// Where the line is inside. One that only runs along the surface may count as outside.
    pub(crate) fn spans(&self, line: &Line) -> Spans {
        let spans = self.spans_of(self.parts.len() - 1, line);
        if spans.is_empty() { spans } else { spans.intersection(&Spans::of(line.range)) }
    }

    /// Where a line along one of the grid's axes is inside or on the surface.
    pub(super) fn closed_spans(&self, line: &Line) -> Spans {
        if !self.lacks_surface {
            return self.spans(line);
        }
        let shift = MARGINS_PER_SHIFT * self.margin;
        let shifts = |axis: usize| {
            let sideways = axis < self.dimensions && line.direction[axis] == 0.0;
            [0.0, -shift, shift].into_iter().take(if sideways { 3 } else { 1 })
        };
        let offsets =
            shifts(0).flat_map(|x| shifts(1).flat_map(move |y| shifts(2).map(move |z| [x, y, z])));
        let lines = offsets.filter_map(|offset| self.clipped_at_axis(line.shifted(offset)));
        lines.flat_map(|line| self.spans(&line).grown(shift)).collect()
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
        self.parts.iter().find_map(|part| {
            let CsgOperation::PrimitiveSolid { primitive, motion, .. } = &part.operation else {
                return None;
            };
            let PrimitiveSolid::Region { region, supplied, .. } = primitive else { return None };
            let local = || motion.bounds_to_local(Bounds::of_nodes(grid, nodes).grown(self.margin));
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

    fn spans_of(&self, part: usize, line: &Line) -> Spans {
        let CsgNode { bounds, operation } = &self.parts[part];
        if !bounds.meets(line) {
            return Spans::default();
        }
        let operand = |&part: &usize| with_stack(|| self.spans_of(part, line));
        match operation {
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

    /// Adds the parts of a shape, and gives the index of the last.
    fn add(&mut self, shape: &Shape, at: Inherited) -> usize {
        with_stack(|| match shape {
            Shape::Union(_) => self.add_union(vec![shape], at),
            Shape::Intersection(_) | Shape::Difference(..) => self.add_intersection(shape, at),
            Shape::Complement(shape) => self.add_complement(vec![shape], at),
            Shape::Translate { shape, offset } => {
                self.add(shape, Inherited { motion: &at.motion.translated(*offset), ..at })
            }
            Shape::Rotate { shape, angle, axis } => {
                self.add(shape, Inherited { motion: &at.motion.rotated(*angle, *axis), ..at })
            }
            &Shape::Box { lower, upper } => {
                self.push_primitive(PrimitiveSolid::Box(Bounds { lower, upper }), at)
            }
            &Shape::Sphere { center, radius } => {
                self.push_primitive(PrimitiveSolid::Sphere { center, radius }, at)
            }
            &Shape::Cylinder { start, end, radius } => self
                .push_primitive(PrimitiveSolid::Tube(Tube::new(start, end, [radius; 2], 0.0)), at),
            &Shape::Pipe { start, end, inner_radius: bore, outer_radius } => self.push_primitive(
                PrimitiveSolid::Tube(Tube::new(start, end, [outer_radius; 2], bore)),
                at,
            ),
            &Shape::Cone { start, end, start_radius, end_radius } => {
                let tube = Tube::new(start, end, [start_radius, end_radius], 0.0);
                self.push_primitive(PrimitiveSolid::Tube(tube), at)
            }
            &Shape::Torus { center, axis, major_radius, minor_radius } => {
                let torus = Torus { center, axis: unit(axis), major_radius, minor_radius };
                self.push_primitive(PrimitiveSolid::Torus(torus), at)
            }
            Shape::Polygon { points } => {
                self.push_primitive(PrimitiveSolid::Polygon(points.clone()), at)
            }
            &Shape::Supplied(supplied) => match (at.supplied)(supplied) {
                Supplied::Mesh(mesh) => self.push_primitive(PrimitiveSolid::Mesh(mesh), at),
                Supplied::Region(region) => {
                    self.lacks_surface = true;
                    let bounds = region::bounds(&*region, at.motion.bounds_to_local(*at.extent));
                    self.push_primitive(PrimitiveSolid::Region { region, supplied, bounds }, at)
                }
            },
        })
    }

    /// Unions within the union join it, so that one index covers a long chain of them.
    fn add_union(&mut self, mut waiting: Vec<&Shape>, at: Inherited) -> usize {
        let mut parts = Vec::new();
        waiting.reverse();
        while let Some(shape) = waiting.pop() {
            match shape {
                Shape::Union(_) => waiting.extend(shape.operands().into_iter().rev()),
                _ => parts.push(self.add(shape, at)),
            }
        }
        if let [only] = parts[..] {
            return only;
        }
        self.push(CsgOperation::Union(Bvh::new(parts, |&part| self.parts[part].bounds)))
    }

    /// Of a whole chain of intersections and differences.
    fn add_intersection(&mut self, shape: &Shape, at: Inherited) -> usize {
        let (mut waiting, mut parts, mut holes) = (vec![shape], Vec::new(), Vec::new());
        while let Some(shape) = waiting.pop() {
            match shape {
                Shape::Intersection(_) => waiting.extend(shape.operands().into_iter().rev()),
                Shape::Difference(kept, hole) => {
                    waiting.push(kept);
                    holes.push(&**hole);
                }
                Shape::Complement(hole) => holes.push(hole),
                _ => parts.push(self.add(shape, at)),
            }
        }
        let together = if holes.len() > MOST_SEPARATE_HOLES { holes.len() } else { 1 };
        parts.extend(holes.chunks(together).map(|holes| self.add_complement(holes.to_vec(), at)));
        self.push(CsgOperation::Intersection(parts))
    }

    /// Of the union of some shapes.
    fn add_complement(&mut self, shapes: Vec<&Shape>, at: Inherited) -> usize {
        self.lacks_surface = true;
        // However deep the nesting, the margin stays well below the shift of `closed_spans`.
        let margin = (at.margin + self.margin).min(self.margin * MARGINS_PER_SHIFT / 4.0);
        let part = self.add_union(shapes, Inherited { margin, ..at });
        self.push(CsgOperation::Complement(part))
    }

    fn push_primitive(&mut self, primitive: PrimitiveSolid, at: Inherited) -> usize {
        self.push(CsgOperation::PrimitiveSolid {
            primitive,
            motion: Box::new(*at.motion),
            margin: at.margin,
        })
    }

    fn push(&mut self, operation: CsgOperation) -> usize {
        let of = |&part: &usize| self.parts[part].bounds;
        let bounds = match &operation {
            CsgOperation::PrimitiveSolid { primitive, motion, margin } => {
                motion.bounds_to_grid(primitive.bounds()).grown(4.0 * margin)
            }
            CsgOperation::Union(parts) => parts.bounds(),
            CsgOperation::Intersection(parts) => {
                parts.iter().map(of).fold(Bounds::ALL, Bounds::intersection)
            }
            CsgOperation::Complement(_) => Bounds::ALL,
        };
        self.parts.push(CsgNode { bounds, operation });
        self.parts.len() - 1
    }
}

/// What a shape inherits from the operations that enclose it.
#[derive(Clone, Copy)]
struct Inherited<'a> {
    motion: &'a RigidMotion,
    margin: f64,
    supplied: &'a dyn Fn(usize) -> Supplied,
    /// A little more than the grid.
    extent: &'a Bounds,
}

/// Grows the stack when needed, since a deck may nest shapes to any depth.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
