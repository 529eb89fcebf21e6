//! Turns the charge and the boundary values into the right-hand side of the linear system.

use rayon::prelude::*;

use super::EPSILON0;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use super::values::Values;
use crate::numerics::grid::Array;
use crate::numerics::parallel::add;

/// Fewer nodes than this are not worth a thread.
const NODES_PER_TASK: usize = 1 << 15;

impl PoissonOperator {
    /// Over this rank's nodes of the solver's grid, and unscaled. `fixed` has the electrodes'
    /// potentials imposed. The memory of `unused` serves again if it has the right length.
    pub(super) fn right_hand_side(
        &self,
        sources: &SourceTerms,
        fixed: &Potential,
        unused: Vec<f64>,
    ) -> Array {
        let region = self.boundary.nodes();
        let values = Some(unused).filter(|values| values.len() == region.len());
        let mut rhs =
            values.map_or_else(|| Array::filled(region, 0.0), |values| Array { region, values });
        self.set_space_charge(sources, &mut rhs.values);
        sources.surface.add_to_right_hand_side(&mut rhs);
        self.add_neumann_terms(sources, &mut rhs);
        self.add_dirichlet_terms(fixed, &mut rhs);
        self.add_cross_terms(sources, fixed, &mut rhs);
        if let Some(exterior) = &self.exterior {
            rhs = exterior.extend_right_hand_side(self, (sources, fixed), &rhs);
        }
        self.solver_partition().merge_halos(&mut rhs, add);
        rhs
    }

    /// The charge in each free node's control volume, over ε₀.
    fn set_space_charge(&self, sources: &SourceTerms, rhs: &mut [f64]) {
        const PER_EPSILON0: f64 = 1.0 / EPSILON0;
        let (length, background) = (self.metric.row_length(), sources.background);
        let fill = |(row, out): (usize, &mut [f64])| {
            match &sources.density {
                Values::Uniform(density) => out.fill(*density),
                Values::Each(densities) => out.copy_from_slice(&densities[self.row(row)]),
            }
            let nodes = self.metric.volumes(row).zip(self.boundary.are_free(self.row(row)));
            for (out, (volume, is_free)) in out.iter_mut().zip(nodes) {
                let density = if is_free { *out + background } else { 0.0 };
                *out = volume * (density * PER_EPSILON0);
            }
        };
        rhs.par_chunks_mut(length).with_min_len(NODES_PER_TASK / length).enumerate().for_each(fill);
        for volume in self.cut_cell_volumes.iter().filter(|it| self.boundary.is_free(it.node)) {
            rhs[volume.node] +=
                volume.node_change * (sources.density_at(volume.node) * PER_EPSILON0);
        }
    }
}
