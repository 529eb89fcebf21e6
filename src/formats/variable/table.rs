//! One component of a stored field as a table over the whole of its mesh.
//!
//! Values that lie within cells, or on edges or faces, keep those positions. The table goes on
//! to the walls of the mesh by linear extrapolation, or across the join of a periodic axis.

use super::description::{Positions, Staggering, Variable};
use super::resample::{LinearWeights, NonFinite};
use crate::diagnostic::wording::shape_text;
use crate::formats::data_table::DataTable;
use crate::formats::h5::{Unusable, quoted};
use crate::numerics::grid::{Array, IndexBox};

/// 2 GiB of numbers.
const MAX_TABLE_VALUES: usize = 1 << 28;

impl Variable {
    pub(crate) fn table(&self, component: usize) -> Result<DataTable, Unusable> {
        let positions = self.true_positions(component);
        let count = |it: &Positions| it.count() + if it.are_nodes() { 0 } else { 2 };
        let shape = [0, 1, 2].map(|axis| positions.get(axis).map_or(1, count));
        if shape.into_iter().fold(1, usize::saturating_mul) > MAX_TABLE_VALUES {
            let (name, size) =
                (quoted(&self.name), shape_text(&self.node_shape()[..self.axes.len()]));
            return Err(Unusable::Contents(format!(
                "has {name} on {size} nodes, but a Table holds at most {MAX_TABLE_VALUES} values"
            )));
        }
        let whole = IndexBox::of_shape(shape);
        self.component(component).0.storage.check_size(whole, IndexBox::EMPTY)?;
        let stored = |_: &Positions, axis: usize, index: usize| match positions[axis].are_nodes() {
            true => LinearWeights::exactly(index),
            false => LinearWeights::exactly(index.clamp(1, shape[axis] - 2) - 1),
        };
        let mut array = Array::filled(whole, 0.0);
        self.fill(
            whole,
            stored,
            &[component],
            std::slice::from_mut(&mut array),
            NonFinite::Refuse,
        )?;
        let axes: Vec<_> = positions.iter().map(coordinates).collect();
        for (axis, along) in positions.iter().enumerate().filter(|(_, it)| !it.are_nodes()) {
            fill_walls(&mut array, axis, &axes[axis], along.mesh.periodic);
        }
        Ok(DataTable { axes, values: array.values })
    }

    /// The staggering, if the array does not tell which edges or faces its values lie on. It does if
    /// it is a vector with an entry for each node, which owns the edges and faces above it.
    pub(crate) fn unresolved_staggering(&self) -> Option<Staggering> {
        let is_vector = [3, self.axes.len()].contains(&self.component_count());
        let on_nodes = self.component(0).0.positions.iter().all(Positions::are_nodes);
        self.staggering.filter(|_| !(is_vector && on_nodes))
    }

    /// A component's positions, with the staggering applied.
    fn true_positions(&self, component: usize) -> Vec<Positions> {
        let staggering = self.staggering.filter(|_| self.unresolved_staggering().is_none());
        let moved = |(stored, &direction): (&Positions, &usize)| match staggering {
            Some(Staggering::Edges) if direction == component => Positions::centres(&stored.mesh),
            Some(Staggering::Faces) if direction != component => Positions::centres(&stored.mesh),
            _ => stored.clone(),
        };
        self.component(component).0.positions.iter().zip(&self.directions).map(moved).collect()
    }
}

/// The nodes, or else the positions within the cells with a wall at each end.
fn coordinates(positions: &Positions) -> Vec<f64> {
    let stored = (0..positions.count()).map(|index| positions.at(index));
    let wall = |node| (!positions.are_nodes()).then(|| positions.mesh.node(node));
    wall(0).into_iter().chain(stored).chain(wall(positions.mesh.cells)).collect()
}

/// Sets the first and last values along an axis from those within the cells.
fn fill_walls(array: &mut Array, axis: usize, along: &[f64], is_periodic: bool) {
    let last = along.len() - 1;
    if last == 2 {
        // With one cell, they are already copies of its value.
        return;
    }
    for (wall, near, far, opposite) in [(0, 1, 2, last - 1), (last, last - 1, last - 2, 1)] {
        let [inside, beyond] = [along[wall] - along[near], along[opposite] - along[last - wall]];
        let (other, weight) = match is_periodic {
            true => (opposite, inside / (inside + beyond)),
            false => (far, (along[wall] - along[near]) / (along[far] - along[near])),
        };
        for node in array.region.with_range(axis, wall..wall + 1).indices() {
            let [near, other] = [near, other].map(|index| {
                let mut inner = node;
                inner[axis] = index;
                array[inner]
            });
            array[node] = near + weight * (other - near);
        }
    }
}
