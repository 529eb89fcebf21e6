//! Superposition: steps that need no solve, and no pass over the grid.
//!
//! Most decks drive a few electrodes by functions of time. Where every source term is a sum of
//! (pattern in space) × (function of time), the *basis* holds one solution for each distinct function
//! of time, and one for a volt on each coupled electrode. A step is then just a *weight* for each.
//!
//! Whatever reads the field at each step measures every solution of the basis once, and adds up those
//! numbers with the step's weights. The sum over the grid is made only when it is asked for.

mod patterns;

use std::cell::OnceCell;
use std::sync::Arc;

use patterns::{Pattern, patterns};

use super::circuits::CoupledElectrodes;
use super::responses::Responses;
use super::solver::FieldSolver;
use super::stored::{SolvedField, StoredSolution};
use super::totals::{TotalResponses, Totals};
use crate::compiler::expr::{Graph, Instant};
use crate::compiler::kernel::PointKernel;
use crate::numerics::parallel::Ranks;
use crate::numerics::poisson::{PoissonOperator, Potential, SourceTerms};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::sampling::value_in_time;
use crate::setup::sources::{SourceFormulas, SourceSampler};
use crate::setup::stopwatch::Phase;
use crate::setup::surface_charges::ChargedSurfaces;

/// A sum is trusted only if no term is more than this many times as large as the sum. Each term has
/// an error in proportion to its own size, so cancellation would leave mostly error.
const MOST_CANCELLATION: f64 = 10.0;

pub(super) struct Superposition {
    /// Those of the patterns, and then those of the coupled electrodes.
    basis: Vec<StoredSolution>,
    /// The largest magnitude of Phi in each, on any rank.
    pub sizes: Vec<f64>,
    /// Each pattern's function of time.
    in_time: Vec<PointKernel>,
    /// Phi at this rank's nodes where some pattern's solution is largest. A sum is nearly always
    /// large at one of them.
    at_extremes: Responses,
    totals: TotalResponses,
    /// Those of the current step, or none if it needed a solve.
    weights: Vec<f64>,
    /// The current step's sum over the grid, once it has been asked for.
    sum: OnceCell<StoredSolution>,
}

/// What the basis is solved with.
pub(super) struct Problem<'a> {
    pub operator: &'a PoissonOperator,
    pub surfaces: &'a ChargedSurfaces,
    pub solver: &'a mut FieldSolver,
    pub coupled: Option<&'a mut CoupledElectrodes>,
}

impl Superposition {
    /// Gives `None` where the source terms do not separate, where solving each step is cheaper, and
    /// where the tolerance is absolute: a weight would multiply the residual along with the rest.
    pub(super) fn new(
        context: &RunContext,
        mut problem: Problem,
        sources_vary: bool,
    ) -> Result<Option<Self>, SimulationError> {
        let mut graph = Graph::clone(&context.graph);
        let patterns = patterns(&mut graph, &SourceFormulas::of(&context.model));
        let Some(patterns) = patterns.filter(|it| is_worthwhile(context, &graph, it, sources_vary))
        else {
            return Ok(None);
        };
        let with_patterns = context.with_graph(graph);
        let mut basis = Vec::new();
        for pattern in &patterns {
            let Some(solution) = problem.solve(context, &with_patterns, pattern)? else {
                return Ok(None);
            };
            basis.push(solution);
        }
        let Problem { operator, surfaces, solver, coupled } = problem;
        if let Some(coupled) = coupled {
            basis.extend(coupled.stored_solutions(context, operator, solver)?);
        }
        let compile = |it: &Pattern| PointKernel::compile(&with_patterns.graph, it.in_time);
        let in_time =
            context.stopwatch.time(Phase::Compile, || patterns.iter().map(compile).collect());
        let measured = || Self::measured(operator, surfaces, basis, in_time);
        Ok(context.stopwatch.time(Phase::Measure, measured))
    }

    fn measured(
        operator: &PoissonOperator,
        surfaces: &ChargedSurfaces,
        basis: Vec<StoredSolution>,
        in_time: Vec<PointKernel>,
    ) -> Option<Self> {
        let solutions: Vec<_> = basis.iter().map(|it| it.view(operator).solution).collect();
        let totals =
            solutions.first().map(|_| TotalResponses::new(&solutions, &surfaces.deposition))?;
        let (sizes, extremes): (Vec<f64>, Vec<usize>) =
            basis.iter().map(|it| it.potential.extreme()).unzip();
        let at_extremes = |it: &StoredSolution| {
            extremes[..in_time.len()].iter().map(|&node| it.potential.nodes.values[node]).collect()
        };
        Some(Self {
            sizes: sizes.into_iter().map(|it| operator.boundary.partition.ranks.max(it)).collect(),
            at_extremes: basis.iter().map(at_extremes).collect(),
            basis,
            in_time,
            totals,
            weights: Vec::new(),
            sum: OnceCell::new(),
        })
    }

    /// Weighs the patterns for a new step, and tells whether their sum can be trusted. It cannot
    /// where a function of time is not finite, or where the terms nearly cancel. `first_guess` is
    /// then set for a solve. This is collective.
    pub(super) fn weigh(
        &mut self,
        ranks: &Ranks,
        instant: Instant,
        first_guess: &mut Potential,
    ) -> bool {
        self.sum.take();
        self.weights.clear();
        self.weights.extend(self.in_time.iter().map(|kernel| value_in_time(kernel, instant)));
        let is_trusted = self.is_trusted(ranks, first_guess);
        if !is_trusted {
            self.weights.clear();
        }
        is_trusted
    }

    fn is_trusted(&self, ranks: &Ranks, sum: &mut Potential) -> bool {
        let mut terms = self.weights.iter().zip(&self.sizes).map(|(weight, it)| weight.abs() * it);
        let largest = terms.try_fold(0.0, |most, term| term.is_finite().then(|| term.max(most)));
        let Some(largest) = largest else { return false };
        let is_large_in = |values: &[f64]| {
            ranks.any(values.iter().any(|phi| MOST_CANCELLATION * phi.abs() >= largest))
        };
        if largest == 0.0 || is_large_in(&self.at_extremes.at(&self.weights)) {
            return true;
        }
        let parts = self.weights.iter().zip(&self.basis);
        sum.combine(&Vec::from_iter(parts.map(|(&weight, it)| (weight, &*it.potential))));
        is_large_in(&sum.nodes.values)
    }

    /// Each electrode's charge after [`weigh`](Self::weigh), with the coupled ones grounded.
    pub(super) fn induced_charges(&self) -> Vec<f64> {
        self.totals.charges.at(&self.weights)
    }

    /// Completes the step's weights.
    pub(super) fn set_coupled(&mut self, potentials: impl Iterator<Item = f64>) {
        self.weights.extend(potentials);
    }

    pub(super) fn weights(&self) -> Option<&[f64]> {
        (!self.weights.is_empty()).then_some(&self.weights)
    }

    pub(super) fn totals(&self) -> Option<Totals> {
        self.weights().map(|weights| self.totals.at(weights))
    }

    pub(super) fn basis<'a>(&'a self, operator: &'a PoissonOperator) -> Vec<SolvedField<'a>> {
        self.basis.iter().map(|it| it.view(operator)).collect()
    }

    /// This is not collective, since the halos of the basis are complete.
    pub(super) fn sum<'a>(&'a self, operator: &'a PoissonOperator) -> Option<SolvedField<'a>> {
        let weights = self.weights()?;
        let sum =
            self.sum.get_or_init(|| StoredSolution::weighted_sum(weights, &self.basis(operator)));
        Some(sum.view(operator))
    }
}

fn is_worthwhile(
    context: &RunContext,
    graph: &Graph,
    patterns: &[Pattern],
    sources_vary: bool,
) -> bool {
    let model = &context.model;
    let arrays = |pattern: &Pattern| {
        let densities = pattern.in_space.densities.iter().flatten();
        // With several densities, their sum is an array too.
        1 + 2 * densities.filter(|it| graph.dependence(it.root).on_space()).count()
    };
    (!sources_vary || patterns.len() as u64 <= model.settings.number_of_steps)
        && !model.solver.options.stopping.is_absolute()
        && context.has_room_for(patterns.iter().map(arrays).sum::<usize>() * size_of::<f64>())
}

impl Problem<'_> {
    /// Gives `None` if the pattern is undefined somewhere. The whole formula need not be, since its
    /// function of time may be 0 there. `with_patterns` has the graph that holds the pattern.
    fn solve(
        &mut self,
        context: &RunContext,
        with_patterns: &RunContext,
        pattern: &Pattern,
    ) -> Result<Option<StoredSolution>, SimulationError> {
        let (boundary, surfaces) = (&self.operator.boundary, self.surfaces);
        let mut sources = SourceTerms::zero(boundary);
        let sample = || {
            let mut sampler =
                SourceSampler::new(with_patterns, boundary, surfaces, &pattern.in_space);
            let start = context.instant(0);
            let sampled = sampler.sample(with_patterns, boundary, surfaces, start, &mut sources);
            sampled.ok().map(|()| sampler.density_parts)
        };
        let Some(densities) = context.stopwatch.time(Phase::Evaluate, sample) else {
            return Ok(None);
        };
        let mut potential = Potential::zero(boundary);
        self.solver.solve(context, self.operator, &sources, &mut potential)?;
        Ok(Some(StoredSolution { sources, potential: Arc::new(potential), densities }))
    }
}
