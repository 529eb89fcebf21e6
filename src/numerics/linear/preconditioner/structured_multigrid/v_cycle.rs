//! One level of the V-cycle, which owns all coarser ones.

use super::banded_elimination::BandedElimination;
use super::level_operator::{LevelOperator, PeriodicShift};
use super::precision::Real;
use super::red_black_gauss_seidel::{RedBlackGaussSeidel, SweepInputs};
use super::red_black_layout::{halves, halves_mut};
use super::schedule::{Schedule, Step};
use super::transfer::GridTransfer;
use super::wavefront;
use crate::numerics::linear::vector;

pub(super) struct GridLevel<T> {
    /// The shape of the vectors that come in and go out. The smoother's may be larger.
    shape: [usize; 3],
    /// The number of sweeps in each leg of the cycle. A sweep covers both colours.
    sweeps: usize,
    smoother: RedBlackGaussSeidel<T>,
    transfer: GridTransfer<T>,
    b: Vec<T>,
    x: Vec<T>,
    red_halves: Vec<T>,
    shift: PeriodicShift,
    coarse: Coarse<T>,
    coarse_b: Vec<T>,
    coarse_x: Vec<T>,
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
        let Step { pairings, sweeps } = schedule.next(operator.shape);
        let (transfer, mut operator) = GridTransfer::new(operator, smoother.layout, pairings);
        let shift = match schedule {
            Schedule::Uniform { .. } => operator.shift_odd_periodic_axes(),
            // Its steps remove an inserted layer again before they merge any cells.
            Schedule::Graded(_) => PeriodicShift::default(),
        };
        let red_halves = vec![T::zero(); transfer.halves_needed * smoother.layout.stored_len()];
        let zeros = |len| vec![T::zero(); len];
        let half_len = smoother.plane_count * smoother.layout.stored_len();
        Self {
            shape,
            sweeps,
            smoother,
            transfer,
            shift,
            b: zeros(2 * half_len),
            x: zeros(2 * half_len),
            red_halves,
            coarse_b: zeros(operator.len()),
            coarse_x: zeros(operator.len()),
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

    /// Sets `x` to one cycle's approximation of `A⁻¹ b`, and returns `b · x`. Inside, both are
    /// multiplied by `scale`.
    pub(super) fn cycle<V: Real>(&mut self, b: &[V], scale: f64, x: &mut [V]) -> f64 {
        self.descend(b, V::narrow(scale));
        self.transfer.restrict(&self.red_halves, &mut self.coarse_b);
        self.shift.apply(&mut self.coarse_b);
        match &mut self.coarse {
            Coarse::Next(level) => _ = level.cycle(&self.coarse_b, 1.0, &mut self.coarse_x),
            Coarse::Last(elimination) => elimination.solve(&self.coarse_b, &mut self.coarse_x),
        }
        self.shift.undo(&mut self.coarse_x);
        self.transfer.prolong(&self.coarse_x, &mut self.red_halves);
        self.ascend(x, V::narrow(scale.recip())) / scale / scale
    }

    /// Smooths from zero, red first, and leaves the residual of the red nodes in `red_halves`.
    fn descend<V: Real>(&mut self, input: &[V], scale: V) {
        let Self { shape: [_, rows, columns], ref smoother, .. } = *self;
        let (layout, last_stage) = (smoother.layout, 2 * self.sweeps);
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
                let (b, x) = (halves(plane.b)[red], &mut halves_mut(plane.x)[red]);
                smoother.relax_from_zero(plane.number, red, b, x);
            },
            #[inline(always)]
            |stage, plane, neighbours| {
                let (around, x, residual) = plane.half_of_stage(stage, neighbours);
                if stage < last_stage {
                    smoother.relax(&around, x);
                } else {
                    smoother.residual(&around, x, residual);
                }
            },
        );
    }

    /// Adds the coarse correction and smooths, black first. Returns `b · x`.
    fn ascend<V: Real>(&mut self, output: &mut [V], scale: V) -> f64 {
        let Self { shape: [_, rows, columns], ref smoother, ref transfer, ref red_halves, .. } =
            *self;
        let last_stage = 2 * self.sweeps;
        let mut outputs = output.chunks_mut(rows * columns);
        let extras = std::iter::repeat_with(|| (outputs.next(), 0.0));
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
                smoother.relax(&around, x);
                if stage == last_stage
                    && let (Some(output), dot) = &mut plane.extra
                {
                    let convert = |value: T| V::narrow(value.widen()) * scale;
                    smoother.layout.merge(halves(plane.x), (output, columns), convert);
                    *dot = vector::sum_of_terms(plane.b, plane.x, |b, x| b.widen() * x.widen());
                }
            },
        );
        planes.iter().map(|plane| plane.extra.1).sum()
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
