//! A solution that is kept for later steps, and the view through which any solution is read.

use std::sync::Arc;

use crate::numerics::poisson::{PoissonOperator, Potential, Solution, SourceTerms, Values};

#[derive(Clone, Copy)]
pub(crate) struct SolvedField<'a> {
    pub solution: Solution<'a>,
    /// The values of each of the deck's charge densities.
    pub densities: &'a [Values],
}

pub(crate) struct StoredSolution {
    pub sources: SourceTerms,
    pub potential: Arc<Potential>,
    pub densities: Vec<Values>,
}

impl StoredSolution {
    /// There must be at least one part.
    pub(crate) fn weighted_sum(weights: &[f64], parts: &[SolvedField]) -> Self {
        let each = || weights.iter().copied().zip(parts);
        let sources: Vec<_> = each().map(|(weight, it)| (weight, it.solution.sources)).collect();
        let sources = SourceTerms::weighted_sum(&sources);
        let mut potential = Potential::zero(&parts[0].solution.operator.boundary);
        potential
            .combine(&Vec::from_iter(each().map(|(weight, it)| (weight, it.solution.potential))));
        let density = |number: usize| {
            Values::weighted_sum(each().map(|(weight, it)| (weight, &it.densities[number])))
        };
        let densities = match parts[0].densities.len() {
            1 => vec![sources.density.clone()],
            count => (0..count).map(density).collect(),
        };
        Self { sources, potential: Arc::new(potential), densities }
    }

    pub(crate) fn view<'a>(&'a self, operator: &'a PoissonOperator) -> SolvedField<'a> {
        let solution = Solution { operator, sources: &self.sources, potential: &self.potential };
        SolvedField { solution, densities: &self.densities }
    }
}
