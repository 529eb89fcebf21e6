//! Divides the charge between touching conductors, where their surfaces meet.
//!
//! The flux of a cut edge passes through the face of a control volume, which at a junction lies
//! over two conductors. Each takes the share of that face from which rays along the edge meet it
//! first. So a flat electrode is divided exactly, wherever the junction lies.

use rayon::prelude::*;

use super::EPSILON0;
use super::boundary_nodes::Boundary;
use super::cut_edges::{CutEdge, SharedEnd, Shares};
use super::flux_face::FluxFace;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;

impl Boundary {
    /// Finds the ends of cut edges that touching conductors share. Call it after `finish`, on all
    /// ranks.
    pub(crate) fn divide_junctions(&mut self) {
        self.touching.find_between_lines(&self.partition.grid);
        let mut pairs = vec![0.0; self.electrode_count()];
        self.touching.pairs().flat_map(|it| it.electrodes).for_each(|it| pairs[it] += 1.0);
        self.partition.ranks.sum_each(&mut pairs);
        let touching = (0..pairs.len()).filter(|&electrode| pairs[electrode] > 0.0);
        let (electrodes, solids) = self.touching.solids_of(touching);
        if electrodes.is_empty() {
            return;
        }
        let (solids, electrodes) = (&solids, &electrodes[..]);
        let shared = |place: (usize, usize)| {
            let (edge, end) = (&self.cut_edges[place.0], place.1);
            let owner = self.electrode_of(edge.ends[end]).filter(|&it| pairs[it] > 0.0)?;
            if self.open_node(edge.ends[end]).is_some() {
                return None;
            }
            let shares = FluxFace::new(self, solids, electrodes, owner, edge, end).shares()?;
            Some(SharedEnd { place, shares })
        };
        let places = (0..2 * self.cut_edges.len()).into_par_iter().map(|it| (it / 2, it % 2));
        self.shared_ends = places.filter_map(shared).collect();
    }

    /// The electrodes that take the flux at one end of the cut edge with this place in the list.
    pub(super) fn shares(&self, edge: usize, end: usize) -> Shares {
        match self.shared_ends.binary_search_by_key(&(edge, end), |it| it.place) {
            Ok(found) => self.shared_ends[found].shares.clone(),
            Err(_) => {
                let owner = self.electrode_of(self.cut_edges[edge].ends[end]);
                owner.into_iter().map(|electrode| (electrode, 1.0)).collect()
            }
        }
    }
}

impl PoissonOperator {
    /// Moves the charge at each shared end from the conductor that it ends on to those that share it.
    pub(super) fn share_charges(
        &self,
        sources: &SourceTerms,
        potential: &Potential,
        charges: &mut [f64],
    ) {
        let boundary = &self.boundary;
        if boundary.shared_ends.is_empty() {
            return;
        }
        let conductances: Vec<f64> = self.cut_edge_conductances().map(|(_, it)| it).collect();
        for &SharedEnd { place: (place, end), .. } in &boundary.shared_ends {
            let CutEdge { axis, node, from, to, ends } = boundary.cut_edges[place];
            let (own, other) = (ends[end], ends[1 - end]);
            let mut charge = EPSILON0 * conductances[place] * potential.drop_across([own, other]);
            if let Some(open) = boundary.open_node(other) {
                let [from, to] = [[from, from.midpoint(to)], [from.midpoint(to), to]][end];
                let volume = self.metric.volume_along(axis, boundary.nodes().index(node), from, to);
                charge -= volume * sources.density_at(open);
            }
            let taken = boundary.electrode_of(own).map(|owner| (owner, -1.0));
            for (electrode, share) in boundary.shares(place, end).into_iter().chain(taken) {
                charges[electrode] += share * charge;
            }
        }
    }
}
