//! A rank's part of the operator, with *ghost layers*: copies of the neighbours' nearest nodes.
//!
//! The ghost nodes have the weight 0, so the stencil's own residuals and norms apply unchanged.

use crate::numerics::grid::{Array, Face, IndexBox, SharedRows, Side};
use crate::numerics::linear::Stencil;
use crate::numerics::parallel::Partition;

pub(super) struct GhostLayers {
    pub partition: Partition,
    /// The owned nodes and the layers around them.
    pub all: IndexBox,
    pub owned: IndexBox,
}

impl GhostLayers {
    /// Takes the stencil of the owned nodes, and gives it with the ghost layers added.
    pub(super) fn around(stencil: Stencil, partition: &Partition) -> (Self, Stencil) {
        let (mut all, mut owned) = (IndexBox::of_shape(stencil.shape), IndexBox::EMPTY);
        for axis in 0..3 {
            let has_layer = |side| {
                !stencil.links[axis].is_empty()
                    && partition.neighbour(Face { axis, side }).is_some()
            };
            let [before, after] = Side::BOTH.map(|side| usize::from(has_layer(side)));
            owned = owned.with_range(axis, before..before + stencil.shape[axis]);
            all.upper[axis] += before + after;
        }
        let ghosts = Self { partition: partition.clone(), all, owned };
        let in_rows =
            |array: Array| SharedRows::from_values(array.values, Stencil::row_len(all.shape()));
        let mut links = stencil.links;
        let shared = |axis: usize| {
            let links = std::mem::take(&mut links[axis]);
            if links.is_empty() {
                return links;
            }
            let mut links = ghosts.pad(&links.to_vec());
            ghosts.exchange(&mut links);
            // The stencil wraps around, so no link may leave its last layer.
            links.edit_window(all.face(Face { axis, side: Side::Upper }), |layer| layer.fill(0.0));
            in_rows(links)
        };
        let stencil = Stencil {
            shape: all.shape(),
            periodic: [false; 3],
            cell_sizes: stencil.cell_sizes.clone(),
            links: std::array::from_fn(shared),
            ground: in_rows(ghosts.pad(&stencil.ground.to_vec())),
            weights: ghosts.pad(&stencil.weights).values,
            uniform: None,
        };
        (ghosts, stencil)
    }

    /// Surrounds the values of the owned nodes with zeros.
    pub(super) fn pad<T: Copy + Default>(&self, values: &[T]) -> Array<T> {
        let mut array = Array::filled(self.all, T::default());
        array.edit_window(self.owned, |window| window.copy_from_slice(values));
        array
    }

    /// Where each owned node is in an array over all.
    pub(super) fn owned_offsets(&self) -> impl Iterator<Item = usize> {
        self.owned.indices().map(|node| self.all.offset(node))
    }

    /// Fills the layers with the neighbours' values.
    pub(super) fn exchange(&self, array: &mut Array) {
        for axis in (0..3).filter(|&axis| self.all.range(axis) != self.owned.range(axis)) {
            let across = self.owned.with_range(axis, self.all.range(axis));
            for sides in [[Side::Lower, Side::Upper], [Side::Upper, Side::Lower]] {
                let [towards, away] = sides.map(|side| Face { axis, side });
                let [to, from] = [towards, away].map(|face| self.partition.neighbour(face));
                let sent = array.window(self.owned.face(towards)).values;
                let received = self.partition.ranks.exchange(to, &sent, from);
                if from.is_some() {
                    array.edit_window(across.face(away), |layer| layer.copy_from_slice(&received));
                }
            }
        }
    }
}
