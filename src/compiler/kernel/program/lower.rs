//! Groups a stage's instructions into statements and loops, and gives every value a slot.

use pulp::Arch;
use rustc_hash::FxHashMap;

use super::select::{self, Instruction};
use super::slot::{ArrayId, Slot};
use crate::compiler::expr::{Dependence, NodeId, Operation};
use crate::compiler::kernel::jit;
use crate::compiler::kernel::plan::{Plan, Stage};
use crate::compiler::kernel::statement::Statement;
use crate::compiler::kernel::vector::{
    AccumulatorLoop, Assignment, Call, CallOperand, MAX_GUARDS, Routine, WideLoop, can_accumulate,
};

/// The most operations in one fused loop. More would only spill registers.
const MAX_FUSED_OPERATIONS: usize = 32;

pub(super) struct Lowered {
    pub slots: Vec<Slot>,
    pub statements: Vec<Statement>,
}

pub(super) fn lower(plan: &Plan, stage: &Stage, axis: usize, arch: Arch) -> Lowered {
    let mut instructions = select::instructions(plan, stage);
    select::add_guards(plan, stage, axis, &mut instructions);
    let mut lowering = Lowering {
        plan,
        stage,
        axis,
        arch,
        slots: Vec::new(),
        statements: Vec::new(),
        values: FxHashMap::default(),
        waiting_users: FxHashMap::default(),
        free: Vec::new(),
    };
    for &operand in instructions.iter().flat_map(|instruction| &instruction.operands) {
        *lowering.waiting_users.entry(operand).or_default() += 1;
    }
    let can_fuse = |one: &Instruction| jit::can_fuse(one.routine) || accumulates(plan, one);
    for run in instructions.chunk_by(|a, b| can_fuse(a) && can_fuse(b)) {
        run.chunks(MAX_FUSED_OPERATIONS).for_each(|run| lowering.statement(run));
    }
    stage.results.iter().for_each(|&result| lowering.store_result(result));
    Lowered { slots: lowering.slots, statements: lowering.statements }
}

/// Whether an instruction can be part of an [`AccumulatorLoop`].
fn accumulates(plan: &Plan, instruction: &Instruction) -> bool {
    let second = instruction.operands.get(1).and_then(|&node| plan.formula.as_constant(node));
    let first = instruction.operands.first().map(|&node| plan.formula.range(node));
    first.is_some_and(|first| can_accumulate(instruction.routine, first, second))
}

/// Divides instructions into those that share a wide loop.
fn loops<'a>(plan: &Plan, instructions: &'a [Instruction]) -> Vec<&'a [Instruction]> {
    let guard = |it: &Instruction| it.guard.or(it.skips_rows.then(|| it.operands[0]));
    let mut guards = Vec::new();
    let groups = instructions.chunk_by(|last, next| {
        for guard in [last, next].into_iter().filter_map(guard) {
            if !guards.contains(&guard) {
                guards.push(guard);
            }
        }
        let joins =
            guards.len() <= MAX_GUARDS && accumulates(plan, last) && accumulates(plan, next);
        if !joins {
            guards.clear();
        }
        joins
    });
    groups.collect()
}

struct Lowering<'a> {
    plan: &'a Plan,
    stage: &'a Stage,
    axis: usize,
    arch: Arch,
    slots: Vec<Slot>,
    statements: Vec<Statement>,
    values: FxHashMap<NodeId, CallOperand>,
    /// How many instructions have yet to read each node.
    waiting_users: FxHashMap<NodeId, usize>,
    /// The slots in the thread's own memory whose values are dead.
    free: Vec<usize>,
}

impl Lowering<'_> {
    fn statement(&mut self, instructions: &[Instruction]) {
        let plan = self.plan;
        let (mut assignments, mut wide_loops, mut dead) = (Vec::new(), Vec::new(), Vec::new());
        for group in loops(plan, instructions) {
            for &operand in group.iter().flat_map(|instruction| &instruction.operands) {
                let users = self.waiting_users.entry(operand).or_default();
                *users -= 1;
                dead.extend((*users == 0).then_some(operand));
            }
            let (first, mut needed) = (assignments.len(), Vec::new());
            for instruction in group {
                let is_needed = self.is_needed_later(instruction.node);
                let assignment = self.assignment(instruction, is_needed);
                needed.extend(is_needed.then_some(assignment.result));
                assignments.push(assignment);
            }
            let own = &assignments[first..];
            let wide_loop = match accumulates(plan, &group[0]) {
                true => WideLoop::Accumulator(AccumulatorLoop::new(own, &needed, self.arch)),
                false => WideLoop::Routine(Call::new(&own[0], self.arch, plan.formula.graph())),
            };
            wide_loops.push((Assignment::shared_guard(own), wide_loop));
        }
        // Slots are freed only after the whole statement. The last iteration of a fused loop
        // overlaps the one before, and so reads some operands again.
        let slots = dead.iter().map(|node| self.values[node].slot);
        self.free.extend(slots.filter(|&slot| self.slots[slot].is_own_memory()));
        let escapes = instructions.iter().map(|it| self.is_needed_later(it.node)).collect();
        self.statements.push(Statement { assignments, escapes, wide_loops });
    }

    /// Whether a result is stored in an array, or has users that are yet to be lowered.
    fn is_needed_later(&self, node: NodeId) -> bool {
        self.destination(node).is_some() || self.waiting_users[&node] > 0
    }

    fn assignment(&mut self, instruction: &Instruction, outlives_loop: bool) -> Assignment {
        let &Instruction { node, routine, skips_rows, .. } = instruction;
        let mut operands = [CallOperand::default(); 3];
        for (number, operand) in operands.iter_mut().enumerate().take(routine.arity()) {
            *operand = match instruction.operands.get(number) {
                Some(&node) => self.operand(node),
                None => self.drawn_at(number),
            };
        }
        let result = match self.destination(node) {
            Some(array) => self.slot(Slot::Written(array)),
            None => self.reused(if outlives_loop { Slot::Scratch } else { Slot::ScratchRow }),
        };
        self.values.insert(node, CallOperand::varying(result));
        let guard = instruction.guard.map(|guard| self.operand(guard).slot);
        Assignment { routine, operands, result, guard, skips_rows }
    }

    /// Copies a result to its array, unless it was computed there.
    fn store_result(&mut self, node: NodeId) {
        let source = self.operand(node);
        if let Some(array) = self.destination(node)
            && self.slots[source.slot] != Slot::Written(array)
        {
            let copy = Assignment::new(Routine::Copy, [source; 3], self.slot(Slot::Written(array)));
            let wide_loop =
                WideLoop::Accumulator(AccumulatorLoop::new(&[copy], &[copy.result], self.arch));
            self.statements.push(Statement {
                assignments: vec![copy],
                escapes: vec![true],
                wide_loops: vec![(None, wide_loop)],
            });
        }
    }

    /// The array in which this stage stores `node`.
    fn destination(&self, node: NodeId) -> Option<ArrayId> {
        if self.stage.loops == self.plan.last.loops {
            (node == self.plan.formula.root()).then_some(ArrayId::Output)
        } else {
            self.plan.tables.get(&node).copied().map(ArrayId::Table)
        }
    }

    fn operand(&mut self, node: NodeId) -> CallOperand {
        if let Some(&known) = self.values.get(&node) {
            return known;
        }
        let formula = &self.plan.formula;
        let slot = self.slot(match (formula.as_constant(node), formula.operation(node)) {
            (Some(value), _) => Slot::Constant(value),
            (_, Operation::Coordinate(axis)) => Slot::Read(ArrayId::Coordinate(axis)),
            (_, Operation::Time) => Slot::Read(ArrayId::Time),
            (_, Operation::Input(input)) => Slot::Read(ArrayId::Input(input)),
            _ => Slot::Read(ArrayId::Table(self.plan.tables[&node])),
        });
        let uniform = !formula.loops(node).on_axis(self.axis);
        let operand = CallOperand { slot, uniform, constant: formula.as_constant(node) };
        self.values.insert(node, operand);
        operand
    }

    fn drawn_at(&mut self, axis: usize) -> CallOperand {
        let uniform = !self.plan.formula.domain.loops(Dependence::axis(axis)).on_axis(self.axis);
        CallOperand { slot: self.slot(Slot::Read(ArrayId::DrawnAt(axis))), uniform, constant: None }
    }

    /// A slot of this kind whose value is dead, or else a new one.
    fn reused(&mut self, kind: Slot) -> usize {
        match self.free.iter().rposition(|&slot| self.slots[slot] == kind) {
            Some(place) => self.free.remove(place),
            None => self.slot(kind),
        }
    }

    fn slot(&mut self, slot: Slot) -> usize {
        self.slots.push(slot);
        self.slots.len() - 1
    }
}
