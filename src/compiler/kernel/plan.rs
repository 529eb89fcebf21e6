//! Loop-invariant code motion: divides a formula into stages. A stage holds what is computed in one
//! set of loops, such as along x at each time step, and hands its results to later stages as
//! tables.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::analysis::AnalysedFormula;
use super::domain::MEMORY_BUDGET;
use super::passes;
use crate::compiler::expr::{Binary, Dependence, NodeId, Operation};

/// Reading an array over the whole lattice costs about this many additions per node.
const WORTH_KEEPING: f64 = 7.0;

pub(super) struct Stage {
    pub loops: Dependence,
    /// The nodes that it stores: tables, or the root for the last stage.
    pub results: Vec<NodeId>,
}

pub(super) struct Plan {
    pub formula: AnalysedFormula,
    /// The names of the passes that changed the formula.
    pub rewrites: Vec<&'static str>,
    /// The stages that fill tables, each after those that it reads.
    pub stages: Vec<Stage>,
    /// The stage that runs at every node.
    pub last: Stage,
    /// The number of each node that has a table.
    pub tables: FxHashMap<NodeId, usize>,
    pub table_bytes: usize,
}

impl Plan {
    pub(super) fn optimised(mut formula: AnalysedFormula) -> Self {
        let rewrites = passes::optimise(&mut formula);
        Self { rewrites, ..Self::new(formula, MEMORY_BUDGET) }
    }

    pub(super) fn new(formula: AnalysedFormula, budget: usize) -> Self {
        let root = formula.root();
        let last =
            Stage { loops: formula.loops(root) | formula.domain.space(), results: vec![root] };
        let mut stages = BTreeMap::<Dependence, Vec<NodeId>>::new();
        let (mut tables, mut table_bytes) = (FxHashMap::default(), 0);
        // For each node, the loops of the stages that need it.
        let mut needed = vec![SmallVec::<[Dependence; 8]>::new(); formula.graph().len()];
        needed[root.index()].push(last.loops);
        for node in formula.nodes_in_use().into_iter().rev() {
            if is_input(&formula, node) {
                continue;
            }
            let loops = formula.loops(node);
            let mut computed = std::mem::take(&mut needed[node.index()]);
            let bytes = formula.domain.table_len(loops).saturating_mul(size_of::<f64>());
            let pays = match formula.is_at_every_node(node) {
                true => formula.cost(node) >= WORTH_KEEPING,
                false => computed[..] != [last.loops] || !is_quicker_than_its_table(&formula, node),
            };
            if computed[..] != [loops] && pays && bytes <= budget - table_bytes {
                tables.insert(node, tables.len());
                table_bytes += bytes;
                stages.entry(loops).or_default().push(node);
                computed = SmallVec::from_slice(&[loops]);
            }
            for operand in formula.operands(node) {
                let users = &mut needed[operand.index()];
                users.extend_from_slice(&computed);
                users.sort_unstable();
                users.dedup();
            }
        }
        let stages = stages.into_iter().map(|(loops, results)| Stage { loops, results }).collect();
        Self { formula, rewrites: Vec::new(), stages, last, tables, table_bytes }
    }

    /// Whether `stage` computes `node` itself when it needs it.
    pub(super) fn computes(&self, stage: &Stage, node: NodeId) -> bool {
        !is_input(&self.formula, node)
            && (self.formula.loops(node) == stage.loops || !self.tables.contains_key(&node))
    }
}

/// Whether `node` adds or multiplies one row and a number that changes from row to row. That row
/// stays in the fastest cache, which a table over a whole plane does not. It pays where little else
/// is left to do: at most two more sums or products.
fn is_quicker_than_its_table(formula: &AnalysedFormula, node: NodeId) -> bool {
    let is_arithmetic =
        |node| matches!(formula.operation(node), Operation::Binary(Binary::Add | Binary::Multiply));
    let (Some(axis), &[a, b]) = (formula.domain.next_row_axis(), formula.operands(node)) else {
        return false;
    };
    let changes_by_row = |node| formula.loops(node).on_axis(axis);
    let fits = |(number, row)| {
        formula.is_uniform(number)
            && changes_by_row(number)
            && !formula.is_uniform(row)
            && !changes_by_row(row)
    };
    let mut up_to_root = std::iter::successors(Some(node), |&it| formula.only_user(it)).take(3);
    up_to_root.clone().all(is_arithmetic)
        && up_to_root.any(|it| it == formula.root())
        && (fits((a, b)) || fits((b, a)))
}

/// Whether `node` is a constant, a coordinate, the time or a supplied value.
fn is_input(formula: &AnalysedFormula, node: NodeId) -> bool {
    let is_leaf =
        formula.operands(node).is_empty() && !formula.graph().dependence(node).is_random();
    is_leaf || formula.as_constant(node).is_some()
}
