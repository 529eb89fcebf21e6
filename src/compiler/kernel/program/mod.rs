//! A stage of a plan as a list of statements over a strip of nodes.
//!
//! [`select`] chooses the routines, [`lower`] groups them into statements and gives each value a
//! [`slot`], and [`run`] applies the result to a box of nodes, whose arrays it sees through a
//! [`view`]. Each thread keeps a [`workspace`] for that.

mod lower;
mod run;
mod select;
mod slot;
mod view;
mod workspace;

pub(super) use slot::ArrayId;
pub(super) use view::StridedView;

use pulp::Arch;

use super::jit::{self, MachineCode};
use super::plan::{Plan, Stage};
use super::statement::Statement;
use super::vector::Assignment;
use lower::Lowered;
use slot::Slot;

pub(super) struct Program {
    /// The axis along which the strips run.
    axis: usize,
    slots: Vec<Slot>,
    /// Boxed, since the machine code holds the addresses of their loops.
    statements: Box<[Statement]>,
    /// The slots that decide whether work is skipped.
    guards: Vec<usize>,
    machine_code: Option<MachineCode>,
}

impl Program {
    fn new(Lowered { slots, statements }: Lowered, axis: usize) -> Self {
        let assignments = statements.iter().flat_map(|statement| &statement.assignments);
        let guards = assignments.filter_map(Assignment::guard_of_value).collect();
        Self { axis, slots, statements: statements.into(), guards, machine_code: None }
    }

    /// A program with no machine code of its own. That suits tables, which are either small or
    /// filled once.
    pub(super) fn for_tables(plan: &Plan, stage: &Stage, axis: usize, arch: Arch) -> Self {
        Self::new(lower::lower(plan, stage, axis, arch), axis)
    }

    /// The last stage, as machine code if it has anything to compute. Where the system allows no
    /// machine code to be made, the wide loops give the same values more slowly.
    pub(super) fn for_nodes(plan: &Plan, axis: usize, arch: Arch) -> Self {
        let mut program = Self::new(lower::lower(plan, &plan.last, axis, arch), axis);
        let root = plan.formula.root();
        if plan.formula.loops(root).on_space() && plan.computes(&plan.last, root) {
            program.machine_code = MachineCode::compile(&program.statements, arch);
        }
        program
    }

    /// How many loops its machine code runs over each strip, if it has machine code.
    pub(super) fn compiled_passes(&self, arch: Arch) -> Option<usize> {
        let passes = |it: &Statement| if jit::fuses(it, arch) { 1 } else { it.wide_loops.len() };
        self.machine_code.as_ref().map(|_| self.statements.iter().map(passes).sum())
    }
}
