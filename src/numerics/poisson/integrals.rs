//! Totals over the whole grid: charges and the mean potential.
//!
//! They use the operator's own conductances and volumes, so Gauss's law holds as well as the solve.

use rayon::prelude::*;

use super::EPSILON0;
use super::cut_edges::Terminal;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::solution::Solution;
use super::sources::SourceTerms;

/// A task of the thread pool takes whole rows, with about this many nodes in all.
pub(super) const TASK_NODES: usize = 1 << 13;

/// The charge in the open volume and the flux through the walls, both in coulombs.
pub(crate) struct Balance {
    pub net: f64,
    /// The same sum with every term counted as positive.
    pub magnitude: f64,
    pub open_volume: f64,
}

impl PoissonOperator {
    /// The charge on each electrode.
    pub(crate) fn charges(&self, sources: &SourceTerms, potential: &Potential) -> Vec<f64> {
        let solution = Solution { operator: self, sources, potential };
        self.charges_of(solution, self.counts_outside(&[solution]))
    }

    /// The same, where [`Self::counts_outside`] has been decided for several solutions together.
    pub(crate) fn charges_of(&self, solution: Solution, counts_outside: bool) -> Vec<f64> {
        let Solution { sources, potential, .. } = solution;
        let boundary = &self.boundary;
        let mut charges = vec![0.0; boundary.electrode_count()];
        let mut give = |terminal, charge: f64| {
            if let Some(electrode) = boundary.electrode_of(terminal) {
                charges[electrode] += charge;
            }
        };
        for (edge, conductance) in self.cut_edge_conductances() {
            let flux = EPSILON0 * conductance * potential.drop_across(edge.ends);
            give(edge.ends[0], flux);
            give(edge.ends[1], -flux);
        }
        for wall in self.neumann_fluxes(sources) {
            give(Terminal::Node(wall.node), -EPSILON0 * wall.flux);
        }
        if counts_outside {
            self.visit_outer_charges(potential, &mut give);
        }
        self.visit_cross_outflows(sources, potential, |node, flux| {
            give(Terminal::Node(node), EPSILON0 * flux)
        });
        if sources.has_charge() {
            self.subtract_space_charge(sources, &mut charges);
        }
        self.share_charges(sources, potential, &mut charges);
        sources.surface.subtract_from_fluxes(&mut charges);
        boundary.partition.ranks.sum_each(&mut charges);
        charges
    }

    /// The flux is known at the middles of edges, so it includes the space charge between there
    /// and the electrode.
    fn subtract_space_charge(&self, sources: &SourceTerms, charges: &mut [f64]) {
        let boundary = &self.boundary;
        for (electrode, charge) in charges.iter_mut().enumerate() {
            for &terminal in boundary.terminals(electrode) {
                if let Terminal::Node(node) = terminal
                    && !boundary.in_conductor(node)
                {
                    let volume = self.metric.volume(boundary.nodes().index(node));
                    *charge -= volume * sources.density_at(node);
                }
            }
        }
        for volume in &self.cut_cell_volumes {
            let density = sources.density_at(volume.node);
            charges[volume.electrode] -= volume.electrode_share * density;
            if let Some(wall) = boundary.owner(volume.node) {
                charges[wall] -= volume.node_change * density;
            }
        }
    }

    /// What counts as 0 V where nothing is grounded: Phi far beyond any Open faces, or else its mean.
    pub(crate) fn reference_level(&self, potential: &Potential) -> f64 {
        self.potential_far_away(potential).unwrap_or_else(|| {
            let mut sums = self.integrals(|node| [potential.nodes.values[node], 1.0]);
            self.boundary.partition.ranks.sum_each(&mut sums);
            sums[0] / sums[1]
        })
    }

    /// The net charge that a problem with no ground must cancel. It leaves out the sources'
    /// neutralising background.
    pub(crate) fn balance(&self, sources: &SourceTerms) -> Balance {
        let neumann_fluxes = self.neumann_fluxes(sources);
        let total = |in_volume: f64, counted: fn(f64) -> f64| {
            let flux: f64 = neumann_fluxes.iter().map(|wall| counted(wall.flux)).sum();
            in_volume + sources.surface.total(counted) + EPSILON0 * flux
        };
        let [net, magnitude, open_volume] = self.open_integrals(|node| {
            let density = sources.density.at(node);
            [density, density.abs(), 1.0]
        });
        let mut sums = [total(net, |term| term), total(magnitude, f64::abs), open_volume];
        self.boundary.partition.ranks.sum_each(&mut sums);
        let [net, magnitude, open_volume] = sums;
        let outside = self.exterior.as_ref().map_or(0.0, |it| it.unbalanced_charge(self, sources));
        Balance { net: net + outside, magnitude: magnitude + outside.abs(), open_volume }
    }

    /// This rank's parts of several integrals, in one pass and in an order that threads do not change.
    fn integrals<const N: usize>(&self, values: impl Fn(usize) -> [f64; N] + Sync) -> [f64; N] {
        let of_row = |row| {
            let volumes = self.metric.volumes(row).zip(self.row(row));
            volumes.map(|(volume, node)| values(node).map(|it| volume * it)).fold([0.0; N], add)
        };
        let length = self.metric.row_length();
        let rows = (0..self.row_count()).into_par_iter();
        let sums: Vec<_> = rows.with_min_len(TASK_NODES.div_ceil(length)).map(of_row).collect();
        sums.into_iter().fold([0.0; N], add)
    }

    /// The same over the volume outside conductors.
    fn open_integrals<const N: usize>(
        &self,
        values: impl Fn(usize) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let beside_conductors = self.cut_cell_volumes.iter().map(|volume| {
            values(volume.node).map(|it| (volume.node_change + volume.electrode_share) * it)
        });
        let outside = |node| if self.boundary.in_conductor(node) { [0.0; N] } else { values(node) };
        beside_conductors.fold(self.integrals(outside), add)
    }
}

fn add<const N: usize>(sums: [f64; N], terms: [f64; N]) -> [f64; N] {
    std::array::from_fn(|it| sums[it] + terms[it])
}
