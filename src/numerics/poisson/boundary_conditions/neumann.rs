//! The Neumann condition: a given normal derivative on a patch of wall.
//!
//! The flux through a node's part of the wall is known, so it goes to the right-hand side, and the
//! matrix is unchanged.

use crate::numerics::grid::Array;
use crate::numerics::poisson::{PoissonOperator, SourceTerms};

/// The flux of `eps_r grad Phi` through a node's part of a wall.
pub(in crate::numerics::poisson) struct WallFlux {
    pub node: usize,
    /// The axis that the wall lies across.
    pub axis: usize,
    pub flux: f64,
}

impl PoissonOperator {
    pub(in crate::numerics::poisson) fn add_neumann_terms(
        &self,
        sources: &SourceTerms,
        rhs: &mut Array,
    ) {
        for WallFlux { node, flux, .. } in self.neumann_fluxes(sources) {
            if self.boundary.is_free(node) {
                rhs.values[node] += flux;
            }
        }
    }

    /// One for each node of a flux patch. Patches with no flux and nodes in conductors are left out.
    pub(in crate::numerics::poisson) fn neumann_fluxes(
        &self,
        sources: &SourceTerms,
    ) -> Vec<WallFlux> {
        let mut neumann_fluxes = Vec::new();
        let patches = self.boundary.flux_patches.iter().zip(&self.permittivity.walls);
        for ((patch, permittivity), gradient) in patches.zip(&sources.gradients) {
            if gradient.is_zero() {
                continue;
            }
            for (place, index) in patch.nodes.indices().enumerate() {
                let outward = patch.face.side.sign() * gradient.at(place);
                let area = self.metric.wall_area(patch.face.axis, index);
                let node = self.boundary.nodes().offset(index);
                if !self.boundary.in_conductor(node) {
                    let flux = permittivity.at(place) * area * outward;
                    neumann_fluxes.push(WallFlux { node, axis: patch.face.axis, flux });
                }
            }
        }
        neumann_fluxes
    }
}
