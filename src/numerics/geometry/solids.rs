//! A set of solids, indexed so that a line is tested only against those near it.

use std::array::from_fn;
use std::sync::Arc;

use smallvec::SmallVec;

use super::bvh::Bvh;
use super::{Bounds, Line, Solid};
use crate::numerics::grid::{Grid, Point, SNAP};

pub(crate) struct Solids {
    solids: Vec<Arc<Solid>>,
    tree: Bvh<usize>,
}

impl Solids {
    pub(crate) fn new(solids: Vec<Arc<Solid>>) -> Self {
        let tree = Bvh::new((0..solids.len()).collect(), |&place| solids[place].bounds());
        Self { solids, tree }
    }

    /// Whether a point is inside one of them, or on its surface.
    pub(crate) fn contains(&self, grid: &Grid, point: Point) -> bool {
        let cell = grid.axes[0].cell_size_at(point[0]);
        let range = [-SNAP * cell, SNAP * cell];
        !self.spans(&Line { origin: point, direction: [1.0, 0.0, 0.0], range, cell }).is_empty()
    }

    /// Those whose bounds overlap a box, and perhaps others.
    pub(crate) fn near(&self, bounds: Bounds) -> Vec<&Solid> {
        self.indices_near(bounds).into_iter().map(|place| &*self.solids[place]).collect()
    }

    /// The pairs of solids that `is_wanted` and that meet on a line along an axis, through the middle
    /// of what their bounds share within the grid. Each comes with a point of both.
    pub(crate) fn contacts(
        &self,
        grid: &Grid,
        is_wanted: impl Fn([usize; 2]) -> bool,
    ) -> Vec<([usize; 2], Point)> {
        let in_grid = |place: usize| {
            self.solids[place].bounds().intersection(Bounds::of_nodes(grid, grid.nodes()))
        };
        let contact = |pair: [usize; 2]| {
            let shared = Some(in_grid(pair[0]).intersection(in_grid(pair[1])))
                .filter(|it| it.overlaps(it))?;
            let origin = shared.at([0.5; 3]);
            (0..grid.dimensions).find_map(|axis| {
                let direction = from_fn(|other| f64::from(other == axis));
                let range = [shared.lower, shared.upper].map(|end| end[axis] - origin[axis]);
                let line = Line {
                    origin,
                    direction,
                    range,
                    cell: grid.axes[axis].cell_size_at(origin[axis]),
                };
                let [one, other] = pair.map(|place| self.solids[place].spans(&line));
                let [from, _] = one.intersection(&other).into_iter().next()?;
                Some((pair, line.at(from)))
            })
        };
        let pairs = (0..self.solids.len()).flat_map(|one| {
            self.indices_near(in_grid(one)).into_iter().map(move |other| [one, other])
        });
        pairs.filter(|&pair| pair[0] < pair[1] && is_wanted(pair)).filter_map(contact).collect()
    }

    pub(super) fn indices_near(&self, bounds: Bounds) -> Vec<usize> {
        let mut found = Vec::new();
        self.tree.visit_where(|it| it.overlaps(&bounds), |&place| found.push(place));
        found
    }

    /// Each span along which the line is inside a solid, paired with that solid's index. They are
    /// sorted by index.
    pub(crate) fn spans(&self, line: &Line) -> SmallVec<[(usize, [f64; 2]); 4]> {
        let mut found = SmallVec::new();
        self.tree.visit_near(line, 0.0, |&place| {
            found.extend(self.solids[place].spans(line).into_iter().map(|span| (place, span)));
        });
        found.sort_by_key(|&(place, _)| place);
        found
    }
}
