//! The loop for one instruction and `Finish`. It is built for each form, and so has no jumps.

use pulp::{Simd, WithSimd};

use super::block::Block;
use super::bound::{BoundInstruction, RowOperands};
use super::forms::{can_stand_alone, has_steps, switch};

/// The registers in a block.
pub(super) const REGISTERS: usize = 4;

/// The operands of both instructions must cover these rows, which must hold a block. It is built
/// only for SIMD.
pub(super) struct Alone<'a> {
    pub instructions: &'a [BoundInstruction<'a>; 2],
    pub rows: usize,
    pub len: usize,
}

impl WithSimd for Alone<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // SAFETY: only `find` makes forms.
        unsafe {
            switch!(self.instructions[0].form, |FORM| {
                if const { S::F64_LANES > 1 && can_stand_alone(FORM) } {
                    simd.vectorize(WithForm::<FORM>(self));
                }
            })
        }
    }
}

struct WithForm<'a, const FORM: u8>(Alone<'a>);

impl<const FORM: u8> WithSimd for WithForm<'_, FORM> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Alone { instructions: [instruction, finish], rows, len } = self.0;
        // A copy, which no store can change, so that the Rust compiler keeps it in registers.
        let levels = *instruction.levels;
        for row in 0..rows {
            // SAFETY: the operands cover the row.
            unsafe {
                let operands =
                    RowOperands { levels: &levels, ..instruction.in_row::<S, FORM>(simd, row) };
                let target = finish.target(row);
                let mut block = along_row::<S, FORM, true>(simd, &operands, target, len);
                if const { has_steps(FORM) } && block.may_have_erred() {
                    std::hint::cold_path();
                    along_row::<S, FORM, false>(
                        simd,
                        &instruction.in_row::<S, FORM>(simd, row),
                        target,
                        len,
                    );
                }
            }
        }
    }
}

/// # Safety
/// The operands and `target` must have `len` numbers, which must fill a block.
#[inline(always)]
unsafe fn along_row<S: Simd, const FORM: u8, const IS_HASTY: bool>(
    simd: S,
    operands: &RowOperands<S>,
    target: *mut f64,
    len: usize,
) -> Block<S, REGISTERS, IS_HASTY> {
    let (mut block, nodes) = (Block::at(simd, 0), Block::<S, REGISTERS, IS_HASTY>::NODES);
    let last = len - nodes;
    loop {
        // SAFETY: the caller's promise.
        unsafe {
            block.compute::<FORM>(operands);
            block.finish(target);
        }
        if block.column == last {
            return block;
        }
        // The last block overlaps the one before, instead of reaching past the end.
        block.column = last.min(block.column + nodes);
    }
}
