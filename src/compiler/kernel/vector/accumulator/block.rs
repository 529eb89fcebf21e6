//! Executes an instruction on a block of nodes.
//!
//! Everything here is inlined and unrolled, so that the accumulator never leaves its registers.
//!
//! Few blocks hold a step whose argument is zero or NaN. So steps are first taken *hastily*, by the
//! sign bit alone, and a block in which that may have been wrong is computed again.

use pulp::Simd;

use super::bound::{FIRST_ARGUMENT, FIRST_TERMS, RowOperands, SECOND_ARGUMENT, SECOND_TERMS};
use super::forms::{mode, opcode};
use super::instruction::Mode::*;
use super::instruction::Opcode;
use crate::compiler::kernel::vector::exponential;
use crate::compiler::kernel::vector::lanes::{self, Lanes};
use crate::compiler::kernel::vector::prefetch::prefetch_after;

/// A `match` on a constant, of which the Rust compiler builds only the chosen arm. With a plain one
/// it would build every arm for every form before it dropped them, which takes a minute.
macro_rules! const_match {
    ($constant:expr, $($pattern:pat => $value:expr,)*) => {
        $(if const { matches!($constant, $pattern) } { $value } else)* { unreachable!() }
    };
}

/// The most registers in a block. With more, the Rust compiler keeps the accumulator in memory,
/// even on AVX-512.
pub(super) const LARGEST: usize = 8;

/// Reading this is `read_unaligned`, with less for the Rust compiler to inline.
#[repr(C, packed)]
struct Unaligned<T>(T);

/// `REGISTERS` registers of nodes.
pub(super) struct Block<S: Simd, const REGISTERS: usize, const IS_HASTY: bool> {
    pub simd: S,
    /// Only the first `REGISTERS` are used.
    accumulator: [S::f64s; LARGEST],
    /// The place of the first node in its row.
    pub column: usize,
    /// Whether a block of one register holds copies of a single node.
    pub is_single: bool,
    /// Products of the arguments of hasty steps. There are several, to shorten the chains.
    products: [S::f64s; 4],
}

impl<S: Simd, const REGISTERS: usize, const IS_HASTY: bool> Block<S, REGISTERS, IS_HASTY> {
    pub(super) const NODES: usize = REGISTERS * S::F64_LANES;

    #[inline(always)]
    pub(super) fn at(simd: S, column: usize) -> Self {
        let one = simd.splat_f64s(1.0);
        Self { simd, accumulator: [one; _], column, is_single: false, products: [one; _] }
    }

    /// Whether a hasty step may have met a zero or NaN since the last call. Either makes a product
    /// zero or NaN, as an underflow also does.
    #[inline(always)]
    pub(super) fn may_have_erred(&mut self) -> bool {
        let simd = self.simd;
        let [a, b, c, d] = std::mem::replace(&mut self.products, [simd.splat_f64s(1.0); _]);
        let product = [simd.mul_f64s(simd.mul_f64s(a, b), simd.mul_f64s(c, d))];
        let lanes: &[f64] = bytemuck::cast_slice(&product);
        !lanes.iter().fold(true, |is_clear, lane| is_clear & (lane.abs() > 0.0))
    }

    /// # Safety
    /// The row must cover this block.
    #[inline(always)]
    pub(super) unsafe fn store(&self, row: *mut f64) {
        let target = row.wrapping_add(self.column);
        for register in 0..REGISTERS {
            let value = self.accumulator[register];
            // SAFETY: the caller's promise.
            unsafe {
                match REGISTERS == 1 && self.is_single {
                    true => *target = bytemuck::cast_slice(&[value])[0],
                    false => target.cast::<S::f64s>().wrapping_add(register).write_unaligned(value),
                }
            }
        }
    }

    /// As `store`, for what may be a large array.
    ///
    /// # Safety
    /// The row must cover this block.
    #[inline(always)]
    pub(super) unsafe fn finish(&self, row: *mut f64) {
        prefetch_after(row.wrapping_add(self.column), Self::NODES);
        // SAFETY: the caller's promise.
        unsafe { self.store(row) }
    }

    /// # Safety
    /// The operands must be those of this form, and their rows must cover this block.
    #[inline(always)]
    pub(super) unsafe fn compute<const FORM: u8>(&mut self, operands: &RowOperands<S>) {
        let simd = self.simd;
        for register in 0..REGISTERS {
            // SAFETY: the caller's promise.
            let (a, b, c) = unsafe {
                (
                    self.operand::<FORM, 0>(operands, register),
                    self.operand::<FORM, 1>(operands, register),
                    self.operand::<FORM, 2>(operands, register),
                )
            };
            self.accumulator[register] = const_match!(opcode(FORM),
                Opcode::Negate => simd.neg_f64s(a),
                Opcode::Abs => simd.abs_f64s(a),
                Opcode::Sqrt => simd.sqrt_f64s(a),
                Opcode::Add => simd.add_f64s(a, b),
                Opcode::Subtract => simd.sub_f64s(a, b),
                Opcode::Multiply => simd.mul_f64s(a, b),
                Opcode::Divide => simd.div_f64s(a, b),
                Opcode::MultiplyAdd => simd.mul_add_e_f64s(a, b, c),
                Opcode::Gate => self.gate(a, b),
                _ => a,
            );
        }
        if const { opcode(FORM).is_function() } {
            // Written out, since the Rust compiler would not unroll so long a loop.
            self.apply_function::<FORM, 0>();
            self.apply_function::<FORM, 1>();
        }
    }

    /// Applies an elementary function to one group of the accumulator's registers.
    #[inline(always)]
    fn apply_function<const FORM: u8, const GROUP: usize>(&mut self) {
        if const { GROUP * lanes::REGISTERS < REGISTERS } {
            let group = &mut self.accumulator.as_chunks_mut().0[GROUP];
            let x = Lanes::new(self.simd, *group);
            let value = const_match!(opcode(FORM),
                Opcode::Exp => exponential::exp(x),
                Opcode::Tanh => exponential::tanh(x),
                _ => exponential::moderate_inverse_root_power(x, const { opcode(FORM).halves() }),
            );
            *group = value.registers();
        }
    }

    /// One register of an operand.
    ///
    /// # Safety
    /// Its rows must cover this block.
    #[inline(always)]
    unsafe fn operand<const FORM: u8, const POSITION: usize>(
        &mut self,
        operands: &RowOperands<S>,
        register: usize,
    ) -> S::f64s {
        let (simd, held) = (self.simd, self.accumulator[register]);
        let (row, uniform) = (operands.rows[POSITION], operands.uniform[POSITION]);
        let argument = operands.rows[FIRST_ARGUMENT];
        // SAFETY: the caller's promise.
        unsafe {
            const_match!(mode(FORM, POSITION),
                None | Some(Held) => held,
                Some(Uniform) => uniform,
                Some(Row) => self.load(row, register),
                Some(Sum) => simd.add_f64s(self.load(row, register), uniform),
                Some(HeldSum) => simd.add_f64s(held, uniform),
                Some(Product) => simd.mul_f64s(self.load(row, register), uniform),
                Some(HeldProduct) => simd.mul_f64s(held, uniform),
                Some(Step) => self.step::<false>(self.load(argument, register), operands, register),
                Some(LongStep) => self.step::<true>(self.load(argument, register), operands, register),
                Some(HeldStep) => self.step::<true>(held, operands, register),
                Some(TwoSteps) => self.two_steps(operands, register),
            )
        }
    }

    /// # Safety
    /// The row must cover this block.
    #[inline(always)]
    unsafe fn load(&self, row: *const f64, register: usize) -> S::f64s {
        let first = row.wrapping_add(self.column);
        // SAFETY: the caller's promise.
        unsafe {
            match REGISTERS == 1 && self.is_single {
                true => self.simd.splat_f64s(*first),
                false => first.cast::<Unaligned<S::f64s>>().wrapping_add(register).read().0,
            }
        }
    }

    #[inline(always)]
    fn sum(&self, a: S::f64s, b: S::f64s, c: S::f64s) -> S::f64s {
        self.simd.add_f64s(self.simd.add_f64s(a, b), c)
    }

    #[inline(always)]
    fn gate(&self, step: S::f64s, value: S::f64s) -> S::f64s {
        let zero = self.simd.splat_f64s(0.0);
        self.simd.select_f64s(self.simd.equal_f64s(step, zero), zero, value)
    }

    #[inline(always)]
    fn step<const IS_LONG: bool>(
        &mut self,
        row: S::f64s,
        operands: &RowOperands<S>,
        register: usize,
    ) -> S::f64s {
        let terms = &operands.uniform;
        let mut argument = self.sum(row, terms[FIRST_TERMS], terms[FIRST_TERMS + 1]);
        if IS_LONG {
            argument = self.simd.add_f64s(argument, terms[FIRST_TERMS + 2]);
        }
        // A large block leaves fewer registers for the products.
        self.note(argument, register % if REGISTERS == 4 { 4 } else { 2 });
        self.level(argument, &operands.levels[0])
    }

    /// # Safety
    /// The rows of both arguments must cover this block.
    #[inline(always)]
    unsafe fn two_steps(&mut self, operands: &RowOperands<S>, register: usize) -> S::f64s {
        let RowOperands { rows, uniform: terms, .. } = operands;
        // SAFETY: the caller's promise.
        let (first, second) = unsafe {
            (self.load(rows[FIRST_ARGUMENT], register), self.load(rows[SECOND_ARGUMENT], register))
        };
        let first = self.sum(first, terms[FIRST_TERMS], terms[FIRST_TERMS + 1]);
        let second = self.sum(second, terms[SECOND_TERMS], terms[SECOND_TERMS + 1]);
        self.note(self.simd.mul_f64s(first, second), register % 2);
        let [below, at, above, nan] = operands.levels;
        let (below, above) = (self.level(first, below), self.level(first, above));
        let (at, nan) =
            if IS_HASTY { (below, below) } else { (self.level(first, at), self.level(first, nan)) };
        self.choose(second, [below, at, above, nan])
    }

    #[inline(always)]
    fn note(&mut self, argument: S::f64s, chain: usize) {
        if IS_HASTY {
            self.products[chain] = self.simd.mul_f64s(self.products[chain], argument);
        }
    }

    #[inline(always)]
    fn level(&self, argument: S::f64s, &[below, at, above, nan]: &[f64; 4]) -> S::f64s {
        let simd = self.simd;
        self.choose(
            argument,
            [
                simd.splat_f64s(below),
                simd.splat_f64s(at),
                simd.splat_f64s(above),
                simd.splat_f64s(nan),
            ],
        )
    }

    #[inline(always)]
    fn choose(&self, argument: S::f64s, [below, at, above, nan]: [S::f64s; 4]) -> S::f64s {
        let (simd, zero) = (self.simd, self.simd.splat_f64s(0.0));
        if IS_HASTY {
            let has_sign =
                simd.less_than_i64s(simd.transmute_i64s_f64s(argument), simd.splat_i64s(0));
            return simd.select_f64s(has_sign, below, above);
        }
        let value = simd.select_f64s(simd.less_than_f64s(argument, zero), below, nan);
        let value = simd.select_f64s(simd.equal_f64s(argument, zero), at, value);
        simd.select_f64s(simd.less_than_f64s(zero, argument), above, value)
    }
}
