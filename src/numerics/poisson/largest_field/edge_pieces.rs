//! The field in gaps and layers too thin to hold a node, from the fall in potential along an edge.

use crate::numerics::geometry::vector::scale;
use crate::numerics::grid::Point;
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::interfaces::{Crossing, Sides, normal_field};
use crate::numerics::poisson::nodal_field::{NodalValues, stronger};
use crate::numerics::poisson::operator::PoissonOperator;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::solution::Solution;

/// An edge gives the field across a layer only if the cosine of its angle to the layer's normal is
/// at least this. Some axis always meets that.
const LEAST_COSINE: f64 = 0.5;

/// A piece of an edge whose field the nodes may not show.
pub(super) struct EdgePiece {
    /// The open part of the edge that holds it.
    pub part: CutEdge,
    /// Its permittivity over the mean of the part.
    ratio: f64,
    /// The normal of the surface that bounds it.
    normal: Point,
    /// A node that gives the components across the edge, and the ratio of this piece's permittivity
    /// to that node's. Without one, the field is taken to lie along the normal.
    neighbour: Option<(usize, f64)>,
}

impl EdgePiece {
    pub(super) fn field(&self, solution: Solution, nodal: &NodalValues) -> Point {
        let (axis, normal) = (self.part.axis, self.normal);
        let along = solution.operator.mean_field(solution.potential, &self.part);
        let Some((node, across)) = self.neighbour else {
            return scale(normal, along / (self.ratio * normal[axis]));
        };
        let (mut means, mut ratios) = (nodal.at(node), [across; 3]);
        (means[axis], ratios[axis]) = (along, self.ratio);
        let normal_field = normal_field(means, ratios, normal);
        std::array::from_fn(|a| means[a] + (1.0 - ratios[a]) * normal[a] * normal_field)
    }
}

/// The piece for a whole cut edge. The largest field there is at least the mean along it.
pub(super) fn piece_of_cut_edge(
    boundary: &Boundary,
    part: &CutEdge,
    surfaces: Surfaces,
) -> EdgePiece {
    let (axis, mut normal) = (part.axis, [0.0; 3]);
    normal[axis] = 1.0;
    if part.is_shortened() && part.ends.iter().all(|&end| boundary.open_node(end).is_none()) {
        let [one, other] = [part.from, part.to].map(|fraction| {
            let mut index = boundary.nodes().index(part.node).map(|i| i as f64);
            index[axis] += fraction;
            surfaces.conductor_normal(axis, index)
        });
        let (cosine, steeper) = stronger((one[axis].abs(), one), (other[axis].abs(), other));
        normal = if cosine >= LEAST_COSINE { steeper } else { normal };
    }
    EdgePiece { part: *part, ratio: 1.0, normal, neighbour: None }
}

/// The dielectric layers on `part` that hold no open node, and whose field is above the part's
/// mean.
pub(super) fn thin_layers(
    operator: &PoissonOperator,
    part: &CutEdge,
    sides: Sides,
) -> Vec<EdgePiece> {
    let crossings: Vec<&Crossing> = sides.interfaces.within(part).collect();
    let (Some(first), Some(last)) = (crossings.first(), crossings.last()) else {
        return Vec::new();
    };
    let [lower, upper] = part.ends.map(|end| operator.boundary.open_node(end));
    let neighbour = lower.zip(Some(first.values[0])).or(upper.zip(Some(last.values[1])));
    let layer = |place: usize| {
        let (crossing, permittivity) = match place.checked_sub(1) {
            Some(before) => (crossings[before], crossings[before].values[1]),
            None => (*first, first.values[0]),
        };
        let ratio = Some(permittivity / operator.permittivity_of(part)).filter(|&it| it < 1.0)?;
        let normal = sides.interfaces.normal(crossing, sides.surfaces);
        let neighbour = neighbour.map(|(node, its_own)| (node, permittivity / its_own));
        (normal[part.axis].abs() >= LEAST_COSINE).then_some(EdgePiece {
            part: *part,
            ratio,
            normal,
            neighbour,
        })
    };
    let places = usize::from(lower.is_some())..crossings.len() + usize::from(upper.is_none());
    places.filter_map(layer).collect()
}
