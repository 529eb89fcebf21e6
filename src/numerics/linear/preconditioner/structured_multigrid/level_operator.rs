//! One level of the operator, in the form in which it is coarsened.

use std::array::from_fn;

use crate::numerics::grid::{IndexBox, RowClasses, SharedRows};
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::vector::vectorised;

/// Fewer nodes than this are not worth a thread.
pub(super) const NODES_PER_TASK: usize = 12_000;

/// A layer that is inserted in a periodic axis gets this fraction of its neighbour's transverse
/// conductances.
const INSERTED_FRACTION: f64 = 1e-4;

/// Each row of its arrays is a plane. Where two planes are shared, they are so in every array.
pub(super) struct LevelOperator<T> {
    pub shape: [usize; 3],
    pub periodic: [bool; 3],
    /// The conductance from each node to the next along an axis.
    pub links: [SharedRows<T>; 3],
    /// The conductance to ground, split by the axis along which it acts. A Dirichlet wall must
    /// affect the interpolation towards it, but not the interpolation along it.
    pub ground: [SharedRows<T>; 3],
}

/// One plane of an operator that is being written.
pub(super) struct PlaneMut<'a, T> {
    pub links: [&'a mut [T]; 3],
    pub ground: [&'a mut [T]; 3],
}

impl<T: Real> LevelOperator<T> {
    /// Calls `write` with the first plane of each class and its number, on all threads.
    pub(super) fn from_planes(
        (shape, periodic): ([usize; 3], [bool; 3]),
        classes: &RowClasses,
        write: impl Fn(usize, PlaneMut<T>) + Sync,
    ) -> Self {
        let [a, b, c, d, e, f] =
            SharedRows::several(classes, shape[1] * shape[2], |number, [a, b, c, d, e, f]| {
                vectorised(
                    #[inline(always)]
                    || write(number, PlaneMut { links: [a, b, c], ground: [d, e, f] }),
                );
            });
        let periodic = from_fn(|axis| periodic[axis] && shape[axis] > 1);
        Self { shape, periodic, links: [a, b, c], ground: [d, e, f] }
    }

    pub(super) fn len(&self) -> usize {
        self.shape[0] * self.plane_len()
    }

    pub(super) fn plane_len(&self) -> usize {
        self.shape[1] * self.shape[2]
    }

    /// A number that only equal planes share.
    pub(super) fn class_of(&self, plane: usize) -> u32 {
        self.links[0].place(plane)
    }

    /// Red and black cannot alternate around a periodic axis with an odd number of nodes. So each
    /// such axis gets one more layer, in the middle of the links that wrap around its end. That
    /// does not change the potentials of the other nodes.
    pub(super) fn make_periodic_axes_even(&mut self) {
        for (axis, _) in
            self.odd_periodic_axes().into_iter().enumerate().filter(|&(_, is_odd)| is_odd)
        {
            *self = self.with_inserted_layer(axis);
        }
    }

    /// Replaces the last layer along `axis` by two copies.
    fn with_inserted_layer(&self, axis: usize) -> Self {
        let (last, mut shape) = (self.shape[axis] - 1, self.shape);
        shape[axis] += 1;
        let source = |plane: usize| plane.min(self.shape[0] - 1);
        // Which of the two copies a plane is, if the layers are planes.
        let copy = |plane: usize| plane.checked_sub(last).filter(|_| axis == 0);
        let classes = RowClasses::by_key(shape[0], |it| (self.class_of(source(it)), copy(it)));
        let layer_len = IndexBox::of_shape(shape).strides()[axis];
        Self::from_planes((shape, self.periodic), &classes, |plane, PlaneMut { links, ground }| {
            let write = |old: &SharedRows<T>, new: &mut [T], factors: [f64; 2]| {
                let old = old.row(source(plane));
                match axis {
                    0 => copy_times(new, old, copy(plane).map_or(1.0, |copy| factors[copy])),
                    _ => copy_with_last_layer_twice(new, old, [last + 1, layer_len], factors),
                }
            };
            // A small conductance is enough for the new layer to be interpolated like its
            // neighbour.
            let across = [1.0, INSERTED_FRACTION];
            for (other, (links, ground)) in links.into_iter().zip(ground).enumerate() {
                write(&self.links[other], links, if other == axis { [2.0, 2.0] } else { across });
                write(&self.ground[other], ground, if other == axis { [1.0, 0.0] } else { across });
            }
        })
    }

    /// Shifts each odd periodic axis cyclically, so that the next inserted layer falls elsewhere.
    ///
    /// Inserting a layer leaves a short cell on the next level. If that same cell were split on
    /// every level, it would soon be too short for the smoother.
    pub(super) fn shift_odd_periodic_axes(&mut self) -> PeriodicShift {
        let shift = PeriodicShift { shape: self.shape, is_shifted: self.odd_periodic_axes() };
        self.links.iter_mut().chain(&mut self.ground).for_each(|it| shift.apply_to_planes(it));
        shift
    }

    fn odd_periodic_axes(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.periodic[axis] && self.shape[axis] % 2 == 1)
    }
}

fn copy_times<T: Real>(new: &mut [T], old: &[T], factor: f64) {
    new.iter_mut().zip(old).for_each(|(new, &old)| *new = old * T::narrow(factor));
}

/// Each line has some layers of one length. The two copies of its last are multiplied by the
/// factors.
fn copy_with_last_layer_twice<T: Real>(
    new: &mut [T],
    old: &[T],
    [layers, layer_len]: [usize; 2],
    factors: [f64; 2],
) {
    for (new, old) in new.chunks_mut((layers + 1) * layer_len).zip(old.chunks(layers * layer_len)) {
        let (rest, last) = old.split_at(old.len() - layer_len);
        new[..rest.len()].copy_from_slice(rest);
        for (copy, factor) in new[rest.len()..].chunks_mut(layer_len).zip(factors) {
            copy_times(copy, last, factor);
        }
    }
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

    fn apply_to_planes<V>(&self, planes: &mut SharedRows<V>) {
        let [across, rows, columns] = self.is_shifted;
        planes.rotate_rows(if across { 2 } else { 0 });
        Self { is_shifted: [false, rows, columns], ..*self }.apply(planes.stored_mut());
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
