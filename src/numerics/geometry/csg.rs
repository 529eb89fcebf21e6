//! The tree of set operations over placed primitives, and how it is built from a shape.

use std::sync::Arc;

use super::bvh::Bvh;
use super::primitive::{PrimitiveSolid, Tube};
use super::rigid_motion::RigidMotion;
use super::torus::Torus;
use super::vector::unit;
use super::{Bounds, Mesh, Region, Shape, region};
use crate::numerics::grid::{CoordinateSystem, Grid};

/// However deep the nesting, no primitive is grown by more margins than this.
pub(super) const MOST_MARGINS: f64 = 16.0;

/// An intersection with more holes than this is cut by their union, which is indexed.
const MOST_SEPARATE_HOLES: usize = 8;

/// What a [`Shape::Supplied`] stands for.
#[derive(Clone)]
pub(crate) enum Supplied {
    Mesh(Arc<Mesh>),
    Region(Arc<dyn Region>),
}

pub(super) struct CsgNode {
    pub bounds: Bounds,
    pub operation: CsgOperation,
}

pub(super) enum CsgOperation {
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

pub(super) struct CsgTree {
    /// Each part comes after its operands, so the last is the whole.
    pub parts: Vec<CsgNode>,
    /// By how much a primitive is grown, and again for each complement around it.
    pub margin: f64,
    /// Whether a line along some of the surface may count as outside.
    pub lacks_surface: bool,
}

impl CsgTree {
    pub(super) fn new(
        shape: &Shape,
        grid: &Grid,
        margin: f64,
        supplied: &dyn Fn(usize) -> Supplied,
    ) -> Self {
        let cell = grid.axes[..grid.dimensions].iter().map(|axis| axis.cell_size(0));
        let extent =
            &Bounds::of_nodes(grid, grid.nodes()).grown(cell.fold(f64::INFINITY, f64::min));
        let (motion, system) = (&RigidMotion::IDENTITY, grid.system);
        let mut tree = Self { parts: Vec::new(), margin, lacks_surface: false };
        tree.add(shape, Inherited { motion, margin, supplied, extent, system });
        tree
    }

    /// The index of the part that is the whole.
    pub(super) fn root(&self) -> usize {
        self.parts.len() - 1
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
            Shape::Section(shape) => self.add_section(shape, at),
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

    /// Every line of a 2-D grid lies in its plane, so a 3-D shape need only be given the grid's axes.
    fn add_section(&mut self, shape: &Shape, at: Inherited) -> usize {
        if at.system == CoordinateSystem::Cartesian {
            return self.add(shape, at);
        }
        let placed = Inherited { motion: &at.motion.with_z_as_axis(), ..at };
        let whole = self.add(shape, placed);
        if *at.motion == RigidMotion::IDENTITY {
            return whole;
        }
        // Moving the section must not bring what lies at x < 0 into the grid.
        let mut half_space = Bounds::ALL;
        half_space.lower[0] = 0.0;
        let half = self.push_primitive(PrimitiveSolid::Box(half_space), placed);
        self.push(CsgOperation::Intersection(vec![whole, half]))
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
        let margin = (at.margin + self.margin).min(self.margin * MOST_MARGINS);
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
    system: CoordinateSystem,
}

/// Grows the stack when needed, since a deck may nest shapes to any depth.
pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
