//! The grid continued past its periodic faces and its mirrors, so that a neighbourhood looks the
//! same there as anywhere else.

use crate::numerics::grid::{Face, Grid, Index, Point, Side};

/// A node of the unfolded grid, or the edge that starts there.
pub(super) type Site = [isize; 3];

pub(super) fn site_of(node: Index) -> Site {
    node.map(|index| index as isize)
}

pub(super) fn stepped(mut site: Site, axis: usize, by: isize) -> Site {
    site[axis] += by;
    site
}

#[derive(Clone, Copy)]
pub(super) struct UnfoldedGrid<'a> {
    pub grid: &'a Grid,
    /// The faces that no flux passes.
    pub mirrors: &'a [Face],
    pub open_faces: &'a [Face],
}

impl UnfoldedGrid<'_> {
    /// The grid's node that a site is an image of. Beyond a wall there is none.
    pub(super) fn node(&self, site: Site) -> Option<Index> {
        Some([self.fold(0, site[0])?, self.fold(1, site[1])?, self.fold(2, site[2])?])
    }

    /// The same for an edge along `axis`, given by its lower node.
    pub(super) fn edge(&self, axis: usize, site: Site) -> Option<Index> {
        let (mut node, end) = (self.node(site)?, self.fold(axis, site[axis] + 1)?);
        if !self.grid.axes[axis].periodic {
            node[axis] = node[axis].min(end);
        }
        Some(node)
    }

    /// The length of the edge along `axis` that starts at a site.
    pub(super) fn length(&self, axis: usize, site: Site) -> Option<f64> {
        Some(self.grid.axes[axis].cell_size(self.edge(axis, site)?[axis]))
    }

    /// The image of a vector on the grid's edge that [`Self::edge`] gives.
    pub(super) fn image(&self, vector: Point, axis: usize, site: Site) -> Point {
        std::array::from_fn(|other| {
            let (extent, end) = (&self.grid.axes[other], site[other] + isize::from(other == axis));
            let is_beyond = site[other] < 0 || end > extent.cells as isize;
            if is_beyond && !extent.periodic { -vector[other] } else { vector[other] }
        })
    }

    /// The sites within one step of this one along every axis, itself included.
    pub(super) fn block(&self, [i, j, k]: Site) -> impl Iterator<Item = Site> + use<> {
        let depth = isize::from(self.grid.dimensions > 2);
        (i - 1..=i + 1).flat_map(move |i| {
            (j - 1..=j + 1).flat_map(move |j| (k - depth..=k + depth).map(move |k| [i, j, k]))
        })
    }

    /// The axis and the start of each edge of the cells around a site.
    pub(super) fn edges_around(&self, site: Site) -> impl Iterator<Item = (usize, Site)> + use<> {
        let dimensions = self.grid.dimensions;
        let edges = move |start: Site| (0..dimensions).map(move |axis| (axis, start));
        self.block(site).flat_map(edges).filter(move |&(axis, start)| start[axis] <= site[axis])
    }

    /// Whether a step from one site to another leaves an Open face.
    pub(super) fn leaves_open_face(&self, from: Site, to: Site) -> bool {
        self.open_faces.iter().any(|&face| {
            let layer = self.grid.nodes().face(face).lower[face.axis] as isize;
            from[face.axis] == layer && to[face.axis] != layer
        })
    }

    fn fold(&self, axis: usize, index: isize) -> Option<usize> {
        let extent = &self.grid.axes[axis];
        let (cells, is_mirror) =
            (extent.cells as isize, |side| self.mirrors.contains(&Face { axis, side }));
        match index {
            _ if extent.periodic => Some(index.rem_euclid(cells) as usize),
            _ if (0..=cells).contains(&index) => Some(index as usize),
            ..0 if is_mirror(Side::Lower) => self.fold(axis, -index),
            0.. if is_mirror(Side::Upper) => self.fold(axis, 2 * cells - index),
            _ => None,
        }
    }
}
