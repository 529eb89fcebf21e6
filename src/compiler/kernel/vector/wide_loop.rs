//! One pass over a strip at the processor's full width.

use std::ptr;

use super::{AccumulatorLoop, Call, Strip};

pub(crate) enum WideLoop {
    Routine(Call),
    Accumulator(AccumulatorLoop),
}

impl WideLoop {
    /// # Safety
    /// The strip must be valid for all that the loop computes. Its first row decides each guard.
    pub(crate) unsafe fn run(&self, strip: &Strip) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Routine(call) => (call.entry)(call, strip),
                Self::Accumulator(fused) => fused.run(strip),
            }
        }
    }

    /// For machine code to do as `run` does: the address of a C function, and of the argument that
    /// it takes before the strip.
    pub(crate) fn addresses(&self) -> [usize; 2] {
        match self {
            Self::Routine(call) => [call.entry as usize, ptr::from_ref(call) as usize],
            Self::Accumulator(fused) => {
                [AccumulatorLoop::run as *const () as usize, ptr::from_ref(fused) as usize]
            }
        }
    }
}
