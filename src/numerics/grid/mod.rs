//! The tensor-product grid, boxes of its indices, and arrays over those boxes.
//!
//! Every grid has three axes in the deck's order (`x, y, z`, or `z, r`); one that the deck
//! lacks has a single node at 0. A periodic axis keeps both of its end nodes.

mod array;
mod axis;
mod decimal;
mod face;
mod grading;
mod index_box;
mod shared_rows;

pub(crate) use array::Array;
pub(crate) use axis::Axis;
pub(crate) use decimal::DecimalPair;
pub(crate) use face::{Face, Side};
pub(crate) use grading::{FineInterval, MOST_GRADED_CELLS};
pub(crate) use index_box::{Index, IndexBox, shifted};
pub(crate) use shared_rows::{RowClasses, SharedRows};

/// A position along the grid's axes, in metres.
pub(crate) type Point = [f64; 3];

/// Positions closer than this fraction of a cell count as the same.
pub(crate) const SNAP: f64 = 1e-6;

/// The radial axis of a cylindrical grid.
pub(crate) const RADIAL: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoordinateSystem {
    Cartesian,
    /// Axes `z, r`; vector components `z, r, phi`.
    Cylindrical,
}

impl CoordinateSystem {
    /// The name used in messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cartesian => "Cartesian",
            Self::Cylindrical => "cylindrical",
        }
    }

    pub(crate) fn axis_names(self) -> [&'static str; 3] {
        match self {
            Self::Cartesian => ["x", "y", "z"],
            Self::Cylindrical => ["z", "r", "phi"],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub axes: [Axis; 3],
    /// How many of the axes the deck has.
    pub dimensions: usize,
    pub system: CoordinateSystem,
    /// The size of the directions that a Cartesian grid lacks: its `depth`, its `area`, or 1.
    pub transverse: f64,
}

impl Grid {
    /// A grid of one to three axes, 1 m long in the directions that it lacks.
    pub(crate) fn new(system: CoordinateSystem, axes: &[Axis]) -> Self {
        Self {
            axes: std::array::from_fn(|axis| axes.get(axis).cloned().unwrap_or(Axis::ABSENT)),
            dimensions: axes.len(),
            system,
            transverse: 1.0,
        }
    }

    pub(crate) fn nodes(&self) -> IndexBox {
        IndexBox::of_shape(self.axes.each_ref().map(|axis| axis.cells + 1))
    }

    /// One for each of the deck's axes.
    pub(crate) fn cell_counts(&self) -> Vec<usize> {
        self.axes[..self.dimensions].iter().map(|axis| axis.cells).collect()
    }

    /// Whether the cells are equal along each axis.
    pub(crate) fn is_uniform(&self) -> bool {
        self.axes.iter().all(|axis| axis.uniform_cell_size().is_some())
    }

    /// The sides of the cell that holds a point, with 0 for an axis that the grid lacks.
    pub(crate) fn cell_sizes_at(&self, point: Point) -> [f64; 3] {
        std::array::from_fn(|axis| self.axes[axis].cell_size_at(point[axis]))
    }

    pub(crate) fn position(&self, node: Index) -> Point {
        std::array::from_fn(|axis| self.axes[axis].node(node[axis]))
    }

    /// The point at a fractional index.
    pub(crate) fn at(&self, index: Point) -> Point {
        std::array::from_fn(|axis| self.axes[axis].at(index[axis]))
    }

    /// The point at a fraction of the edge along `axis` that starts at `node`.
    pub(crate) fn point_on_edge(&self, axis: usize, node: Index, fraction: f64) -> Point {
        let mut point = self.position(node);
        point[axis] = self.axes[axis].at(node[axis] as f64 + fraction);
        point
    }

    /// The fractional index of a point.
    pub(crate) fn index_at(&self, point: Point) -> Point {
        std::array::from_fn(|axis| self.axes[axis].index_at(point[axis]))
    }

    /// The coordinates of a box of nodes, axis by axis.
    pub(crate) fn coordinates(&self, nodes: IndexBox) -> [Vec<f64>; 3] {
        std::array::from_fn(|axis| nodes.range(axis).map(|i| self.axes[axis].node(i)).collect())
    }

    /// See [`Axis::drawn_at`].
    pub(crate) fn drawn_at(&self, point: Point) -> Point {
        std::array::from_fn(|axis| self.axes[axis].drawn_at(point[axis]))
    }

    pub(crate) fn axis_name(&self, axis: usize) -> &'static str {
        self.system.axis_names()[axis]
    }

    pub(crate) fn is_radial(&self, axis: usize) -> bool {
        self.system == CoordinateSystem::Cylindrical && axis == RADIAL
    }

    /// Whether `face` is the line r = 0, which is no boundary.
    pub(crate) fn is_symmetry_axis(&self, face: Face) -> bool {
        self.is_radial(face.axis) && face.side == Side::Lower && self.axes[RADIAL].lower == 0.0
    }

    /// The boxes that hold the same nodes as `nodes` at the other end of each periodic axis.
    /// `nodes` itself is not among them.
    pub(crate) fn periodic_images(&self, nodes: IndexBox) -> Vec<IndexBox> {
        let mut boxes = vec![nodes];
        for axis in (0..3).filter(|&axis| self.axes[axis].periodic) {
            let last = self.axes[axis].cells;
            for known in boxes.clone() {
                for (end, opposite) in [(0, last), (last, 0)] {
                    if known.range(axis).contains(&end) {
                        boxes.push(known.with_range(axis, opposite..opposite + 1));
                    }
                }
            }
        }
        boxes.split_off(1)
    }

    /// The faces that need a boundary condition.
    pub(crate) fn walls(&self) -> impl Iterator<Item = Face> {
        (0..self.dimensions)
            .filter(|&axis| !self.axes[axis].periodic)
            .flat_map(|axis| Side::BOTH.map(|side| Face { axis, side }))
            .filter(|&face| !self.is_symmetry_axis(face))
    }

    /// The deck's word for a face, such as `lower_x`.
    pub(crate) fn face_name(&self, face: Face) -> String {
        let side = match face.side {
            Side::Lower => "lower",
            Side::Upper => "upper",
        };
        format!("{side}_{}", self.axis_name(face.axis))
    }
}
