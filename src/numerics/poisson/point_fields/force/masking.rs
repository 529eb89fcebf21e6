//! The force at the line where a conductor stands on a flat interface.
//!
//! An edge's mean permittivity leaves out what lies in a conductor. So it changes along the
//! interface where the conductor ends, though the materials do not. The discrete stress has a force
//! at each such change, as on a dielectric. That force moves with the conductor, and is its own.

use super::charge::force_axes;
use super::site::{ends_of, relative_resistivity};
use crate::numerics::grid::{Grid, Index, Point, SNAP};
use crate::numerics::poisson::EPSILON0;
use crate::numerics::poisson::metric::GridMetric;
use crate::numerics::poisson::point_fields::neighbourhood::{
    Neighbourhood, Node, around, stepped, wrapped,
};
use crate::numerics::poisson::point_fields::remote::{Potentials, Source};
use crate::numerics::poisson::scene::cell_size;

/// The nodes around an edge's lower node that decide about it, below and above.
pub(super) const WINDOW: [usize; 2] = [1, 2];

/// Two parallel edges that are neighbours along an axis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EdgePair {
    /// The lower node of the first.
    pub node: Index,
    pub edge_axis: usize,
    pub axis: usize,
}

/// A term of the force along an axis: a factor times the falls in potential across two pairs.
pub(super) struct Product {
    axis: usize,
    factor: f64,
    drops: [[Source; 2]; 2],
}

impl Product {
    pub(super) fn force(&self, potentials: &Potentials) -> Point {
        let [one, other] = self.drops.map(|[from, to]| potentials.at(from) - potentials.at(to));
        std::array::from_fn(|axis| if axis == self.axis { self.factor * one * other } else { 0.0 })
    }
}

impl EdgePair {
    /// Those that hold an edge of one of the cells around a cut edge.
    pub(super) fn around(grid: &Grid, cut: Node, cut_axis: usize) -> Vec<Self> {
        let mut pairs = Vec::new();
        for node in around(grid, cut, [1, 1]).filter(|node| node[cut_axis] >= cut[cut_axis]) {
            for edge_axis in (0..grid.dimensions).filter(|&it| node[it] <= cut[it]) {
                for axis in force_axes(grid) {
                    let firsts = [stepped(node, axis, -1), node].into_iter();
                    pairs.extend(
                        firsts.filter_map(|it| {
                            Some(Self { node: wrapped(grid, it)?, edge_axis, axis })
                        }),
                    );
                }
            }
        }
        pairs
    }

    pub(super) fn first(&self) -> Node {
        self.node.map(|at| at as isize)
    }

    /// The force -E²/2 grad ε between the two, unless the materials truly change there. `metric`
    /// is that of the whole grid.
    pub(super) fn products(
        &self,
        grid: &Grid,
        metric: &GridMetric,
        neighbourhood: &Neighbourhood,
    ) -> Vec<Product> {
        let Self { node, edge_axis, axis } = *self;
        let edges = [0, 1].map(|by| neighbourhood.edge(stepped(self.first(), axis, by), edge_axis));
        let [Some(first), Some(second)] = edges.map(ends_of) else { return Vec::new() };
        let mut pieces = edges.into_iter().flatten();
        if pieces.all(|it| it.mean_permittivity == edges[0][0].mean_permittivity)
            || !self.is_level(grid, neighbourhood)
        {
            return Vec::new();
        }
        let at = self.first()[axis];
        let cells = if axis == edge_axis { [at + 1; 2] } else { [at - 1, at] };
        let span: f64 = cells.iter().map(|&cell| cell_size(&grid.axes[axis], cell)).sum();
        let factor = EPSILON0 * metric.conductance(edge_axis, node, 0.0, 1.0) / span;
        let mut products = Vec::new();
        for (pieces, other, sign) in [(edges[0], second, 1.0), (edges[1], first, -1.0)] {
            for part in pieces.split_inclusive(|piece| piece.ends[1].is_some()) {
                let span = [part[0].span[0], part[part.len() - 1].span[1]];
                let permittivity = part[0].mean_permittivity * relative_resistivity(pieces, span);
                let factor = sign * factor * permittivity;
                products.extend(ends_of(part).map(|own| Product {
                    axis,
                    factor,
                    drops: [own, other],
                }));
            }
        }
        products
    }

    /// Whether the materials nearby stay the same along the axis.
    fn is_level(&self, grid: &Grid, neighbourhood: &Neighbourhood) -> bool {
        let axis = self.axis;
        let interfaces = |node, axis| {
            neighbourhood
                .edge(node, axis)
                .iter()
                .filter(|it| it.ends[1].is_none())
                .map(|it| it.span[1])
        };
        around(grid, self.first(), [1, 1]).all(|node| {
            let next = stepped(node, axis, 1);
            let line = || [node, next].into_iter().flat_map(|it| neighbourhood.edge(it, axis));
            let is_uniform = line()
                .zip(line().skip(1))
                .all(|(one, other)| one.permittivity == other.permittivity);
            is_uniform
                && (0..grid.dimensions).filter(|&it| it != axis).all(|across| {
                    interfaces(node, across)
                        .zip(interfaces(next, across))
                        .all(|(one, other)| (one - other).abs() < SNAP)
                })
        })
    }
}
