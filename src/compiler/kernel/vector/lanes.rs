//! A block of numbers that SIMD instructions process together, with the usual operators.
//!
//! Everything here is inlined, since only the outermost function enables the instruction set.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};

use pulp::Simd;

/// Registers per block. Several independent chains hide the latency of a polynomial.
pub(super) const REGISTERS: usize = 4;

/// The numbers in a block of AVX-512 registers.
pub(super) const WIDEST_BLOCK: usize = REGISTERS * 8;

/// Adding this to a small number leaves the nearest integer in the low bits.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    simd: S,
    registers: [S::f64s; REGISTERS],
}

/// A truth value for each lane.
#[derive(Clone, Copy)]
pub(super) struct Mask<S: Simd>([S::m64s; REGISTERS]);

/// An array with `$value` for each register. A closure might not be inlined.
macro_rules! each {
    ($register:ident => $value:expr) => {
        each!($register => $value; 0 1 2 3)
    };
    ($register:ident => $value:expr; $($number:literal)*) => {
        [$({ let $register = $number; $value }),*]
    };
}

/// A block, or a number that stands for a block of copies.
pub(super) trait Broadcast<S: Simd>: Copy {
    fn broadcast(self, simd: S) -> Lanes<S>;
}

impl<S: Simd> Broadcast<S> for Lanes<S> {
    #[inline(always)]
    fn broadcast(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Broadcast<S> for f64 {
    #[inline(always)]
    fn broadcast(self, simd: S) -> Lanes<S> {
        Lanes { simd, registers: [simd.splat_f64s(self); REGISTERS] }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd, T: Broadcast<S>> $operator<T> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let (a, b) = (self.registers, other.broadcast(self.simd).registers);
                self.with(each!(r => self.simd.$instruction(a[r], b[r])))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(BitAnd bitand and_f64s, BitOr bitor or_f64s, BitXor bitxor xor_f64s);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self ^ -0.0
    }
}

impl<S: Simd> Lanes<S> {
    pub(super) const COUNT: usize = REGISTERS * S::F64_LANES;

    #[inline(always)]
    pub(super) fn new(simd: S, registers: [S::f64s; REGISTERS]) -> Self {
        Self { simd, registers }
    }

    #[inline(always)]
    pub(super) fn registers(self) -> [S::f64s; REGISTERS] {
        self.registers
    }

    #[inline(always)]
    fn with(self, registers: [S::f64s; REGISTERS]) -> Self {
        Self { registers, ..self }
    }

    /// # Safety
    /// `COUNT` numbers must be readable at `source`.
    #[inline(always)]
    pub(super) unsafe fn load(simd: S, source: *const f64) -> Self {
        let source = source.cast::<S::f64s>();
        // SAFETY: the caller's promise.
        Self { simd, registers: unsafe { each!(r => source.add(r).read_unaligned()) } }
    }

    /// # Safety
    /// `COUNT` numbers must be writable at `target`.
    #[inline(always)]
    pub(super) unsafe fn store(self, target: *mut f64) {
        let target = target.cast::<S::f64s>();
        // SAFETY: the caller's promise.
        unsafe { each!(r => target.add(r).write_unaligned(self.registers[r])) };
    }

    #[inline(always)]
    fn numbers(&self) -> &[f64] {
        bytemuck::cast_slice(&self.registers)
    }

    #[inline(always)]
    fn numbers_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.registers)
    }

    #[inline(always)]
    pub(super) fn splat(self, value: f64) -> Self {
        value.broadcast(self.simd)
    }

    /// Applies a scalar function lane by lane. The compiler vectorises the simple ones.
    #[inline(always)]
    pub(super) fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for number in self.numbers_mut() {
            *number = function(*number);
        }
        self
    }

    /// As `map`, with the same lane of `others` as further arguments.
    #[inline(always)]
    pub(super) fn zip<const N: usize>(
        mut self,
        others: [Self; N],
        function: impl Fn(f64, [f64; N]) -> f64,
    ) -> Self {
        for (lane, number) in self.numbers_mut().iter_mut().enumerate() {
            *number = function(*number, std::array::from_fn(|other| others[other].numbers()[lane]));
        }
        self
    }

    #[inline(always)]
    pub(super) fn map_bits(self, function: impl Fn(u64) -> u64) -> Self {
        self.map(|number| f64::from_bits(function(number.to_bits())))
    }

    /// `self * factor + term`, rounded once where the processor can.
    #[inline(always)]
    pub(super) fn mul_add(self, factor: impl Broadcast<S>, term: impl Broadcast<S>) -> Self {
        let (b, c) = (factor.broadcast(self.simd).registers, term.broadcast(self.simd).registers);
        self.with(each!(r => self.simd.mul_add_e_f64s(self.registers[r], b[r], c[r])))
    }

    /// The rounded product and its rounding error, by a fused multiply-add (the TwoProduct
    /// transformation).
    #[inline(always)]
    pub(super) fn exact_product(self, factor: Self) -> (Self, Self) {
        let product = self * factor;
        let (a, b, c) = (self.registers, factor.registers, (-product).registers);
        (product, self.with(each!(r => self.simd.mul_add_f64s(a[r], b[r], c[r]))))
    }

    /// The polynomial with these coefficients, highest power first, by Horner's rule.
    #[inline(always)]
    pub(super) fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let mut sum = self.splat(coefficients[0]);
        // Hiding the count keeps this a loop. Unrolled, it would finish one register before it
        // began the next, and each operation would wait for the one before.
        for &coefficient in &coefficients[1..std::hint::black_box(N).min(N)] {
            sum = sum.mul_add(self, coefficient);
        }
        sum
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        self.with(each!(r => self.simd.sqrt_f64s(self.registers[r])))
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        self & f64::from_bits(u64::MAX >> 1)
    }

    /// Negated in the lanes where `other` has its sign bit set.
    #[inline(always)]
    pub(super) fn times_sign_of(self, other: Self) -> Self {
        self ^ (other & -0.0)
    }

    /// No less than `floor`. What NaN gives depends on the instruction set.
    #[inline(always)]
    pub(super) fn at_least(self, floor: f64) -> Self {
        self.with(each!(r => self.simd.max_f64s(self.registers[r], self.simd.splat_f64s(floor))))
    }

    /// False for NaN.
    #[inline(always)]
    pub(super) fn below(self, other: impl Broadcast<S>) -> Mask<S> {
        let other = other.broadcast(self.simd).registers;
        Mask(each!(r => self.simd.less_than_f64s(self.registers[r], other[r])))
    }

    /// These lanes where `mask` is true, and those of `otherwise` elsewhere.
    #[inline(always)]
    pub(super) fn when(self, mask: Mask<S>, otherwise: impl Broadcast<S>) -> Self {
        let other = otherwise.broadcast(self.simd).registers;
        self.with(each!(r => self.simd.select_f64s(mask.0[r], self.registers[r], other[r])))
    }

    /// NaN outside `mask`, which marks those lanes to be redone by the scalar function.
    #[inline(always)]
    pub(super) fn only_if(self, mask: Mask<S>) -> Self {
        self.when(mask, f64::NAN)
    }

    /// Adds all registers to `total`, which thus stays NaN once any lane was NaN.
    #[inline(always)]
    pub(super) fn add_to(self, total: S::f64s) -> S::f64s {
        let ([a, b, c, d], simd) = (self.registers, self.simd);
        simd.add_f64s(total, simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d)))
    }
}
