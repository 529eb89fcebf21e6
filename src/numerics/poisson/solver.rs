//! Solves the operator for one set of sources.

use super::assembly::{Assembly, NearSurfaceNode, scaled};
use super::backend::Backend;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use super::values::Values;
use crate::numerics::grid::Array;
use crate::numerics::linear::{SolveError, SolveReport, SolverOptions};
use crate::numerics::parallel::{add, keep_owner};

/// The linear solver for an operator. It is set up once, and serves until the permittivity changes.
pub(crate) struct PoissonSolver {
    pub linear: Backend,
    scale: f64,
    near_surface_nodes: Vec<NearSurfaceNode>,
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
        let linear = Backend::new(stencil, cross_terms, operator.solver_partition(), options)?;
        Ok(Self { linear, scale, near_surface_nodes })
    }

    /// On entry `potential` holds the first iterate.
    pub(crate) fn solve(
        &mut self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &mut Potential,
    ) -> Result<SolveReport, SolveError> {
        let (boundary, partition) = (&operator.boundary, operator.solver_partition());
        let (owned, window) =
            (partition.owned(), boundary.nodes().shifted(operator.solver_origin()));
        potential.impose(boundary, sources);
        let rhs = operator.right_hand_side(sources, potential);
        let near_rhs: Vec<_> =
            self.near_surface_nodes.iter().map(|near| rhs[window.index(near.node)]).collect();
        let rhs = scaled(rhs.cropped(owned), self.scale);
        let mut solve = |phi: &mut Array| phi.edit_window(owned, |x| self.linear.solve(&rhs, x));
        let report = match &operator.exterior {
            None => solve(&mut potential.nodes)?,
            Some(exterior) => {
                let mut extended = exterior.first_iterate(operator, sources, potential);
                let report = solve(&mut extended)?;
                partition.merge_halos(&mut extended, keep_owner);
                potential.nodes.values = extended.window(window).values;
                potential.extended = Some(extended);
                report
            }
        };
        drop(rhs);
        potential.impose(boundary, sources);
        self.relax_near_surface_nodes(operator, &near_rhs, &mut potential.nodes);
        Ok(report)
    }

    /// Solves the equation of each node that is very close to a conductor once more, with its
    /// neighbours held fixed. An error within the tolerance is harmless to Phi, but the field and
    /// the charge divide it by the node's tiny distance to the conductor.
    fn relax_near_surface_nodes(
        &self,
        operator: &PoissonOperator,
        near_rhs: &[f64],
        phi: &mut Array,
    ) {
        let partition = &operator.boundary.partition;
        if !partition.ranks.any(!self.near_surface_nodes.is_empty()) {
            return;
        }
        let mut outflow = Array::filled(phi.region, 0.0);
        for &NearSurfaceNode { node, .. } in &self.near_surface_nodes {
            let flux = |(other, link): (usize, f64)| link * (phi.values[node] - phi.values[other]);
            outflow.values[node] = operator.neighbours(node).map(flux).sum();
        }
        operator.add_cross_outflow(phi, &mut outflow);
        partition.merge_halos(&mut outflow, add);
        for (&NearSurfaceNode { node, diagonal, ground }, rhs) in
            self.near_surface_nodes.iter().zip(near_rhs)
        {
            let value = &mut phi.values[node];
            *value += (rhs - ground * *value - outflow.values[node]) / diagonal;
        }
    }
}
