//! Totals over the whole grid: charges, energy and the mean potential.
//!
//! They use the operator's own conductances and volumes, so Gauss's law holds as well as the solve.

use super::EPSILON0;
use super::cut_edges::Terminal;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;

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
        self.visit_outer_charges(sources, potential, &mut give);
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

    /// The energy in the field.
    pub(crate) fn energy(&self, sources: &SourceTerms, potential: &Potential) -> f64 {
        let (phi, strides) = (&potential.nodes.values, self.boundary.nodes().strides());
        let regular = self.sum_rows(|row| {
            let start = self.row(row).start;
            let along = |axis: usize| -> f64 {
                let above = phi.get(start + strides[axis]..).unwrap_or_default();
                let drops = phi[start..].iter().zip(above).map(|(one, other)| one - other);
                self.links(axis, row).zip(drops).map(|(link, drop)| link * drop * drop).sum()
            };
            self.axes().map(along).sum()
        });
        let open: f64 = self
            .cut_edge_conductances()
            .map(|(edge, conductance)| conductance * potential.drop_across(edge.ends).powi(2))
            .sum();
        let work =
            regular + open + self.cross_work(potential) + self.outer_work(sources, potential);
        0.5 * EPSILON0 * self.boundary.partition.ranks.sum(work)
    }

    /// What counts as 0 V where nothing is grounded: Phi far beyond any Open faces, or else its mean.
    pub(crate) fn reference_level(&self, potential: &Potential) -> f64 {
        let ranks = &self.boundary.partition.ranks;
        self.potential_far_away(potential).unwrap_or_else(|| {
            ranks.sum(self.integral(|node| potential.nodes.values[node]))
                / ranks.sum(self.integral(|_| 1.0))
        })
    }

    /// The net charge that a problem with no ground must cancel. It leaves out the sources'
    /// neutralising background.
    pub(crate) fn balance(&self, sources: &SourceTerms) -> Balance {
        let neumann_fluxes = self.neumann_fluxes(sources);
        let total = |counted: fn(f64) -> f64| {
            let flux: f64 = neumann_fluxes.iter().map(|wall| counted(wall.flux)).sum();
            self.open_integral(|node| counted(sources.density.at(node)))
                + sources.surface.total(counted)
                + EPSILON0 * flux
        };
        let mut sums = [total(|term| term), total(f64::abs), self.open_integral(|_| 1.0)];
        self.boundary.partition.ranks.sum_each(&mut sums);
        let [net, magnitude, open_volume] = sums;
        let outside = self.exterior.as_ref().map_or(0.0, |it| it.unbalanced_charge(self, sources));
        Balance { net: net + outside, magnitude: magnitude + outside.abs(), open_volume }
    }

    fn integral(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.sum_rows(|row| {
            let volumes = self.metric.volumes(row).zip(self.row(row));
            volumes.map(|(volume, node)| volume * value(node)).sum()
        })
    }

    /// The integral over the volume outside conductors.
    fn open_integral(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let beside_conductors = self
            .cut_cell_volumes
            .iter()
            .map(|volume| (volume.node_change + volume.electrode_share) * value(volume.node));
        self.integral(|node| if self.boundary.in_conductor(node) { 0.0 } else { value(node) })
            + beside_conductors.sum::<f64>()
    }
}
