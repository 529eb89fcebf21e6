//! The matrix that every solver takes: a network of conductances on a box of nodes.

use crate::numerics::grid::{IndexBox, SharedRows};

/// `(A x)_i = ground_i x_i + Σ link_ij (x_i - x_j)`, which is symmetric. A *link* is the
/// conductance between two neighbouring nodes.
///
/// A node of weight 0 is not an unknown: it has no links and no ground, and `x` and `b` are 0
/// there. Conductances are scaled so that the largest diagonal without cut edges is 1.
#[derive(Clone, Debug)]
pub(crate) struct Stencil {
    /// Nodes along each axis, the last fastest. An axis that the grid lacks has one.
    pub shape: [usize; 3],
    /// Whether the last node of an axis links to its first.
    pub periodic: [bool; 3],
    /// For each axis, the distance from each node to the next, which tells multigrid what to
    /// coarsen first. The last node has none, unless the axis is periodic or goes on to another rank.
    pub cell_sizes: [Vec<f64>; 3],
    /// The conductance from each node to the next along an axis; empty for an axis of one node.
    /// From the last node it leads to the first, and is 0 unless the axis is periodic.
    pub links: [SharedRows; 3],
    /// The conductance from each node to all fixed potentials. With none, `A` is singular.
    pub ground: SharedRows,
    /// A row's weight in a norm: its diagonal without cut edges, divided by its diagonal with them.
    /// On a graded grid, the solvers replace it by the inverse of the diagonal.
    pub weights: Vec<f32>,
    /// Set where the fast Poisson solver applies.
    pub uniform: Option<UniformBox>,
}

impl Stencil {
    /// The length of the rows of `links` and `ground`. They run along the last axis that has more
    /// than one node.
    pub(crate) fn row_len(shape: [usize; 3]) -> usize {
        shape.into_iter().rfind(|&count| count > 1).unwrap_or(1)
    }

    pub(super) fn len(&self) -> usize {
        self.ground.len()
    }

    pub(super) fn is_singular(&self) -> bool {
        self.ground.stored().iter().all(|&ground| ground == 0.0)
    }

    /// Arrays that hold every link and every conductance to ground, in no order.
    pub(super) fn conductances(&self) -> impl Iterator<Item = &[f64]> {
        self.links.iter().chain([&self.ground]).map(SharedRows::stored)
    }

    /// The axes that have more than one node.
    pub(super) fn axes(&self) -> impl Iterator<Item = usize> + use<> {
        let shape = self.shape;
        (0..3).filter(move |&axis| shape[axis] > 1)
    }

    /// The nodes to which one is linked, each with the conductance.
    pub(super) fn links_of(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let strides = IndexBox::of_shape(self.shape).strides();
        let links = self.axes().flat_map(move |axis| {
            let (stride, count) = (strides[axis], self.shape[axis]);
            let [before, after] = adjacent(node, stride, node / stride % count, count);
            [(before, self.links[axis][before]), (after, self.links[axis][node])]
        });
        links.filter(|&(_, link)| link > 0.0)
    }
}

/// The offsets before and after one that has `position` along an axis of `count` nodes. They always
/// wrap: where the axis is not periodic, the link around its end is 0.
#[inline(always)]
pub(super) fn adjacent(offset: usize, stride: usize, position: usize, count: usize) -> [usize; 2] {
    let last = count - 1;
    [
        if position > 0 { offset - stride } else { offset + last * stride },
        if position < last { offset + stride } else { offset - last * stride },
    ]
}

/// A Cartesian box of one material, with no conductor and one kind of condition on each face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UniformBox {
    /// The link between interior nodes along each axis. It is halved for each Neumann face that
    /// an edge lies in.
    pub links: [f64; 3],
    /// For each axis that is not periodic, whether its first and its last layer are fixed.
    pub fixed_ends: [[bool; 2]; 3],
}
