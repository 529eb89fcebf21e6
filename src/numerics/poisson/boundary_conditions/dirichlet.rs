//! The Dirichlet condition: a given potential, on a wall or a conductor.
//!
//! The electrode's points are eliminated from the system. A cut edge of conductance `g` from a free
//! node to a point at the potential `V` adds `g` to that node's diagonal, and `g V` to its
//! right-hand side.

use crate::numerics::grid::Array;
use crate::numerics::poisson::conductances::Conductances;
use crate::numerics::poisson::cut_edges::Terminal;
use crate::numerics::poisson::{PoissonOperator, Potential};

/// A cut edge from a free node to an electrode.
struct ElectrodeLink {
    node: usize,
    electrode: Terminal,
    conductance: f64,
    /// As a fraction of the edge.
    length: f64,
}

impl PoissonOperator {
    pub(in crate::numerics::poisson) fn add_dirichlet_conductances(&self, sums: &mut Conductances) {
        let (mut whole, mut added) = (Vec::new(), Vec::new());
        for ElectrodeLink { node, conductance, length, .. } in self.electrode_links() {
            whole.push((node, conductance));
            if length < 1.0 {
                added.push((node, conductance * (1.0 - length)));
            }
        }
        sums.ground.edit(whole, |sum, term| sum + term);
        sums.added_by_cuts.edit(added, |sum, term| sum + term);
    }

    /// `fixed` must have the electrodes' potentials imposed.
    pub(in crate::numerics::poisson) fn add_dirichlet_terms(
        &self,
        fixed: &Potential,
        rhs: &mut Array,
    ) {
        for ElectrodeLink { node, electrode, conductance, .. } in self.electrode_links() {
            rhs.values[node] += conductance * fixed.at(electrode);
        }
    }

    fn electrode_links(&self) -> impl Iterator<Item = ElectrodeLink> {
        self.cut_edge_conductances().filter_map(|(edge, conductance)| {
            let [one, other] = edge.ends;
            [(one, other), (other, one)].into_iter().find_map(|ends| match ends {
                (Terminal::Node(node), electrode) if self.boundary.is_free(node) => {
                    Some(ElectrodeLink { node, electrode, conductance, length: edge.length() })
                }
                _ => None,
            })
        })
    }
}
