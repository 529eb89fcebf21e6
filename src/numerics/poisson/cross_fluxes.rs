//! What the cross terms of [`sharp`](super::sharp) surfaces add to the right-hand side, the charges,
//! the energy and D. Without such surfaces each method does nothing; with them it is collective.
//!
//! The flux of a node in a halo goes to its owner alone, so a merge that adds completes it.

use super::exterior::Exterior;
use super::operator::PoissonOperator;
use super::potential::Potential;
use super::quadratic_form::QuadraticForm;
use super::sharp::{SharpSurfaces, WallInflow};
use super::sources::SourceTerms;
use crate::numerics::grid::{Array, shifted};
use crate::numerics::linear::{CrossTerms, chunk_dot};
use crate::numerics::parallel::NodeList;

impl PoissonOperator {
    /// Whether any surface is treated as sharp, which makes Phi second order beside it.
    pub(crate) fn is_sharp(&self) -> bool {
        self.permittivity.sharp.is_some()
    }

    /// The terms over the solver's grid, for a linear system that is `scale` times the operator.
    pub(super) fn cross_terms(&self, scale: f64) -> Option<CrossTerms> {
        let sharp = self.permittivity.sharp.as_ref()?;
        let Some(exterior) = &self.exterior else { return Some(sharp.terms.scaled(scale)) };
        let mut within = sharp.terms.clone();
        within.nodes.iter_mut().for_each(|node| *node = shifted(*node, exterior.origin));
        Some(CrossTerms::joined([within, exterior.cross_terms(sharp)]).scaled(scale))
    }

    /// Whether an edge in an Open face has a permittivity that goes with cross terms.
    pub(super) fn is_sharp_in_open_face(&self, axis: usize, node: usize) -> bool {
        let mut faces = self.permittivity.sharp.iter().flat_map(|sharp| &sharp.open_faces);
        faces.any(|face| face.edges.binary_search(&(axis, node)).is_ok())
    }

    /// Adds the flux that the free nodes drive. The electrodes' part is in the right-hand side.
    pub(super) fn add_cross_outflow(&self, phi: &Array, outflow: &mut Array) {
        let Some(sharp) = &self.permittivity.sharp else { return };
        let unknown = |node| if self.boundary.is_free(node) { phi.values[node] } else { 0.0 };
        sharp.outflows(unknown, |node, flux| outflow.values[node] += flux);
    }

    /// Adds what the electrodes and the walls drive into the free nodes.
    pub(super) fn add_cross_terms(
        &self,
        sources: &SourceTerms,
        fixed: &Potential,
        rhs: &mut Array,
    ) {
        let Some(sharp) = &self.permittivity.sharp else { return };
        let is_free = |node| self.boundary.is_free(node);
        let given = |node| if is_free(node) { 0.0 } else { fixed.nodes.values[node] };
        sharp.net_outflows(sources, given, |node, flux| {
            if is_free(node) {
                rhs.values[node] -= flux;
            }
        });
    }

    /// Calls `visit` with nodes and parts of the flux out of them.
    pub(super) fn visit_cross_outflows(
        &self,
        sources: &SourceTerms,
        potential: &Potential,
        visit: impl FnMut(usize, f64),
    ) {
        let Some(sharp) = &self.permittivity.sharp else { return };
        sharp.net_outflows(sources, |node| potential.nodes.values[node], visit);
    }

    /// Adds this rank's sum of each flux times the drop that it passes.
    pub(super) fn add_cross_work(&self, potentials: &[&Potential], work: &mut QuadraticForm) {
        let Some(sharp) = &self.permittivity.sharp else { return };
        add_work(&sharp.terms, &sharp.nodes, potentials.iter().map(|it| &it.nodes), work);
    }

    /// The same outside the grid. `extended` has each Phi with the hidden layers.
    pub(super) fn add_outer_cross_work(
        &self,
        exterior: &Exterior,
        extended: &[&Array],
        work: &mut QuadraticForm,
    ) {
        let Some(sharp) = &self.permittivity.sharp else { return };
        let terms = exterior.cross_terms(sharp);
        let nodes = NodeList::in_boxes(&exterior.partition, &terms.nodes);
        add_work(&terms, &nodes, extended.iter().copied(), work);
    }

    /// What the terms add to the mean of `eps_r E` over the face of each edge along `axis`.
    pub(super) fn cross_displacement(&self, potential: &Potential, axis: usize) -> Option<Array> {
        let sharp = self.permittivity.sharp.as_ref()?;
        let phi = sharp.nodes.gather(|node| potential.nodes.values[node]);
        let mut added = Array::filled(self.boundary.nodes(), 0.0);
        let fields = sharp.edges.iter().zip(sharp.terms.fields(&phi));
        for (edge, field) in fields.filter(|(edge, _)| edge.axis == axis) {
            added.values[edge.node] = edge.excess * field;
        }
        Some(added)
    }
}

fn add_work<'a>(
    terms: &CrossTerms,
    nodes: &NodeList,
    potentials: impl Iterator<Item = &'a Array>,
    work: &mut QuadraticForm,
) {
    let at_nodes = |phi: &Array| {
        let values = nodes.gather(|node| phi.values[node]);
        // The fluxes sum to zero, so a large offset in Phi need cost no digits.
        let offsets: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        (terms.outflows(&values), offsets)
    };
    let (fluxes, offsets): (Vec<_>, Vec<_>) = potentials.map(at_nodes).unzip();
    work.add_entries(|i, j| {
        chunk_dot(&fluxes[i], &offsets[j]).midpoint(chunk_dot(&fluxes[j], &offsets[i]))
    });
}

impl SharpSurfaces {
    fn outflows(&self, phi: impl Fn(usize) -> f64, visit: impl FnMut(usize, f64)) {
        self.nodes.scatter(&self.terms.outflows(&self.nodes.gather(phi)), visit);
    }

    /// The same, with the flux that is moved along the walls.
    fn net_outflows(
        &self,
        sources: &SourceTerms,
        phi: impl Fn(usize) -> f64,
        mut visit: impl FnMut(usize, f64),
    ) {
        self.outflows(phi, &mut visit);
        let outflow = |it: &WallInflow| -it.factor * sources.gradients[it.patch].at(it.place);
        self.wall_nodes.scatter(&self.wall_inflows.iter().map(outflow).collect::<Vec<_>>(), visit);
    }
}
