//! The red-black Gauss-Seidel smoother, applied to one colour of one plane at a time. The red nodes
//! of plane `p` are its half `p % 2`.

use super::level_operator::LevelOperator;
use super::plane_views::{self, NO_SHIFT, moved};
use super::red_black_layout::{HalfAndPlace, RedBlackLayout, halves, halves_mut};
use crate::numerics::grid::{RowClasses, SharedRows};
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::vector::vectorised;

/// The index of the diagonal in `coefficients`, after the links along the three axes.
const DIAGONAL: usize = 3;

/// The operator of one level, laid out for sweeps.
pub(super) struct RedBlackGaussSeidel<T> {
    pub layout: RedBlackLayout,
    /// Rounded up to an even number by a plane without unknowns.
    pub plane_count: usize,
    /// By coefficient, then plane, then half. Those of an axis without links are left untouched.
    coefficients: [SharedRows<T>; 4],
    wraps: Vec<WrapLink>,
    /// The conductances of `wraps`, by plane. They are 0 in `coefficients`, where they would lead
    /// to the padding.
    wrap_conductances: Vec<T>,
}

/// A link around the end of a periodic axis within a plane.
struct WrapLink {
    axis: usize,
    last: HalfAndPlace,
    first: HalfAndPlace,
}

/// What one half of a plane is computed from. The halves have their margins.
pub(super) struct SweepInputs<'a, T> {
    pub plane: usize,
    pub half: usize,
    pub b: &'a [T],
    /// The other half of `x` in this plane.
    pub other: &'a [T],
    /// The same half of `x` in the planes before and after.
    pub across: [&'a [T]; 2],
}

impl<T: Real> RedBlackGaussSeidel<T> {
    pub(super) fn new(operator: &LevelOperator<T>) -> Self {
        let [planes, rows, columns] = operator.shape;
        let layout = RedBlackLayout::new(rows, columns);
        let plane_count = planes.next_multiple_of(2);
        let classes = RowClasses::by_key(plane_count, |plane| {
            let with_one_before = || [plane, plane_views::wrapped(plane, -1, planes)];
            (plane < planes).then(|| with_one_before().map(|plane| operator.class_of(plane)))
        });
        let stored = 2 * layout.stored_len();
        let mut coefficients =
            SharedRows::several(&classes, stored, |plane, [a, b, c, diagonal]| {
                vectorised(
                    #[inline(always)]
                    || write_plane(operator, layout, plane, [a, b, c], diagonal),
                );
            });
        let wraps = wraps(operator, layout);
        let place = |&WrapLink { last: (half, at), .. }: &WrapLink| half * layout.stored_len() + at;
        let mut wrap_conductances = Vec::with_capacity(plane_count * wraps.len());
        for plane in 0..plane_count {
            wrap_conductances
                .extend(wraps.iter().map(|it| coefficients[it.axis].row(plane)[place(it)]));
        }
        for wrap in &wraps {
            let planes = coefficients[wrap.axis].stored_mut().chunks_mut(stored);
            planes.for_each(|plane| plane[place(wrap)] = T::zero());
        }
        Self { layout, plane_count, coefficients, wraps, wrap_conductances }
    }

    #[inline(always)]
    fn stored(&self, coefficient: usize, plane: usize) -> [&[T]; 2] {
        halves(self.coefficients[coefficient].row(plane))
    }

    /// Relaxes one half where all its neighbours are 0.
    #[inline(always)]
    pub(super) fn relax_from_zero(&self, plane: usize, half: usize, b: &[T], x: &mut [T]) {
        for ((x, &b), &diagonal) in x.iter_mut().zip(b).zip(self.stored(DIAGONAL, plane)[half]) {
            *x = b / diagonal;
        }
    }

    /// Moves each node of a half by `factor` times the change that would solve its equation.
    #[inline(always)]
    pub(super) fn relax(&self, around: &SweepInputs<T>, x: &mut [T], factor: T) {
        let diagonal = self.stored(DIAGONAL, around.plane)[around.half];
        self.sum_inflow(
            around,
            x,
            #[inline(always)]
            move |old, inflow, diagonal| factor / diagonal * inflow + (T::one() - factor) * old,
        );
        self.for_each_wrap(around, |at, inflow| x[at] += factor / diagonal[at] * inflow);
    }

    #[inline(always)]
    pub(super) fn residual(&self, around: &SweepInputs<T>, x: &[T], residual: &mut [T]) {
        residual.copy_from_slice(x);
        self.sum_inflow(
            around,
            residual,
            #[inline(always)]
            |x, inflow, diagonal| inflow - diagonal * x,
        );
        self.for_each_wrap(around, |at, inflow| residual[at] += inflow);
    }

    /// Sets each node of a half to `finish(itself, b + Σ link * x, diagonal)`, without the wrapping
    /// links.
    #[inline(always)]
    fn sum_inflow(&self, around: &SweepInputs<T>, out: &mut [T], finish: impl Fn(T, T, T) -> T) {
        let &SweepInputs { plane, half, .. } = around;
        let nodes = self.layout.nodes();
        let plane_before = plane.checked_sub(1).unwrap_or(self.plane_count - 1);
        let across = NeighbourPair {
            links: [
                &self.stored(0, plane_before)[half][nodes.clone()],
                &self.stored(0, plane)[half][nodes.clone()],
            ],
            x: [&around.across[0][nodes.clone()], &around.across[1][nodes.clone()]],
        };
        let diagonal = &self.stored(DIAGONAL, plane)[half][nodes.clone()];
        let (own, out) = ([&around.b[nodes.clone()], diagonal], &mut out[nodes]);
        let along_row = self.pair_within(around, 2);
        if self.layout.has_rows() {
            sweep(own, [across, along_row, self.pair_within(around, 1)], out, finish);
        } else {
            sweep(own, [across, along_row], out, finish);
        }
    }

    #[inline(always)]
    fn pair_within<'a>(&'a self, around: &SweepInputs<'a, T>, axis: usize) -> NeighbourPair<'a, T> {
        let [before, after] = self.layout.neighbours(around.half, axis);
        let links = self.stored(axis, around.plane);
        NeighbourPair {
            links: [
                &links[1 - around.half][before.clone()],
                &links[around.half][self.layout.nodes()],
            ],
            x: [&around.other[before], &around.other[after]],
        }
    }

    /// Calls `add` for each node of the half that is at an end of a wrapping link, with its place
    /// and the inflow through that link.
    #[inline(always)]
    fn for_each_wrap(&self, around: &SweepInputs<T>, mut add: impl FnMut(usize, T)) {
        let links = &self.wrap_conductances[around.plane * self.wraps.len()..];
        for (wrap, &link) in self.wraps.iter().zip(links) {
            let WrapLink { last: (last_half, last), first: (_, first), .. } = *wrap;
            let (own, other) = if last_half == around.half { (last, first) } else { (first, last) };
            add(own, link * around.other[other]);
        }
    }
}

/// The neighbours on both sides of each node of a half, along one axis.
struct NeighbourPair<'a, T> {
    links: [&'a [T]; 2],
    x: [&'a [T]; 2],
}

/// The innermost loop. Cutting every slice to one length frees it of bounds checks.
#[inline(never)]
fn sweep<T: Real, const D: usize>(
    [b, diagonal]: [&[T]; 2],
    pairs: [NeighbourPair<T>; D],
    out: &mut [T],
    finish: impl Fn(T, T, T) -> T,
) {
    vectorised(
        #[inline(always)]
        move || {
            let len = out.len();
            let (b, diagonal, mut pairs) = (&b[..len], &diagonal[..len], pairs);
            for NeighbourPair { links, x } in &mut pairs {
                (*links, *x) = ([&links[0][..len], &links[1][..len]], [&x[0][..len], &x[1][..len]]);
            }
            for node in 0..len {
                let mut inflow = b[node];
                for NeighbourPair { links, x } in &pairs {
                    inflow += links[0][node] * x[0][node] + links[1][node] * x[1][node];
                }
                out[node] = finish(out[node], inflow, diagonal[node]);
            }
        },
    );
}

#[inline(always)]
fn write_plane<T: Real>(
    operator: &LevelOperator<T>,
    layout: RedBlackLayout,
    plane: usize,
    links: [&mut [T]; 3],
    diagonal: &mut [T],
) {
    let shape = operator.shape;
    // A diagonal of 1 keeps `x` at 0 in the padding, and at nodes that are not unknowns.
    diagonal.fill(T::one());
    if plane == shape[0] {
        return;
    }
    let mut sums = vec![T::zero(); operator.plane_len()];
    let mut add = |terms: &[T]| sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += term);
    for (axis, stored) in links.into_iter().enumerate() {
        add(&plane_views::shifted(&operator.ground[axis], shape, plane, NO_SHIFT));
        if shape[axis] > 1 {
            let own = plane_views::shifted(&operator.links[axis], shape, plane, NO_SHIFT);
            layout.split((&own, shape[2]), halves_mut(stored), |link| link);
            add(&own);
            add(&plane_views::shifted(
                &operator.links[axis],
                shape,
                plane,
                moved(NO_SHIFT, axis, -1),
            ));
        }
    }
    let or_one = |sum: T| if sum > T::zero() { sum } else { T::one() };
    layout.split((&sums, shape[2]), halves_mut(diagonal), or_one);
}

fn wraps<T>(operator: &LevelOperator<T>, layout: RedBlackLayout) -> Vec<WrapLink> {
    let [_, rows, columns] = operator.shape;
    let between_rows = (0..columns).map(|column| WrapLink {
        axis: 1,
        last: layout.locate(rows - 1, column),
        first: layout.locate(0, column),
    });
    let along_rows = (0..rows).map(|row| WrapLink {
        axis: 2,
        last: layout.locate(row, columns - 1),
        first: layout.locate(row, 0),
    });
    between_rows.chain(along_rows).filter(|wrap| operator.periodic[wrap.axis]).collect()
}
