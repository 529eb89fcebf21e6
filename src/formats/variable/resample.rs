//! Resamples a stored field at other points, by multilinear interpolation.
//!
//! Copying a window, moving cell data to nodes and interpolating by position are all the same
//! operation, with different [`LinearWeights`]. A *window* is a box of the stored values.

use super::description::{Component, Components, Positions, Staggering, Variable};
use super::storage::{Storage, volume};
use crate::formats::h5::{Unusable, quoted};
use crate::numerics::grid::{Array, Axis, Index, IndexBox};

/// How many stored values of one component are in memory at a time.
const MAX_WINDOW_VALUES: usize = 1 << 20;

/// Interpolation along one axis, between the stored value `first` and the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct LinearWeights {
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

impl Positions {
    fn weights_at(&self, position: f64) -> LinearWeights {
        LinearWeights::among(|index| self.at(index), self.count() - 1, position)
    }
}

impl Variable {
    /// Fills the box `target` of each array with its component, at the nodes of the variable's mesh
    /// that `node(axis, index)` gives. A value that is needed must be finite.
    pub(crate) fn at_nodes(
        &self,
        target: IndexBox,
        node: impl Fn(usize, usize) -> usize,
        components: &[usize],
        arrays: &mut [Array],
    ) -> Result<(), Unusable> {
        let weights = |stored: &Positions, axis: usize, index| {
            let (mesh, node) = (&self.axes[axis], node(axis, index));
            match stored.are_nodes() && stored.mesh.lower == mesh.lower {
                true => LinearWeights::exactly(node),
                false => stored.weights_at(mesh.node(node)),
            }
        };
        self.fill(target, weights, components, arrays, NonFinite::Refuse)
    }

    /// As [`Self::at_nodes`], at the coordinates that `position(axis, index)` gives.
    pub(crate) fn at_positions(
        &self,
        target: IndexBox,
        position: impl Fn(usize, usize) -> f64,
        components: &[usize],
        arrays: &mut [Array],
    ) -> Result<(), Unusable> {
        let weights = |stored: &Positions, axis, index| stored.weights_at(position(axis, index));
        self.fill(target, weights, components, arrays, NonFinite::Refuse)
    }

    /// One component at the points of a lattice. Edge-centred values count as lying at the middles
    /// of their edges. Values that are not finite pass through.
    pub(crate) fn sample(
        &self,
        component: usize,
        lattice: &[Vec<f64>; 3],
    ) -> Result<Array, Unusable> {
        let on_edges = self.staggering == Some(Staggering::Edges);
        let weights = |stored: &Positions, axis: usize, index: usize| {
            let position = lattice[axis][index];
            match on_edges && stored.are_nodes() && self.directions[axis] == component {
                true => LinearWeights::among_edges(&stored.mesh, position),
                false => stored.weights_at(position),
            }
        };
        let target = IndexBox::of_shape(lattice.each_ref().map(Vec::len));
        let mut arrays = [Array::filled(target, 0.0)];
        self.fill(target, weights, &[component], &mut arrays, NonFinite::Keep)?;
        let [array] = arrays;
        Ok(array)
    }

    /// `weights(positions, axis, index)` says where an index of the arrays lies among the values
    /// that are stored at those positions.
    pub(super) fn fill(
        &self,
        target: IndexBox,
        weights: impl Fn(&Positions, usize, usize) -> LinearWeights,
        components: &[usize],
        arrays: &mut [Array],
        non_finite: NonFinite,
    ) -> Result<(), Unusable> {
        if target.is_empty() {
            return Ok(());
        }
        // Components that lie close together are read at once, so that each chunk of the file is
        // decompressed only once.
        let are_close = components.iter().all(|a| components.iter().all(|b| a.abs_diff(*b) < 4));
        let are_together = matches!(self.components, Components::Together(..));
        let at_once = if are_together && are_close { components.len() } else { 1 };
        for (components, arrays) in components.chunks(at_once).zip(arrays.chunks_mut(at_once)) {
            let Component { storage, positions } = &*self.component(components[0]).0;
            let along = |axis: usize| {
                let weights = |index| match axis < self.axes.len() {
                    true => weights(&positions[axis], axis, index),
                    false => LinearWeights::exactly(0),
                };
                target.range(axis).map(weights).collect()
            };
            let resampler = Resampler { target, along_axes: [0, 1, 2].map(along), non_finite };
            self.fill_from(storage, &resampler, components, arrays)?;
        }
        Ok(())
    }

    /// For components that share their storage.
    fn fill_from(
        &self,
        storage: &Storage,
        resampler: &Resampler,
        components: &[usize],
        arrays: &mut [Array],
    ) -> Result<(), Unusable> {
        storage.check_size(resampler.window(resampler.target), resampler.target)?;
        let entries: Vec<_> = components.iter().map(|&number| self.component(number).1).collect();
        let first = entries.iter().copied().min().unwrap_or(0);
        let last = entries.iter().copied().max().unwrap_or(0);
        for piece in resampler.pieces() {
            let stored = storage.read(resampler.window(piece), first..last + 1)?;
            for ((&component, entry), array) in components.iter().zip(&entries).zip(&mut *arrays) {
                let stored = &stored[entry - first];
                resampler
                    .fill(piece, stored, array)
                    .map_err(|at| self.not_finite(stored, at, component))?;
            }
        }
        Ok(())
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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NonFinite {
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
