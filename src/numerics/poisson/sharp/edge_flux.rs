//! The flux through the face of one edge beside a smooth surface.

use rayon::prelude::*;

use super::band::Band;
use super::means;
use super::neighbourhood::{FieldPart, Neighbourhood, SmoothSurface};
use super::unfolded::{UnfoldedGrid, site_of};
use crate::numerics::geometry::vector::{add, length, unit};
use crate::numerics::grid::{Grid, Index, Point};
use crate::numerics::linear::{CrossTerm, CrossTerms};
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::metric::GridMetric;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::scene::moved;

/// A coefficient below this fraction of those that it is made of is rounding.
const ROUNDING: f64 = 1e-12;

pub(super) struct EdgeFlux {
    pub axis: usize,
    /// The offset of the edge's lower node in this rank's box.
    pub node: usize,
    /// The mean permittivity along its part outside conductors.
    pub line: f64,
    /// The mean permittivity over its face.
    pub face: f64,
    /// The tangential field's component along the edge, as weighted drops between nodes. Nodes are
    /// offsets in the whole grid.
    pub drops: Vec<([usize; 2], f64)>,
    /// What flows out of each node for a unit of that field.
    pub outflows: Vec<(usize, f64)>,
}

pub(super) struct FluxBuilder<'a> {
    pub boundary: &'a Boundary,
    pub metric: GridMetric,
    pub unfolded: UnfoldedGrid<'a>,
    /// Without the conductors.
    pub surfaces: Surfaces<'a>,
    pub band: Band,
}

impl FluxBuilder<'_> {
    /// `None` for an edge that keeps its averaged permittivity. With the axis of a `wall` that the
    /// edge lies in, this is the flux for a surface that goes straight on beyond it.
    pub(super) fn flux(&self, axis: usize, node: usize, wall: Option<usize>) -> Option<EdgeFlux> {
        let nodes = self.boundary.nodes();
        let ends = [node, node + nodes.strides()[axis]];
        let mut normal = common_normal(ends.map(|end| self.band.around(end)))?;
        if let Some(wall) = wall {
            normal = Some(unit(moved(normal, wall, 0.0))).filter(|&it| length(it) > 0.5)?;
        }
        let part = self.open_part(axis, ends)?;
        let smooth: Vec<_> = ends.iter().filter_map(|&end| self.smooth_surface(end)).collect();
        let share = 1.0 / smooth.len() as f64;
        let weak = share * smooth.iter().map(|surface| surface.weak).sum::<f64>();

        let (index, folded) = (nodes.index(node), self.folded(nodes.index(node)));
        let line = means::along_edge(self.surfaces, axis, folded, [part.from, part.to]);
        let face = match wall {
            None => means::over_face(self.surfaces, axis, folded),
            Some(wall) => means::beyond_wall(self.surfaces, axis, folded, wall),
        };
        if !(line > 0.0 && face > 0.0 && (line + face).is_finite()) {
            return None;
        }
        let length = part.length() * self.boundary.grid().axes[axis].cell_size(index[axis]);
        let area = self.metric.conductance(axis, index, part.from, part.to) * length;
        let mut outflows = Vec::new();
        for (end, area) in ends.into_iter().zip([area, -area]) {
            outflows.push((self.number(nodes.index(end)), area * (weak - line)));
            outflows.extend(self.bearers(end).map(|(it, part)| (it, part * area * (face - weak))));
        }
        let outflows = merged(outflows, ROUNDING * area * line.max(face));

        let field =
            smooth.iter().flat_map(|surface| &surface.field).filter(|_| !outflows.is_empty());
        let tangential = |&FieldPart { axis: other, ends, weight }: &FieldPart| {
            let projection = f64::from(other == axis) - normal[axis] * normal[other];
            (ends[0] != ends[1]).then_some((ends, share * projection * weight))
        };
        let drops = merged(field.filter_map(tangential).collect(), 0.0);
        Some(EdgeFlux { axis, node, line, face, drops, outflows })
    }

    /// The part of the edge outside conductors. Where it ends on one, the node beyond must be of
    /// the same electrode, since it takes the flux.
    fn open_part(&self, axis: usize, ends: [usize; 2]) -> Option<CutEdge> {
        let boundary = self.boundary;
        let [part] = boundary.open_parts(axis, ends[0])[..] else { return None };
        let electrodes = part.ends.map(|end| boundary.electrode_of(end));
        (electrodes == ends.map(|end| boundary.owner(end))).then_some(part)
    }

    pub(super) fn smooth_surface(&self, node: usize) -> Option<&SmoothSurface> {
        match self.band.around(node) {
            Neighbourhood::Smooth(surface) => Some(surface),
            _ => None,
        }
    }

    /// The nodes that take the flux of the stronger dielectric in a node's control volume, each
    /// with its part. A node of an electrode keeps its own, since that flux ends there.
    pub(super) fn bearers(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let surface = self.smooth_surface(node).filter(|_| self.boundary.is_free(node));
        let hosts = surface.map_or(&[][..], |surface| &surface.hosts);
        let itself = hosts.is_empty().then(|| self.boundary.nodes().index(node));
        let part = 1.0 / hosts.len().max(1) as f64;
        hosts.iter().copied().chain(itself).map(move |host| (self.number(host), part))
    }

    /// A node's offset in the whole grid. The two ends of a periodic axis have the same.
    pub(super) fn number(&self, node: Index) -> usize {
        self.unfolded.grid.nodes().offset(self.folded(node))
    }

    fn folded(&self, node: Index) -> Index {
        self.unfolded.node(site_of(node)).unwrap_or(node)
    }
}

/// Numbers the nodes that the fluxes name.
pub(super) fn cross_terms(fluxes: Vec<EdgeFlux>, grid: &Grid) -> CrossTerms {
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
    CrossTerms::new(nodes.into_iter().map(|node| grid.nodes().index(node)).collect(), terms)
}

/// The normal for an edge with these neighbourhoods at its ends, unless one is rough.
fn common_normal(ends: [&Neighbourhood; 2]) -> Option<Point> {
    use Neighbourhood::{Aligned, Rough, Smooth};
    match ends {
        [Rough, _] | [_, Rough] | [Aligned(_), Aligned(_)] => None,
        [Smooth(one), Smooth(other)] => Some(unit(add(one.normal, other.normal))),
        // The edge's own cells belong to both neighbourhoods.
        [Smooth(smooth), Aligned(normal)] | [Aligned(normal), Smooth(smooth)] => {
            Some(normal.unwrap_or(smooth.normal))
        }
    }
}

/// Adds up the entries of equal keys, and drops the sums that are no larger than `negligible`.
fn merged<K: Ord + Copy>(mut entries: Vec<(K, f64)>, negligible: f64) -> Vec<(K, f64)> {
    entries.sort_by_key(|&(key, _)| key);
    let sum = |alike: &[(K, f64)]| (alike[0].0, alike.iter().map(|entry| entry.1).sum::<f64>());
    let sums = entries.chunk_by(|a, b| a.0 == b.0).map(sum);
    sums.filter(|(_, sum)| sum.abs() > negligible).collect()
}
