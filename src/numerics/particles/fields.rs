//! The fields on the nodes, as the particles are given them.

use rayon::prelude::*;
use smallvec::SmallVec;

use crate::numerics::grid::{Array, Point};
use crate::numerics::poisson::Values;

/// The components of each field at the domain's nodes, along the grid's axes.
#[derive(Clone, Copy)]
pub(crate) struct GatheredFields<'a> {
    pub electric: ElectricNodes<'a>,
    pub magnetic: Option<&'a [Values; 3]>,
    pub dielectrics: Option<DielectricCells<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum ElectricNodes<'a> {
    Arrays(&'a [Array; 3]),
    /// Works out the field at a node when it is asked, which suits a few particles on a large grid.
    OnDemand(&'a (dyn Fn(usize) -> Point + Sync)),
}

/// The cells that a dielectric's surface crosses, in which the gather is one-sided.
#[derive(Clone, Copy)]
pub(crate) struct DielectricCells<'a> {
    /// Indexed by each cell's lower node.
    pub is_crossed: &'a [bool],
    pub sides: &'a dyn DielectricSides,
}

/// The electric and then the magnetic components at a node.
pub(super) type NodeFields = [f64; 6];

impl GatheredFields<'_> {
    #[inline]
    pub(super) fn at(&self, node: usize) -> NodeFields {
        let [a, b, c] = match self.electric {
            ElectricNodes::Arrays([a, b, c]) => [a.values[node], b.values[node], c.values[node]],
            ElectricNodes::OnDemand(at_node) => at_node(node),
        };
        let [d, e, f] =
            self.magnetic.map_or([0.0; 3], |[d, e, f]| [d.at(node), e.at(node), f.at(node)]);
        [a, b, c, d, e, f]
    }

    /// Puts each node's components side by side, so that a particle reads few cache lines.
    pub(super) fn interleave(&self, nodes: usize, into: &mut Vec<NodeFields>) {
        (0..nodes).into_par_iter().map(|node| self.at(node)).collect_into_vec(into);
    }
}

pub(crate) type PerCorner<T> = SmallVec<[T; 8]>;

/// What a particle needs to know in a cell that a dielectric's surface crosses. Cells and corners
/// are offsets into the box of nodes.
pub(crate) trait DielectricSides: Sync {
    /// The field on the point's own side, where the potentials are good enough for a fit.
    fn fitted_field(&self, cell: usize, point: Point) -> Option<Point>;

    /// The ratio of each corner's permittivity to the point's: exactly 1 on the point's own side,
    /// and NaN in a conductor.
    fn ratios(&self, cell: usize, point: Point, corners: &[usize]) -> PerCorner<f64>;

    /// The unit normal of the surface that is nearest to the point.
    fn normal_near(&self, cell: usize, point: Point) -> Point;
}
