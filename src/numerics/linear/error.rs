//! How a linear solve can fail.

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum SolveError {
    /// The iterations ran out, or the method broke down on a restart too.
    #[error("the solver reached a residual of {residual:.1e} in {iterations} iterations")]
    NotConverged { iterations: usize, residual: f64 },
    #[error("the linear system holds numbers too large to compute with")]
    NotFinite,
    #[error("the direct solve needs about {:.1} GB, more than is free", *.bytes as f64 / 1e9)]
    TooLarge { bytes: u64 },
    #[error("the direct solve failed, since the matrix is singular to rounding")]
    Singular,
    #[error("the solve was interrupted")]
    Interrupted,
}
