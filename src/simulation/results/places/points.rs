//! A set of points, as formulas see it and as the numerics do.

use crate::numerics::grid::{IndexBox, Point};
use crate::numerics::parallel::Partition;
use crate::numerics::poisson::{Quadrature, Sample, point_number};

/// This rank's points of a place. A node in a halo is a point on both ranks, each with its own
/// share of the weight.
#[derive(Default)]
pub(crate) struct SamplePoints {
    pub positions: Vec<Point>,
    /// Volumes or areas. A point that only serves to find a largest value has 0.
    pub weights: Vec<f64>,
    /// Empty, but on a surface.
    pub normals: Vec<Point>,
    numbers: Vec<u64>,
    /// The offsets of the first points, which are nodes.
    pub(super) nodes: Vec<usize>,
    /// The other points, unless they replace nodes.
    pub(super) samples: Vec<Sample>,
    /// In a set of nodes only: for each sample, the place of the node that it stands for.
    replaced: Option<Vec<usize>>,
    /// The electrode, if all the points lie on one.
    pub(super) electrode: Option<usize>,
}

impl SamplePoints {
    pub(super) fn of_quadrature(partition: &Partition, rule: Quadrature, is_surface: bool) -> Self {
        let (nodes, weights) = rule.nodes.into_iter().unzip();
        let mut points = Self { weights, ..Self::at_nodes(partition, nodes) };
        for it in rule.samples {
            points.positions.push(it.sample.position(&partition.grid));
            points.weights.push(it.weight);
            points.normals.extend(is_surface.then_some(it.normal));
            points.numbers.push(it.number);
            points.samples.push(it.sample);
        }
        points
    }

    /// `on_surfaces` has the offset in `region` of each node on or beside a surface.
    pub(super) fn of_region(
        partition: &Partition,
        region: IndexBox,
        on_surfaces: Vec<(usize, Sample)>,
    ) -> Self {
        let nodes = region.indices().map(|node| partition.nodes.offset(node)).collect();
        let (replaced, samples) = on_surfaces.into_iter().unzip();
        let weights = vec![0.0; region.len()];
        Self { weights, samples, replaced: Some(replaced), ..Self::at_nodes(partition, nodes) }
    }

    pub(super) fn of_position(position: Point, sample: Sample) -> Self {
        let (positions, samples) = (vec![position], vec![sample]);
        Self { positions, weights: vec![1.0], numbers: vec![0], samples, ..Self::default() }
    }

    fn at_nodes(Partition { grid, nodes: all, .. }: &Partition, nodes: Vec<usize>) -> Self {
        let used = around(*all, &nodes);
        let (coordinates, lower) = (grid.coordinates(used), used.lower);
        let indices = || nodes.iter().map(|&node| all.index(node));
        let position = |index: [usize; 3]| {
            std::array::from_fn(|axis| coordinates[axis][index[axis] - lower[axis]])
        };
        Self {
            positions: indices().map(position).collect(),
            numbers: indices().map(|index| point_number(grid, index, 0)).collect(),
            nodes,
            ..Self::default()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.positions.len()
    }

    /// For each point a number below 2^53, which tells it from the others on any number of ranks.
    pub(crate) fn numbers(&self) -> Vec<u64> {
        self.numbers.clone()
    }

    /// Puts the values at the nodes and at the samples in the order of the points.
    pub(super) fn joined(&self, mut at_nodes: Vec<f64>, at_samples: Vec<f64>) -> Vec<f64> {
        match &self.replaced {
            Some(places) => {
                places.iter().zip(at_samples).for_each(|(&place, it)| at_nodes[place] = it)
            }
            None => at_nodes.extend(at_samples),
        }
        at_nodes
    }
}

/// The smallest box around some nodes.
fn around(all: IndexBox, nodes: &[usize]) -> IndexBox {
    let mut found = IndexBox { lower: all.upper, upper: all.lower };
    for index in nodes.iter().map(|&node| all.index(node)) {
        found.lower = std::array::from_fn(|axis| found.lower[axis].min(index[axis]));
        found.upper = std::array::from_fn(|axis| found.upper[axis].max(index[axis] + 1));
    }
    found
}
