//! Describes a plan in the deck's own terms, for `vsd sample --explain`.

use rustc_hash::FxHashMap;

use super::domain::MEMORY_BUDGET;
use super::plan::{Plan, Stage};
use crate::compiler::expr::NodeId;

/// The most tables that are listed for one stage.
const MAX_LISTED: usize = 12;

/// `passes` is the number of loops in the machine code for the nodes, if there is any.
pub(super) fn explain(
    plan: &Plan,
    name: &str,
    axis_names: [&str; 3],
    passes: Option<usize>,
) -> String {
    let (formula, graph) = (&plan.formula, plan.formula.graph());
    let in_order = plan.stages.iter().flat_map(|stage| stage.results.iter().rev());
    let numbers: FxHashMap<NodeId, usize> = in_order.copied().zip(1..).collect();
    let table_name = |node| numbers.get(&node).map(|number| format!("[{number}]"));
    let text = |node| graph.text(node, axis_names, &table_name);
    let mut lines = Vec::new();
    for stage in &plan.stages {
        lines.push(heading(plan, stage, axis_names));
        let listed = stage.results.iter().rev().take(MAX_LISTED);
        lines.extend(listed.map(|node| format!("  [{}] = {}", numbers[node], text(*node))));
        if stage.results.len() > MAX_LISTED {
            lines.push(format!("  and {} more", stage.results.len() - MAX_LISTED));
        }
    }
    lines.push(heading(plan, &plan.last, axis_names));
    let root = formula.root();
    lines.push(format!("  {name} = {}\n", table_name(root).unwrap_or_else(|| text(root))));
    if !plan.rewrites.is_empty() {
        lines.push(format!("Rewrites: {}.", plan.rewrites.join("; ")));
    }
    let mebibytes = |bytes: usize| bytes as f64 / f64::from(1 << 20);
    let (used, budget) = (mebibytes(plan.table_bytes), mebibytes(MEMORY_BUDGET));
    lines.push(format!("Tables take {used:.2} MiB of the {budget} MiB allowed."));
    if let Some(passes) = passes {
        let axis = axis_names[formula.domain.row_axis()];
        lines.push(format!(
            "The work at each node is machine code that runs in rows along {axis}, in {}.",
            if passes == 1 { "one pass".to_owned() } else { format!("{passes} passes") }
        ));
    }
    lines.join("\n")
}

fn heading(plan: &Plan, stage: &Stage, axis_names: [&str; 3]) -> String {
    let domain = &plan.formula.domain;
    let when = if stage.loops.on_time() { "Each step" } else { "Once" };
    let axes: Vec<&str> =
        (0..3).filter(|&axis| stage.loops.on_axis(axis)).map(|axis| axis_names[axis]).collect();
    let count = domain.table_len(stage.loops);
    if axes.is_empty() {
        format!("{when}:")
    } else if stage.loops.contains(domain.space()) {
        format!("{when}, at each node ({count} values):")
    } else {
        format!("{when}, along {} ({count} values):", axes.join(" and "))
    }
}
