//! Sharp surfaces that meet a Neumann or an Open face. The stronger dielectric's part of the flux
//! through a node's share of the face belongs to the node's hosts, as it does inside the grid.

use super::edge_flux::{EdgeFlux, FluxBuilder, cross_terms};
use super::means;
use crate::numerics::grid::{Array, Face, Index};
use crate::numerics::linear::CrossTerms;
use crate::numerics::parallel::{NodeList, add};
use crate::numerics::poisson::values::Values;

/// What flows into a node is `factor` times the gradient at one place of a flux patch.
pub(in crate::numerics::poisson) struct WallInflow {
    pub patch: usize,
    pub place: usize,
    pub factor: f64,
}

/// What the hidden layers beyond an Open face copy from it.
pub(in crate::numerics::poisson) struct OpenFace {
    /// The axis and the lower node of each edge in the face that is treated as sharp, in order.
    pub edges: Vec<(usize, usize)>,
    /// Their cross terms for a surface that goes straight on. All nodes are free, and in the face.
    pub terms: CrossTerms,
}

impl OpenFace {
    /// Collective.
    pub(super) fn new(builder: &FluxBuilder, face: Face, fluxes: &[EdgeFlux]) -> Self {
        let (boundary, grid) = (builder.boundary, builder.boundary.grid());
        let layer = grid.nodes().face(face);
        let is_in_face = |&(axis, node): &(usize, usize)| {
            axis != face.axis && layer.contains(boundary.nodes().index(node))
        };
        let edges: Vec<_> = fluxes.iter().map(|it| (it.axis, it.node)).filter(is_in_face).collect();
        // In 2-D a surface that goes straight on lies across the edges, and needs no cross term.
        let slanted = edges.iter().filter(|_| grid.dimensions == 3);
        let beyond = slanted.filter_map(|&(axis, node)| builder.flux(axis, node, Some(face.axis)));
        let mut terms = cross_terms(beyond.collect(), grid);
        terms.nodes.iter_mut().for_each(|node| node[face.axis] = layer.lower[face.axis]);
        let are_free = NodeList::in_boxes(&boundary.partition, &terms.nodes)
            .gather(|node| f64::from(boundary.is_free(node)));
        Self { edges, terms: terms.among(|node| are_free[node] == 1.0) }
    }
}

/// Takes the means on the walls as on the edges' faces, so that their fluxes balance.
pub(super) fn set_means(builder: &FluxBuilder, walls: &mut [Values]) {
    let boundary = builder.boundary;
    for (patch, wall) in boundary.flux_patches.iter().zip(walls).filter(|it| !it.1.is_zero()) {
        let mean = |(place, node)| {
            let surface = builder.smooth_surface(boundary.nodes().offset(node));
            let mean = surface.map(|_| means::over_wall(builder.surfaces, patch.face.axis, node));
            mean.filter(|it| it.is_finite() && *it > 0.0).unwrap_or(wall.at(place))
        };
        *wall = patch.nodes.indices().enumerate().map(mean).collect::<Vec<_>>().into();
    }
}

/// The inflows of all Neumann patches, and the node of each. Collective.
pub(super) fn neumann_inflows(
    builder: &FluxBuilder,
    walls: &[Values],
) -> (NodeList, Vec<WallInflow>) {
    let boundary = builder.boundary;
    let is_neumann =
        |&patch: &usize| !boundary.open_faces.contains(&boundary.flux_patches[patch].face);
    let patches = (0..walls.len()).filter(is_neumann);
    let (nodes, inflows): (Vec<_>, _) =
        patches.flat_map(|patch| inflows(builder, patch, &walls[patch])).unzip();
    (NodeList::in_boxes(&boundary.partition, &nodes), inflows)
}

/// The edges that lead out of an Open face take the permittivity of its nodes, so changing that
/// gives the hosts their flux. Collective.
pub(super) fn move_outward_links(builder: &FluxBuilder, walls: &mut [Values]) {
    let (boundary, partition) = (builder.boundary, &builder.boundary.partition);
    for (number, (patch, wall)) in boundary.flux_patches.iter().zip(walls).enumerate() {
        let face = patch.face;
        if !boundary.open_faces.contains(&face) {
            continue;
        }
        let moves = inflows(builder, number, wall).into_iter();
        let (nodes, moved): (Vec<_>, Vec<_>) = moves.map(|(node, it)| (node, it.factor)).unzip();
        if !partition.ranks.any(!nodes.is_empty()) {
            continue;
        }
        let mut gains = Array::filled(boundary.nodes(), 0.0);
        NodeList::in_boxes(partition, &nodes).scatter(&moved, |node, it| gains.values[node] += it);
        let mut areas = Array::filled(boundary.nodes(), 0.0);
        for node in patch.nodes.indices() {
            areas[node] = outward_area(builder, face, node);
        }
        partition.merge_halos(&mut gains, add);
        partition.merge_halos(&mut areas, add);
        let changed = |(place, node)| wall.at(place) + gains[node] / areas[node];
        *wall = patch.nodes.indices().enumerate().map(changed).collect::<Vec<_>>().into();
    }
}

/// Moves the stronger dielectric's part from each node of a patch to its hosts.
fn inflows(builder: &FluxBuilder, patch: usize, wall: &Values) -> Vec<(Index, WallInflow)> {
    let (boundary, mut inflows) = (builder.boundary, Vec::new());
    let flux_patch = &boundary.flux_patches[patch];
    for (place, index) in flux_patch.nodes.indices().enumerate().filter(|_| !wall.is_zero()) {
        let node = boundary.nodes().offset(index);
        let Some(surface) = builder.smooth_surface(node) else { continue };
        let moved = outward_area(builder, flux_patch.face, index) * (wall.at(place) - surface.weak);
        for (bearer, part) in builder.bearers(node).chain([(builder.number(index), -1.0)]) {
            let inflow = WallInflow { patch, place, factor: part * moved };
            inflows.push((boundary.grid().nodes().index(bearer), inflow));
        }
    }
    inflows
}

/// This rank's share of a node's area on a face, which is negative on a lower one.
fn outward_area(builder: &FluxBuilder, face: Face, node: Index) -> f64 {
    face.side.sign() * builder.metric.wall_area(face.axis, node)
}
