//! Fits instructions to the forms that the machine has, and stores the values that must outlive
//! their turn in the accumulator.

use smallvec::{SmallVec, smallvec};

use super::forms;
use super::instruction::{Instruction, Mode, Opcode, Source};

/// An instruction that is ready to run.
#[derive(Debug)]
pub(super) struct Assembled {
    /// Its place in [`forms::FORMS`].
    pub form: u8,
    pub instruction: Instruction,
}

/// `needed` has the slots that are read after the loop.
pub(super) fn assemble(instructions: Vec<Instruction>, needed: &[usize]) -> Vec<Assembled> {
    let instructions = merge_loads(without_unused(instructions, needed), needed);
    let (mut assembled, mut held) = (Vec::new(), None);
    for (number, instruction) in instructions.iter().enumerate() {
        let result = instruction.result;
        assembled.extend(fitted(instruction, held).map_or_else(
            || after_loading_an_operand(instruction, held).into(),
            |fitted| vec![fitted],
        ));
        held = Some(result);
        // The next instruction reads the accumulator, and later ones read memory.
        let store = match &instructions[number + 1..] {
            [] => Opcode::Finish,
            [_, later @ ..] if is_used(result, later, needed) => Opcode::Store,
            _ => continue,
        };
        assembled.extend(fitted(&Instruction::unary(store, Source::Row(result), result), None));
    }
    assembled
}

fn is_used(slot: usize, later: &[Instruction], needed: &[usize]) -> bool {
    needed.contains(&slot) || later.iter().any(|instruction| instruction.reads(slot))
}

fn without_unused(instructions: Vec<Instruction>, needed: &[usize]) -> Vec<Instruction> {
    let mut used = Vec::new();
    for instruction in instructions.into_iter().rev() {
        if is_used(instruction.result, &used, needed) {
            used.push(instruction);
        }
    }
    used.reverse();
    used
}

/// Moves the operand of a `Load` into the next instruction, if only that uses it and has a form
/// for it. A result that is only copied is computed in its copy's place.
fn merge_loads(instructions: Vec<Instruction>, needed: &[usize]) -> Vec<Instruction> {
    let mut merged = Vec::<Instruction>::new();
    for (number, instruction) in instructions.iter().enumerate() {
        let mut instruction = instruction.clone();
        if let [Source::Row(copied)] = instruction.sources[..]
            && instruction.opcode == Opcode::Load
            && !is_used(copied, &instructions[number + 1..], needed)
            && let Some(original) = merged.pop_if(|last| last.result == copied)
        {
            merged.push(Instruction { result: instruction.result, ..original });
            continue;
        }
        while let [earlier @ .., load] = &merged[..]
            && !is_used(load.result, &instructions[number + 1..], needed)
            && let Some(candidate) = with_operand_of(load, &instruction)
            && fitted(&candidate, earlier.last().map(|it| it.result)).is_some()
        {
            instruction = candidate;
            merged.pop();
        }
        merged.push(instruction);
    }
    merged
}

/// `user` with the operand of `load` in place of its result.
fn with_operand_of(load: &Instruction, user: &Instruction) -> Option<Instruction> {
    let spelled_out = |opcode, value| Instruction {
        opcode,
        sources: smallvec![Source::Row(load.result), Source::Uniform(value)],
        result: user.result,
    };
    let mut merged = match (user.opcode, &user.sources[..]) {
        (Opcode::Load, &[Source::Sum(row, value)]) if row == load.result => {
            spelled_out(Opcode::Add, value)
        }
        (Opcode::Load, &[Source::Product(row, value)]) if row == load.result => {
            spelled_out(Opcode::Multiply, value)
        }
        _ => user.clone(),
    };
    for source in &mut merged.sources {
        if matches!(*source, Source::Row(row) if row == load.result) {
            *source = load.sources[0].clone();
        }
    }
    (load.opcode == Opcode::Load && user.reads(load.result) && !merged.reads(load.result))
        .then_some(merged)
}

/// `None` if the machine lacks the form. `held` is the slot whose value is in the accumulator.
fn fitted(instruction: &Instruction, held: Option<usize>) -> Option<Assembled> {
    let mut instruction = instruction.clone();
    if matches!(instruction.opcode, Opcode::Add | Opcode::Multiply | Opcode::MultiplyAdd) {
        instruction.sources[..2].sort_by_key(|source| source.mode(held));
    }
    let modes: SmallVec<[Mode; 3]> = instruction.sources.iter().map(|it| it.mode(held)).collect();
    Some(Assembled { form: forms::find(instruction.opcode, &modes)?, instruction })
}

/// For an instruction with plain operands, none of which is in the accumulator.
fn after_loading_an_operand(instruction: &Instruction, held: Option<usize>) -> [Assembled; 2] {
    // The slot of the result is still free, so it can name the loaded value.
    let (mut rest, slot) = (instruction.clone(), instruction.result);
    let first = std::mem::replace(&mut rest.sources[0], Source::Row(slot));
    [fitted(&Instruction::unary(Opcode::Load, first, slot), held), fitted(&rest, Some(slot))]
        .map(|fitted| fitted.expect("the machine has every plain form that reads the accumulator"))
}
