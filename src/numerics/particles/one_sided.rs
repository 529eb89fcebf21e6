//! The one-sided gather of the electric field, for a cell that an interface or a thin
//! conductor divides.

use std::array::from_fn;

use super::ParticleDomain;
use super::fields::{DielectricSides, NodeFields, PerCorner};
use super::obstacles::Chord;
use crate::numerics::geometry::vector::{add, dot, scale, subtract};
use crate::numerics::grid::{IndexBox, Point, SNAP};

/// If the corners on a point's own side have less weight than this, it lies on the surface.
const LEAST_WEIGHT: f64 = 1e-9;

impl ParticleDomain {
    /// Without a fitted field, this interpolates from only those corners of the cell that are on the point's own side. In a
    /// dielectric layer that holds no corner, it refracts the field of the other corners through
    /// the surface.
    #[cold]
    pub(super) fn one_sided_field(
        &self,
        at_node: &dyn Fn(usize) -> NodeFields,
        point: Point,
        dielectrics: Option<&dyn DielectricSides>,
    ) -> Option<Point> {
        if let Some(field) = dielectrics.and_then(|it| it.fitted_field(self.locate(point).0, point))
        {
            return Some(field);
        }
        let (cell, corners, weights) = self.visible_corners(point);
        let ratios = dielectrics.map(|it| it.ratios(cell, point, &corners));
        let mean = |field: &dyn Fn(Point, f64) -> Option<Point>| {
            let (mut sum, mut total) = ([0.0; 3], 0.0);
            for (place, (&node, &weight)) in corners.iter().zip(&weights).enumerate() {
                let ([a, b, c, ..], ratio) =
                    (at_node(node), ratios.as_ref().map_or(1.0, |it| it[place]));
                if let Some(field) = field([a, b, c], ratio) {
                    (sum, total) = (add(sum, scale(field, weight)), total + weight);
                }
            }
            (total > LEAST_WEIGHT).then(|| sum.map(|component| component / total))
        };
        mean(&|field, ratio| (ratio == 1.0).then_some(field)).or_else(|| {
            // The tangential E and the normal D are the same on both sides.
            let normal = dielectrics?.normal_near(cell, point);
            let refracted =
                |field, ratio: f64| add(field, scale(normal, (ratio - 1.0) * dot(field, normal)));
            mean(&|field, ratio| ratio.is_finite().then(|| refracted(field, ratio)))
        })
    }

    /// A point's cell, and those of its corners that no sheet hides, with their weights.
    fn visible_corners(&self, point: Point) -> (usize, PerCorner<usize>, PerCorner<f64>) {
        let (cell, shares) = self.locate(point);
        let is_hidden = |node: usize| {
            let vector = subtract(self.grid.position(self.nodes.index(node)), point);
            let chord = Chord { start: point, vector, reach: 1.0 + 2.0 * SNAP, begins_move: true };
            self.conductor_hit(chord).is_some()
        };
        let all = IndexBox::of_shape(from_fn(|axis| 1 + usize::from(axis < self.grid.dimensions)));
        let visible = all.indices().filter_map(|corner| {
            let node = cell + (0..3).map(|axis| corner[axis] * self.strides[axis]).sum::<usize>();
            let share = |axis: usize| [1.0 - shares[axis], shares[axis]][corner[axis]];
            let is_visible = self.at_sheet.get(cell) != Some(&true) || !is_hidden(node);
            is_visible.then(|| (node, (0..3).map(share).product::<f64>()))
        });
        let (corners, weights) = visible.unzip();
        (cell, corners, weights)
    }
}
