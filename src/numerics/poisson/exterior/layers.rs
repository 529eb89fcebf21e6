//! The hidden layers of cells that reach from one Open face to far away.
//!
//! They grow geometrically. With the usual control volumes that would be only first order, so each
//! cell is divided between its two nodes in the ratio 1 : √growth, which makes a node's width the
//! geometric mean of its two cells. Along a Cartesian axis the error at the face then falls as
//! exp(-π² / ln growth) for every wavelength at once. These are Druskin's optimal grids.

use std::f64::consts::{PI, TAU};
use std::iter::successors;

use crate::numerics::grid::{Face, Grid, Side};

/// The layers reach this many times the grid's longest side. Ground at that distance adds at most
/// 2e-5 to a capacitance.
const REACH: f64 = 3e4;
const GROWTH: f64 = 2.3;
/// Along a radius the method is only second order in `growth - 1`.
const RADIAL_GROWTH: f64 = 1.06;

/// Each list starts at the face, and goes outwards.
pub(crate) struct Layers {
    pub face: Face,
    /// The coordinates of the hidden nodes.
    pub nodes: Vec<f64>,
    /// The width of the control volume of the face's node, and then of each hidden one, as a
    /// multiple of what the face's node has within the grid.
    pub widths: Vec<f64>,
    /// The conductance of each cell for a unit cross-section. The last leads on to infinity.
    pub inverse_lengths: Vec<f64>,
}

impl Layers {
    pub(super) fn beyond(grid: &Grid, face: Face) -> Self {
        let (axis, is_radial) = (&grid.axes[face.axis], grid.is_radial(face.axis));
        let growth = if is_radial { RADIAL_GROWTH } else { GROWTH };
        let (wall, end_cell) = match face.side {
            Side::Lower => (axis.lower, axis.cell_size(0)),
            Side::Upper => (axis.upper, axis.cell_size(axis.cells)),
        };
        let reach = REACH * grid.axes.iter().map(|axis| axis.length()).fold(0.0, f64::max);
        let next = |&at: &f64| (at < reach).then_some(end_cell + growth * at);
        let distances: Vec<f64> = successors(Some(0.0), next).collect();
        let cells = || distances.windows(2).map(|ends| (ends[0], ends[1] - ends[0]));

        // As in the grid's own metric, the first axis carries the directions that the grid lacks.
        let transverse = if face.axis == 0 { grid.transverse } else { 1.0 };
        let measure = |from: f64, to: f64| match is_radial {
            true => PI * (to - from) * (2.0 * wall + from + to),
            false => to - from,
        };
        let inverse_length = |(start, size): (f64, f64)| match is_radial {
            true => TAU / (size / (wall + start)).ln_1p(),
            false => transverse / size,
        };
        let divisions = cells().map(|(start, size)| start + size / (1.0 + growth.sqrt()));
        let divisions: Vec<f64> = [-end_cell / 2.0].into_iter().chain(divisions).collect();
        let within_grid = measure(divisions[0], 0.0);
        Self {
            face,
            nodes: cells().skip(1).map(|(start, _)| wall + face.side.sign() * start).collect(),
            widths: divisions.windows(2).map(|it| measure(it[0], it[1]) / within_grid).collect(),
            inverse_lengths: cells().map(inverse_length).collect(),
        }
    }

    /// The index `layer` nodes outwards of the face's.
    pub(crate) fn step(&self, index: usize, layer: usize) -> usize {
        match self.face.side {
            Side::Lower => index - layer,
            Side::Upper => index + layer,
        }
    }
}
