//! Coarsens one axis of a level, so that the result is again a network of conductances.
//!
//! A [`Pairing`] says which layers of nodes go. Along the axis, a removed node is eliminated
//! exactly: its two links add in series, and its ground passes to its neighbours. Its *transverse*
//! links, those along the other axes, add in parallel to the neighbours' own. Where a coarse layer
//! has no removed one, the same formulas serve, as if for a node with nothing but a link to the kept
//! one.

use std::borrow::Cow;

use super::level_operator::{LevelOperator, PlaneMut};
use super::pairing::Member::{self, Kept, Last, Removed};
use super::pairing::Pairing;
use super::plane_views::{self, NO_SHIFT, Shift, moved};
use super::slices::add_product;
use crate::numerics::grid::{RowClasses, SharedRows};
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::vector::vectorised;

/// The interpolation weights of each removed node, for the kept nodes before and after it. Their sum
/// is below 1 where the node also has a conductance to ground.
pub(super) type Weights<T> = [SharedRows<T>; 2];

pub(super) fn coarsen<T: Real>(
    fine: &LevelOperator<T>,
    pairing: &Pairing,
) -> (LevelOperator<T>, Weights<T>) {
    let (axis, mut shape) = (pairing.axis, fine.shape);
    shape[axis] = pairing.coarse_count();
    let mut coarsening = AxisCoarsening { fine, pairing, axis, shape, weights: Weights::default() };
    let classes = RowClasses::by_key(shape[0], |plane| coarsening.key(plane));
    coarsening.weights = coarsening.all_weights(&classes);
    let coarse = LevelOperator::from_planes(
        (shape, fine.periodic),
        &classes,
        #[inline(always)]
        |number, plane| coarsening.write_plane(number, plane),
    );
    (coarse, coarsening.weights)
}

struct AxisCoarsening<'a, T> {
    fine: &'a LevelOperator<T>,
    pairing: &'a Pairing,
    axis: usize,
    /// The shape of the coarse level.
    shape: [usize; 3],
    weights: Weights<T>,
}

impl<T: Real> AxisCoarsening<'_, T> {
    /// A coarse plane follows from the fine planes that it and its two neighbours stand for.
    fn key(&self, plane: usize) -> [[Option<u32>; 2]; 3] {
        [-1, 0, 1].map(|by| {
            let plane = plane_views::wrapped(plane, by, self.shape[0]);
            let members = match self.axis {
                0 => [Kept, Removed].map(|member| self.pairing.member(plane, member)),
                _ => [Some(plane), None],
            };
            members.map(|member| member.map(|plane| self.fine.class_of(plane)))
        })
    }

    #[inline(always)]
    fn layers<'a>(
        &self,
        values: &'a SharedRows<T>,
        member: Member,
        plane: usize,
        shift: Shift,
    ) -> Cow<'a, [T]> {
        plane_views::members(values, self.fine.shape, (self.pairing, member), plane, shift)
    }

    #[inline(always)]
    fn weights(&self, plane: usize, shift: Shift) -> [Cow<'_, [T]>; 2] {
        let [before, after] = &self.weights;
        [
            plane_views::shifted(before, self.shape, plane, shift),
            plane_views::shifted(after, self.shape, plane, shift),
        ]
    }

    fn all_weights(&self, classes: &RowClasses) -> Weights<T> {
        let len = self.shape[1] * self.shape[2];
        SharedRows::several(classes, len, |plane, [before, after]| {
            vectorised(
                #[inline(always)]
                || {
                    let links = &self.fine.links[self.axis];
                    let to_before = &self.layers(links, Kept, plane, NO_SHIFT)[..len];
                    let to_after = &self.layers(links, Removed, plane, NO_SHIFT)[..len];
                    let ground =
                        &self.layers(&self.fine.ground[self.axis], Removed, plane, NO_SHIFT)[..len];
                    for i in 0..len {
                        let total =
                            to_before[i] + to_after[i] + ground[i] + T::min_positive_value();
                        (before[i], after[i]) = (to_before[i] / total, to_after[i] / total);
                    }
                },
            );
        })
    }

    #[inline(always)]
    fn write_plane(&self, plane: usize, coarse: PlaneMut<T>) {
        let Self { fine, axis, .. } = *self;
        let back = moved(NO_SHIFT, axis, -1);
        // The removed node after each kept one, and the removed node before it.
        let (own, previous) = (self.weights(plane, NO_SHIFT), self.weights(plane, back));
        for (coarse, fine) in coarse.ground.into_iter().zip(&fine.ground) {
            coarse.copy_from_slice(&self.layers(fine, Kept, plane, NO_SHIFT));
            add_product(coarse, &self.layers(fine, Removed, plane, NO_SHIFT), &own[0]);
            add_product(coarse, &self.layers(fine, Removed, plane, back), &previous[1]);
        }
        let mut along = self.layers(&fine.links[axis], Last, plane, NO_SHIFT).into_owned();
        along.iter_mut().zip(&*own[0]).for_each(|(link, &weight)| *link = *link * weight);

        for side in (0..3).filter(|&side| side != axis && self.shape[side] > 1) {
            let removed_links = |shift| self.layers(&fine.links[side], Removed, plane, shift);
            let (links, ahead) =
                (removed_links(NO_SHIFT), self.weights(plane, moved(NO_SHIFT, side, 1)));
            let transverse = &mut *coarse.links[side];
            transverse.copy_from_slice(&self.layers(&fine.links[side], Kept, plane, NO_SHIFT));
            add_part(transverse, &links, &own, &ahead, transverse_fraction::<T, 0>);
            let previous_ahead = self.weights(plane, moved(back, side, 1));
            add_part(
                transverse,
                &removed_links(back),
                &previous,
                &previous_ahead,
                transverse_fraction::<T, 1>,
            );

            let behind = moved(NO_SHIFT, side, -1);
            add_part(&mut along, &links, &own, &ahead, axial_fraction);
            add_part(
                &mut along,
                &removed_links(behind),
                &own,
                &self.weights(plane, behind),
                axial_fraction,
            );
        }
        // On a periodic axis of two nodes, the one link that is left would join a node to itself.
        if self.shape[axis] > 1 {
            coarse.links[axis].copy_from_slice(&along);
        }
    }
}

/// Adds a fraction of each transverse link between removed nodes. `part` gives the fraction from the
/// interpolation weights of the link's two ends.
#[inline(always)]
fn add_part<T: Real>(
    sums: &mut [T],
    links: &[T],
    own: &[Cow<[T]>; 2],
    other: &[Cow<[T]>; 2],
    part: impl Fn([T; 2], [T; 2]) -> T,
) {
    let ends = own[0].iter().zip(&*own[1]).zip(other[0].iter().zip(&*other[1]));
    for ((sum, &link), ((&a, &b), (&c, &d))) in sums.iter_mut().zip(links).zip(ends) {
        *sum += link * part([a, b], [c, d]);
    }
}

/// The fraction of a transverse link that goes to the kept layer on one side. It is proportional to
/// the product of both ends' weights for that side. So the link moves to the layer to which both
/// ends are strongly coupled, and a dielectric does not grow from level to level.
#[inline(always)]
fn transverse_fraction<T: Real, const SIDE: usize>(a: [T; 2], b: [T; 2]) -> T {
    let total = (a[0] + a[1]).min(b[0] + b[1]);
    total * a[SIDE] * b[SIDE] / (a[0] * b[0] + a[1] * b[1] + T::min_positive_value())
}

/// If the two ends of a transverse link are coupled mainly to opposite sides, the link also carries
/// flux along the axis. This is the fraction of it that goes to the coarse link through `own`.
/// Without it, a thin slanting dielectric would be disconnected on the coarse level.
#[inline(always)]
fn axial_fraction<T: Real>(own: [T; 2], other: [T; 2]) -> T {
    let difference = own[0] * other[1] - own[1] * other[0];
    let (own, other) = (own[0] * own[1], other[0] * other[1]);
    difference * difference * own / (own + other + T::min_positive_value())
}
