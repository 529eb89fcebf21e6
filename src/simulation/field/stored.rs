//! A solution that is kept for later steps, and the view through which any solution is read.

use std::sync::Arc;

use crate::numerics::poisson::{PoissonOperator, Potential, Solution, SourceTerms, Values};

#[derive(Clone, Copy)]
pub(crate) struct SolvedField<'a> {
    pub solution: Solution<'a>,
    /// The values of each of the deck's charge densities.
    pub densities: &'a [Values],
}

pub(super) struct StoredSolution {
    pub sources: SourceTerms,
    pub potential: Arc<Potential>,
    pub densities: Vec<Values>,
}

impl StoredSolution {
    /// There must be at least one part.
    pub(super) fn weighted_sum(
        operator: &PoissonOperator,
        weights: &[f64],
        parts: &[Self],
    ) -> Self {
        let parts = || weights.iter().copied().zip(parts);
        let sources =
            SourceTerms::weighted_sum(&Vec::from_iter(parts().map(|(w, it)| (w, &it.sources))));
        let mut potential = Potential::zero(&operator.boundary);
        potential.combine(&Vec::from_iter(parts().map(|(weight, it)| (weight, &*it.potential))));
        let density =
            |number: usize| Values::weighted_sum(parts().map(|(w, it)| (w, &it.densities[number])));
        let densities = match parts().next().map_or(0, |(_, it)| it.densities.len()) {
            1 => vec![sources.density.clone()],
            count => (0..count).map(density).collect(),
        };
        Self { sources, potential: Arc::new(potential), densities }
    }

    pub(super) fn view<'a>(&'a self, operator: &'a PoissonOperator) -> SolvedField<'a> {
        let solution = Solution { operator, sources: &self.sources, potential: &self.potential };
        SolvedField { solution, densities: &self.densities }
    }
}
