//! Screening: a charge density of `-screening * Phi`, which adds to the diagonal of the matrix as a
//! conductance to ground does.

use super::EPSILON0;
use super::assembly::Assembly;
use super::boundary_nodes::Boundary;
use super::cut_edges::Terminal;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::values::Values;
use crate::numerics::grid::{Array, Index, SharedRows, shifted};
use crate::numerics::linear::Stencil;
use crate::numerics::parallel::add;

/// An edge from an electrode to a free node.
pub(crate) struct ElectrodeEdge {
    /// The offset of the node.
    pub node: usize,
    /// At the electrode and at the node.
    pub potentials: [f64; 2],
    /// In metres.
    pub cell_size: f64,
    /// How much of that lies outside the electrode.
    pub open_fraction: f64,
    /// In F/m.
    pub permittivity: f64,
}

impl Boundary {
    /// The nodes of the walls' electrodes, but for the `coupled` ones and what conductors cover.
    pub(crate) fn wall_nodes_of_given_potential(
        &self,
        coupled: &[usize],
    ) -> impl Iterator<Item = usize> {
        let given = (0..self.electrode_count()).filter(|electrode| !coupled.contains(electrode));
        given.flat_map(|electrode| self.terminals(electrode)).filter_map(|&it| self.open_node(it))
    }
}

impl PoissonOperator {
    /// This rank's share of each node's control volume.
    pub(super) fn control_volumes(&self) -> Array {
        let nodes = self.boundary.nodes();
        let rows = 0..self.row_count();
        let mut values: Vec<f64> = rows.flat_map(|row| self.metric.volumes(row)).collect();
        for volume in &self.cut_cell_volumes {
            values[volume.node] += volume.node_change;
        }
        Array { region: nodes, values }
    }

    /// Roughly the density that raises a node by a volt over its neighbours.
    pub(super) fn coupling(&self, index: Index) -> f64 {
        let (grid, node) = (self.boundary.grid(), self.boundary.nodes().offset(index));
        let along = |axis: usize| {
            let sizes = [index[axis].saturating_sub(1), index[axis]]
                .map(|it| grid.axes[axis].cell_size(it));
            self.permittivity.edges[axis].at(node) / (sizes[0] * sizes[1])
        };
        2.0 * EPSILON0 * self.axes().map(along).sum::<f64>()
    }

    pub(crate) fn electrode_edges(&self, potential: &Potential) -> Vec<ElectrodeEdge> {
        let (boundary, mut edges) = (&self.boundary, Vec::new());
        for (edge, permittivity) in self.cut_edge_permittivities() {
            let cell = boundary.nodes().index(edge.node)[edge.axis];
            let cell_size = boundary.grid().axes[edge.axis].cell_size(cell);
            for ends in [edge.ends, [edge.ends[1], edge.ends[0]]] {
                if let Terminal::Node(node) = ends[1]
                    && boundary.is_free(node)
                {
                    let potentials = ends.map(|end| potential.at(end));
                    edges.push(ElectrodeEdge {
                        node,
                        potentials,
                        cell_size,
                        open_fraction: edge.length(),
                        permittivity: EPSILON0 * permittivity,
                    });
                }
            }
        }
        edges
    }
}

impl Assembly {
    /// `screening` is over the rank's nodes, in C/m³ for each volt.
    pub(super) fn screened(
        mut self,
        operator: &PoissonOperator,
        screening: Option<&Values>,
    ) -> Self {
        let Some(screening) = screening else { return self };
        let (boundary, mut volumes) = (&operator.boundary, operator.control_volumes());
        let mut added = volumes.clone();
        for (node, value) in added.values.iter_mut().enumerate() {
            *value *= if boundary.is_free(node) { screening.at(node) / EPSILON0 } else { 0.0 };
        }
        boundary.partition.merge_halos(&mut added, add);
        boundary.partition.merge_halos(&mut volumes, add);
        for near in &mut self.near_surface_nodes {
            near.ground += added.values[near.node];
            near.diagonal += added.values[near.node];
        }
        let Stencil { ground: unscreened, weights, .. } = &mut self.stencil;
        let mut ground = unscreened.to_vec();
        let (rows, origin) = (operator.solver_partition().owned(), operator.solver_origin());
        for index in boundary.partition.owned().indices() {
            let row = rows.offset(shifted(index, origin));
            let (ground, weight) = (&mut ground[row], &mut weights[row]);
            if added[index] > 0.0 {
                *ground += self.scale * added[index];
                // As at a cut edge, a large diagonal must not make its row rule the norms.
                let growth = EPSILON0 * added[index] / (volumes[index] * operator.coupling(index));
                *weight = (f64::from(*weight).recip() + growth).recip() as f32;
            }
        }
        *unscreened = SharedRows::from_values(ground, unscreened.row_len());
        self.stencil.uniform = None;
        self
    }
}
