//! The energy, and each electrode's charge and potential, for any weighted sum of some solutions.

use super::responses::Responses;
use crate::numerics::poisson::{Deposition, QuadraticForm, Solution};

/// Those of one step, the same on every rank.
pub(crate) struct Totals {
    pub energy: f64,
    pub charges: Vec<f64>,
    /// NaN where it varies over the electrode.
    pub potentials: Vec<f64>,
}

pub(super) struct TotalResponses {
    energy: QuadraticForm,
    pub charges: Responses,
    potentials: Responses,
}

impl TotalResponses {
    /// There must be at least one solution. This is collective.
    pub(super) fn new(solutions: &[Solution], deposition: &Deposition) -> Self {
        let operator = solutions[0].operator;
        let counts_outside = operator.counts_outside(solutions);
        let potentials = |solution: &Solution| {
            solution.sources.potentials.iter().map(|it| it.uniform().unwrap_or(f64::NAN)).collect()
        };
        Self {
            energy: operator.energy(solutions, deposition, counts_outside),
            charges: solutions.iter().map(|&it| operator.charges_of(it, counts_outside)).collect(),
            potentials: solutions.iter().map(potentials).collect(),
        }
    }

    pub(super) fn at(&self, weights: &[f64]) -> Totals {
        let energy = self.energy.at(weights);
        Totals {
            // Where the solutions cancel, rounding could leave a little less than nothing.
            energy: if energy < 0.0 { 0.0 } else { energy },
            charges: self.charges.at(weights),
            potentials: self.potentials.at(weights),
        }
    }
}
