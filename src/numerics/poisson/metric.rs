//! Lengths, areas and volumes of a box of nodes. Only here does R-Z differ from Cartesian.

use std::f64::consts::TAU;

use crate::numerics::grid::{Grid, Index, IndexBox};

/// Areas and volumes count only the part of a node's control volume that lies inside the box.
pub(super) struct GridMetric {
    grid: Grid,
    nodes: IndexBox,
    /// The width of each node's control volume along each axis. Their product is the node's volume.
    widths: [Vec<f64>; 3],
    /// Each edge's Jacobian divided by its length, and 0 where no edge starts. Times the
    /// cross-section, that is the edge's conductance in vacuum.
    inverse_lengths: [Vec<f64>; 3],
}

impl GridMetric {
    pub(super) fn new(grid: &Grid, nodes: IndexBox) -> Self {
        let mut metric = Self {
            grid: grid.clone(),
            nodes,
            widths: Default::default(),
            inverse_lengths: Default::default(),
        };
        for axis in 0..3 {
            let last = nodes.upper[axis] - 1;
            let half = |present: bool| if present { 0.5 } else { 0.0 };
            let width = |i| metric.length(axis, i, -half(i > nodes.lower[axis]), half(i < last));
            let inverse_length =
                |i| if i < last { metric.inverse_length(axis, i, 0.0, 1.0) } else { 0.0 };
            let inverse_lengths = nodes.range(axis).map(inverse_length).collect();
            metric.widths[axis] = nodes.range(axis).map(width).collect();
            metric.inverse_lengths[axis] = inverse_lengths;
        }
        metric
    }

    /// The factor by which a length along `axis` counts at a fractional index: 2πr along a radius.
    /// The first axis also carries the size of the directions that the grid lacks.
    fn jacobian(&self, axis: usize, index: f64) -> f64 {
        match axis {
            0 => self.grid.transverse,
            _ if self.grid.is_radial(axis) => TAU * self.grid.axes[axis].at(index),
            _ => 1.0,
        }
    }

    /// The length of the interval `from..to`, given in cells from node `i`, times the Jacobian.
    fn length(&self, axis: usize, i: usize, from: f64, to: f64) -> f64 {
        if axis >= self.grid.dimensions {
            return 1.0;
        }
        let line = &self.grid.axes[axis];
        let part = |from: f64, to: f64, cell: usize| {
            self.jacobian(axis, i as f64 + (from + to) / 2.0) * (to - from) * line.cell_size(cell)
        };
        match line.uniform_cell_size() {
            Some(_) => part(from, to, i),
            None => {
                part(from.min(0.0), to.min(0.0), i.saturating_sub(1))
                    + part(from.max(0.0), to.max(0.0), i)
            }
        }
    }

    fn inverse_length(&self, axis: usize, i: usize, from: f64, to: f64) -> f64 {
        let jacobian = self.jacobian(axis, i as f64 + (from + to) / 2.0);
        jacobian / ((to - from) * self.grid.axes[axis].cell_size(i))
    }

    fn width(&self, axis: usize, node: Index) -> f64 {
        self.widths[axis][node[axis] - self.nodes.lower[axis]]
    }

    /// The product of a node's widths across `axis`.
    pub(super) fn section(&self, axis: usize, node: Index) -> f64 {
        (0..3).filter(|&other| other != axis).map(|other| self.width(other, node)).product()
    }

    pub(super) fn volume(&self, node: Index) -> f64 {
        self.section(0, node) * self.width(0, node)
    }

    /// The area that a node has on a wall across `axis`.
    pub(super) fn wall_area(&self, axis: usize, node: Index) -> f64 {
        self.section(axis, node) * self.jacobian(axis, node[axis] as f64)
    }

    /// The conductance, in vacuum, of the fractions `from..to` of the edge that starts at `node`.
    pub(super) fn conductance(&self, axis: usize, node: Index, from: f64, to: f64) -> f64 {
        self.section(axis, node) * self.inverse_length(axis, node[axis], from, to)
    }

    /// The volume around the fractions `from..to` of the edge that starts at `node`.
    pub(super) fn volume_along(&self, axis: usize, node: Index, from: f64, to: f64) -> f64 {
        self.section(axis, node) * self.length(axis, node[axis], from, to)
    }

    /// The number of nodes in a *row*: a run along the grid's last axis, contiguous in memory.
    pub(super) fn row_length(&self) -> usize {
        self.nodes.shape()[self.grid.dimensions - 1]
    }

    /// The volumes of a row's nodes.
    pub(super) fn volumes(&self, row: usize) -> impl Iterator<Item = f64> {
        self.products(row, self.widths.each_ref())
    }

    /// The conductances, in vacuum, of the edges along `axis` that start in a row.
    pub(super) fn conductances(&self, axis: usize, row: usize) -> impl Iterator<Item = f64> {
        self.products(row, self.conductance_factors(axis))
    }

    /// The only factor by which those differ from one row to another.
    pub(super) fn conductance_factor(&self, axis: usize, row: usize) -> f64 {
        self.product_across(row, self.conductance_factors(axis))
    }

    fn conductance_factors(&self, axis: usize) -> [&Vec<f64>; 3] {
        let mut factors = self.widths.each_ref();
        factors[axis] = &self.inverse_lengths[axis];
        factors
    }

    fn products<'a>(
        &self,
        row: usize,
        factors: [&'a Vec<f64>; 3],
    ) -> impl Iterator<Item = f64> + use<'a> {
        let across = self.product_across(row, factors);
        factors[self.grid.dimensions - 1].iter().map(move |factor| across * factor)
    }

    /// The product of a row's factors for all axes but its own.
    fn product_across(&self, row: usize, [first, second, _]: [&Vec<f64>; 3]) -> f64 {
        match self.grid.dimensions {
            1 => 1.0,
            2 => first[row],
            _ => first[row / second.len()] * second[row % second.len()],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::grid::{Axis, CoordinateSystem};

    #[test]
    fn volumes_add_up_to_a_pipe() {
        for radius in [Axis::new(0.5, 1.5, 7), Axis::graded(vec![0.5, 0.51, 0.9, 1.5])] {
            let axes = [Axis::new(-1.0, 2.0, 5), radius];
            let grid = Grid::new(CoordinateSystem::Cylindrical, &axes);
            let metric = GridMetric::new(&grid, grid.nodes());
            let volume: f64 = (0..6).flat_map(|row| metric.volumes(row)).sum();
            assert!((volume / (3.0 * TAU) - 1.0).abs() < 1e-14);
        }
    }
}
