//! What each slot of a program points to.

use crate::compiler::expr::Input;

/// An array that a program reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArrayId {
    Coordinate(usize),
    /// A coordinate of the point at which random numbers are drawn.
    DrawnAt(usize),
    Time,
    Input(Input),
    Table(usize),
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Constant(f64),
    Read(ArrayId),
    Written(ArrayId),
    /// A strip of the thread's own memory, which is reused once its value is dead.
    Scratch,
    /// The same for a value that lives within one loop, so that all rows can share their memory.
    ScratchRow,
}

impl Slot {
    pub(super) fn is_own_memory(self) -> bool {
        matches!(self, Self::Scratch | Self::ScratchRow)
    }
}
