//! How a step follows from what came before it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    /// Step 0 of a new run.
    Initial,
    /// The step of a checkpoint: its circuits, particles and reductions over time are given, and its
    /// field is not.
    Restored,
    /// The step after one that this simulation has solved, so what has not changed can be kept.
    Next,
}
