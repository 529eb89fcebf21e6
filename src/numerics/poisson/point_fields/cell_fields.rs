//! The fitted field anywhere in some cells, for particles.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::PointFields;
use super::neighbourhood::Device;
use super::polynomial::Polynomial;
use super::stencils::{Method, SampleStencils};
use super::values::{PointValues, fitted_field};
use crate::numerics::geometry::vector::{length, subtract};
use crate::numerics::grid::Point;
use crate::numerics::poisson::permittivity::{Surfaces, contrast};
use crate::numerics::poisson::quadrature::{EdgePoints, points_on_edges};
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::Scene;
use crate::numerics::poisson::solution::Solution;

/// Two permittivities in one cell are taken for one material if their ratio is below this.
const ALIKE: f64 = 1.05;

/// A point on a cell's edge, whose fit also serves the points that are on its side.
struct Landmark {
    index: Point,
    permittivity: f64,
    fit: usize,
}

/// By the offset of each cell's lower node.
type Landmarks = FxHashMap<usize, Box<[Landmark]>>;

pub(crate) struct CellStencils {
    landmarks: Arc<Landmarks>,
    stencils: SampleStencils,
}

/// The field of one solution in those cells.
pub(crate) struct CellFields {
    landmarks: Arc<Landmarks>,
    polynomials: Arc<Vec<Polynomial>>,
}

impl CellStencils {
    /// `cells` are offsets in this rank's box. See [`PointFields::stencils`] for `fixed`. Collective.
    pub(crate) fn new(
        device: Device,
        fields: &mut PointFields,
        cells: &[usize],
        fixed: Option<Solution>,
    ) -> Self {
        let (Device { scene, surfaces, .. }, nodes) = (device, device.operator.boundary.nodes());
        let in_cell = |&cell: &usize| {
            points_on_edges(scene, surfaces, nodes.index(cell), EdgePoints::Middles)
        };
        let samples: Vec<Sample> = cells.par_iter().flat_map_iter(in_cell).collect();
        let mut stencils = fields.fitted_stencils(device, &samples, fixed);
        let mut landmarks = FxHashMap::<_, Vec<_>>::default();
        for (sample, method) in samples.iter().zip(std::mem::take(&mut stencils.methods)) {
            if let Method::Fitted { fit, .. } = method {
                let (index, permittivity) =
                    (sample.viewpoint, sample.permittivity(scene, surfaces));
                let cell = nodes.offset(sample.cell().map(|at| at as usize));
                landmarks.entry(cell).or_default().push(Landmark {
                    index,
                    permittivity,
                    fit: fit as usize,
                });
            }
        }
        let landmarks = landmarks.into_iter().map(|(cell, list)| (cell, list.into())).collect();
        Self { landmarks: Arc::new(landmarks), stencils }
    }

    pub(crate) fn of(&self, values: &PointValues) -> CellFields {
        CellFields {
            landmarks: self.landmarks.clone(),
            polynomials: values.polynomials(&self.stencils),
        }
    }
}

impl CellFields {
    /// The field at a position in a cell, on its own side of the surfaces there.
    pub(crate) fn at(
        &self,
        scene: &Scene,
        surfaces: Surfaces,
        cell: usize,
        position: Point,
    ) -> Option<Point> {
        let (landmarks, index) = (self.landmarks.get(&cell)?, scene.grid.index_at(position));
        let own = surfaces.permittivity_at(index);
        let contrast = |it: &Landmark| contrast([it.permittivity, own]);
        let least = landmarks.iter().map(contrast).fold(f64::INFINITY, f64::min);
        let alike = || landmarks.iter().filter(|it| contrast(it) < ALIKE * least);
        let mut chosen = alike().next()?;
        if alike().any(|it| it.fit != chosen.fit) {
            let mut nearest: Vec<_> = alike().collect();
            let distance = |it: &Landmark| length(subtract(it.index, index));
            nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            chosen =
                nearest.iter().find(|it| scene.is_clear(it.index, index)).unwrap_or(&nearest[0]);
        }
        let (polynomial, cell) =
            (&self.polynomials[chosen.fit], chosen.index.map(|at| at as isize));
        Some(std::array::from_fn(|axis| fitted_field(&scene.grid, polynomial, cell, index, axis)))
    }
}
