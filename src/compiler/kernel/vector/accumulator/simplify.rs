//! Turns assignments into instructions, and finds those whose value a single operand can give.

use std::array::from_fn;

use pulp::Arch;
use smallvec::{SmallVec, smallvec};

use super::instruction::{
    Instruction, MAX_TERMS, Opcode, SIGNS, Source, StepArgument, Steps, Uniform,
};
use crate::compiler::expr::{Binary, Interval, Operation, Unary};
use crate::compiler::kernel::vector::exponential::{LARGEST_EXPONENT, MODERATE};
use crate::compiler::kernel::vector::{Assignment, CallOperand, Routine, has_fused_multiply_add};

/// Whether the machine can compute `routine`, given the range of its first operand and the second
/// if that is a constant. It has no scalar functions to fall back on.
pub(crate) fn can_accumulate(routine: Routine, first: Interval, second: Option<f64>) -> bool {
    match opcode(routine) {
        Some(Opcode::Exp) => first.upper < LARGEST_EXPONENT,
        Some(Opcode::InverseRoot(_)) => MODERATE.start < first.lower && first.upper < MODERATE.end,
        opcode => opcode.is_some() || levels(routine, second).is_some(),
    }
}

fn opcode(routine: Routine) -> Option<Opcode> {
    Some(match (routine, routine.operation()) {
        (Routine::Copy, _) => Opcode::Load,
        (Routine::MultiplyAdd, _) => Opcode::MultiplyAdd,
        (Routine::InverseRootPower(n), _) => Opcode::InverseRoot(n),
        (Routine::Approximate(Operation::Unary(Unary::Exp)), _) => Opcode::Exp,
        (Routine::Approximate(Operation::Unary(Unary::Tanh)), _) => Opcode::Tanh,
        (_, Some(Operation::Unary(Unary::Negate))) => Opcode::Negate,
        (_, Some(Operation::Unary(Unary::Abs))) => Opcode::Abs,
        (_, Some(Operation::Unary(Unary::Sqrt))) => Opcode::Sqrt,
        (_, Some(Operation::Binary(Binary::Add))) => Opcode::Add,
        (_, Some(Operation::Binary(Binary::Subtract))) => Opcode::Subtract,
        (_, Some(Operation::Binary(Binary::Multiply))) => Opcode::Multiply,
        (_, Some(Operation::Binary(Binary::Divide))) => Opcode::Divide,
        (_, Some(Operation::Binary(Binary::Gate))) => Opcode::Gate,
        _ => return None,
    })
}

/// The levels of a routine whose value depends only on the sign of its first operand.
fn levels(routine: Routine, second: Option<f64>) -> Option<[f64; 4]> {
    match routine.operation()? {
        Operation::Unary(step @ (Unary::Heaviside | Unary::Sign | Unary::Not)) => {
            Some(SIGNS.map(|sign| step.of(sign)))
        }
        Operation::Binary(order) if order.is_comparison() && second == Some(0.0) => {
            Some(SIGNS.map(|sign| order.of(sign, 0.0)))
        }
        _ => None,
    }
}

/// `is_zero` tells the state of each guard. Some results may go unused.
pub(super) fn simplify(
    assignments: &[Assignment],
    is_zero: impl Fn(usize) -> bool,
    arch: Arch,
) -> Vec<Instruction> {
    let mut simplifier = Simplifier { instructions: Vec::new(), arch };
    for assignment in assignments.iter().filter(|it| !it.guard.is_some_and(&is_zero)) {
        let &Assignment { routine, operands, result, .. } = assignment;
        // The exponent of an inverse root is part of its opcode.
        let used =
            if matches!(routine, Routine::InverseRootPower(_)) { 1 } else { routine.arity() };
        let sources: SmallVec<[Source; 3]> = assignment.operands()[..used]
            .iter()
            .map(|&operand| simplifier.source(operand))
            .collect();
        let whole = match assignment.guard_of_value().map(&is_zero) {
            Some(true) => Some(Source::Uniform(Uniform::Number(0.0))),
            Some(false) => Some(sources[1].clone()),
            None => simplifier.folded(routine, &sources).or_else(|| combined(routine, &sources)),
        };
        match (whole, opcode(routine), levels(routine, operands[1].constant)) {
            (Some(source), ..) => simplifier.load(source, result),
            (_, Some(opcode), _) => {
                simplifier.instructions.push(Instruction { opcode, sources, result });
            }
            (.., Some(levels)) => simplifier.step(&sources[0], levels, result),
            _ => panic!("the machine cannot compute {routine:?}"),
        }
    }
    simplifier.instructions
}

/// The sum or product of a row and a uniform value.
fn combined(routine: Routine, sources: &[Source]) -> Option<Source> {
    let (&[Source::Row(row), Source::Uniform(value)] | &[Source::Uniform(value), Source::Row(row)]) =
        sources
    else {
        return None;
    };
    match opcode(routine)? {
        Opcode::Add => Some(Source::Sum(row, value)),
        Opcode::Multiply => Some(Source::Product(row, value)),
        _ => None,
    }
}

struct Simplifier {
    instructions: Vec<Instruction>,
    arch: Arch,
}

impl Simplifier {
    fn load(&mut self, source: Source, result: usize) {
        self.instructions.push(Instruction::unary(Opcode::Load, source, result));
    }

    /// The operand that gives the value of this slot, if one does.
    fn loaded(&self, slot: usize) -> Option<&Source> {
        let instruction = self.instructions.iter().rfind(|it| it.result == slot)?;
        let is_repeatable = instruction.opcode == Opcode::Load && !instruction.reads(slot);
        is_repeatable.then_some(&instruction.sources[0])
    }

    /// An operand as a plain row or uniform value. A copy is read from its original.
    fn source(&self, CallOperand { slot, uniform, constant }: CallOperand) -> Source {
        match (constant, self.loaded(slot)) {
            (Some(number), _) => Source::Uniform(Uniform::Number(number)),
            (_, Some(original @ (Source::Uniform(_) | Source::Row(_)))) => original.clone(),
            _ if uniform => Source::Uniform(Uniform::Slot(slot)),
            _ => Source::Row(slot),
        }
    }

    /// Takes the additions of uniform terms into the step.
    fn step(&mut self, argument: &Source, levels: [f64; 4], result: usize) {
        let mut row = result;
        match *argument {
            Source::Row(own) => row = own,
            // A uniform argument becomes a row first, in the slot that the step then takes over.
            _ => self.load(argument.clone(), result),
        }
        let mut terms = SmallVec::new();
        while terms.len() < MAX_TERMS
            && let Some(&Source::Sum(inner, term)) = self.loaded(row)
        {
            row = inner;
            terms.insert(0, term);
        }
        let steps =
            Steps { arguments: smallvec![StepArgument { row, terms }], levels: [levels; 4] };
        self.load(Source::Steps(steps.into()), result);
    }

    /// A number or a function of steps, with no arguments for a number.
    fn as_steps(&self, source: &Source) -> Option<Steps> {
        match *source {
            Source::Uniform(Uniform::Number(number)) => {
                Some(Steps { arguments: SmallVec::new(), levels: [[number; 4]; 4] })
            }
            Source::Row(row) if let Some(Source::Steps(steps)) = self.loaded(row) => {
                Some(Steps::clone(steps))
            }
            _ => None,
        }
    }

    /// An operation on numbers and on functions of up to two steps is again such a function.
    fn folded(&self, routine: Routine, sources: &[Source]) -> Option<Source> {
        if opcode(routine).is_some_and(Opcode::is_function) {
            // Only the vector functions themselves round as they do.
            return None;
        }
        let operands: Vec<Steps> =
            sources.iter().map(|it| self.as_steps(it)).collect::<Option<_>>()?;
        let mut arguments = SmallVec::<[StepArgument; 2]>::new();
        for argument in operands.iter().flat_map(|operand| &operand.arguments) {
            if !arguments.contains(argument) {
                arguments.push(argument.clone());
            }
        }
        let can_pair = |it: &StepArgument| {
            !it.is_long() && self.instructions.iter().all(|own| own.result != it.row)
        };
        if arguments.len() > 2 || arguments.len() == 2 && !arguments.iter().all(can_pair) {
            return None;
        }
        let level = |signs: [usize; 2]| {
            let mut values = [0.0; 3];
            for (value, operand) in values.iter_mut().zip(&operands) {
                let sign = |n| {
                    operand.arguments.get(n).map_or(0, |it| signs[usize::from(*it != arguments[0])])
                };
                *value = operand.levels[sign(1)][sign(0)];
            }
            self.value(routine, values)
        };
        let levels = from_fn(|second| from_fn(|first| level([first, second])));
        Some(match arguments.is_empty() {
            true => Source::Uniform(Uniform::Number(levels[0][0])),
            false => Source::Steps(Steps { arguments, levels }.into()),
        })
    }

    /// Rounds as the machine does.
    fn value(&self, routine: Routine, [a, b, c]: [f64; 3]) -> f64 {
        match routine {
            Routine::MultiplyAdd if has_fused_multiply_add(self.arch) => a.mul_add(b, c),
            Routine::MultiplyAdd => a * b + c,
            _ => routine.operation().and_then(|it| it.of([a, b, c], None)).unwrap_or(a),
        }
    }
}
