//! The settings of the Poisson solve.

use super::formula::Formula;
use crate::diagnostic::source::Span;
use crate::numerics::linear::SolverOptions;

/// How the operator treats a slanted or curved surface between two permittivities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DielectricSurfaces {
    Averaged,
    Sharp,
}

#[derive(Clone, Debug)]
pub(crate) struct SolverSettings {
    /// The PoissonSolver block, or the Grid where there is none.
    pub span: Span,
    pub relative_permittivity: Formula,
    pub dielectric_surfaces: DielectricSurfaces,
    pub neutralizing_background: bool,
    pub options: SolverOptions,
    /// The value of `tolerance`, if the deck sets it.
    pub tolerance_span: Option<Span>,
}
