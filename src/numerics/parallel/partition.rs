//! Domain decomposition: the division of the grid's cells among ranks, in boxes.
//!
//! A rank holds the nodes of its cells, so two boxes that meet both hold the layer of nodes between
//! them. That shared layer is the *halo*, and the box on its upper side owns it. The two ends of a
//! periodic axis form a halo too. Each rank computes what its own cells contribute to a halo node,
//! and a *merge* (a halo exchange with a reduction) gives both copies the full value.

use num_traits::AsPrimitive;

use super::Ranks;
use crate::numerics::grid::{Array, Face, Grid, Index, IndexBox, Side};

/// The merge that adds the two boxes' contributions.
pub(crate) fn add(below_halo: f64, above_halo: f64) -> f64 {
    below_halo + above_halo
}

/// The merge that keeps the value of the owner, which is the box above the halo.
pub(crate) fn keep_owner(_below_halo: f64, above_halo: f64) -> f64 {
    above_halo
}

#[derive(Clone)]
pub(crate) struct Partition {
    pub grid: Grid,
    pub ranks: Ranks,
    /// The nodes that this rank holds.
    pub nodes: IndexBox,
    /// The ranks as a lattice: a rank's number is its offset in this box.
    lattice: IndexBox,
    /// For each axis, the nodes at which one box ends and the next begins.
    halos: [Vec<usize>; 3],
}

impl Partition {
    /// Gives `None` where the grid has too few cells for each rank to get a box.
    pub(crate) fn new(grid: Grid, ranks: Ranks) -> Option<Self> {
        let lattice = IndexBox::of_shape(best_lattice(&grid, ranks.size())?);
        let halos = std::array::from_fn(|axis| {
            let (cells, parts) = (grid.axes[axis].cells, lattice.upper[axis]);
            (1..parts).map(|part| cells * part / parts).collect()
        });
        Some(Self { nodes: IndexBox::EMPTY, grid, ranks, lattice, halos }.with_own_nodes())
    }

    /// The same division of a larger grid, which has this one's first node at `origin`. The boxes
    /// at the ends take the added nodes.
    pub(crate) fn extended(&self, grid: Grid, origin: Index) -> Self {
        let moved = |axis: usize| self.halos[axis].iter().map(|node| node + origin[axis]).collect();
        Self { grid, halos: std::array::from_fn(moved), ..self.clone() }.with_own_nodes()
    }

    fn with_own_nodes(self) -> Self {
        Self { nodes: self.nodes_of(self.ranks.rank()), ..self }
    }

    pub(crate) fn nodes_of(&self, rank: usize) -> IndexBox {
        let place = self.lattice.index(rank);
        let first = |axis: usize| place[axis].checked_sub(1).map_or(0, |it| self.halos[axis][it]);
        let last =
            |axis: usize| *self.halos[axis].get(place[axis]).unwrap_or(&self.grid.axes[axis].cells);
        IndexBox {
            lower: std::array::from_fn(first),
            upper: std::array::from_fn(|axis| last(axis) + 1),
        }
    }

    /// The nodes for which a rank solves: each distinct node of the grid has one owner.
    pub(crate) fn owned_by(&self, rank: usize) -> IndexBox {
        let has_upper_halo =
            |axis| self.neighbour_of(rank, Face { axis, side: Side::Upper }).is_some();
        (0..3).filter(|&axis| has_upper_halo(axis)).fold(self.nodes_of(rank), IndexBox::edges)
    }

    pub(crate) fn owned(&self) -> IndexBox {
        self.owned_by(self.ranks.rank())
    }

    /// The nodes that a rank puts in a dump: its own, and the far end of a periodic axis.
    pub(crate) fn dumped_by(&self, rank: usize) -> IndexBox {
        let (nodes, all) = (self.nodes_of(rank), self.grid.nodes());
        (0..3).filter(|&axis| nodes.upper[axis] < all.upper[axis]).fold(nodes, IndexBox::edges)
    }

    /// The rank that holds a node. For a node in a halo between ranks, it is the one above.
    pub(crate) fn holder_of(&self, node: Index) -> usize {
        let part = |axis: usize| self.halos[axis].partition_point(|&halo| halo <= node[axis]);
        self.lattice.offset(std::array::from_fn(part))
    }

    /// The rank across a face of this rank's box; on a periodic axis that may be itself.
    pub(crate) fn neighbour(&self, face: Face) -> Option<usize> {
        self.neighbour_of(self.ranks.rank(), face)
    }

    fn neighbour_of(&self, rank: usize, face: Face) -> Option<usize> {
        let (mut place, parts) = (self.lattice.index(rank), self.lattice.upper[face.axis]);
        if self.lattice.face(face).contains(place) && !self.grid.axes[face.axis].periodic {
            return None;
        }
        let step = if face.side == Side::Upper { 1 } else { parts - 1 };
        place[face.axis] = (place[face.axis] + step) % parts;
        Some(self.lattice.offset(place))
    }

    /// Whether any rank has a halo on its faces across `axis`.
    pub(crate) fn has_halo(&self, axis: usize) -> bool {
        self.grid.axes[axis].periodic || self.lattice.upper[axis] > 1
    }

    /// Merges the values on the box's two faces across `axis` with the neighbours' copies. `merged`
    /// gets the value of the box below the halo, then that of the box above it.
    pub(crate) fn merge_halo_layers(
        &self,
        axis: usize,
        [lower, upper]: [&mut [f64]; 2],
        merged: impl Fn(f64, f64) -> f64,
    ) {
        if self.lattice.upper[axis] == 1 {
            if self.has_halo(axis) {
                merge_ends([lower, upper], merged);
            }
            return;
        }
        let [below, above] = Side::BOTH.map(|side| self.neighbour(Face { axis, side }));
        let from_below = self.ranks.exchange(above, upper, below);
        let from_above = self.ranks.exchange(below, lower, above);
        for (above_halo, below_halo) in lower.iter_mut().zip(from_below) {
            *above_halo = merged(below_halo, *above_halo);
        }
        for (below_halo, above_halo) in upper.iter_mut().zip(from_above) {
            *below_halo = merged(*below_halo, above_halo);
        }
    }

    /// Merges an array over this rank's nodes in the halos across `axis`.
    pub(crate) fn merge_halos_along<T>(
        &self,
        axis: usize,
        array: &mut Array<T>,
        merged: impl Fn(f64, f64) -> f64,
    ) where
        T: AsPrimitive<f64>,
        f64: AsPrimitive<T>,
    {
        if !self.has_halo(axis) {
            return;
        }
        if self.lattice.upper[axis] == 1 {
            let (count, stride) = (self.nodes.shape()[axis], self.nodes.strides()[axis]);
            for block in array.values.chunks_mut(count * stride) {
                let (lower, upper) = block.split_at_mut((count - 1) * stride);
                merge_ends([lower, upper], &merged);
            }
            return;
        }
        let faces = Side::BOTH.map(|side| self.nodes.face(Face { axis, side }));
        let mut layers: [Vec<f64>; 2] =
            faces.map(|face| face.indices().map(|node| array[node].as_()).collect());
        self.merge_halo_layers(axis, layers.each_mut().map(Vec::as_mut_slice), merged);
        for (face, layer) in faces.into_iter().zip(layers) {
            for (node, value) in face.indices().zip(layer) {
                array[node] = value.as_();
            }
        }
    }

    /// Merges in every halo. Going axis by axis also combines boxes that meet only at a corner.
    pub(crate) fn merge_halos<T>(&self, array: &mut Array<T>, merged: impl Fn(f64, f64) -> f64)
    where
        T: AsPrimitive<f64>,
        f64: AsPrimitive<T>,
    {
        for axis in 0..3 {
            self.merge_halos_along(axis, array, &merged);
        }
    }
}

/// Merges the two ends of a periodic axis that one rank holds whole, which needs no message.
fn merge_ends<T>([lower, upper]: [&mut [T]; 2], merged: impl Fn(f64, f64) -> f64)
where
    T: AsPrimitive<f64>,
    f64: AsPrimitive<T>,
{
    for (above_halo, below_halo) in lower.iter_mut().zip(upper) {
        *above_halo = merged(below_halo.as_(), above_halo.as_()).as_();
        *below_halo = *above_halo;
    }
}

/// The numbers of ranks along each axis that give the least area of halos.
fn best_lattice(grid: &Grid, size: usize) -> Option<[usize; 3]> {
    let cells = grid.axes.each_ref().map(|axis| axis.cells.max(1));
    let divisors = |n: usize| (1..=n).rev().filter(move |&d| n.is_multiple_of(d));
    let area = |parts: &[usize; 3]| -> f64 {
        (0..3).map(|axis| (parts[axis] - 1) as f64 / cells[axis] as f64).sum()
    };
    divisors(size)
        .flat_map(|i| divisors(size / i).map(move |j| [i, j, size / i / j]))
        .filter(|parts| (0..3).all(|axis| parts[axis] <= cells[axis]))
        .min_by(|one, other| area(one).total_cmp(&area(other)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::grid::{Axis, CoordinateSystem};
    use crate::numerics::parallel::threads::on_ranks;

    fn grid() -> Grid {
        let periodic = Axis::new(0.0, 1.0, 7).with_periodic(true);
        Grid::new(CoordinateSystem::Cartesian, &[periodic, Axis::new(0.0, 1.0, 5)])
    }

    #[test]
    fn each_distinct_node_has_one_owner_and_each_node_one_writer() {
        for size in [1, 2, 3, 4, 6] {
            let partitions = on_ranks(size, |ranks| Partition::new(grid(), ranks).unwrap());
            let owned: usize = partitions.iter().map(|part| part.owned().len()).sum();
            assert_eq!(owned, 7 * 6);
            let partition = &partitions[0];
            for node in grid().nodes().indices() {
                let writers = (0..size).filter(|&rank| partition.dumped_by(rank).contains(node));
                assert_eq!(writers.collect::<Vec<_>>(), [partition.holder_of(node)]);
            }
        }
    }

    #[test]
    fn merging_counts_the_cells_around_each_node() {
        for size in [1, 2, 4, 6] {
            on_ranks(size, |ranks| {
                let partition = Partition::new(grid(), ranks).unwrap();
                let mut count = Array::filled(partition.nodes, 0.0);
                for [i, j, _] in partition.nodes.edges(0).edges(1).indices() {
                    for corner in [[i, j, 0], [i + 1, j, 0], [i, j + 1, 0], [i + 1, j + 1, 0]] {
                        count[corner] += 1.0;
                    }
                }
                partition.merge_halos(&mut count, add);
                for node in partition.nodes.indices() {
                    assert_eq!(count[node], if node[1] % 5 == 0 { 2.0 } else { 4.0 });
                }
            });
        }
    }

    #[test]
    fn more_ranks_than_cells_are_refused() {
        assert_eq!(best_lattice(&grid(), 11), None);
    }
}
