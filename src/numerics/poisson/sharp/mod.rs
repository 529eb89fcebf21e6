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
//! from a `survey` of the `unfolded` grid. `edge_flux` combines that with the two `means`, and
//! `walls` adds what Neumann and Open faces need. No result depends on the box of nodes that a rank
//! holds.

mod band;
mod edge_flux;
mod means;
mod neighbourhood;
mod survey;
mod unfolded;
mod walls;

use rayon::prelude::*;

use super::boundary_nodes::Boundary;
use super::metric::GridMetric;
use super::permittivity::Surfaces;
use super::values::Values;
use crate::numerics::grid::{Array, Face};
use crate::numerics::linear::CrossTerms;
use crate::numerics::parallel::NodeList;
use band::Band;
use edge_flux::{EdgeFlux, FluxBuilder, cross_terms};
use unfolded::UnfoldedGrid;
pub(super) use walls::{OpenFace, WallInflow};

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
    /// In the order of the boundary's.
    pub(super) open_faces: Vec<OpenFace>,
}

pub(super) struct CrossedEdge {
    pub axis: usize,
    pub node: usize,
    /// The mean permittivity over its face, less that along it.
    pub excess: f64,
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
        walls: &mut [Values],
    ) -> Option<Self> {
        let (partition, grid) = (&boundary.partition, boundary.grid());
        if grid.dimensions == 1 {
            return None;
        }
        let unfolded = UnfoldedGrid { grid, mirrors, open_faces: &boundary.open_faces };
        let bare = Surfaces { ray_caster: &surfaces.ray_caster.without_conductors(), ..surfaces };
        let band = Band::find(partition, unfolded, [surfaces, bare]);
        let candidates = band.smooth_edges(partition.nodes, grid.dimensions);
        let metric = GridMetric::new(grid, partition.nodes);
        let builder = FluxBuilder { boundary, metric, unfolded, surfaces: bare, band };
        let mut fluxes: Vec<_> = candidates
            .into_par_iter()
            .filter_map(|(axis, node)| builder.flux(axis, node, None))
            .collect();
        if !partition.ranks.any(!fluxes.is_empty()) {
            return None;
        }
        fluxes.iter().for_each(|flux| set_permittivity(&mut edges[flux.axis], flux));
        set_cut_segments(boundary, &fluxes, cut_segments);
        walls::set_means(&builder, walls);
        let (wall_nodes, wall_inflows) = walls::neumann_inflows(&builder, walls);
        walls::move_outward_links(&builder, walls);
        let open_face = |&face| OpenFace::new(&builder, face, &fluxes);
        let open_faces = boundary.open_faces.iter().map(open_face).collect();
        fluxes.retain(|flux| !flux.outflows.is_empty());
        drop(builder);

        let edge =
            |it: &EdgeFlux| CrossedEdge { axis: it.axis, node: it.node, excess: it.face - it.line };
        let edges = fluxes.iter().map(edge).collect();
        let terms = cross_terms(fluxes, grid);
        let nodes = NodeList::in_boxes(partition, &terms.nodes);
        Some(Self { terms, nodes, edges, wall_inflows, wall_nodes, open_faces })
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
