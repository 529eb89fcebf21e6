//! The finite-volume operator: a conductance on each edge and a control volume at each node.
//!
//! A conductance is `eps_r * area / length`. Everything here is one rank's share, so in a halo it
//! lacks what the neighbour's cells contribute.

use std::ops::Range;

use super::boundary_nodes::Boundary;
use super::cut_edges::CutEdge;
use super::exterior::Exterior;
use super::metric::GridMetric;
use super::permittivity::EdgePermittivity;
use super::sharp::SharpSurfaces;
use super::values::Values;
use crate::numerics::grid::Index;
use crate::numerics::parallel::Partition;

/// The relative permittivity wherever the operator needs it.
pub(crate) struct Permittivity {
    /// For each axis, the mean around the edge that starts at each node.
    pub edges: [EdgePermittivity; 3],
    /// The mean along each of [`Boundary::cut_segments`].
    pub cut_segments: Values,
    /// For each flux patch, the mean over the area of each of its nodes.
    pub walls: Vec<Values>,
    /// The cross terms that go with `edges`, if any surface is treated as sharp.
    pub sharp: Option<SharpSurfaces>,
}

impl Permittivity {
    pub(crate) fn uniform(boundary: &Boundary, value: f64) -> Self {
        let values = Values::Uniform(value);
        Self {
            edges: [(); 3].map(|()| EdgePermittivity::Uniform(value)),
            walls: vec![values.clone(); boundary.flux_patches.len()],
            cut_segments: values,
            sharp: None,
        }
    }
}

/// How a cut edge changes the control volume of a node beside a conductor. The node's volume
/// reaches to the middle of the open part. The space charge beyond that is counted with the
/// conductor.
pub(super) struct CutCellVolume {
    pub node: usize,
    /// What is added to the node's regular volume. It may be negative.
    pub node_change: f64,
    pub electrode: usize,
    /// The volume between the middle of the open part and the conductor.
    pub electrode_share: f64,
}

pub(crate) struct PoissonOperator {
    pub boundary: Boundary,
    pub(super) metric: GridMetric,
    pub(super) permittivity: Permittivity,
    pub(super) cut_cell_volumes: Vec<CutCellVolume>,
    pub(super) exterior: Option<Exterior>,
    /// One for each of the boundary's cut edges.
    cut_edge_weights: Vec<CutEdgeWeights>,
}

struct CutEdgeWeights {
    permittivity: f64,
    conductance: f64,
}

impl PoissonOperator {
    /// This is collective.
    pub(crate) fn new(boundary: Boundary, permittivity: Permittivity) -> Self {
        let metric = GridMetric::new(boundary.grid(), boundary.nodes());
        let cut_cell_volumes = boundary
            .cut_edges
            .iter()
            .filter_map(|edge| cut_cell_volume(&boundary, &metric, edge))
            .collect();
        let mut operator = Self {
            exterior: Exterior::of(&boundary),
            boundary,
            metric,
            permittivity,
            cut_cell_volumes,
            cut_edge_weights: Vec::new(),
        };
        operator.weigh_cut_edges();
        operator
    }

    pub(crate) fn set_permittivity(&mut self, permittivity: Permittivity) {
        self.permittivity = permittivity;
        self.weigh_cut_edges();
    }

    fn weigh_cut_edges(&mut self) {
        let mut cut_count = 0;
        let weigh = |edge: &CutEdge| {
            let &CutEdge { axis, node, from, to, .. } = edge;
            let permittivity = if edge.is_shortened() {
                cut_count += 1;
                self.permittivity.cut_segments.at(cut_count - 1)
            } else {
                self.permittivity.edges[axis].at(node)
            };
            let index = self.boundary.nodes().index(node);
            let conductance = permittivity * self.metric.conductance(axis, index, from, to);
            CutEdgeWeights { permittivity, conductance }
        };
        self.cut_edge_weights = self.boundary.cut_edges.iter().map(weigh).collect();
    }

    /// Of the grid that the linear solver sees, which includes any hidden layers.
    pub(super) fn solver_partition(&self) -> &Partition {
        self.exterior.as_ref().map_or(&self.boundary.partition, |exterior| &exterior.partition)
    }

    /// The index of the deck's first node in that grid.
    pub(super) fn solver_origin(&self) -> Index {
        self.exterior.as_ref().map_or([0; 3], |exterior| exterior.origin)
    }

    pub(super) fn axes(&self) -> Range<usize> {
        0..self.boundary.grid().dimensions
    }

    /// Each cut edge with its conductance.
    pub(super) fn cut_edge_conductances(&self) -> impl Iterator<Item = (&CutEdge, f64)> {
        self.boundary.cut_edges.iter().zip(self.cut_edge_weights.iter().map(|it| it.conductance))
    }

    /// Each cut edge with its permittivity.
    pub(super) fn cut_edge_permittivities(&self) -> impl Iterator<Item = (&CutEdge, f64)> {
        self.boundary.cut_edges.iter().zip(self.cut_edge_weights.iter().map(|it| it.permittivity))
    }

    /// The mean permittivity of a regular edge, or of a cut edge.
    pub(super) fn permittivity_of(&self, part: &CutEdge) -> f64 {
        let key = |edge: &CutEdge| (edge.axis, edge.node, edge.from);
        if !part.is_shortened() {
            return self.permittivity.edges[part.axis].at(part.node);
        }
        let place = self.boundary.cut_edges.partition_point(|other| key(other) < key(part));
        self.cut_edge_weights[place].permittivity
    }

    pub(super) fn row_count(&self) -> usize {
        self.boundary.nodes().len() / self.metric.row_length()
    }

    /// The offsets of a row's nodes.
    pub(super) fn row(&self, row: usize) -> Range<usize> {
        let length = self.metric.row_length();
        row * length..(row + 1) * length
    }

    /// The conductances of a row's edges along `axis`, with 0 for those that are not regular.
    pub(super) fn links(&self, axis: usize, row: usize) -> impl Iterator<Item = f64> {
        let permittivity = self.permittivity.edges[axis].in_row(row);
        let regular = self.boundary.regular_edges(axis, self.row(row));
        self.metric.conductances(axis, row).zip(regular).enumerate().map(
            move |(column, (in_vacuum, regular))| {
                let link = in_vacuum * permittivity(column);
                if regular { link } else { 0.0 }
            },
        )
    }

    /// Each neighbour that a regular edge joins to `node`, with the edge's conductance.
    pub(super) fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let nodes = self.boundary.nodes();
        let index = nodes.index(node);
        self.axes().flat_map(move |axis| {
            let stride = nodes.strides()[axis];
            let below = (index[axis] > nodes.lower[axis]).then(|| node - stride);
            let above = (index[axis] + 1 < nodes.upper[axis]).then(|| node + stride);
            below.into_iter().chain(above).filter_map(move |neighbour| {
                let edge = node.min(neighbour);
                let in_vacuum = self.metric.conductance(axis, nodes.index(edge), 0.0, 1.0);
                let conductance = in_vacuum * self.permittivity.edges[axis].at(edge);
                self.boundary.is_regular(axis, edge).then_some((neighbour, conductance))
            })
        })
    }
}

fn cut_cell_volume(
    boundary: &Boundary,
    metric: &GridMetric,
    edge: &CutEdge,
) -> Option<CutCellVolume> {
    let &CutEdge { axis, from, to, ends, .. } = edge;
    let index = boundary.nodes().index(edge.node);
    let volume = |from, to| metric.volume_along(axis, index, from, to);
    let middle = (from + to) / 2.0;
    let (node, conductor, node_change, electrode_share) =
        match ends.map(|end| boundary.open_node(end)) {
            [Some(node), None] => (node, ends[1], volume(0.5, middle), volume(middle, to)),
            [None, Some(node)] => (node, ends[0], volume(middle, 0.5), volume(from, middle)),
            _ => return None,
        };
    let electrode = boundary.electrode_of(conductor)?;
    Some(CutCellVolume { node, node_change, electrode, electrode_share })
}
