//! The relative permittivity of each edge: its average over the edge's volume. The average is
//! harmonic along the edge (in series) and arithmetic across it (in parallel).
//!
//! Most edges take it from samples at the centres of the half cells around them (`half_cells`).
//! Edges near the surface of a shape cast rays through it instead (`flux_tubes`), and give no
//! weight to what lies in a conductor. No result depends on the box of nodes that is asked for.

mod edge_permittivity;
mod flux_tubes;
mod half_cells;
mod material_map;
mod materials;
mod ray_caster;
mod surfaces;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(crate) use edge_permittivity::EdgePermittivity;
pub(crate) use flux_tubes::Segment;
pub(crate) use material_map::MaterialMap;
pub(crate) use materials::{Permittivities, Unphysical};
pub(crate) use ray_caster::RayCaster;
pub(crate) use surfaces::Surfaces;
pub(super) use surfaces::{Jump, contrast};

use crate::numerics::grid::{Array, Face, Side};

impl MaterialMap {
    /// An array over the nodes for each axis, with each edge at its lower node and the last one
    /// repeated. The array of an axis that the grid lacks is empty.
    pub(crate) fn edges(&self, values: &impl Permittivities) -> Result<[Array; 3], Unphysical> {
        let mut arrays = half_cells::average(self, values)?;
        for (axis, array) in arrays.iter_mut().enumerate().take(self.grid.dimensions) {
            let crossed = &self.crossed[axis];
            let averages: Vec<_> = crossed
                .par_iter()
                .map_init(flux_tubes::FluxTubes::default, |tubes, &node| {
                    tubes.average(self, Segment { node, axis, from: 0.0, to: 1.0 }, values)
                })
                .collect();
            for (&node, average) in crossed.iter().zip(averages) {
                array[node] = average?.unwrap_or(array[node]);
            }
            for node in self.nodes.face(Face { axis, side: Side::Upper }).indices() {
                let offset = self.nodes.offset(node);
                array.values[offset] = array.values[offset - self.nodes.strides()[axis]];
            }
        }
        Ok(arrays)
    }

    /// The average over each part of an edge; 1 for a part that lies wholly in a conductor.
    pub(crate) fn segments(
        &self,
        segments: &[Segment],
        values: &impl Permittivities,
    ) -> Result<Vec<f64>, Unphysical> {
        let averages: Vec<_> = segments
            .par_iter()
            .map_init(flux_tubes::FluxTubes::default, |tubes, &segment| {
                tubes.average(self, segment, values)
            })
            .collect();
        averages.into_iter().map(|average| Ok(average?.unwrap_or(1.0))).collect()
    }
}
