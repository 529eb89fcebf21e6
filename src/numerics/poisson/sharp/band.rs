//! The *band*: the nodes of the cells that a surface passes through, each with its neighbourhood.

use rayon::prelude::*;

use super::neighbourhood::Neighbourhood;
use super::survey::{ON_NODE, Survey, jumps_between};
use super::unfolded::UnfoldedGrid;
use crate::numerics::grid::{Array, Face, IndexBox, Side};
use crate::numerics::parallel::Partition;
use crate::numerics::poisson::permittivity::Surfaces;

/// A task keeps what it finds on each edge, so this bounds the memory. Results do not depend on it.
const NODES_PER_TASK: usize = 1 << 13;

pub(super) struct Band {
    /// Offsets in this rank's box, in order.
    nodes: Vec<usize>,
    neighbourhoods: Vec<Neighbourhood>,
}

impl Band {
    /// `bare` are the same `surfaces` without the conductors. Collective.
    pub(super) fn find(
        partition: &Partition,
        unfolded: UnfoldedGrid,
        [surfaces, bare]: [Surfaces; 2],
    ) -> Self {
        let flags = flag_nodes(partition, surfaces).values;
        let nodes: Vec<usize> = (0..flags.len()).filter(|&node| flags[node] != 0).collect();
        let examine = |nodes: &[usize]| -> Vec<_> {
            let mut survey = Survey::new(unfolded, [surfaces, bare]);
            let indices = nodes.iter().map(|&node| partition.nodes.index(node));
            indices.map(|node| Neighbourhood::of(&mut survey, node)).collect()
        };
        let neighbourhoods = nodes.par_chunks(NODES_PER_TASK).flat_map_iter(examine).collect();
        Self { nodes, neighbourhoods }
    }

    pub(super) fn around(&self, node: usize) -> &Neighbourhood {
        let place = self.nodes.binary_search(&node);
        place.map_or(&Neighbourhood::Aligned(None), |place| &self.neighbourhoods[place])
    }

    /// The axis and the lower node of each edge in `region` that has an end by a smooth surface.
    pub(super) fn smooth_edges(&self, region: IndexBox, dimensions: usize) -> Vec<(usize, usize)> {
        let mut edges = Vec::new();
        for (&node, neighbourhood) in self.nodes.iter().zip(&self.neighbourhoods) {
            if !matches!(neighbourhood, Neighbourhood::Smooth(_)) {
                continue;
            }
            for (axis, at) in region.index(node).into_iter().enumerate().take(dimensions) {
                edges.extend(
                    (at > region.lower[axis]).then(|| (axis, node - region.strides()[axis])),
                );
                edges.extend((at + 1 < region.upper[axis]).then_some((axis, node)));
            }
        }
        edges.par_sort_unstable();
        edges.dedup();
        edges
    }
}

/// Gives 1 to the nodes of the band, and 0 to the others.
fn flag_nodes(partition: &Partition, surfaces: Surfaces) -> Array<u8> {
    let nodes = partition.nodes;
    let mut flags = Array::filled(nodes, 0);
    for axis in 0..partition.grid.dimensions {
        let starts = nodes.face(Face { axis, side: Side::Lower });
        let around_crossings = |line| {
            let start = starts.index(line);
            let beside = IndexBox {
                lower: start.map(|index| index.saturating_sub(1)),
                upper: start.map(|index| index + 2),
            };
            let jumps = jumps_between(surfaces, axis, start, nodes.upper[axis] - 1);
            jumps.into_iter().map(move |jump| {
                let [first, last] = [jump.at - ON_NODE, jump.at + ON_NODE].map(|at| at as usize);
                beside.with_range(axis, first..last + 2).intersection(nodes)
            })
        };
        let boxes: Vec<_> =
            (0..starts.len()).into_par_iter().flat_map_iter(around_crossings).collect();
        boxes.into_iter().flat_map(IndexBox::indices).for_each(|node| flags[node] = 1);
    }
    partition.merge_halos(&mut flags, f64::max);
    flags
}
