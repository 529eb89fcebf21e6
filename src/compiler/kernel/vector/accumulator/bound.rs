//! An instruction with the addresses of its operands in one strip, and with their values in one row.

use std::ptr;

use pulp::Simd;

use super::assemble::Assembled;
use super::forms::{has_steps, mode};
use super::instruction::Mode::{self, *};
use super::instruction::{self, Levels, MAX_TERMS, Source};
use crate::compiler::kernel::vector::{StridedRows, Strip};

// Each of the three operands may have a row and a uniform value. After those come the rows and the
// terms of the arguments of steps, which only one operand has.
pub(super) const FIRST_ARGUMENT: usize = 3;
pub(super) const SECOND_ARGUMENT: usize = 4;
const ROWS: usize = 5;
pub(super) const FIRST_TERMS: usize = 3;
pub(super) const SECOND_TERMS: usize = FIRST_TERMS + MAX_TERMS;
const UNIFORM_VALUES: usize = SECOND_TERMS + 2;

#[derive(Clone, Copy)]
pub(super) struct BoundInstruction<'a> {
    pub form: u8,
    rows: [StridedRows; ROWS],
    uniform: [StridedRows; UNIFORM_VALUES],
    pub levels: &'a Levels,
}

/// What an instruction reads in one row.
pub(super) struct RowOperands<'a, S: Simd> {
    pub rows: [*const f64; ROWS],
    pub uniform: [S::f64s; UNIFORM_VALUES],
    pub levels: &'a Levels,
}

impl<'a> BoundInstruction<'a> {
    /// A term that a step lacks stays unbound. It then adds -0, which changes no number.
    pub(super) const UNBOUND: Self = {
        let nothing = StridedRows::repeating(ptr::from_ref(&-0.0).cast_mut());
        Self { form: 0, rows: [nothing; _], uniform: [nothing; _], levels: &[[0.0; 4]; 4] }
    };

    /// Works in place, since moving so many freshly written fields would stall the processor.
    ///
    /// # Safety
    /// The strip must have the slots of the operands.
    #[inline(always)]
    pub(super) unsafe fn bind(&mut self, assembled: &'a Assembled, strip: &Strip) {
        let Self { form, rows, uniform: values, levels } = self;
        *form = assembled.form;
        // SAFETY: the caller's promise.
        let slot = |slot: &usize| unsafe { strip.slot(*slot) };
        let uniform = |value: &instruction::Uniform| match value {
            instruction::Uniform::Number(number) => {
                StridedRows::repeating(ptr::from_ref(number).cast_mut())
            }
            instruction::Uniform::Slot(number) => slot(number),
        };
        for (position, source) in assembled.instruction.sources.iter().enumerate() {
            match source {
                Source::Uniform(value) => values[position] = uniform(value),
                Source::Row(row) => rows[position] = slot(row),
                Source::Sum(row, value) | Source::Product(row, value) => {
                    (rows[position], values[position]) = (slot(row), uniform(value));
                }
                Source::Steps(steps) => {
                    *levels = &steps.levels;
                    for (number, argument) in steps.arguments.iter().enumerate() {
                        rows[FIRST_ARGUMENT + number] = slot(&argument.row);
                        let terms = values[FIRST_TERMS + number * MAX_TERMS..].iter_mut();
                        terms.zip(&argument.terms).for_each(|(bound, term)| *bound = uniform(term));
                    }
                }
            }
        }
    }

    /// Where a `Store` or `Finish` writes this row.
    #[inline(always)]
    pub(super) fn target(&self, row: usize) -> *mut f64 {
        self.rows[0].row(row)
    }

    /// # Safety
    /// The instruction must have this form, and the strip must have this row.
    #[inline(always)]
    pub(super) unsafe fn in_row<S: Simd, const FORM: u8>(
        &self,
        simd: S,
        row: usize,
    ) -> RowOperands<'a, S> {
        let nothing = simd.splat_f64s(0.0);
        let mut operands =
            RowOperands { rows: [ptr::null(); _], uniform: [nothing; _], levels: self.levels };
        // Only what the form reads is built, which saves much time in compiling this crate.
        macro_rules! fetch {
            ($($place:literal)*) => {$(
                if const { reads_row(FORM, $place) } {
                    operands.rows[$place % ROWS] = self.rows[$place % ROWS].row(row);
                }
                if const { reads_uniform(FORM, $place) } {
                    // SAFETY: the caller's promise.
                    operands.uniform[$place] = simd.splat_f64s(unsafe { self.uniform[$place].row(row).read() });
                }
            )*};
        }
        fetch!(0 1 2 3 4 5 6 7);
        operands
    }
}

/// The mode of the operand that has steps, if one has.
const fn step_mode(form: u8) -> Option<Mode> {
    if matches!(mode(form, 1), Some(Step | TwoSteps)) { mode(form, 1) } else { mode(form, 0) }
}

const fn reads_row(form: u8, place: usize) -> bool {
    match place {
        FIRST_ARGUMENT => matches!(step_mode(form), Some(Step | LongStep | TwoSteps)),
        SECOND_ARGUMENT => matches!(step_mode(form), Some(TwoSteps)),
        _ => matches!(mode(form, place), Some(Row | Sum | Product)),
    }
}

const fn reads_uniform(form: u8, place: usize) -> bool {
    match place {
        ..FIRST_TERMS => {
            matches!(mode(form, place), Some(Uniform | Sum | Product | HeldSum | HeldProduct))
        }
        FIRST_TERMS..SECOND_TERMS => has_steps(form),
        _ => matches!(step_mode(form), Some(TwoSteps)),
    }
}
