//! Shapes: what is inside them, and where the edges of a grid cross their surfaces.
//!
//! This is constructive solid geometry by ray casting. Each primitive gives the [`Spans`] along
//! which a [`Line`] is inside it, and unions, intersections and complements act on those spans.

mod bounds;
mod bvh;
mod csg;
mod cut;
mod details;
mod line;
mod mesh;
mod polygon;
mod primitive;
mod region;
mod rigid_motion;
mod shape;
mod solid;
mod solids;
mod spans;
#[cfg(test)]
mod tests;
mod torus;
mod unseen;
pub(crate) mod vector;

pub(crate) use bounds::Bounds;
pub(crate) use csg::Supplied;
pub(crate) use cut::{Cuts, cut, touches};
pub(crate) use details::{Details, TooThin};
pub(crate) use line::Line;
pub(crate) use mesh::{Hole, Mesh};
pub(crate) use region::Region;
pub(crate) use shape::Shape;
pub(crate) use solid::Solid;
pub(crate) use solids::Solids;
pub(crate) use spans::Spans;
pub(crate) use unseen::unseen_parts;
