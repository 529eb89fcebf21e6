//! Resamples a stored field at other points, by multilinear interpolation.
//!
//! Copying a window, moving cell data to nodes and interpolating by position are all the same
//! operation, with different [`LinearWeights`]. A *window* is a box of the stored values.

use super::Variable;
use super::error::{Unusable, quoted};
use crate::diagnostic::wording::shape_text;
use crate::numerics::grid::{Array, Axis, Index, IndexBox};

/// How many stored values of one component are in memory at a time.
const MAX_WINDOW_VALUES: usize = 1 << 20;

/// A window may hold this many values more than its target needs. Beyond that, the file must be
/// large enough to hold them.
const SPARE_VALUES: f64 = 1e7;

/// The highest ratio that deflate compression can reach.
const BEST_COMPRESSION: f64 = 1032.0;

/// Interpolation along one axis, between the stored value `first` and the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinearWeights {
    first: usize,
    /// The weight of the next value. It is outside 0..1 between a wall and the nearest cell centre.
    weight: f64,
}

impl LinearWeights {
    pub(super) fn exactly(first: usize) -> Self {
        Self { first, weight: 0.0 }
    }

    /// For a position among increasing coordinates, whose indices run from 0 to `last`.
    fn among(coordinate: impl Fn(usize) -> f64, last: usize, position: f64) -> Self {
        if last == 0 {
            return Self::exactly(0);
        }
        let (mut first, mut next) = (0, last);
        while next - first > 1 {
            let middle = first.midpoint(next);
            if coordinate(middle) <= position {
                first = middle;
            } else {
                next = middle;
            }
        }
        let (lower, upper) = (coordinate(first), coordinate(next));
        // Rounding must not give a tiny weight to a neighbour, which may be NaN.
        match (position - lower) / (upper - lower) {
            weight if weight.abs() < 1e-12 => Self::exactly(first),
            weight if (weight - 1.0).abs() < 1e-12 => Self::exactly(next),
            weight => Self { first, weight },
        }
    }

    /// For values at the middle of the edge above each node. Below the first of them the value is
    /// held, unless the axis is periodic.
    fn among_edges(mesh: &Axis, position: f64) -> Self {
        let middle = |edge: usize| mesh.at(edge as f64 + 0.5);
        let position = match position >= middle(0) {
            true => position,
            false if mesh.periodic => position + mesh.length(),
            false => middle(0),
        };
        Self::among(middle, mesh.cells, position)
    }

    /// The indices whose weights are not zero, with those weights.
    fn terms(self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let terms = [(self.first, 1.0 - self.weight), (self.first + 1, self.weight)];
        terms.into_iter().filter(|&(_, weight)| weight != 0.0)
    }
}

impl Variable {
    /// The weights for one of the mesh's own nodes.
    pub(crate) fn at_node(&self, axis: usize, node: usize) -> LinearWeights {
        match self.axes.get(axis) {
            Some(mesh) if self.on_cells => self.at_position(axis, mesh.node(node)),
            _ => LinearWeights::exactly(node),
        }
    }

    pub(crate) fn at_position(&self, axis: usize, position: f64) -> LinearWeights {
        let Some(mesh) = self.axes.get(axis) else { return LinearWeights::exactly(0) };
        let last = mesh.cells - usize::from(self.on_cells);
        LinearWeights::among(|index| self.coordinate(mesh, index), last, position)
    }

    /// One component at the points of a lattice. Edge-centred values count as lying at the middles
    /// of their edges. Values that are not finite pass through.
    pub(crate) fn sample(
        &self,
        component: usize,
        lattice: &[Vec<f64>; 3],
    ) -> Result<Array, Unusable> {
        let on_edges = self.attribute("vsCentering").is_some_and(|centering| centering == "edge");
        let weights = |axis: usize, index: usize| {
            let position = lattice[axis][index];
            match self.axes.get(axis) {
                Some(mesh) if on_edges && !self.on_cells && axis == component => {
                    LinearWeights::among_edges(mesh, position)
                }
                _ => self.at_position(axis, position),
            }
        };
        let target = IndexBox::of_shape(lattice.each_ref().map(Vec::len));
        let mut array = Array::filled(target, 0.0);
        self.fill(
            target,
            weights,
            &[component],
            std::slice::from_mut(&mut array),
            NonFinite::Keep,
        )?;
        Ok(array)
    }

    /// The coordinate of a stored value.
    fn coordinate(&self, mesh: &Axis, index: usize) -> f64 {
        if self.on_cells {
            mesh.node(index).midpoint(mesh.node(index + 1))
        } else {
            mesh.node(index)
        }
    }

    /// Fills the box `target` of each array with its component. `weights(axis, index)` says
    /// where an index of the arrays lies among the stored values. A value that is needed must
    /// be finite.
    pub(crate) fn resample(
        &self,
        target: IndexBox,
        weights: impl Fn(usize, usize) -> LinearWeights,
        components: &[usize],
        arrays: &mut [Array],
    ) -> Result<(), Unusable> {
        self.fill(target, weights, components, arrays, NonFinite::Refuse)
    }

    fn fill(
        &self,
        target: IndexBox,
        weights: impl Fn(usize, usize) -> LinearWeights,
        components: &[usize],
        arrays: &mut [Array],
        non_finite: NonFinite,
    ) -> Result<(), Unusable> {
        if target.is_empty() {
            return Ok(());
        }
        let along_axes =
            [0, 1, 2].map(|axis| target.range(axis).map(|i| weights(axis, i)).collect());
        let resampler = Resampler { target, along_axes, non_finite };
        self.check_size(resampler.window(target), target)?;
        // Components that lie close together are read at once, so that each chunk of the file is
        // decompressed only once.
        let span = components.iter().min().zip(components.iter().max());
        let together = span.map(|(&min, &max)| min..max + 1).filter(|span| span.len() <= 4);
        for piece in resampler.pieces() {
            let window = resampler.window(piece);
            let shared = together.clone().map(|span| self.read(window, span)).transpose()?;
            for (&component, array) in components.iter().zip(arrays.iter_mut()) {
                let stored = match shared.as_ref().zip(together.as_ref()) {
                    Some((shared, span)) => &shared[component - span.start],
                    None => &self.read(window, component..component + 1)?[0],
                };
                resampler
                    .fill(piece, stored, array)
                    .map_err(|at| self.not_finite(stored, at, component))?;
            }
        }
        Ok(())
    }

    /// Refuses a window that is too large for the file to hold, unless the target is as large.
    pub(super) fn check_size(&self, window: IndexBox, target: IndexBox) -> Result<(), Unusable> {
        let bytes = self.dataset.file()?.size();
        let plausible = SPARE_VALUES + 8.0 * volume(target) + BEST_COMPRESSION * bytes as f64;
        if volume(window) <= plausible {
            return Ok(());
        }
        let claimed = shape_text(&self.dataset.shape());
        Err(Unusable::Contents(format!("claims {claimed} values, but has only {bytes} bytes")))
    }

    fn not_finite(&self, stored: &Array, at: Index, component: usize) -> Unusable {
        Unusable::Contents(format!(
            "holds a value that is not finite: component {component} of {} is {} at the index {:?}",
            quoted(&self.name),
            stored[at],
            &at[..self.axes.len()],
        ))
    }
}

/// The number of indices in a box, which may not fit in an integer.
fn volume(region: IndexBox) -> f64 {
    region.shape().iter().map(|&size| size as f64).product()
}

#[derive(Clone, Copy, PartialEq)]
enum NonFinite {
    Keep,
    Refuse,
}

/// The weights for each index of the target box.
struct Resampler {
    target: IndexBox,
    along_axes: [Vec<LinearWeights>; 3],
    non_finite: NonFinite,
}

impl Resampler {
    fn weights(&self, axis: usize, index: usize) -> LinearWeights {
        self.along_axes[axis][index - self.target.lower[axis]]
    }

    /// The stored values that a part of the target needs.
    fn window(&self, piece: IndexBox) -> IndexBox {
        let mut window = IndexBox { lower: [usize::MAX; 3], upper: [0; 3] };
        for axis in 0..3 {
            for (index, _) in piece.range(axis).flat_map(|index| self.weights(axis, index).terms())
            {
                window.lower[axis] = window.lower[axis].min(index);
                window.upper[axis] = window.upper[axis].max(index + 1);
            }
        }
        window
    }

    /// Bisects the target until the window of each part is small.
    fn pieces(&self) -> Vec<IndexBox> {
        let (mut pieces, mut pending) = (Vec::new(), vec![self.target]);
        while let Some(piece) = pending.pop() {
            if volume(self.window(piece)) <= MAX_WINDOW_VALUES as f64 {
                pieces.push(piece);
                continue;
            }
            let axis = (0..3).rev().max_by_key(|&axis| piece.shape()[axis]).unwrap_or(0);
            let (lower, upper) = (piece.lower[axis], piece.upper[axis]);
            let middle = lower.midpoint(upper);
            pending.extend([middle..upper, lower..middle].map(|half| piece.with_range(axis, half)));
        }
        pieces
    }

    /// Fails with the index of a stored value that is needed and is not finite.
    fn fill(&self, piece: IndexBox, stored: &Array, array: &mut Array) -> Result<(), Index> {
        for node in piece.indices() {
            let [along_x, along_y, along_z] = [0, 1, 2].map(|a| self.weights(a, node[a]).terms());
            let mut sum = -0.0;
            for (i, x_weight) in along_x {
                for (j, y_weight) in along_y.clone() {
                    for (k, z_weight) in along_z.clone() {
                        let value = stored[[i, j, k]];
                        if !value.is_finite() && self.non_finite == NonFinite::Refuse {
                            return Err([i, j, k]);
                        }
                        sum += x_weight * y_weight * z_weight * value;
                    }
                }
            }
            array[node] = sum;
        }
        Ok(())
    }
}
