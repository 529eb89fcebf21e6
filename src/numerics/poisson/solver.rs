//! Solves the operator for one set of sources.

use super::assembly::{Assembly, NearSurfaceNode};
use super::backend::Backend;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use super::values::Values;
use crate::numerics::grid::{Array, IndexBox};
use crate::numerics::linear::{SolveError, SolveReport, SolverOptions};
use crate::numerics::parallel::{add, keep_owner};

/// The linear solver for an operator. It is set up once, and serves until the permittivity changes.
pub(crate) struct PoissonSolver {
    pub linear: Backend,
    scale: f64,
    near_surface_nodes: Vec<NearSurfaceNode>,
    /// The nodes of the solver's grid that this rank solves for.
    owned: IndexBox,
    /// The memory of the last right-hand side, for the next.
    spare: Vec<f64>,
}

impl PoissonSolver {
    pub(crate) fn new(
        operator: &PoissonOperator,
        screening: Option<&Values>,
        options: &SolverOptions,
    ) -> Result<Self, SolveError> {
        let Assembly { stencil, scale, near_surface_nodes } =
            operator.assemble().screened(operator, screening);
        let cross_terms = operator.cross_terms(scale);
        let partition = operator.solver_partition();
        let linear = Backend::new(stencil, cross_terms, partition, options)?;
        Ok(Self { linear, scale, near_surface_nodes, owned: partition.owned(), spare: Vec::new() })
    }

    /// On entry `potential` holds the first iterate.
    pub(crate) fn solve(
        &mut self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &mut Potential,
    ) -> Result<SolveReport, SolveError> {
        let (boundary, partition) = (&operator.boundary, operator.solver_partition());
        let window = boundary.nodes().shifted(operator.solver_origin());
        potential.impose(boundary, sources);
        let mut rhs = operator.right_hand_side(sources, potential, std::mem::take(&mut self.spare));
        for near in &mut self.near_surface_nodes {
            near.right_hand_side = rhs[window.index(near.node)];
        }
        let (b, scale) = (rhs.pack(self.owned), self.scale);
        b.iter_mut().for_each(|value| *value *= scale);
        // What this loses lies in halos, which are merged afterwards.
        let mut solve = |phi: &mut Array| {
            let outcome = self.linear.solve(b, phi.pack(self.owned));
            phi.unpack(self.owned);
            outcome
        };
        let report = match &operator.exterior {
            None => solve(&mut potential.nodes)?,
            Some(exterior) => {
                let mut extended = exterior.first_iterate(operator, sources, potential);
                let report = solve(&mut extended)?;
                partition.merge_halos(&mut extended, keep_owner);
                potential.nodes.values.clear();
                for run in extended.region.runs(window) {
                    potential.nodes.values.extend_from_slice(&extended.values[run]);
                }
                potential.extended = Some(extended);
                report
            }
        };
        self.spare = rhs.values;
        potential.impose(boundary, sources);
        self.relax_near_surface_nodes(operator, &mut potential.nodes);
        Ok(report)
    }

    /// Solves the equation of each node that is very close to a conductor once more, with its
    /// neighbours held fixed. An error within the tolerance is harmless to Phi, but the field and
    /// the charge divide it by the node's tiny distance to the conductor.
    fn relax_near_surface_nodes(&mut self, operator: &PoissonOperator, phi: &mut Array) {
        let partition = &operator.boundary.partition;
        if !partition.ranks.any(!self.near_surface_nodes.is_empty()) {
            return;
        }
        let mut outflow = Array { region: phi.region, values: std::mem::take(&mut self.spare) };
        outflow.values.clear();
        outflow.values.resize(phi.values.len(), 0.0);
        for &NearSurfaceNode { node, .. } in &self.near_surface_nodes {
            let flux = |(other, link): (usize, f64)| link * (phi.values[node] - phi.values[other]);
            outflow.values[node] = operator.neighbours(node).map(flux).sum();
        }
        operator.add_cross_outflow(phi, &mut outflow);
        partition.merge_halos(&mut outflow, add);
        for &NearSurfaceNode { node, diagonal, ground, right_hand_side } in &self.near_surface_nodes
        {
            let value = &mut phi.values[node];
            *value += (right_hand_side - ground * *value - outflow.values[node]) / diagonal;
        }
        self.spare = outflow.values;
    }
}
