//! The statements of a program, which it either interprets or compiles to machine code.
//!
//! They name each value by the number of its *slot*, which points to the value's numbers for the
//! current strip. A *guard* is the slot of a step factor that is zero on all of a strip, or on none
//! of it.

use super::vector::{Assignment, WideLoop};

/// Assignments that Cranelift or an accumulator loop can fuse, or else a single one.
pub(super) struct Statement {
    pub assignments: Vec<Assignment>,
    /// For each assignment, whether a later statement needs its result.
    pub escapes: Vec<bool>,
    /// The same work at the processor's full width. A loop is skipped where its guard is zero.
    pub wide_loops: Vec<(Option<usize>, WideLoop)>,
}
