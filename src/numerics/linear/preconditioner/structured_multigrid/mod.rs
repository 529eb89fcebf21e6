//! Structured multigrid with semi-coarsening and operator-dependent interpolation: the default
//! preconditioner.
//!
//! Every level is a network of conductances on a box, like the stencil itself (`level_operator`,
//! `finest_level`). The next level merges the finest cells (`schedule`), one axis after the other
//! (`coarsening`, `transfer`). The `v_cycle` smooths by red-black Gauss-Seidel, with all the sweeps
//! of one leg in a single pass over memory (`wavefront`). The coarsest level is solved by
//! `banded_elimination`.
//!
//! A *plane* is the set of nodes with one index along axis 0. Equal planes are coarsened and stored
//! only once.

mod banded_elimination;
mod coarsening;
mod finest_level;
mod level_operator;
mod pairing;
mod plane_views;
mod red_black_gauss_seidel;
mod red_black_layout;
mod schedule;
mod slices;
mod transfer;
mod transfer_across_planes;
mod transfer_within_planes;
mod v_cycle;
mod wavefront;

use banded_elimination::BandedElimination;
use finest_level::axis_order;
use level_operator::LevelOperator;
use schedule::{GradedPlan, Schedule};
use v_cycle::GridLevel;

use super::{Preconditioner, SinglePrecision};
use crate::numerics::grid::Grid;
use crate::numerics::linear::precision::Real;
use crate::numerics::linear::{Stencil, vector};

/// The largest condition number at which the cycle runs in single precision. Rounding a correction
/// adds noise, whose energy relative to the correction's is about 2⁻⁴⁸ times the condition number.
/// Up to this limit, that costs no iteration.
const SINGLE_PRECISION_CONDITION: f64 = 1e11;

pub(crate) fn preconditioner(stencil: &Stencil) -> Box<dyn Preconditioner> {
    if BandedElimination::is_cheap(stencil.shape) {
        Box::new(BandedElimination::of_stencil(stencil))
    } else if estimated_condition(stencil) <= SINGLE_PRECISION_CONDITION {
        Box::new(StructuredMultigrid::<f32>::new(stencil))
    } else {
        Box::new(StructuredMultigrid::<f64>::new(stencil))
    }
}

/// The nodes that all the levels of a graded grid have together.
pub(crate) fn nodes_on_all_levels(grid: &Grid) -> f64 {
    let sizes = grid.axes.each_ref().map(|axis| axis.cell_sizes().collect::<Vec<_>>());
    let periodic = grid.axes.each_ref().map(|axis| axis.periodic);
    GradedPlan::new(sizes.each_ref().map(Vec::as_slice), periodic).nodes
}

/// Estimates the condition number: the ratio of the strongest conductance, which is about 1, to the
/// weakest, times the square of the longest axis.
fn estimated_condition(stencil: &Stencil) -> f64 {
    let weakest = stencil.conductances().map(vector::smallest_positive);
    let longest = stencil.shape.into_iter().fold(1, usize::max) as f64;
    longest * longest / weakest.fold(1.0, f64::min)
}

struct StructuredMultigrid<T> {
    finest: GridLevel<T>,
}

impl<T: Real> StructuredMultigrid<T> {
    fn new(stencil: &Stencil) -> Self {
        let order = axis_order(stencil.shape);
        let sizes = order.map(|axis| stencil.cell_sizes[axis].as_slice());
        let schedule = if stencil.is_graded() {
            Schedule::graded(sizes, order.map(|axis| stencil.periodic[axis]))
        } else {
            let sizes = sizes.map(|sizes| sizes.first().copied().unwrap_or(0.0));
            Schedule::uniform(sizes, stencil.len())
        };
        Self { finest: GridLevel::new(LevelOperator::of_stencil(stencil), schedule) }
    }
}

impl<T: Real> Preconditioner for StructuredMultigrid<T> {
    fn apply(&mut self, residual: &[f64], correction: &mut [f64]) {
        self.apply_sized(residual, vector::magnitudes(residual).largest, correction);
    }

    fn apply_sized(&mut self, residual: &[f64], size: f64, correction: &mut [f64]) -> f64 {
        let scale = vector::normalising_factor(size);
        let (product, inverse) = (self.find_correction(residual, scale), scale.recip());
        self.finest.write_solution(correction, move |_, value| value.widen() * inverse);
        product / scale / scale
    }

    fn in_single_precision(&mut self) -> Option<&mut dyn SinglePrecision> {
        (size_of::<T>() == size_of::<f32>()).then_some(self)
    }

    fn description(&self) -> String {
        format!("structured multigrid ({} levels)", self.finest.depth())
    }
}

impl<T: Real> SinglePrecision for StructuredMultigrid<T> {
    fn find_correction(&mut self, residual: &[f64], scale: f64) -> f64 {
        self.finest.cycle(residual, scale)
    }

    fn update_direction(&self, direction: &mut [f32], beta: f32) {
        let kept = move |old: f32| if beta == 0.0 { 0.0 } else { beta * old };
        self.finest.write_solution(direction, move |old, z| z.widen() as f32 + kept(old));
    }
}
