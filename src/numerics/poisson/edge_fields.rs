//! The fields that live on edges: E, D and 1/eps_r. Each value is stored at its edge's lower node.

use rayon::prelude::*;

use super::EPSILON0;
use super::cut_edges::CutEdge;
use super::operator::PoissonOperator;
use super::potential::Potential;
use crate::numerics::grid::{Array, Face, Side};
use crate::numerics::parallel::{add, keep_owner};

impl PoissonOperator {
    pub(crate) fn electric_field(&self, potential: &Potential, axis: usize) -> Array {
        let (nodes, phi) = (self.boundary.nodes(), &potential.nodes.values);
        let mut field = Array::filled(nodes, 0.0);
        if !self.axes().contains(&axis) {
            return field;
        }
        let (extent, stride) = (&self.boundary.grid().axes[axis], nodes.strides()[axis]);
        let ends = field.values.par_iter_mut().zip(phi.par_iter().zip(&phi[stride..]));
        if let Some(cell) = extent.uniform_cell_size() {
            ends.for_each(|(e, (from, to))| *e = (from - to) / cell);
        } else {
            let cells: Vec<f64> = nodes.range(axis).map(|i| extent.cell_size(i)).collect();
            let cell = |node: usize| cells[node / stride % cells.len()];
            ends.enumerate().for_each(|(node, (e, (from, to)))| *e = (from - to) / cell(node));
        }
        for (edge, _) in self.longest_open_parts(axis) {
            field.values[edge.node] = self.mean_field(potential, edge);
        }
        self.fill_last_layer(axis, &mut field);
        field
    }

    /// [`Self::electric_field`] on one edge, which must lie in the box.
    pub(crate) fn electric_field_at(&self, potential: &Potential, axis: usize, node: usize) -> f64 {
        if !self.axes().contains(&axis) {
            return 0.0;
        }
        let longest = self
            .boundary
            .cut_edges_of(axis, node)
            .iter()
            .max_by(|a, b| a.length().total_cmp(&b.length()));
        self.mean_field(potential, longest.unwrap_or(&self.boundary.whole_edge(axis, node)))
    }

    /// The field along a part of an edge.
    pub(super) fn mean_field(&self, potential: &Potential, part: &CutEdge) -> f64 {
        potential.drop_across(part.ends) / (part.length() * self.cell_size_along(part))
    }

    /// The length of the whole edge that holds a part.
    pub(super) fn cell_size_along(&self, part: &CutEdge) -> f64 {
        let extent = &self.boundary.grid().axes[part.axis];
        let graded = || extent.cell_size(self.boundary.nodes().index(part.node)[part.axis]);
        extent.uniform_cell_size().unwrap_or_else(graded)
    }

    pub(crate) fn displacement(&self, potential: &Potential, axis: usize) -> Array {
        let mut field = self.electric_field(potential, axis);
        if self.axes().contains(&axis) {
            let permittivity = self.edge_permittivity(axis).values;
            field.values.iter_mut().zip(permittivity).for_each(|(e, eps)| *e *= EPSILON0 * eps);
            if let Some(mut added) = self.cross_displacement(potential, axis) {
                self.fill_last_layer(axis, &mut added);
                field
                    .values
                    .iter_mut()
                    .zip(added.values)
                    .for_each(|(d, more)| *d += EPSILON0 * more);
            }
        }
        field
    }

    pub(crate) fn inverse_permittivity(&self, axis: usize) -> Array {
        let is_present = self.axes().contains(&axis);
        let mut field =
            if is_present { self.edge_permittivity(axis) } else { self.nodal_permittivity() };
        field.values.iter_mut().for_each(|value| *value = value.recip());
        field
    }

    /// The shortened edges along `axis`, each with its permittivity. A thin conductor leaves an
    /// edge two open parts, and the longer one stands for the edge.
    fn longest_open_parts(&self, axis: usize) -> Vec<(&CutEdge, f64)> {
        let mut cut: Vec<_> = self.cut_edge_permittivities().collect();
        cut.retain(|(edge, _)| edge.axis == axis && edge.is_shortened());
        let by_edge = cut.chunk_by(|(one, _), (other, _)| one.node == other.node);
        let longer =
            |a: &&(&CutEdge, f64), b: &&(&CutEdge, f64)| a.0.length().total_cmp(&b.0.length());
        by_edge.filter_map(|parts| parts.iter().max_by(longer)).copied().collect()
    }

    fn edge_permittivity(&self, axis: usize) -> Array {
        let (nodes, partition) = (self.boundary.nodes(), &self.boundary.partition);
        let mut field = self.permittivity.edges[axis].to_array(nodes);
        for (edge, permittivity) in self.longest_open_parts(axis) {
            field.values[edge.node] = permittivity;
        }
        let halo_axes: Vec<_> =
            self.axes().filter(|&other| other != axis && partition.has_halo(other)).collect();
        if !halo_axes.is_empty() {
            let sections = Array::from_fn(nodes, |node| self.metric.section(axis, node));
            field.values.iter_mut().zip(&sections.values).for_each(|(eps, area)| *eps *= area);
            field = self.merged_ratio(field, sections, &halo_axes);
        }
        self.fill_last_layer(axis, &mut field);
        field
    }

    /// The mean permittivity over each node's volume, for a direction that the grid lacks.
    fn nodal_permittivity(&self) -> Array {
        let nodes = self.boundary.nodes();
        let [mut sums, mut volumes] = [(); 2].map(|()| Array::filled(nodes, 0.0));
        for (edge, index) in nodes.edges(0).indices().enumerate() {
            let volume = self.metric.volume_along(0, index, 0.0, 0.5);
            for node in [edge, edge + nodes.strides()[0]] {
                sums.values[node] += volume * self.permittivity.edges[0].at(edge);
                volumes.values[node] += volume;
            }
        }
        self.merged_ratio(sums, volumes, &[0, 1])
    }

    /// A weighted mean, from this rank's shares of its sums and weights.
    fn merged_ratio(&self, mut sums: Array, mut weights: Array, halo_axes: &[usize]) -> Array {
        for &axis in halo_axes {
            self.boundary.partition.merge_halos_along(axis, &mut sums, add);
            self.boundary.partition.merge_halos_along(axis, &mut weights, add);
        }
        sums.values.iter_mut().zip(weights.values).for_each(|(sum, weight)| *sum /= weight);
        sums
    }

    /// No edge of the box starts in its last layer of nodes. That layer takes the neighbouring
    /// box's values, or at a wall repeats the layer before it.
    fn fill_last_layer(&self, axis: usize, field: &mut Array) {
        let nodes = field.region;
        for index in nodes.face(Face { axis, side: Side::Upper }).indices() {
            let node = nodes.offset(index);
            field.values[node] = field.values[node - nodes.strides()[axis]];
        }
        self.boundary.partition.merge_halos_along(axis, field, keep_owner);
    }
}
