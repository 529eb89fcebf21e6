//! Finds a coordinate's cell on a graded axis, faster than a binary search over all of it.

use crate::numerics::grid::Axis;

/// With this many buckets for each cell, most buckets in the coarse part lie within one cell.
const BUCKETS_PER_CELL: usize = 8;

/// The axis is divided into equal *buckets*, and only the nodes in a point's bucket are searched.
pub(super) struct CellSearch {
    nodes: Vec<f64>,
    inverse_sizes: Vec<f64>,
    buckets_per_metre: f64,
    /// For each bucket, and for one past the last, how many inner nodes lie in earlier buckets.
    first_cells: Vec<usize>,
}

impl CellSearch {
    pub(super) fn new(axis: &Axis) -> Self {
        let buckets = BUCKETS_PER_CELL * axis.cells;
        let mut search = Self {
            nodes: (0..=axis.cells).map(|node| axis.node(node)).collect(),
            inverse_sizes: axis.cell_sizes().map(f64::recip).collect(),
            buckets_per_metre: buckets as f64 / axis.length(),
            first_cells: vec![0; buckets + 1],
        };
        let inner = &search.nodes[1..axis.cells];
        let first_cell = |bucket| inner.partition_point(|&node| search.bucket(node) < bucket);
        search.first_cells = (0..=buckets).map(first_cell).collect();
        search
    }

    #[inline(always)]
    fn bucket(&self, coordinate: f64) -> usize {
        let bucket = ((coordinate - self.nodes[0]) * self.buckets_per_metre) as i64;
        bucket.max(0).min(self.first_cells.len() as i64 - 2) as usize
    }

    /// The fractional index of a coordinate. Beyond its ends the axis goes on with cells like its
    /// end cells, even if it is periodic.
    #[inline(always)]
    pub(super) fn index(&self, coordinate: f64) -> f64 {
        let bucket = self.bucket(coordinate);
        let (first, last) = (self.first_cells[bucket], self.first_cells[bucket + 1]);
        let cell = first + self.nodes[first + 1..last + 1].partition_point(|&it| it <= coordinate);
        cell as i64 as f64 + (coordinate - self.nodes[cell]) * self.inverse_sizes[cell]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_axis_for_any_cells() {
        let mut random = fastrand::Rng::with_seed(1);
        for cells in [1, 2, 7, 60] {
            let mut nodes = vec![-0.3];
            (0..cells).for_each(|cell| nodes.push(nodes[cell] + 1e-6_f64.powf(random.f64())));
            let axis = Axis::graded(nodes);
            let search = CellSearch::new(&axis);
            assert!((0..cells).all(|node| search.index(axis.node(node)) == node as f64));
            for _ in 0..500 {
                let index = random.f64() * (cells + 2) as f64 - 1.0;
                assert!((search.index(axis.at(index)) - index).abs() < 1e-8);
            }
        }
    }
}
