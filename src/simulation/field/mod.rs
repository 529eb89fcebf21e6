//! The electric field, and how it is read. `prepare` sets it up, and `step` finds it at each step.

pub(crate) mod circuits;
mod nonlinear;
pub(super) mod one_sided;
pub(crate) mod prepare;
pub(super) mod responses;
pub(crate) mod small_signal;
pub(crate) mod solver;
mod step;
mod stored;
mod superposition;
mod totals;

use std::cell::OnceCell;

use circuits::CoupledElectrodes;
use nonlinear::NonlinearCharge;
use solver::{FieldSolver, SolveStatistics};
pub(super) use stored::{SolvedField, StoredSolution};
use superposition::Superposition;
use totals::TotalResponses;
pub(super) use totals::Totals;

use crate::numerics::poisson::{
    Interior, NodalField, PoissonOperator, Potential, Solution, SourceTerms,
};
use crate::setup::permittivity::Medium;
use crate::setup::sources::SourceSampler;
use crate::setup::surface_charges::ChargedSurfaces;

/// How a step finds the field of its source terms. Circuits are coupled to that afterwards.
enum Strategy {
    /// Neither the source terms nor the permittivity vary with time, so one solve serves all steps.
    Static,
    /// Each step is a weighted sum of solutions that were found at the start.
    Superposed {
        sums: Box<Superposition>,
        /// Whether a sum has been too inaccurate, so that its step needed a solve after all.
        has_needed_solve: bool,
    },
    /// Each step is solved.
    Solved,
}

pub(crate) struct ElectricField {
    pub medium: Medium,
    pub coupled: Option<CoupledElectrodes>,
    operator: PoissonOperator,
    surfaces: ChargedSurfaces,
    sampler: SourceSampler,
    /// Only for a deck with a density that depends on Phi.
    nonlinear: Option<NonlinearCharge>,
    sources: SourceTerms,
    solver: FieldSolver,
    strategy: Strategy,
    potential: Potential,
    /// Whether nothing fixes the level, so that Phi is fixed only up to a constant.
    is_ungrounded: bool,
    /// The stencils of `nodalE`, made when it is first asked for.
    nodal_field: OnceCell<NodalField>,
}

impl ElectricField {
    pub(crate) fn operator(&self) -> &PoissonOperator {
        &self.operator
    }

    /// The current step's field over the grid. For a step with [`weights`](Self::weights), the first
    /// call costs a pass over the grid.
    pub(super) fn solved(&self) -> SolvedField<'_> {
        let Self { operator, sources, potential, sampler, .. } = self;
        self.sums().and_then(|sums| sums.sum(operator)).unwrap_or(SolvedField {
            solution: Solution { operator, sources, potential },
            densities: &sampler.density_parts,
        })
    }

    pub(crate) fn solution(&self) -> Solution<'_> {
        self.solved().solution
    }

    /// `Some` if the current step's field is a weighted sum of the [`basis`](Self::basis).
    pub(super) fn weights(&self) -> Option<&[f64]> {
        self.sums()?.weights()
    }

    /// The stored solutions of a [`superposition`], which last for the whole run.
    pub(super) fn basis(&self) -> Vec<SolvedField<'_>> {
        self.sums().map(|sums| sums.basis(&self.operator)).unwrap_or_default()
    }

    /// The largest magnitude of Phi in each of those.
    pub(super) fn sizes_of_basis(&self) -> &[f64] {
        self.sums().map_or(&[], |sums| &sums.sizes)
    }

    fn sums(&self) -> Option<&Superposition> {
        match &self.strategy {
            Strategy::Superposed { sums, .. } => Some(sums),
            Strategy::Static | Strategy::Solved => None,
        }
    }

    /// This is collective.
    pub(super) fn totals(&self) -> Totals {
        self.sums().and_then(Superposition::totals).unwrap_or_else(|| {
            TotalResponses::new(&[self.solution()], &self.surfaces.deposition).at(&[1.0])
        })
    }

    /// Takes Phi from a solve of the whole grid, for ranks that are threads and so have no solver.
    #[cfg(test)]
    pub(super) fn adopt(&mut self, phi: &crate::numerics::grid::Array) {
        let boundary = &self.operator.boundary;
        self.potential.nodes = phi.window(boundary.nodes());
        self.potential.impose(boundary, &self.sources);
    }

    pub(super) fn nodal_field(&self) -> &NodalField {
        self.nodal_field.get_or_init(|| NodalField::new(&self.operator, Interior::Shielded, None))
    }

    pub(crate) fn statistics(&self) -> SolveStatistics {
        let mut statistics = self.solver.statistics();
        if matches!(self.strategy, Strategy::Superposed { .. }) {
            statistics.method += ", each step a sum of stored solutions";
        }
        statistics
    }

    /// Whether the field can differ from one step to the next.
    pub(super) fn varies_in_time(&self) -> bool {
        !self.is_static() || self.coupled.as_ref().is_some_and(CoupledElectrodes::has_circuits)
    }

    fn is_static(&self) -> bool {
        matches!(self.strategy, Strategy::Static)
    }
}
