//! Groups a stage's instructions into statements, and gives every value a slot.

use pulp::Arch;
use rustc_hash::FxHashMap;

use super::select::{self, Instruction};
use super::slot::{ArrayId, Slot};
use crate::compiler::expr::{Dependence, NodeId, Operation};
use crate::compiler::kernel::jit;
use crate::compiler::kernel::plan::{Plan, Stage};
use crate::compiler::kernel::statement::Statement;
use crate::compiler::kernel::vector::{Call, CallOperand, Routine};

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
    let can_fuse = |one: &Instruction| !one.skips_rows && jit::can_fuse(one.routine);
    for run in instructions.chunk_by(|a, b| a.guard == b.guard && can_fuse(a) && can_fuse(b)) {
        match run {
            [gate] if gate.skips_rows => lowering.choose(gate),
            _ => run.chunks(MAX_FUSED_OPERATIONS).for_each(|run| lowering.run(run)),
        }
    }
    stage.results.iter().for_each(|&result| lowering.store_result(result));
    Lowered { slots: lowering.slots, statements: lowering.statements }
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
    /// The scratch slots whose values are dead.
    free: Vec<usize>,
}

impl Lowering<'_> {
    fn run(&mut self, instructions: &[Instruction]) {
        let guard = instructions[0].guard.map(|guard| self.operand(guard).slot);
        let calls: Vec<Call> =
            instructions.iter().map(|instruction| self.call(instruction)).collect();
        // Slots are freed only after all the calls. The last iteration of a fused loop overlaps the
        // one before, and so reads some operands again.
        for operand in instructions.iter().flat_map(|instruction| &instruction.operands) {
            let (slot, users) =
                (self.values[operand].slot, self.waiting_users.entry(*operand).or_default());
            *users -= 1;
            if *users == 0 && self.slots[slot] == Slot::Scratch {
                self.free.push(slot);
            }
        }
        let escapes = instructions.iter().map(|instruction| {
            self.destination(instruction.node).is_some()
                || self.waiting_users[&instruction.node] > 0
        });
        self.statements.push(Statement::Run { guard, calls, escapes: escapes.collect() });
    }

    fn call(&mut self, &Instruction { node, routine, ref operands, .. }: &Instruction) -> Call {
        let mut slots = [CallOperand::default(); 4];
        for (number, slot) in slots.iter_mut().enumerate().take(routine.arity()) {
            *slot = match operands.get(number) {
                Some(&operand) => self.operand(operand),
                None => self.drawn_at(number),
            };
        }
        let result = match self.destination(node) {
            Some(array) => self.slot(Slot::Written(array)),
            None => self.free.pop().unwrap_or_else(|| self.slot(Slot::Scratch)),
        };
        self.values.insert(node, CallOperand { slot: result, uniform: false });
        Call::new(routine, slots, result, self.arch, self.plan.formula.graph())
    }

    /// The result may alias the slot of the gate's value. So this use stays in `waiting_users`,
    /// which keeps that slot from being reused.
    fn choose(&mut self, gate: &Instruction) {
        let [guard, value] = [0, 1].map(|number| self.operand(gate.operands[number]).slot);
        let (zeros, result) = (self.slot(Slot::Scratch), self.slot(Slot::Chosen));
        self.values.insert(gate.node, CallOperand { slot: result, uniform: false });
        self.statements.push(Statement::Choose { guard, value, zeros, result });
    }

    /// Copies a result to its array, unless it was computed there.
    fn store_result(&mut self, node: NodeId) {
        let source = self.operand(node);
        if let Some(array) = self.destination(node)
            && self.slots[source.slot] != Slot::Written(array)
        {
            let result = self.slot(Slot::Written(array));
            let copy =
                Call::new(Routine::Copy, [source; 4], result, self.arch, self.plan.formula.graph());
            self.statements.push(Statement::Run {
                guard: None,
                calls: vec![copy],
                escapes: vec![true],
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
        let operand = CallOperand { slot, uniform: !formula.loops(node).on_axis(self.axis) };
        self.values.insert(node, operand);
        operand
    }

    fn drawn_at(&mut self, axis: usize) -> CallOperand {
        let uniform = !self.plan.formula.domain.loops(Dependence::axis(axis)).on_axis(self.axis);
        CallOperand { slot: self.slot(Slot::Read(ArrayId::DrawnAt(axis))), uniform }
    }

    fn slot(&mut self, slot: Slot) -> usize {
        self.slots.push(slot);
        self.slots.len() - 1
    }
}
