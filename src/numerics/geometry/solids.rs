//! A set of solids, indexed so that a line is tested only against those near it.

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
