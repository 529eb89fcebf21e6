//! Instruction selection: chooses the routines of a stage, and puts them in order.
//!
//! Nothing here depends on the window, so every window rounds in the same way.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::compiler::expr::{Binary, NodeId, Operation};
use crate::compiler::kernel::analysis::Precision;
use crate::compiler::kernel::plan::{Plan, Stage};
use crate::compiler::kernel::vector::Routine;

/// Every guard is tested on every row, so a stage has only so many.
const MAX_SKIPPING_GATES: usize = 256;

/// The routine that computes a node from other nodes.
pub(super) struct Instruction {
    pub node: NodeId,
    pub routine: Routine,
    pub operands: SmallVec<[NodeId; 3]>,
    /// A step that is uniform along the row. Where it is zero, nothing reads the result.
    pub guard: Option<NodeId>,
    /// Whether this is a gate whose step is the guard of its value.
    pub skips_rows: bool,
}

/// The instructions for a stage, depth first, so that few values are live at a time.
pub(super) fn instructions(plan: &Plan, stage: &Stage) -> Vec<Instruction> {
    enum Task {
        Visit(NodeId),
        Emit(Instruction),
    }
    let mut tasks: Vec<Task> = stage.results.iter().copied().map(Task::Visit).collect();
    let mut seen = FxHashSet::default();
    let mut ordered = Vec::new();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(node) if plan.computes(stage, node) && seen.insert(node) => {
                let (routine, operands) = routine(plan, stage, node);
                // The deepest operand goes first, so that no value stays live along a long chain.
                let mut visits = operands.clone();
                visits.sort_by_key(|&operand| plan.formula.depth(operand));
                tasks.push(Task::Emit(Instruction {
                    node,
                    routine,
                    operands,
                    guard: None,
                    skips_rows: false,
                }));
                tasks.extend(visits.into_iter().map(Task::Visit));
            }
            Task::Visit(_) => {}
            Task::Emit(instruction) => ordered.push(instruction),
        }
    }
    ordered
}

fn routine(plan: &Plan, stage: &Stage, node: NodeId) -> (Routine, SmallVec<[NodeId; 3]>) {
    let formula = &plan.formula;
    let (operation, operands) = (formula.operation(node), formula.operands(node));
    // A vector routine gains nothing on one number.
    if formula.precision(node) == Precision::Exact || !stage.loops.on_space() {
        return (Routine::Exact(operation), operands.into());
    }
    let factors = |term| {
        // Inside a fused multiply-add a product cannot overflow, as it can in the interpreter. So a
        // product that may overflow is not fused.
        let can_fuse = formula.uses(term) == 1
            && plan.computes(stage, term)
            && formula.range(term).largest().is_finite();
        formula.as_binary(Binary::Multiply, term).filter(|_| can_fuse)
    };
    let special = match (operation, operands) {
        (Operation::Binary(Binary::Add), &[left, right]) => {
            // The deeper side is computed first, and the other product is then added to it.
            let mut orders = [(left, right), (right, left)];
            orders.sort_by_key(|&(product, term)| {
                (!is_one_instruction(plan, stage, product, term), formula.depth(product))
            });
            orders.into_iter().find_map(|(product, term)| {
                factors(product).map(|(a, b)| (Routine::MultiplyAdd, smallvec![a, b, term]))
            })
        }
        (Operation::Binary(Binary::Power), &[_, exponent]) => {
            let routine = formula.as_constant(exponent).and_then(Routine::for_power);
            routine.map(|routine| (routine, operands.into()))
        }
        _ => None,
    };
    special.unwrap_or_else(|| (Routine::Approximate(operation), operands.into()))
}

/// Whether `product + term` is `u*(u + v) + u*v`, where each `u` is uniform along the row. With
/// `product` fused, that is a single instruction of an accumulator loop.
fn is_one_instruction(plan: &Plan, stage: &Stage, product: NodeId, term: NodeId) -> bool {
    let formula = &plan.formula;
    let besides_uniform = |binary, node| {
        let (a, b) = formula.as_binary(binary, node).filter(|_| plan.computes(stage, node))?;
        [(a, b), (b, a)].into_iter().find(|&(it, _)| formula.is_uniform(it)).map(|(_, other)| other)
    };
    let sum = besides_uniform(Binary::Multiply, product);
    let rows = [
        sum.and_then(|it| besides_uniform(Binary::Add, it)),
        besides_uniform(Binary::Multiply, term),
    ];
    rows.into_iter().all(|row| row.is_some_and(|row| !plan.computes(stage, row)))
}

/// Finds the gates that can skip rows along `axis`, and makes their steps the guards of the
/// instructions that nothing else needs.
pub(super) fn add_guards(
    plan: &Plan,
    stage: &Stage,
    axis: usize,
    instructions: &mut [Instruction],
) {
    let formula = &plan.formula;
    let mut guards: FxHashMap<NodeId, Option<NodeId>> =
        stage.results.iter().map(|&node| (node, None)).collect();
    let mut gates = 0;
    for instruction in instructions.iter_mut().rev() {
        instruction.guard = guards[&instruction.node];
        instruction.skips_rows = axis == formula.domain.row_axis()
            && gates < MAX_SKIPPING_GATES
            && instruction.guard.is_none()
            && formula.skips_rows(instruction.node)
            && !plan.computes(stage, instruction.operands[0]);
        gates += usize::from(instruction.skips_rows);
        let guard =
            if instruction.skips_rows { Some(instruction.operands[0]) } else { instruction.guard };
        for &operand in &instruction.operands {
            let shared = guards.entry(operand).or_insert(guard);
            *shared = shared.filter(|_| *shared == guard);
        }
    }
}
