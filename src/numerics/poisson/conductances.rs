//! The operator as arrays, on its way to the linear solver. Their rows run along the grid's last
//! axis.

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
            let on_faces = Side::BOTH.map(|side| offsets_on(partition.nodes, Face { axis, side }));
            for array in across.map(|(_, links)| links).chain(at_nodes) {
                add_in_halos(partition, (axis, &on_faces), array);
            }
        }
        diagonal
    }

    fn diagonal(&self, nodes: IndexBox) -> SharedRows {
        let row_len = self.ground.row_len();
        let (along, across) = self.links.split_last().expect("a grid has an axis");
        let rows_apart = nodes.strides().map(|stride| stride / row_len);
        let terms = |row: usize| {
            let own = |axis: usize| Some((across.get(axis)?, row));
            // The last layer's links are 0, so stepping back across an end adds nothing.
            let before =
                |axis: usize| Some((across.get(axis)?, row.checked_sub(rows_apart[axis])?));
            [Some((&self.ground, row)), Some((along, row)), own(0), before(0), own(1), before(1)]
        };
        let classes = RowClasses::by_key(nodes.len() / row_len, |row| {
            terms(row).map(|term| term.map_or(u32::MAX, |(array, row)| array.place(row)))
        });
        SharedRows::from_fn(&classes, row_len, |row, sums| {
            sums[1..].copy_from_slice(&along.row(row)[..row_len - 1]);
            for &(array, row) in terms(row).iter().flatten() {
                sums.iter_mut().zip(array.row(row)).for_each(|(sum, term)| *sum += term);
            }
        })
    }
}

fn offsets_on(nodes: IndexBox, face: Face) -> Vec<usize> {
    nodes.face(face).indices().map(|node| nodes.offset(node)).collect()
}

/// `on_faces` are the offsets on the lower and the upper face across the axis.
fn add_in_halos(
    partition: &Partition,
    (axis, on_faces): (usize, &[Vec<usize>; 2]),
    array: &mut SharedRows,
) {
    let mut layers: [Vec<f64>; 2] =
        on_faces.each_ref().map(|face| face.iter().map(|&it| array[it]).collect());
    partition.merge_halo_layers(axis, layers.each_mut().map(Vec::as_mut_slice), add);
    let merged = on_faces.concat().into_iter().zip(layers.concat());
    let changes: Vec<_> = merged.filter(|&(offset, sum)| array[offset] != sum).collect();
    array.edit(changes, |_, sum| sum);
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
