//! One level of the V-cycle, which owns all coarser ones.

use aligned_vec::{AVec, avec};
use rayon::prelude::*;

use super::banded_elimination::BandedElimination;
use super::level_operator::{LevelOperator, NODES_PER_TASK, PeriodicShift};
use super::red_black_gauss_seidel::{RedBlackGaussSeidel, SweepInputs};
use super::red_black_layout::{halves, halves_mut};
use super::schedule::{Schedule, Smoothing, Step};
use super::transfer::GridTransfer;
use super::wavefront;
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::vector;

pub(super) struct GridLevel<T> {
    /// The shape of the vectors that come in and go out. The smoother's may be larger.
    shape: [usize; 3],
    smoothing: Smoothing,
    smoother: RedBlackGaussSeidel<T>,
    transfer: GridTransfer<T>,
    /// These three start on a cache line, as the vectors of a sweep then do.
    b: AVec<T>,
    x: AVec<T>,
    red_halves: AVec<T>,
    shift: PeriodicShift,
    coarse: Coarse<T>,
    /// The right-hand side of the coarse level, and then its solution.
    coarse_values: Vec<T>,
}

enum Coarse<T> {
    Next(Box<GridLevel<T>>),
    Last(BandedElimination),
}

/// A plane of the level during one leg, with what that leg writes besides `x`.
struct SweepPlane<'a, T, Extra> {
    number: usize,
    b: &'a mut [T],
    x: &'a mut [T],
    extra: Extra,
}

impl<T: Real> GridLevel<T> {
    pub(super) fn new(mut operator: LevelOperator<T>, mut schedule: Schedule) -> Self {
        let shape = operator.shape;
        operator.make_periodic_axes_even();
        let smoother = RedBlackGaussSeidel::new(&operator);
        let Step { pairings, smoothing } = schedule.next(operator.shape);
        let (transfer, mut operator) = GridTransfer::new(operator, smoother.layout, pairings);
        let shift = match schedule {
            Schedule::Uniform { .. } => operator.shift_odd_periodic_axes(),
            // Its steps remove an inserted layer again before they merge any cells.
            Schedule::Graded(_) => PeriodicShift::default(),
        };
        let red_halves = avec![T::zero(); transfer.halves_needed * smoother.layout.stored_len()];
        let zeros = |len| avec![T::zero(); len];
        let half_len = smoother.plane_count * smoother.layout.stored_len();
        Self {
            shape,
            smoothing,
            smoother,
            transfer,
            shift,
            b: zeros(2 * half_len),
            x: zeros(2 * half_len),
            red_halves,
            coarse_values: vec![T::zero(); operator.len()],
            coarse: if BandedElimination::is_cheap(operator.shape) {
                Coarse::Last(BandedElimination::new(&operator))
            } else {
                Coarse::Next(Box::new(Self::new(operator, schedule)))
            },
        }
    }

    /// The number of levels from this one down.
    pub(super) fn depth(&self) -> usize {
        match &self.coarse {
            Coarse::Next(level) => 1 + level.depth(),
            Coarse::Last(_) => 2,
        }
    }

    /// Finds `x`, one cycle's approximation of `A⁻¹ b` for `b = scale * input`. Returns `b · x`.
    pub(super) fn cycle<V: Real>(&mut self, input: &[V], scale: f64) -> f64 {
        self.descend(input, V::narrow(scale));
        self.transfer.restrict(&self.red_halves, &mut self.coarse_values);
        self.shift.apply(&mut self.coarse_values);
        match &mut self.coarse {
            Coarse::Next(level) => {
                level.cycle(&self.coarse_values, 1.0);
                level.write_solution(&mut self.coarse_values, |_, value| value);
            }
            Coarse::Last(elimination) => elimination.solve(&mut self.coarse_values),
        }
        self.shift.undo(&mut self.coarse_values);
        self.transfer.prolong(&self.coarse_values, &mut self.red_halves);
        self.ascend()
    }

    /// Sets each entry of `output` to `combine(itself, x)`, with the `x` of the last cycle.
    pub(super) fn write_solution<V: Real>(
        &self,
        output: &mut [V],
        combine: impl Fn(V, T) -> V + Sync + Copy,
    ) {
        let ([_, rows, columns], layout) = (self.shape, self.smoother.layout);
        let planes =
            output.par_chunks_mut(rows * columns).zip(self.x.par_chunks(2 * layout.stored_len()));
        planes.with_min_len(NODES_PER_TASK / (rows * columns)).for_each(|(output, x)| {
            vector::vectorised(
                #[inline(always)]
                || layout.merge(halves(x), (output, columns), combine),
            );
        });
    }

    /// Smooths from zero, red first, and leaves the residual of the red nodes in `red_halves`.
    fn descend<V: Real>(&mut self, input: &[V], scale: V) {
        let Self { shape: [_, rows, columns], ref smoother, smoothing, .. } = *self;
        let (layout, last_stage) = (smoother.layout, smoothing.stages());
        let red_halves = self.red_halves.chunks_mut(layout.stored_len());
        let mut planes = planes(&mut self.b, &mut self.x, smoother.plane_count, red_halves);
        wavefront::run(
            &mut planes,
            rows * columns,
            last_stage,
            #[inline(always)]
            |plane| {
                if let Some(input) = input.chunks(rows * columns).nth(plane.number) {
                    let convert = |value: V| T::narrow((value * scale).widen());
                    layout.split((input, columns), halves_mut(plane.b), convert);
                }
                let red = plane.number % 2;
                let (b, x) = (halves(plane.b)[red], halves_mut(plane.x));
                smoother.relax_from_zero(plane.number, red, b, x[red]);
                x[1 - red].fill(T::zero());
            },
            #[inline(always)]
            |stage, plane, neighbours| {
                let (around, x, residual) = plane.half_of_stage(stage, neighbours);
                if stage < last_stage {
                    smoother.relax(&around, x, T::narrow(smoothing.factor(stage)));
                } else {
                    smoother.residual(&around, x, residual);
                }
            },
        );
    }

    /// Adds the coarse correction and smooths, black first. Returns `b · x`.
    fn ascend(&mut self) -> f64 {
        let Self {
            shape: [_, rows, columns],
            ref smoother,
            ref transfer,
            ref red_halves,
            smoothing,
            ..
        } = *self;
        let last_stage = smoothing.stages();
        let extras = std::iter::repeat(0.0);
        let mut planes = planes(&mut self.b, &mut self.x, smoother.plane_count, extras);
        wavefront::run(
            &mut planes,
            rows * columns,
            last_stage,
            #[inline(always)]
            |plane| {
                transfer.correct(red_halves, plane.number, halves_mut(plane.x)[plane.number % 2])
            },
            #[inline(always)]
            |stage, plane, neighbours| {
                let (around, x, _) = plane.half_of_stage(stage, neighbours);
                smoother.relax(&around, x, T::narrow(smoothing.factor(last_stage - stage)));
                if stage == last_stage {
                    plane.extra =
                        vector::sum_of_terms(plane.b, plane.x, |b, x| b.widen() * x.widen());
                }
            },
        );
        planes.iter().map(|plane| plane.extra).sum()
    }
}

fn planes<'a, T, Extra>(
    b: &'a mut [T],
    x: &'a mut [T],
    count: usize,
    extras: impl Iterator<Item = Extra>,
) -> Vec<SweepPlane<'a, T, Extra>> {
    let len = b.len() / count;
    let parts = b.chunks_mut(len).zip(x.chunks_mut(len)).zip(extras).enumerate();
    parts.map(|(number, ((b, x), extra))| SweepPlane { number, b, x, extra }).collect()
}

impl<T, Extra> SweepPlane<'_, T, Extra> {
    /// The half of `x` that a stage works on, red for an even one, and what surrounds it.
    #[inline(always)]
    fn half_of_stage<'a>(
        &'a mut self,
        stage: usize,
        [before, after]: [&'a Self; 2],
    ) -> (SweepInputs<'a, T>, &'a mut [T], &'a mut Extra) {
        let half = (self.number + stage) % 2;
        let [even, odd] = halves_mut(self.x);
        let (own, other) = if half == 0 { (even, odd) } else { (odd, even) };
        let across = [halves(before.x)[half], halves(after.x)[half]];
        let b = halves(self.b)[half];
        (SweepInputs { plane: self.number, half, b, other, across }, own, &mut self.extra)
    }
}
