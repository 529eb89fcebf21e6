//! Writes a deck's source terms as a sum of (pattern in space) × (function of time).

use crate::compiler::expr::{Binary, Graph, NodeId, TimeFactors};
use crate::model::Formula;
use crate::setup::sources::SourceFormulas;

/// Each pattern costs a solve and an array, and the energy needs a pass for each pair of them.
const MOST_PATTERNS: usize = 100;

/// Up to this many functions of time are kept whole.
const FEW_PATTERNS: usize = 4;

pub(super) struct Pattern {
    pub in_time: NodeId,
    pub in_space: SourceFormulas,
}

/// Each distinct function of time, with the pattern that it multiplies.
///
/// Many electrodes with their own offsets or phases share a few functions once those are expanded.
/// But the parts of an expanded function may cancel at some steps, which then need a solve. So it is
/// done only where it saves at least half of many solutions.
pub(super) fn patterns(graph: &mut Graph, formulas: &SourceFormulas) -> Option<Vec<Pattern>> {
    let whole = separated(graph, formulas, TimeFactors::Whole);
    let count = whole.as_ref().map_or(usize::MAX, Vec::len);
    if count <= FEW_PATTERNS {
        return whole;
    }
    separated(graph, formulas, TimeFactors::Expanded).filter(|it| it.len() <= count / 2).or(whole)
}

fn separated(
    graph: &mut Graph,
    formulas: &SourceFormulas,
    factors: TimeFactors,
) -> Option<Vec<Pattern>> {
    let mut inputs = [&formulas.conditions[..], &formulas.surface_densities].concat();
    for (&density, initial) in formulas.densities.iter().zip(&formulas.initial_densities) {
        let varies = density.is_some_and(|formula| graph.dependence(formula.root).on_time());
        inputs.push(if varies { density } else { initial.or(density) });
    }
    let mut patterns: Vec<(NodeId, Vec<Option<Formula>>)> = Vec::new();
    for (input, formula) in inputs.iter().enumerate() {
        let Some(formula) = formula.filter(|it| graph.as_constant(it.root) != Some(0.0)) else {
            continue;
        };
        for term in graph.separate(formula.root, factors)? {
            let known = patterns.iter().position(|&(other, _)| other == term.time);
            let place = known.unwrap_or_else(|| {
                patterns.push((term.time, vec![None; inputs.len()]));
                patterns.len() - 1
            });
            let sum = &mut patterns[place].1[input];
            let root =
                sum.map_or(term.space, |sum| graph.apply_binary(Binary::Add, sum.root, term.space));
            *sum = Some(Formula { root, ..formula });
        }
        if patterns.len() > MOST_PATTERNS {
            return None;
        }
    }
    let as_pattern = |(in_time, mut conditions): (NodeId, Vec<_>)| {
        let mut surface_densities = conditions.split_off(formulas.conditions.len());
        let densities = surface_densities.split_off(formulas.surface_densities.len());
        let initial_densities = vec![None; densities.len()];
        let in_space =
            SourceFormulas { conditions, surface_densities, densities, initial_densities };
        Pattern { in_time, in_space }
    };
    Some(patterns.into_iter().map(as_pattern).collect())
}
