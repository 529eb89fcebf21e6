//! A solved field, and its central differences.

use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use crate::numerics::grid::Axis;

/// A potential, with the operator and the sources that gave it.
#[derive(Clone, Copy)]
pub(crate) struct Solution<'a> {
    pub operator: &'a PoissonOperator,
    pub sources: &'a SourceTerms,
    pub potential: &'a Potential,
}

impl Solution<'_> {
    /// The field along `axis` at a node. It is meaningless on the box's two faces across `axis`.
    pub(super) fn central_difference(&self, axis: usize, node: usize) -> f64 {
        let (boundary, phi) = (&self.operator.boundary, &self.potential.nodes.values[..]);
        let (nodes, extent) = (boundary.nodes(), &boundary.grid().axes[axis]);
        let stride = nodes.strides()[axis];
        let (below, above) =
            (phi[node.saturating_sub(stride)], phi[(phi.len() - 1).min(node + stride)]);
        if let Some(size) = extent.uniform_cell_size() {
            return 0.5 / size * (below - above);
        }
        let [lower, upper] = graded_factors(extent, nodes.index(node)[axis]);
        lower * (below - phi[node]) + upper * (phi[node] - above)
    }

    /// The same for the nodes from `first` on.
    pub(super) fn central_differences(&self, axis: usize, first: usize, out: &mut [f64]) {
        let (boundary, phi) = (&self.operator.boundary, &self.potential.nodes.values[..]);
        let (nodes, extent) = (boundary.nodes(), &boundary.grid().axes[axis]);
        let stride = nodes.strides()[axis];
        // Only the nodes that have both neighbours in the array go in bulk.
        let all = first..first + out.len();
        let from = stride.clamp(all.start, all.end);
        let to = (phi.len() - stride).clamp(from, all.end);
        for node in (all.start..from).chain(to..all.end) {
            out[node - first] = self.central_difference(axis, node);
        }
        let (out, first) = (&mut out[from - first..to - first], from);
        if out.is_empty() {
            return;
        }
        let sides = phi[first - stride..].iter().zip(&phi[first + stride..]);
        if let Some(size) = extent.uniform_cell_size() {
            let (factor, each) = (0.5 / size, out.iter_mut().zip(sides));
            return each.for_each(|(e, (below, above))| *e = factor * (below - above));
        }
        // The factors are the same for a run of `stride` nodes.
        let (mut index, mut left) = (nodes.index(first)[axis], stride - first % stride);
        let mut factors = graded_factors(extent, index);
        for ((e, (below, above)), own) in out.iter_mut().zip(sides).zip(&phi[first..]) {
            if left == 0 {
                index = if index + 1 < nodes.upper[axis] { index + 1 } else { nodes.lower[axis] };
                (factors, left) = (graded_factors(extent, index), stride);
            }
            *e = factors[0] * (below - own) + factors[1] * (own - above);
            left -= 1;
        }
    }
}

/// What the falls in potential along the edges below and above a node are multiplied by. They
/// interpolate linearly between the middles of the two, which is second order on unequal cells.
fn graded_factors(extent: &Axis, node: usize) -> [f64; 2] {
    let [below, above] = [node.saturating_sub(1), node].map(|cell| extent.cell_size(cell));
    let scale = (below * above * (below + above)).recip();
    [above * above * scale, below * below * scale]
}
