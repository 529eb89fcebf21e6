//! Divides the rows of a strip into blocks, and runs the instructions on each.
//!
//! A *sweep* goes through all the rows with blocks of one size. The first has the largest blocks
//! that fit, and later ones finish the rows with smaller blocks.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use smallvec::SmallVec;

use super::alone::{self, Alone};
use super::assemble::Assembled;
use super::block::{Block, LARGEST};
use super::bound::BoundInstruction;
use super::forms::{can_stand_alone, has_steps, opcode, switch};
use super::instruction::Opcode;
use crate::compiler::kernel::vector::prefetch::prefetch;
use crate::compiler::kernel::vector::{Strip, lane_count};

/// The sizes of block in registers.
const SIZES: [usize; 3] = [1, CAREFUL, LARGEST];

/// Larger blocks than this take their steps hastily.
const CAREFUL: usize = 4;

/// A row may end with a block that overlaps the one before by fewer registers than this.
const MOST_OVERLAP: usize = 3;

struct Sweep<'a> {
    /// They end with `Finish`.
    instructions: &'a [BoundInstruction<'a>],
    rows: Range<usize>,
    /// A whole number of blocks; or less than a register, to go node by node.
    columns: Range<usize>,
    /// As in [`Strip`].
    next_points: Option<*const f64>,
}

/// # Safety
/// Every operand must cover the strip. What is stored must overlap nothing that is read before.
#[inline]
pub(super) unsafe fn run(assembled: &[Assembled], strip: &Strip, arch: Arch) {
    let (&Strip { rows, len, .. }, lanes) = (strip, lane_count(arch));
    // SAFETY: the caller's promise.
    unsafe {
        match assembled {
            [] => {}
            [only, finish]
                if can_stand_alone(only.form) && lanes > 1 && len >= alone::REGISTERS * lanes =>
            {
                let instructions = &mut [BoundInstruction::UNBOUND; 2];
                instructions[0].bind(only, strip);
                instructions[1].bind(finish, strip);
                arch.dispatch(Alone { instructions, rows, len });
            }
            _ => run_in_turn(assembled, strip, arch),
        }
    }
}

/// # Safety
/// As for [`run`], and there must be instructions.
#[inline(never)]
unsafe fn run_in_turn(assembled: &[Assembled], strip: &Strip, arch: Arch) {
    let mut instructions = SmallVec::<[_; 64]>::new();
    instructions.resize(assembled.len(), BoundInstruction::UNBOUND);
    for (bound, assembled) in instructions.iter_mut().zip(assembled) {
        // SAFETY: the caller's promise.
        unsafe { bound.bind(assembled, strip) };
    }
    let (lanes, len) = (lane_count(arch), strip.len);
    let (rows, next_points) = (strip.rows, strip.next_points);
    let sweep =
        |columns| Sweep { instructions: &instructions, rows: 0..rows, columns, next_points };
    let mut done = 0;
    while done < len {
        let (registers, columns) = next_sweep(done, len, lanes);
        done = columns.end;
        match registers {
            1 => arch.dispatch(InTurn::<1, false>(sweep(columns))),
            CAREFUL => arch.dispatch(InTurn::<CAREFUL, false>(sweep(columns))),
            _ => arch.dispatch(InTurn::<LARGEST, true>(sweep(columns))),
        }
    }
}

/// The registers in a block and the columns to sweep, when `done` of `len` are. A row that fills no
/// register goes node by node.
fn next_sweep(done: usize, len: usize, lanes: usize) -> (usize, Range<usize>) {
    let left = len - done;
    let fits = |&registers: &usize| {
        let nodes = registers * lanes;
        has_room(registers, lanes) && nodes <= len && nodes < left + MOST_OVERLAP * lanes
    };
    let Some(registers) = SIZES.into_iter().rfind(fits) else { return (1, done..len) };
    let nodes = registers * lanes;
    (registers, if nodes <= left { done..len - left % nodes } else { len - nodes..len })
}

/// Whether code for such blocks is built. Without SIMD, large ones would gain little.
const fn has_room(registers: usize, lanes: usize) -> bool {
    registers <= CAREFUL || lanes > 1
}

/// A sweep that jumps to each instruction in turn, for each block.
struct InTurn<'a, const REGISTERS: usize, const IS_HASTY: bool>(Sweep<'a>);

impl<const REGISTERS: usize, const IS_HASTY: bool> WithSimd for InTurn<'_, REGISTERS, IS_HASTY> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if const { has_room(REGISTERS, S::F64_LANES) } {
            let Sweep { instructions, rows, columns, next_points } = self.0;
            let may_err = IS_HASTY && instructions.iter().any(|it| has_steps(it.form));
            let mut block = Block::<S, REGISTERS, IS_HASTY>::at(simd, 0);
            block.is_single = REGISTERS == 1 && columns.len() < S::F64_LANES;
            let nodes = if block.is_single { 1 } else { Block::<S, REGISTERS, IS_HASTY>::NODES };
            for row in rows {
                block.column = columns.start;
                while block.column < columns.end {
                    if let Some(points) = next_points {
                        prefetch(
                            points.wrapping_add(3 * block.column),
                            3 * Block::<S, REGISTERS, IS_HASTY>::NODES,
                        );
                    }
                    // SAFETY: `run` has operands that cover the strip, and the block lies within it.
                    unsafe { execute(&mut block, instructions, row) };
                    let own = block.column..block.column + nodes;
                    block.column = own.end;
                    if may_err && block.may_have_erred() {
                        repeat_with_care(
                            simd,
                            Sweep {
                                instructions,
                                rows: row..row + 1,
                                columns: own,
                                next_points: None,
                            },
                        );
                        block = Block::at(simd, block.column);
                    }
                }
            }
        }
    }
}

#[cold]
#[inline(never)]
fn repeat_with_care<S: Simd>(simd: S, sweep: Sweep) {
    simd.vectorize(InTurn::<CAREFUL, false>(sweep));
}

/// # Safety
/// The instructions must end with `Finish`, and each operand must cover the block in this row.
#[inline(always)]
unsafe fn execute<S: Simd, const REGISTERS: usize, const IS_HASTY: bool>(
    block: &mut Block<S, REGISTERS, IS_HASTY>,
    instructions: &[BoundInstruction],
    row: usize,
) {
    let mut next = instructions.as_ptr();
    // SAFETY: the caller's promise.
    unsafe {
        loop {
            let instruction = &*next;
            next = next.add(1);
            switch!(instruction.form, |FORM| {
                if const { matches!(opcode(FORM), Opcode::Finish) } {
                    return block.finish(instruction.target(row));
                } else if const { matches!(opcode(FORM), Opcode::Store) } {
                    block.store(instruction.target(row));
                } else {
                    compute::<S, REGISTERS, IS_HASTY, FORM>(block, instruction, row);
                }
            })
        }
    }
}

/// A debug build calls this. With every form inlined and none optimised, one function would need
/// megabytes of stack.
///
/// # Safety
/// The instruction must have this form, and each operand must cover the block in this row.
#[cfg_attr(debug_assertions, inline(never))]
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn compute<S: Simd, const REGISTERS: usize, const IS_HASTY: bool, const FORM: u8>(
    block: &mut Block<S, REGISTERS, IS_HASTY>,
    instruction: &BoundInstruction,
    row: usize,
) {
    let simd = block.simd;
    // SAFETY: the caller's promise.
    unsafe {
        if const { cfg!(debug_assertions) } {
            simd.vectorize(
                #[inline(always)]
                || block.compute::<FORM>(&instruction.in_row::<S, FORM>(simd, row)),
            );
        } else {
            block.compute::<FORM>(&instruction.in_row::<S, FORM>(simd, row));
        }
    }
}
