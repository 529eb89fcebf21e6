//! The points and weights of a quadrature.

use std::f64::consts::TAU;

use crate::numerics::grid::{Grid, Index, Point, RADIAL};
use crate::numerics::poisson::sample::Sample;

#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedSample {
    pub sample: Sample,
    /// A volume or an area. It is 0 for a point that only serves to find a largest value.
    pub weight: f64,
    /// Meaningless in a volume.
    pub normal: Point,
    /// Tells the samples of one place apart, whatever the ranks.
    pub number: u64,
}

/// This rank's share of a place.
#[derive(Default)]
pub(crate) struct Quadrature {
    /// The offsets of nodes that are clear of all surfaces, with their weights.
    pub nodes: Vec<(usize, f64)>,
    pub samples: Vec<WeightedSample>,
}

/// A number below 2^53 for one of the points that belong to a node. The node itself is 0.
pub(crate) fn point_number(grid: &Grid, node: Index, ordinal: usize) -> u64 {
    let all = grid.nodes();
    all.offset(node) as u64 + all.len() as u64 * ordinal as u64
}

/// The volume or area, at a fractional index, of one cell along each of `axes`. It counts the
/// directions that the grid lacks.
pub(super) fn measure(grid: &Grid, axes: impl Iterator<Item = usize>, index: Point) -> f64 {
    let turn = if grid.is_radial(RADIAL) { TAU * grid.axes[RADIAL].at(index[RADIAL]) } else { 1.0 };
    let size = |axis: usize| grid.axes[axis].cell_size(index[axis] as usize);
    grid.transverse * turn * axes.map(size).product::<f64>()
}
