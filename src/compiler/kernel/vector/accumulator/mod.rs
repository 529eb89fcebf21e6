//! Fuses cheap operations into one loop at the processor's full SIMD width.
//!
//! The loop is an accumulator machine. It holds a *block* of consecutive nodes in SIMD registers,
//! applies a list of instructions to it, and stores it. Choosing an instruction costs one jump for
//! the whole block, and each node is written once. The results are those of the separate
//! operations, to the bit.
//!
//! - [`simplify`] turns assignments into [`instruction`]s, and [`assemble`] fits those to the
//!   [`forms`] that have code.
//! - [`sweep`] runs the [`bound`] instructions on each [`block`] of a strip. For a single
//!   instruction, [`alone`] has a loop without jumps.

mod alone;
mod assemble;
mod block;
mod bound;
mod forms;
mod instruction;
mod simplify;
mod sweep;
#[cfg(test)]
mod tests;

pub(crate) use simplify::can_accumulate;

use pulp::Arch;

use super::{Assignment, Strip};
use assemble::Assembled;

/// Each guard doubles the lists of instructions, so a loop should have no more than this.
pub(crate) const MAX_GUARDS: usize = 3;

pub(crate) struct AccumulatorLoop {
    guards: Vec<usize>,
    /// The instructions for each set of guards that are zero. The bits of the index give the set.
    variants: Vec<Vec<Assembled>>,
    arch: Arch,
}

impl AccumulatorLoop {
    /// `needed` has the slots that are read after the loop.
    ///
    /// # Panics
    /// If [`can_accumulate`] refuses an assignment.
    pub(crate) fn new(assignments: &[Assignment], needed: &[usize], arch: Arch) -> Self {
        let mut guards = Vec::new();
        for guard in assignments.iter().filter_map(|it| it.guard.or(it.guard_of_value())) {
            if !guards.contains(&guard) {
                guards.push(guard);
            }
        }
        let variant = |zeros: usize| {
            let is_zero = |guard| {
                guards.iter().position(|&it| it == guard).is_some_and(|bit| zeros >> bit & 1 == 1)
            };
            assemble::assemble(simplify::simplify(assignments, is_zero, arch), needed)
        };
        Self { variants: (0..1 << guards.len()).map(variant).collect(), guards, arch }
    }

    /// # Safety
    /// The strip must be valid for all the assignments. Its first row decides each guard.
    pub(super) unsafe extern "C" fn run(&self, strip: &Strip) {
        // SAFETY: the caller's promise.
        unsafe {
            let bit = |(place, &guard)| usize::from(strip.is_zero(guard)) << place;
            let zeros: usize = self.guards.iter().enumerate().map(bit).sum();
            sweep::run(&self.variants[zeros], strip, self.arch);
        }
    }
}
