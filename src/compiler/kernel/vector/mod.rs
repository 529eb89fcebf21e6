//! *Wide* routines: functions over a strip at the processor's full SIMD width, which Cranelift
//! cannot emit.
//!
//! Each is written once over [`lanes::Lanes`] and built for every instruction set that `pulp`
//! knows. A function gives NaN in the lanes that its fast method does not cover, and the routine
//! then redoes those with the interpreter's scalar function.
//!
//! - [`exponential`], [`trigonometric`], [`special`]: the mathematics, with its [`coefficients`].
//!   [`table`] reads the deck's Tables.
//! - [`routine`] names the routines, and [`dispatch`] finds the function for each.
//! - [`call`] binds a routine to its operands, and [`strip_loop`] runs it over a [`strip`].
//! - [`accumulator`] computes several cheap [`assignment`]s in one loop. A [`wide_loop`] is such a
//!   loop, or a call.

mod accumulator;
mod assignment;
mod call;
mod coefficients;
mod dispatch;
mod exponential;
mod lanes;
mod prefetch;
mod routine;
mod special;
mod strip;
mod strip_loop;
mod table;
#[cfg(test)]
pub(super) mod tests;
mod trigonometric;
mod wide_loop;

pub(super) use accumulator::{AccumulatorLoop, MAX_GUARDS, can_accumulate};
pub(super) use assignment::{Assignment, CallOperand};
pub(super) use call::Call;
pub(super) use dispatch::cost;
pub(super) use prefetch::CACHE_LINE;
pub(super) use routine::Routine;
pub(super) use strip::{StridedRows, Strip, copy_strided};
pub(super) use wide_loop::WideLoop;

/// Whether the routines round a multiply-add once on this instruction set.
pub(super) fn has_fused_multiply_add(arch: pulp::Arch) -> bool {
    !matches!(arch, pulp::Arch::Scalar)
}

/// The numbers in one register of this instruction set.
pub(super) fn lane_count(arch: pulp::Arch) -> usize {
    struct Count;
    impl pulp::WithSimd for Count {
        type Output = usize;

        fn with_simd<S: pulp::Simd>(self, _: S) -> usize {
            S::F64_LANES
        }
    }
    arch.dispatch(Count)
}
