//! Counts iterations, and stops a method when its iterate should be checked against the true
//! residual.

use crate::numerics::linear::stopping::{IterateNorms, StoppingRule};
use crate::numerics::linear::vector::SumAndMax;
use crate::numerics::linear::{Interrupt, Stencil};

/// A method's own estimates after one iteration.
#[derive(Clone, Copy)]
pub(in crate::numerics::linear) struct IterationEstimate {
    /// The sum is of the squares of the weighted rows.
    pub residual: SumAndMax,
    /// The sum is of the magnitudes.
    pub solution: SumAndMax,
    /// The largest change in `x`; infinite where the method does not know it.
    pub change: f64,
}

pub(in crate::numerics::linear) struct ConvergenceMonitor<'a> {
    pub(super) stencil: &'a Stencil,
    b: &'a [f64],
    pub rule: StoppingRule,
    interrupt: &'a Interrupt,
    pub iterations: usize,
    pub norms: IterateNorms,
    pub last_change: f64,
    /// The largest residual since the last restart.
    peak: f64,
    /// A residual that this cycle must reach even if a larger one meets the tolerance.
    required_residual: f64,
    rounding_scale: Option<f64>,
}

impl<'a> ConvergenceMonitor<'a> {
    pub(in crate::numerics::linear) fn new(
        stencil: &'a Stencil,
        b: &'a [f64],
        rule: StoppingRule,
        interrupt: &'a Interrupt,
    ) -> Self {
        Self {
            stencil,
            b,
            rule,
            interrupt,
            iterations: 0,
            norms: IterateNorms::default(),
            last_change: f64::INFINITY,
            peak: 0.0,
            required_residual: f64::INFINITY,
            rounding_scale: None,
        }
    }

    /// Starts a cycle from a true residual.
    pub(in crate::numerics::linear) fn restart(
        &mut self,
        residual: SumAndMax,
        solution: SumAndMax,
    ) {
        self.record(residual, solution);
        (self.peak, self.required_residual) = (self.norms.residual_2, f64::INFINITY);
        self.rounding_scale = None;
    }

    /// Makes this cycle go on until the residual has shrunk by `factor`.
    pub(in crate::numerics::linear) fn require_reduction(&mut self, factor: f64) {
        self.required_residual = factor * self.norms.residual_2;
    }

    /// Counts one iteration, and returns `None` if the method should stop.
    pub(super) fn count(&mut self, estimate: IterationEstimate, x: &[f64]) -> Option<()> {
        self.iterations += 1;
        self.record(estimate.residual, estimate.solution);
        self.last_change = estimate.change;
        let residual = self.norms.residual_2;
        self.peak = self.peak.max(residual);
        let is_settled = residual <= self.required_residual
            || estimate.change <= self.rule.largest_change(&self.norms);
        let should_stop = self.iterations >= self.rule.stopping.max_iterations
            || !residual.is_finite()
            || self.interrupt.is_raised()
            || is_settled && (self.rule.meets_tolerance(&self.norms) || self.is_at_rounding(x));
        (!should_stop).then_some(())
    }

    /// Counts the norm of another of the method's vectors towards the peak residual.
    pub(super) fn note_peak(&mut self, size: f64) {
        self.peak = self.peak.max(size);
    }

    /// Returns `None`, to force a restart, once the residual has fallen so far below its peak that
    /// rounding may have made it drift from the true one.
    pub(super) fn check_drift(&self) -> Option<()> {
        (self.norms.residual_2 > 1e-8 * self.peak).then_some(())
    }

    pub(super) fn residual_max(&self) -> f64 {
        self.norms.residual_max
    }

    /// Whether the residual is nothing but rounding. The scale of rounding costs a pass over the
    /// stencil. So it is computed once in a cycle, and only when a cheap bound shows that it may
    /// matter. By then `x` hardly changes.
    pub(in crate::numerics::linear) fn is_at_rounding(&mut self, x: &[f64]) -> bool {
        let norms = &self.norms;
        // No weighted row of |A| sums to more than 2, and ‖x‖₂² is at most ‖x‖₁ ‖x‖∞.
        let bound = 2.0 * norms.solution_1.sqrt() * norms.solution_max.sqrt() + self.rule.rhs_2;
        StoppingRule::is_at_rounding(norms, bound) && {
            let compute = || self.stencil.rounding_scale(self.b, x);
            StoppingRule::is_at_rounding(norms, *self.rounding_scale.get_or_insert_with(compute))
        }
    }

    fn record(&mut self, residual: SumAndMax, solution: SumAndMax) {
        self.norms = IterateNorms {
            residual_2: residual.sum.sqrt(),
            residual_max: residual.largest,
            solution_1: solution.sum,
            solution_max: solution.largest,
        };
    }
}
