//! The operator as arrays, on its way to the linear solver. Their rows run along the grid's last axis.

use crate::numerics::grid::{Face, IndexBox, RowClasses, SharedRows, Side};
use crate::numerics::linear::Stencil;
use crate::numerics::parallel::{Partition, add};

/// This rank's share of the conductances of the free nodes.
pub(super) struct Conductances {
    /// For each axis, to the next node.
    pub links: Vec<SharedRows>,
    /// To points of given potential.
    pub ground: SharedRows,
    /// How much of that is due to edges being shortened.
    pub added_by_cuts: SharedRows,
}

impl Conductances {
    /// Adds the other ranks' shares in the halos, and gives the diagonal. This is collective.
    pub(super) fn complete(&mut self, partition: &Partition) -> SharedRows {
        let mut diagonal = self.diagonal(partition.nodes);
        for axis in (0..3).filter(|&axis| partition.has_halo(axis)) {
            let across = self.links.iter_mut().enumerate().filter(|&(along, _)| along != axis);
            let at_nodes = [&mut self.ground, &mut self.added_by_cuts, &mut diagonal];
            for array in across.map(|(_, links)| links).chain(at_nodes) {
                add_in_halos(partition, axis, array);
            }
        }
        diagonal
    }

    fn diagonal(&self, nodes: IndexBox) -> SharedRows {
        let row_len = self.ground.row_len();
        let (along, across) = self.links.split_last().expect("a grid has an axis");
        // The last layer's links are 0, so stepping back across an end adds nothing.
        let terms = |row: usize| {
            let sides = across.iter().zip(nodes.strides()).flat_map(move |(links, stride)| {
                [Some(row), row.checked_sub(stride / row_len)].map(|row| Some((links, row?)))
            });
            [(&self.ground, row), (along, row)].into_iter().map(Some).chain(sides)
        };
        let classes = RowClasses::by_key(nodes.len() / row_len, |row| {
            let mut places = terms(row).map(|term| term.map(|(array, row)| array.place(row)));
            [(); 6].map(|()| places.next().flatten())
        });
        SharedRows::from_fn(&classes, row_len, |row, sums| {
            sums[1..].copy_from_slice(&along.row(row)[..row_len - 1]);
            for (array, row) in terms(row).flatten() {
                sums.iter_mut().zip(array.row(row)).for_each(|(sum, term)| *sum += term);
            }
        })
    }
}

fn add_in_halos(partition: &Partition, axis: usize, array: &mut SharedRows) {
    let nodes = partition.nodes;
    let on_face = |side| nodes.face(Face { axis, side }).indices().map(|node| nodes.offset(node));
    let mut layers: [Vec<f64>; 2] =
        Side::BOTH.map(|side| on_face(side).map(|it| array[it]).collect());
    partition.merge_halo_layers(axis, layers.each_mut().map(Vec::as_mut_slice), add);
    let merged = Side::BOTH.into_iter().zip(layers).flat_map(|(side, it)| on_face(side).zip(it));
    array.edit(merged.collect(), |_, sum| sum);
}

/// The values at the nodes that this rank owns, in the rows of a [`Stencil`].
pub(super) fn at_owned_nodes<T: bytemuck::Pod + Send + Sync>(
    array: SharedRows<T>,
    partition: &Partition,
) -> SharedRows<T> {
    let (nodes, owned, row_len) = (partition.nodes, partition.owned(), array.row_len());
    if owned == nodes {
        return array;
    }
    let runs: Vec<_> = nodes.runs(owned).collect();
    let classes = RowClasses::by_key(runs.len(), |run| array.place(runs[run].start / row_len));
    let cropped = SharedRows::from_fn(&classes, runs[0].len(), |run, values| {
        values.copy_from_slice(&array.row(runs[run].start / row_len)[..values.len()]);
    });
    match Stencil::row_len(owned.shape()) {
        wanted if wanted == cropped.row_len() => cropped,
        wanted => SharedRows::from_values(cropped.to_vec(), wanted),
    }
}
