//! One direction of a grid, with equal cells or with graded ones.

use std::sync::Arc;

use super::DecimalPair;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub lower: f64,
    pub upper: f64,
    pub cells: usize,
    pub periodic: bool,
    nodes: Nodes,
}

#[derive(Clone, Debug, PartialEq)]
enum Nodes {
    /// Evenly spaced between these two ends.
    Uniform(DecimalPair),
    Graded(Arc<[f64]>),
}

impl Axis {
    /// A direction that the grid lacks: one node, at 0.
    pub(crate) const ABSENT: Self = Self {
        lower: 0.0,
        upper: 0.0,
        cells: 0,
        periodic: false,
        nodes: Nodes::Uniform(DecimalPair::ZERO),
    };

    /// An axis of equal cells.
    pub(crate) fn new(lower: f64, upper: f64, cells: usize) -> Self {
        let nodes = Nodes::Uniform(DecimalPair::new([lower, upper], cells as u64));
        Self { lower, upper, cells, periodic: false, nodes }
    }

    /// An axis with two or more nodes at these coordinates, which must increase.
    pub(crate) fn graded(nodes: Vec<f64>) -> Self {
        let cells = nodes.len() - 1;
        let (lower, upper) = (nodes[0], nodes[cells]);
        Self { lower, upper, cells, periodic: false, nodes: Nodes::Graded(nodes.into()) }
    }

    pub(crate) fn with_periodic(self, periodic: bool) -> Self {
        Self { periodic, ..self }
    }

    /// The coordinate of a node. With equal cells it is computed exactly in decimal arithmetic. The
    /// language promises this, since it decides on which side of a step function the node lies.
    pub(crate) fn node(&self, index: usize) -> f64 {
        match &self.nodes {
            Nodes::Uniform(ends) => {
                ends.combined([self.cells.max(1).saturating_sub(index) as u64, index as u64])
            }
            Nodes::Graded(nodes) => self.interpolated(nodes, index as f64),
        }
    }

    /// The coordinate at a fractional index, to within rounding. Beyond its ends a periodic axis
    /// repeats, and another goes on with cells like its end cells.
    #[inline]
    pub(crate) fn at(&self, index: f64) -> f64 {
        match &self.nodes {
            Nodes::Uniform(_) if self.cells == 0 => self.lower,
            Nodes::Uniform(_) => self.lower + self.length() * index / self.cells as f64,
            Nodes::Graded(nodes) => self.interpolated(nodes, index),
        }
    }

    fn interpolated(&self, nodes: &[f64], index: f64) -> f64 {
        let turns = self.turns(index / self.cells as f64);
        let index = index - turns * self.cells as f64;
        let node = (index as usize).min(self.cells);
        nodes[node] + (index - node as f64) * self.cell_size(node) + turns * self.length()
    }

    /// The fractional index of a coordinate: the inverse of [`Self::at`].
    #[inline]
    pub(crate) fn index_at(&self, coordinate: f64) -> f64 {
        match &self.nodes {
            Nodes::Uniform(_) if self.cells == 0 => 0.0,
            Nodes::Uniform(_) => (coordinate - self.lower) / self.cell_size(0),
            Nodes::Graded(nodes) => self.searched(nodes, coordinate),
        }
    }

    fn searched(&self, nodes: &[f64], coordinate: f64) -> f64 {
        let turns = self.turns((coordinate - self.lower) / self.length());
        let coordinate = coordinate - turns * self.length();
        let node = nodes[1..].partition_point(|&node| node <= coordinate);
        node as f64 + (coordinate - nodes[node]) / self.cell_size(node) + turns * self.cells as f64
    }

    /// By how many whole periods a point lies off the axis, given its fraction of the way along it.
    fn turns(&self, fraction: f64) -> f64 {
        if self.periodic && !(0.0..=1.0).contains(&fraction) { fraction.floor() } else { 0.0 }
    }

    /// The coordinate from which random numbers at `coordinate` are drawn.
    ///
    /// They depend on its bits, and a seed must give the same numbers in every release. So a node
    /// uses the plain floating-point value of [`Self::at`], not the exact one of [`Self::node`].
    pub(crate) fn drawn_at(&self, coordinate: f64) -> f64 {
        let index = self.index_at(coordinate).round();
        if self.node(index as usize) == coordinate { self.at(index) } else { coordinate }
    }

    #[inline]
    pub(crate) fn length(&self) -> f64 {
        self.upper - self.lower
    }

    /// The size of the cell that starts at a node. For the last node it is that of the last cell,
    /// and on an axis that the grid lacks it is 0.
    #[inline]
    pub(crate) fn cell_size(&self, node: usize) -> f64 {
        match &self.nodes {
            Nodes::Uniform(_) => self.length() / self.cells.max(1) as f64,
            Nodes::Graded(nodes) => {
                let cell = node.min(self.cells - 1);
                nodes[cell + 1] - nodes[cell]
            }
        }
    }

    /// The size of the cell that holds a coordinate. At a node it is the cell above.
    #[inline]
    pub(crate) fn cell_size_at(&self, coordinate: f64) -> f64 {
        self.uniform_cell_size().unwrap_or_else(|| {
            let index = self.index_at(coordinate);
            let cells = self.cells as f64;
            self.cell_size(if self.periodic { index.rem_euclid(cells) } else { index } as usize)
        })
    }

    pub(crate) fn cell_sizes(&self) -> impl Iterator<Item = f64> {
        (0..self.cells).map(|cell| self.cell_size(cell))
    }

    pub(crate) fn smallest_cell(&self) -> f64 {
        self.uniform_cell_size().unwrap_or_else(|| self.cell_sizes().fold(f64::INFINITY, f64::min))
    }

    pub(crate) fn largest_cell(&self) -> f64 {
        self.uniform_cell_size().unwrap_or_else(|| self.cell_sizes().fold(0.0, f64::max))
    }

    /// The size of every cell, unless the axis is graded.
    #[inline]
    pub(crate) fn uniform_cell_size(&self) -> Option<f64> {
        matches!(self.nodes, Nodes::Uniform(_)).then(|| self.cell_size(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graded_axis_goes_on_beyond_its_ends() {
        let axis = Axis::graded(vec![1.0, 2.0, 4.0, 8.0]);
        let periodic = axis.clone().with_periodic(true);
        for (index, straight, repeated) in [
            (-1.5, -0.5, -4.0),
            (0.0, 1.0, 1.0),
            (1.5, 3.0, 3.0),
            (3.0, 8.0, 8.0),
            (4.5, 14.0, 10.0),
        ] {
            assert_eq!([axis.at(index), periodic.at(index)], [straight, repeated]);
            assert_eq!([axis.index_at(straight), periodic.index_at(repeated)], [index; 2]);
        }
        assert_eq!([axis.cell_size_at(8.5), periodic.cell_size_at(8.5)], [4.0, 1.0]);
    }
}
