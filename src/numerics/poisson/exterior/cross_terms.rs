//! The cross terms of sharp surfaces that go on beyond an Open face.

use super::Exterior;
use crate::numerics::grid::shifted;
use crate::numerics::linear::CrossTerms;
use crate::numerics::poisson::sharp::SharpSurfaces;

impl Exterior {
    /// Those outside the grid, by the indices of the extended one. Each layer has a copy of its
    /// face's terms, in proportion to its width.
    pub(in crate::numerics::poisson) fn cross_terms(&self, sharp: &SharpSurfaces) -> CrossTerms {
        let mut copies = Vec::new();
        for (layers, face) in self.layers.iter().zip(&sharp.open_faces) {
            let axis = layers.face.axis;
            for (layer, width) in layers.widths.iter().enumerate() {
                let within_grid = f64::from(layer == 0);
                let mut copy = face.terms.scaled(width - within_grid);
                for node in &mut copy.nodes {
                    *node = shifted(*node, self.origin);
                    node[axis] = layers.step(node[axis], layer);
                }
                copies.push(copy);
            }
        }
        CrossTerms::joined(copies)
    }
}
