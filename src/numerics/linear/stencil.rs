//! The matrix that every solver takes: a network of conductances on a box of nodes.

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
    pub links: [Vec<f64>; 3],
    /// The conductance from each node to all fixed potentials. With none, `A` is singular.
    pub ground: Vec<f64>,
    /// A row's weight in a norm: its diagonal without cut edges, divided by its diagonal with them.
    /// On a graded grid, the solvers replace it by the inverse of the diagonal.
    pub weights: Vec<f32>,
    /// Set where the fast Poisson solver applies.
    pub uniform: Option<UniformBox>,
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
