//! One level of the operator, in the form in which it is coarsened.

use rayon::prelude::*;

use super::precision::Real;
use crate::numerics::grid::{Index, IndexBox};
use crate::numerics::linear::Stencil;
use crate::numerics::linear::vector::vectorised;

/// Fewer nodes than this are not worth a thread.
pub(super) const NODES_PER_TASK: usize = 12_000;

/// A layer that is inserted in a periodic axis gets this fraction of its neighbour's transverse
/// conductances.
const INSERTED_FRACTION: f64 = 1e-4;

pub(super) struct LevelOperator<T> {
    pub shape: [usize; 3],
    pub periodic: [bool; 3],
    /// The conductance from each node to the next along an axis.
    pub links: [Vec<T>; 3],
    /// The conductance to ground, split by the axis along which it acts. A Dirichlet wall must
    /// affect the interpolation towards it, but not the interpolation along it.
    pub ground: [Vec<T>; 3],
}

/// One plane of an operator that is being written.
pub(super) struct PlaneMut<'a, T> {
    pub links: [&'a mut [T]; 3],
    pub ground: [&'a mut [T]; 3],
}

/// The stencil's axis for each axis of a level. A 2-D stencil becomes planes of one row each, which
/// leaves the order of its nodes alone.
pub(super) fn axis_order(shape: [usize; 3]) -> [usize; 3] {
    match shape {
        [_, 1, 1] => [2, 1, 0],
        [_, _, 1] => [0, 2, 1],
        _ => [0, 1, 2],
    }
}

/// The places of the nodes before and after one along an axis, wrapping around its ends.
#[inline(always)]
pub(super) fn adjacent(shape: [usize; 3], index: Index, place: usize, axis: usize) -> [usize; 2] {
    let (stride, last) = ([shape[1] * shape[2], shape[2], 1][axis], shape[axis] - 1);
    [
        if index[axis] > 0 { place - stride } else { place + last * stride },
        if index[axis] < last { place + stride } else { place - last * stride },
    ]
}

impl<T: Real> LevelOperator<T> {
    /// An operator with no conductances. Pages of zeros that are never written take no memory.
    pub(super) fn empty(shape: [usize; 3], periodic: [bool; 3]) -> Self {
        let zeros = || [(); 3].map(|()| vec![T::zero(); shape.iter().product()]);
        let periodic = [0, 1, 2].map(|axis| periodic[axis] && shape[axis] > 1);
        Self { shape, periodic, links: zeros(), ground: zeros() }
    }

    pub(super) fn of_stencil(stencil: &Stencil) -> Self {
        let order = axis_order(stencil.shape);
        let (shape, periodic) =
            (order.map(|a| stencil.shape[a]), order.map(|a| stencil.periodic[a]));
        let links = order.map(|axis| stencil.links[axis].as_slice());
        let mut operator = Self::empty(shape, periodic);
        let plane_len = operator.plane_len();
        let cell_sizes =
            stencil.is_graded().then(|| order.map(|a| stencil.cell_sizes[a].as_slice()));
        operator.write_planes(
            #[inline(always)]
            |number, mut plane| {
                let start = number * plane_len;
                for (narrow, wide) in
                    plane.links.iter_mut().zip(links).filter(|(_, wide)| !wide.is_empty())
                {
                    narrow
                        .iter_mut()
                        .zip(&wide[start..])
                        .for_each(|(narrow, &wide)| *narrow = T::narrow(wide));
                }
                let grounds = stencil.ground[start..start + plane_len].iter().enumerate();
                for (at, &ground) in grounds.filter(|&(_, &ground)| ground > 0.0) {
                    let shares = ground_shares(
                        shape,
                        periodic,
                        links,
                        cell_sizes,
                        [number, at / shape[2], at % shape[2]],
                    );
                    for axis in (0..3).filter(|&axis| shares[axis] > 0.0) {
                        plane.ground[axis][at] = T::narrow(shares[axis] * ground);
                    }
                }
            },
        );
        operator
    }

    pub(super) fn len(&self) -> usize {
        self.shape[0] * self.plane_len()
    }

    pub(super) fn plane_len(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    /// Calls `write` with each plane and its number, on all threads.
    pub(super) fn write_planes(&mut self, write: impl Fn(usize, PlaneMut<T>) + Sync) {
        let len = self.plane_len();
        let [links, ground] = [&mut self.links, &mut self.ground].map(|arrays| {
            let [a, b, c] = arrays.each_mut().map(|values| values.par_chunks_mut(len));
            (a, b, c).into_par_iter().map(<[&mut [T]; 3]>::from)
        });
        let planes = links.zip(ground).with_min_len(NODES_PER_TASK / len).enumerate();
        planes.for_each(|(number, (links, ground))| {
            vectorised(
                #[inline(always)]
                || write(number, PlaneMut { links, ground }),
            );
        });
    }

    /// Red and black cannot alternate around a periodic axis with an odd number of nodes. So each
    /// such axis gets one more layer, in the middle of the links that wrap around its end. That
    /// does not change the potentials of the other nodes.
    pub(super) fn make_periodic_axes_even(&mut self) {
        for (axis, _) in
            self.odd_periodic_axes().into_iter().enumerate().filter(|&(_, is_odd)| is_odd)
        {
            let shape = self.shape;
            for other in 0..3 {
                // A small conductance is enough for the new layer to be interpolated like its
                // neighbour.
                let (links, ground) = if other == axis {
                    ([2.0, 2.0], [1.0, 0.0])
                } else {
                    ([1.0, INSERTED_FRACTION], [1.0, INSERTED_FRACTION])
                };
                self.links[other] = with_last_layer_twice(&self.links[other], shape, axis, links);
                self.ground[other] =
                    with_last_layer_twice(&self.ground[other], shape, axis, ground);
            }
            self.shape[axis] += 1;
        }
    }

    /// Shifts each odd periodic axis cyclically, so that the next inserted layer falls elsewhere.
    ///
    /// Inserting a layer leaves a short cell on the next level. If that same cell were split on
    /// every level, it would soon be too short for the smoother.
    pub(super) fn shift_odd_periodic_axes(&mut self) -> PeriodicShift {
        let shift = PeriodicShift { shape: self.shape, is_shifted: self.odd_periodic_axes() };
        self.links.iter_mut().chain(&mut self.ground).for_each(|values| shift.apply(values));
        shift
    }

    fn odd_periodic_axes(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.periodic[axis] && self.shape[axis] % 2 == 1)
    }
}

/// Splits a node's conductance to ground among the axes. It acts along the node's edges that carry
/// no link, since those lead to an electrode. On a graded grid, for which `cell_sizes` are given,
/// each counts by its conductance in a vacuum.
fn ground_shares(
    shape: [usize; 3],
    periodic: [bool; 3],
    links: [&[f64]; 3],
    cell_sizes: Option<[&[f64]; 3]>,
    index: Index,
) -> [f64; 3] {
    let place = (index[0] * shape[1] + index[1]) * shape[2] + index[2];
    let mut cuts = [0.0; 3];
    for axis in (0..3).filter(|&axis| shape[axis] > 1) {
        let [before, _] = adjacent(shape, index, place, axis);
        // The edges before and after the node, each with its cell and the place where it starts.
        let previous = index[axis].checked_sub(1).or(periodic[axis].then_some(shape[axis] - 1));
        let own = (periodic[axis] || index[axis] + 1 < shape[axis]).then_some(index[axis]);
        let edges = [(previous, before), (own, place)].into_iter();
        let edges = edges.filter_map(|(cell, start)| Some((cell?, start)));
        for (cell, _) in edges.clone().filter(|&(_, start)| links[axis][start] == 0.0) {
            cuts[axis] += cell_sizes.map_or(1.0, |sizes| {
                let width: f64 = edges.clone().map(|(cell, _)| sizes[axis][cell]).sum();
                (sizes[axis][cell] * width).recip()
            });
        }
    }
    let total: f64 = cuts.iter().sum();
    if total > 0.0 { cuts.map(|cut| cut / total) } else { [1.0 / 3.0; 3] }
}

/// Replaces the last layer along an axis by two copies, each multiplied by one of the factors.
fn with_last_layer_twice<T: Real>(
    values: &[T],
    shape: [usize; 3],
    axis: usize,
    factors: [f64; 2],
) -> Vec<T> {
    let stride = IndexBox::of_shape(shape).strides()[axis];
    let mut longer = Vec::with_capacity(values.len() + values.len() / shape[axis]);
    for line in values.chunks(shape[axis] * stride) {
        let (rest, last) = line.split_at(line.len() - stride);
        longer.extend_from_slice(rest);
        for factor in factors {
            longer.extend(last.iter().map(|&value| value * T::narrow(factor)));
        }
    }
    longer
}

/// A cyclic shift by two layers along some periodic axes.
#[derive(Default)]
pub(super) struct PeriodicShift {
    shape: [usize; 3],
    is_shifted: [bool; 3],
}

impl PeriodicShift {
    pub(super) fn apply<V>(&self, values: &mut [V]) {
        self.for_lines(values, <[V]>::rotate_right);
    }

    pub(super) fn undo<V>(&self, values: &mut [V]) {
        self.for_lines(values, <[V]>::rotate_left);
    }

    fn for_lines<V>(&self, values: &mut [V], rotate: fn(&mut [V], usize)) {
        let strides = IndexBox::of_shape(self.shape).strides();
        for axis in (0..3).filter(|&axis| self.is_shifted[axis]) {
            let lines = values.chunks_mut(self.shape[axis] * strides[axis]);
            lines.for_each(|line| rotate(line, 2 * strides[axis]));
        }
    }
}
