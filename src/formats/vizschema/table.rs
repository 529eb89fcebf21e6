//! One component of a stored field as a table over the whole of its mesh.
//!
//! Values that lie at the middles of cells, edges or faces keep those positions. The table goes on
//! to the walls of the mesh by linear extrapolation, or across the join of a periodic axis.

use super::Variable;
use super::error::{Unusable, quoted};
use super::resample::LinearWeights;
use crate::diagnostic::wording::shape_text;
use crate::formats::data_table::DataTable;
use crate::numerics::grid::{Array, Axis, IndexBox};

/// 2 GiB of numbers.
const MAX_TABLE_VALUES: usize = 1 << 28;

impl Variable {
    pub(crate) fn table(&self, component: usize) -> Result<DataTable, Unusable> {
        let is_centred = [0, 1, 2].map(|axis| self.is_centred(axis, component));
        let nodes = self.node_shape();
        let shape = [0, 1, 2].map(|axis| nodes[axis] + usize::from(is_centred[axis]));
        if shape.into_iter().fold(1, usize::saturating_mul) > MAX_TABLE_VALUES {
            let (name, size) = (quoted(&self.name), shape_text(&nodes[..self.axes.len()]));
            return Err(Unusable::Contents(format!(
                "has {name} on {size} nodes, but a Table holds at most {MAX_TABLE_VALUES} values"
            )));
        }
        let whole = IndexBox::of_shape(shape);
        self.check_size(whole, IndexBox::EMPTY)?;
        let stored = |axis: usize, index: usize| match is_centred[axis] {
            true => LinearWeights::exactly(index.clamp(1, shape[axis] - 2) - 1),
            false => LinearWeights::exactly(index),
        };
        let mut array = Array::filled(whole, 0.0);
        self.resample(whole, stored, &[component], std::slice::from_mut(&mut array))?;
        let mut axes = Vec::new();
        for (axis, mesh) in self.axes.iter().enumerate() {
            let along = coordinates(mesh, is_centred[axis]);
            if is_centred[axis] {
                fill_walls(&mut array, axis, &along, mesh.periodic);
            }
            axes.push(along);
        }
        Ok(DataTable { axes, values: array.values })
    }

    /// `vsCentering`, if it says "edge" or "face" but the array does not tell which of them.
    pub(crate) fn unresolved_staggering(&self) -> Option<String> {
        let is_staggered = |centering: &String| matches!(centering.as_str(), "edge" | "face");
        self.attribute("vsCentering").filter(is_staggered).filter(|_| !self.can_be_staggered())
    }

    /// Whether it is a vector with an entry for each node, which owns the edges and faces above it.
    fn can_be_staggered(&self) -> bool {
        !self.on_cells && [3, self.axes.len()].contains(&self.components)
    }

    /// Whether a component's values lie halfway between the nodes along an axis.
    fn is_centred(&self, axis: usize, component: usize) -> bool {
        let staggering = self.attribute("vsCentering").filter(|_| self.can_be_staggered());
        axis < self.axes.len()
            && match staggering.as_deref() {
                Some("edge") => axis == component,
                Some("face") => axis != component,
                _ => self.on_cells,
            }
    }
}

/// The nodes, or else the middles of the cells with a wall at each end.
fn coordinates(mesh: &Axis, is_centred: bool) -> Vec<f64> {
    if !is_centred {
        return (0..=mesh.cells).map(|index| mesh.node(index)).collect();
    }
    let middles = (0..mesh.cells).map(|cell| mesh.node(cell).midpoint(mesh.node(cell + 1)));
    [mesh.node(0)].into_iter().chain(middles).chain([mesh.node(mesh.cells)]).collect()
}

/// Sets the first and last values along an axis from those at the middles of the cells.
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
