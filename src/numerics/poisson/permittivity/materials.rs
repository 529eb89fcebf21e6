//! What the averaging needs to know of the materials, which the caller supplies.

use crate::numerics::grid::{IndexBox, Point};

/// The number of the background material. The dielectrics are numbered from 1.
pub(crate) const BACKGROUND: usize = 0;

/// The permittivity of each material, as if it filled all space.
pub(crate) trait Permittivities: Sync {
    /// The value of a material that has only one.
    fn constant(&self, material: usize) -> Option<f64>;

    /// Whether a material's own value may jump from one point to the next.
    fn has_steps(&self, material: usize) -> bool;

    /// Fills an array over a window of the lattice of `MaterialMap::sample_coordinates`.
    fn fill(&self, material: usize, window: IndexBox, out: &mut [f64]);

    fn evaluate(&self, material: usize, points: &[Point], out: &mut [f64]);

    fn at(&self, material: usize, point: Point) -> f64;

    /// Whether a material is known to have one value all over a box, given by two corners.
    fn is_constant_in(&self, material: usize, corners: [Point; 2]) -> bool;
}

/// A permittivity that was needed, and is not a positive number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unphysical {
    pub material: usize,
    pub point: Point,
    pub value: f64,
}

pub(super) fn is_physical(value: f64) -> bool {
    (value > 0.0) & (value < f64::INFINITY)
}
