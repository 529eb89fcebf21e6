//! The rewrites. Each keeps the accuracy rules of the language alone and in any order.

mod powers;
mod regroup;
mod signs;
mod split;
mod step_factors;
mod step_roots;
#[cfg(test)]
mod tests;

use super::analysis::{AnalysedFormula, Rewritten};
use crate::compiler::expr::NodeId;

pub(super) struct Pass {
    /// What it does, as `vsd sample --explain` says it.
    pub name: &'static str,
    /// Gives the replacement of a node, if it has one.
    pub rule: fn(&mut AnalysedFormula, NodeId, &Rewritten) -> Option<NodeId>,
}

pub(super) const PASSES: &[Pass] = &[
    Pass { name: "turn divisions into products", rule: powers::multiply_by_reciprocal },
    Pass { name: "turn powers into products and roots", rule: powers::expand_power },
    Pass { name: "regroup sums by axis", rule: regroup::regroup_sum },
    Pass { name: "split exponentials of sums", rule: split::split_exponential },
    Pass { name: "split sines and cosines of sums", rule: split::split_wave },
    Pass { name: "regroup products by axis", rule: regroup::regroup_product },
    Pass { name: "skip rows where a step is zero", rule: step_factors::guard_rows },
    Pass { name: "multiply by steps without testing them", rule: step_factors::drop_gate },
    Pass { name: "compare squares instead of roots", rule: step_roots::compare_squares },
    Pass { name: "move minus signs into tables", rule: signs::add_negated },
];

/// Runs every pass, and names those that changed the formula.
pub(super) fn optimise(formula: &mut AnalysedFormula) -> Vec<&'static str> {
    if !formula.loops(formula.root()).on_space() {
        return Vec::new();
    }
    PASSES.iter().filter(|pass| formula.rewrite(pass.rule)).map(|pass| pass.name).collect()
}
