//! What a file says of a variable: its mesh, where each component's values lie, and its unit.

use std::borrow::Cow;

use super::storage::Storage;
use crate::numerics::grid::{Axis, CoordinateSystem};

pub(crate) struct Variable {
    pub name: String,
    /// In the file, as `dataset` would give it.
    pub path: String,
    /// One to three, in the order x, y, z or z, r. An axis of no cells is left out.
    pub axes: Vec<Axis>,
    /// Which of the three directions each axis runs along: 0 and 2 for a map in x and z.
    pub directions: Vec<usize>,
    /// `None` where the file does not say.
    pub system: Option<CoordinateSystem>,
    /// A vector's are in the order x, y, z or z, r, phi.
    pub(in crate::formats) components: Components,
    pub unit: StatedUnit,
    /// What the file's own lengths were multiplied by to give `axes`.
    pub length_factor: f64,
    /// Where values that are stored like those of nodes are said to belong. Not all uses follow it.
    pub staggering: Option<Staggering>,
    /// How far the values are said to lie from the nodes. No use follows it.
    pub node_offset: Option<Vec<f64>>,
    /// What was left out or assumed, each worded to follow the file's name.
    pub caveats: Vec<String>,
}

pub(in crate::formats) enum Components {
    /// This many in one dataset, all at the same positions.
    Together(usize, Component),
    /// Each has its own dataset. One that the file lacks is 0.
    Apart(Vec<Option<Component>>),
}

#[derive(Clone)]
pub(in crate::formats) struct Component {
    pub storage: Storage,
    /// Along each axis of the variable.
    pub positions: Vec<Positions>,
}

/// Where a component's values lie along one axis.
#[derive(Clone)]
pub(in crate::formats) struct Positions {
    pub mesh: Axis,
    /// 0 for a value at each node. Otherwise each cell has one, this fraction of the way across.
    pub shift: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Staggering {
    Edges,
    Faces,
}

pub(crate) enum StatedUnit {
    /// As written: one unit, or one for each component, with commas between. It may be empty.
    Text(String),
    /// The values are multiplied by the file's own factors as they are read, which gives SI.
    Si {
        /// Those of length, mass, time, current and temperature; `None` if the file does not say.
        powers: Option<[f64; 5]>,
        /// That of the first component for which it is not 1.
        factor: f64,
    },
}

impl Staggering {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Edges => "edges",
            Self::Faces => "faces",
        }
    }
}

impl Positions {
    pub fn nodes(mesh: &Axis) -> Self {
        Self { mesh: mesh.clone(), shift: 0.0 }
    }

    pub fn centres(mesh: &Axis) -> Self {
        Self { mesh: mesh.clone(), shift: 0.5 }
    }

    pub(super) fn are_nodes(&self) -> bool {
        self.shift == 0.0
    }

    pub fn count(&self) -> usize {
        self.mesh.cells + usize::from(self.are_nodes())
    }

    pub(super) fn at(&self, index: usize) -> f64 {
        let node = self.mesh.node(index);
        match self.shift {
            0.0 => node,
            0.5 => node.midpoint(self.mesh.node(index + 1)),
            shift => node + shift * self.mesh.cell_size(index),
        }
    }
}

impl Variable {
    pub(crate) fn component_count(&self) -> usize {
        match &self.components {
            Components::Together(count, _) => *count,
            Components::Apart(each) => each.len(),
        }
    }

    /// Whether the file leaves out this component of a vector.
    pub(crate) fn lacks(&self, component: usize) -> bool {
        matches!(&self.components, Components::Apart(each) if each[component].is_none())
    }

    /// A component, and its index along the component axis of its dataset.
    pub(super) fn component(&self, number: usize) -> (Cow<'_, Component>, usize) {
        let zero = || Component {
            storage: Storage::Constant(0.0),
            positions: self.axes.iter().map(Positions::nodes).collect(),
        };
        match &self.components {
            Components::Together(_, all) => (Cow::Borrowed(all), number),
            Components::Apart(each) => {
                (each[number].as_ref().map_or_else(|| Cow::Owned(zero()), Cow::Borrowed), 0)
            }
        }
    }

    /// Along one axis, for each dataset.
    fn all_positions(&self, axis: usize) -> impl Iterator<Item = &Positions> {
        let (together, apart) = match &self.components {
            Components::Together(_, all) => (Some(all), &[][..]),
            Components::Apart(each) => (None, &each[..]),
        };
        together.into_iter().chain(apart.iter().flatten()).map(move |it| &it.positions[axis])
    }

    /// How many nodes the mesh has along each axis; 1 along those that it lacks.
    pub(crate) fn node_shape(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.axes.get(axis).map_or(1, |axis| axis.cells + 1))
    }

    /// The ends of an axis. A staggered component may add a cell beyond the last node.
    pub(crate) fn extent(&self, axis: usize) -> [f64; 2] {
        let Axis { lower, upper, .. } = self.axes[axis];
        [lower, self.all_positions(axis).map(|it| it.mesh.upper).fold(upper, f64::max)]
    }

    /// Drops last axes that have one value each, as long as there are more than `dimensions`.
    pub(crate) fn flatten_to(&mut self, dimensions: usize) {
        while self.axes.len() > dimensions
            && self.all_positions(self.axes.len() - 1).all(|it| it.count() == 1)
        {
            self.axes.pop();
            self.directions.pop();
        }
    }

    /// The directions of the axes, and then the others in cyclic order.
    pub(crate) fn frame(&self) -> [usize; 3] {
        let first = self.directions[0];
        let second = self.directions.get(1).copied().unwrap_or((first + 1) % 3);
        [first, second, 3 - first - second]
    }
}
