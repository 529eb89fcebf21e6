//! Fluxes that keep Phi second order at a slanted or curved surface between two dielectrics.
//!
//! Near a plane surface the tangential field `t` and the normal D are constant. The mean of `D/ε₀`
//! over the face of an edge along which the field is `E` is then exactly
//!
//! ```text
//! line * E + (face - line) * t
//! ```
//!
//! where `line` is the harmonic mean of the permittivity along the edge, `face` its arithmetic mean
//! over the face, and `t` the component along the edge. The first term is the ghost fluid method,
//! and goes into the symmetric stencil. The second is a *cross term*.
//!
//! Two choices make both the error and the solver's iterations independent of the contrast:
//!
//! - `t` is taken from edges that lie wholly in the stronger dielectric.
//! - A node in the weaker dielectric may have some of the stronger in its control volume. The
//!   tangential flux through that part is given to its *hosts*, the nearest nodes in the stronger.
//!   For a plane surface that flux sums to zero, but its errors would swamp the node's own flux.
//!
//! A conductor that the surface passes into shortens some edges. Their faces stay whole, so `face`
//! counts the dielectrics as they go on inside the conductor.
//!
//! `band` finds the nodes near a surface, and `neighbourhood` judges whether it is smooth at each,
//! from a `survey` of the `unfolded` grid. `edge_flux` combines that with the two `means`. No result
//! depends on the box of nodes that a rank holds.

mod band;
mod edge_flux;
mod means;
mod neighbourhood;
mod survey;
mod unfolded;

use rayon::prelude::*;

use super::boundary_nodes::Boundary;
use super::metric::GridMetric;
use super::permittivity::Surfaces;
use super::values::Values;
use crate::numerics::grid::{Array, Face, Index};
use crate::numerics::linear::{CrossTerm, CrossTerms};
use crate::numerics::parallel::NodeList;
use band::Band;
use edge_flux::{EdgeFlux, FluxBuilder};
use unfolded::UnfoldedGrid;

/// One rank's share of what sharp surfaces add to the operator.
pub(crate) struct SharpSurfaces {
    pub(super) terms: CrossTerms,
    /// The nodes of the terms.
    pub(super) nodes: NodeList,
    /// The edge of each term.
    pub(super) edges: Vec<CrossedEdge>,
    pub(super) wall_inflows: Vec<WallInflow>,
    /// The node of each of those.
    pub(super) wall_nodes: NodeList,
}

pub(super) struct CrossedEdge {
    pub axis: usize,
    pub node: usize,
    /// The mean permittivity over its face, less that along it.
    pub excess: f64,
}

/// Moves the stronger dielectric's part of a Neumann flux to the hosts. What flows into a node is
/// `factor` times the gradient at one place of a flux patch.
pub(super) struct WallInflow {
    pub patch: usize,
    pub place: usize,
    pub factor: f64,
}

impl SharpSurfaces {
    /// Replaces the averages in `edges` and `cut_segments` near smooth surfaces, and gives the cross terms that go
    /// with that, unless no rank has any. `mirrors` are the faces that no flux passes, and `walls`
    /// the permittivity on each flux patch. Collective.
    pub(crate) fn new(
        boundary: &Boundary,
        surfaces: Surfaces,
        mirrors: &[Face],
        (edges, cut_segments): (&mut [Array; 3], &mut [f64]),
        walls: &[Values],
    ) -> Option<Self> {
        let (partition, grid) = (&boundary.partition, boundary.grid());
        if grid.dimensions == 1 {
            return None;
        }
        let unfolded = UnfoldedGrid { grid, mirrors };
        let bare = Surfaces { ray_caster: &surfaces.ray_caster.without_conductors(), ..surfaces };
        let band = Band::find(partition, unfolded, [surfaces, bare]);
        let candidates = band.smooth_edges(partition.nodes, grid.dimensions);
        let metric = GridMetric::new(grid, partition.nodes);
        let builder = FluxBuilder { boundary, metric, unfolded, surfaces: bare, band };
        let mut fluxes: Vec<_> = candidates
            .into_par_iter()
            .filter_map(|(axis, node)| builder.flux(axis, node))
            .collect();
        if !partition.ranks.any(!fluxes.is_empty()) {
            return None;
        }
        fluxes.iter().for_each(|flux| set_permittivity(&mut edges[flux.axis], flux));
        set_cut_segments(boundary, &fluxes, cut_segments);
        fluxes.retain(|flux| !flux.outflows.is_empty());
        let (wall_nodes, wall_inflows): (Vec<_>, _) =
            wall_inflows(&builder, walls).into_iter().unzip();
        drop(builder);

        let edge =
            |it: &EdgeFlux| CrossedEdge { axis: it.axis, node: it.node, excess: it.face - it.line };
        let edges = fluxes.iter().map(edge).collect();
        let terms = cross_terms(fluxes, |offset| grid.nodes().index(offset));
        let list =
            |nodes: &[Index]| NodeList::new(partition, nodes, |rank| partition.nodes_of(rank));
        let (nodes, wall_nodes) = (list(&terms.nodes), list(&wall_nodes));
        Some(Self { terms, nodes, edges, wall_inflows, wall_nodes })
    }
}

/// The array's last layer, where no edge starts, repeats the one before it.
fn set_permittivity(array: &mut Array, &EdgeFlux { axis, node, line, .. }: &EdgeFlux) {
    let region = array.region;
    array.values[node] = line;
    if region.index(node)[axis] + 2 == region.upper[axis] {
        array.values[node + region.strides()[axis]] = line;
    }
}

/// `fluxes` are sorted by axis and node, and each is of an edge with one open part.
fn set_cut_segments(boundary: &Boundary, fluxes: &[EdgeFlux], permittivities: &mut [f64]) {
    let parts = boundary.cut_edges.iter().filter(|part| part.is_shortened());
    for (part, permittivity) in parts.zip(permittivities) {
        let key = (part.axis, part.node);
        if let Ok(place) = fluxes.binary_search_by_key(&key, |flux| (flux.axis, flux.node)) {
            *permittivity = fluxes[place].line;
        }
    }
}

/// Numbers the nodes that the fluxes name.
fn cross_terms(fluxes: Vec<EdgeFlux>, index_of: impl Fn(usize) -> Index) -> CrossTerms {
    let named = fluxes.iter().flat_map(|flux| {
        let ends = flux.drops.iter().flat_map(|&(ends, _)| ends);
        ends.chain(flux.outflows.iter().map(|&(node, _)| node))
    });
    let mut nodes = Vec::from_iter(rustc_hash::FxHashSet::from_iter(named));
    nodes.sort_unstable();
    let place = |node: usize| nodes.partition_point(|&other| other < node) as u32;
    let term = |flux: EdgeFlux| CrossTerm {
        drops: flux.drops.iter().map(|&(ends, weight)| (ends.map(place), weight)).collect(),
        outflows: flux.outflows.iter().map(|&(node, weight)| (place(node), weight)).collect(),
    };
    let terms = fluxes.into_par_iter().map(term).collect();
    CrossTerms::new(nodes.into_iter().map(index_of).collect(), terms)
}

fn wall_inflows(builder: &FluxBuilder, walls: &[Values]) -> Vec<(Index, WallInflow)> {
    let (boundary, mut inflows) = (builder.boundary, Vec::new());
    for (patch, (flux_patch, wall)) in boundary.flux_patches.iter().zip(walls).enumerate() {
        let face = flux_patch.face;
        for (place, index) in flux_patch.nodes.indices().enumerate().filter(|_| !wall.is_zero()) {
            let node = boundary.nodes().offset(index);
            let Some(surface) = builder.smooth_surface(node) else { continue };
            let area = face.side.sign() * builder.metric.wall_area(face.axis, index);
            let moved = area * (wall.at(place) - surface.weak);
            for (bearer, part) in builder.bearers(node).chain([(builder.number(index), -1.0)]) {
                let inflow = WallInflow { patch, place, factor: part * moved };
                inflows.push((boundary.grid().nodes().index(bearer), inflow));
            }
        }
    }
    inflows
}
