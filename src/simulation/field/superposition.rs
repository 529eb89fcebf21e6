//! Superposition: steps that need no solve.
//!
//! Most decks drive a few electrodes by functions of time. Where every source term is a sum of
//! (pattern in space) × (function of time), the basis holds one solution for each distinct function
//! of time, and the potential at any step is their weighted sum.

use super::solver::FieldSolver;
use crate::compiler::expr::{Binary, Graph, Instant, NodeId};
use crate::compiler::kernel::PointKernel;
use crate::model::Formula;
use crate::numerics::poisson::{Boundary, PoissonOperator, Potential, SourceTerms};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::sampling::value_in_time;
use crate::setup::sources::{SourceFormulas, SourceSampler};
use crate::setup::stopwatch::Phase;
use crate::setup::surface_charges::ChargedSurfaces;

/// Past this many, adding the solutions up takes about as long as a solve.
const MOST_SOLUTIONS: usize = 100;

/// A sum is trusted only if no term is more than this many times as large as the sum. Each term has
/// an error in proportion to its own size, so cancellation would leave mostly error.
const MOST_CANCELLATION: f64 = 10.0;

pub(crate) struct SuperpositionBasis(Vec<BasisSolution>);

struct BasisSolution {
    in_time: PointKernel,
    potential: Potential,
    /// The largest magnitude in it, on any rank.
    size: f64,
}

impl SuperpositionBasis {
    /// Gives `None` where the source terms do not separate, where solving each step is cheaper, and
    /// where the tolerance is absolute: a weight would multiply the residual along with the rest.
    pub(crate) fn new(
        context: &RunContext,
        operator: &PoissonOperator,
        surfaces: &ChargedSurfaces,
        solver: &mut FieldSolver,
    ) -> Result<Option<Self>, SimulationError> {
        let mut graph = Graph::clone(&context.graph);
        let Some(patterns) = patterns(&mut graph, SourceFormulas::of(&context.model)) else {
            return Ok(None);
        };
        let count = patterns.len();
        let is_cheaper =
            count <= MOST_SOLUTIONS && count as u64 <= context.model.settings.number_of_steps;
        let is_absolute = context.model.solver.options.stopping.is_absolute();
        if !is_cheaper || is_absolute || !context.has_room_for(count * size_of::<f64>()) {
            return Ok(None);
        }
        let (boundary, with_patterns) = (&operator.boundary, context.with_graph(graph));
        let mut solutions = Vec::new();
        for (in_time, formulas) in patterns {
            let mut sources = SourceTerms::zero(boundary);
            let mut sampler = SourceSampler::new(&with_patterns, boundary, surfaces, &formulas);
            // A pattern alone may be undefined where the whole formula is not, since its function
            // of time may be 0 there. The steps are then solved one by one.
            if sampler
                .sample(&with_patterns, boundary, surfaces, context.instant(0), &mut sources)
                .is_err()
            {
                return Ok(None);
            }
            let mut potential = Potential::zero(boundary);
            solver.solve(context, operator, &sources, &mut potential)?;
            let compile = || PointKernel::compile(&with_patterns.graph, in_time);
            let size = potential.largest_magnitude();
            solutions.push(BasisSolution {
                in_time: context.stopwatch.time(Phase::Compile, compile),
                potential,
                size: context.ranks().max(size),
            });
        }
        Ok(Some(Self(solutions)))
    }

    /// Makes `potential` the sum for this instant, and tells whether that can be trusted. It cannot
    /// where a function of time is not finite, or where the terms nearly cancel.
    pub(crate) fn superpose(
        &self,
        instant: Instant,
        boundary: &Boundary,
        sources: &SourceTerms,
        potential: &mut Potential,
    ) -> bool {
        let parts: Vec<_> =
            self.0.iter().map(|it| (value_in_time(&it.in_time, instant), &it.potential)).collect();
        let mut terms = parts.iter().zip(&self.0).map(|((weight, _), it)| weight.abs() * it.size);
        let Some(largest) =
            terms.try_fold(0.0, |most, term| term.is_finite().then(|| term.max(most)))
        else {
            return false;
        };
        potential.combine(&parts, boundary, sources);
        let is_large = |phi: &f64| MOST_CANCELLATION * phi.abs() >= largest;
        boundary.partition.ranks.any(potential.nodes.values.iter().any(is_large))
    }
}

/// Each distinct function of time, with the pattern in space that it multiplies.
fn patterns(graph: &mut Graph, formulas: SourceFormulas) -> Option<Vec<(NodeId, SourceFormulas)>> {
    let mut inputs = [&formulas.conditions[..], &formulas.surface_densities].concat();
    for (&density, initial) in formulas.densities.iter().zip(formulas.initial_densities) {
        let varies = density.is_some_and(|formula| graph.dependence(formula.root).on_time());
        inputs.push(if varies { density } else { initial.or(density) });
    }
    let mut patterns: Vec<(NodeId, Vec<Option<Formula>>)> = Vec::new();
    for (input, formula) in inputs.iter().enumerate() {
        let Some(formula) = *formula else { continue };
        for (in_space, in_time) in terms(graph, formula.root)? {
            let known = patterns.iter().position(|&(other, _)| other == in_time);
            let place = known.unwrap_or_else(|| {
                patterns.push((in_time, vec![None; inputs.len()]));
                patterns.len() - 1
            });
            let sum = &mut patterns[place].1[input];
            let root =
                sum.map_or(in_space, |sum| graph.apply_binary(Binary::Add, sum.root, in_space));
            *sum = Some(Formula { root, ..formula });
        }
        if patterns.len() > MOST_SOLUTIONS {
            return None;
        }
    }
    let as_formulas = |(in_time, mut conditions): (NodeId, Vec<_>)| {
        let mut surface_densities = conditions.split_off(formulas.conditions.len());
        let densities = surface_densities.split_off(formulas.surface_densities.len());
        (
            in_time,
            SourceFormulas {
                conditions,
                surface_densities,
                initial_densities: vec![None; densities.len()],
                densities,
            },
        )
    };
    Some(patterns.into_iter().map(as_formulas).collect())
}

/// A formula as pairs of a factor in space and a factor in time.
fn terms(graph: &mut Graph, root: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
    let (dependence, one) = (graph.dependence(root), graph.number(1.0));
    if graph.as_constant(root) == Some(0.0) {
        Some(Vec::new())
    } else if !dependence.on_time() {
        Some(vec![(root, one)])
    } else if !dependence.on_space() {
        Some(vec![(one, root)])
    } else {
        Some(graph.separate(root)?.into_iter().map(|term| (term.space, term.time)).collect())
    }
}
