//! What the user may choose about the linear solve.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SolverOptions {
    pub method: Method,
    pub preconditioner: PreconditionerChoice,
    pub stopping: Stopping,
    /// Whether the matrix may be unsymmetric. The solve follows the terms that it is given, so this
    /// is for what must be known before there are any.
    pub may_have_cross_terms: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    #[default]
    Automatic,
    Direct,
    Cg,
    Gmres {
        space_size: usize,
        orthogonalization: Orthogonalization,
    },
    Cgs,
    BiCgStab,
    Tfqmr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Orthogonalization {
    Classic,
    Modified,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stopping {
    pub tolerance: f64,
    pub max_iterations: usize,
    pub metric: Metric,
}

impl Stopping {
    pub(crate) const DEFAULT: Self =
        Self { tolerance: 1e-10, max_iterations: 1000, metric: Metric::Rhs };

    /// Whether the tolerance is in volts, so that a multiple of a solution need not meet it.
    pub(crate) fn is_absolute(&self) -> bool {
        matches!(self.metric, Metric::Anorm | Metric::NoScaled)
    }
}

impl Default for Stopping {
    fn default() -> Self {
        Self::DEFAULT
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    R0,
    Rhs,
    Anorm,
    NoScaled,
    Sol,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum PreconditionerChoice {
    #[default]
    Automatic,
    None,
    Multigrid(MultigridOptions),
}

/// The options of algebraic multigrid, with the preset already applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MultigridOptions {
    /// Besides giving the other options their defaults, it decides how aggregates are formed.
    pub preset: Preset,
    pub maximum_levels: usize,
    pub smoother_sweeps: usize,
    pub smoother: SmootherType,
    pub when_to_smooth: WhenToSmooth,
    pub coarse: CoarseType,
    pub damping_factor: f64,
    pub threshold: f64,
    /// Whether the report numbers the levels downwards.
    pub decreasing: bool,
}

impl MultigridOptions {
    pub(crate) const fn preset(preset: Preset) -> Self {
        let (maximum_levels, smoother, smoother_sweeps) = match preset {
            Preset::Sa => (10, SmootherType::SymmetricGaussSeidel, 2),
            Preset::Dd => (2, SmootherType::Aztec, 1),
            Preset::DdMl => (3, SmootherType::Aztec, 1),
            Preset::Maxwell => (10, SmootherType::Chebyshev, 4),
        };
        Self {
            preset,
            maximum_levels,
            smoother_sweeps,
            smoother,
            when_to_smooth: WhenToSmooth::Both,
            coarse: CoarseType::Klu,
            damping_factor: 4.0 / 3.0,
            threshold: 0.0,
            decreasing: matches!(preset, Preset::Maxwell),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preset {
    Sa,
    Dd,
    DdMl,
    Maxwell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SmootherType {
    SymmetricGaussSeidel,
    GaussSeidel,
    BlockGaussSeidel,
    Jacobi,
    Chebyshev,
    Aztec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WhenToSmooth {
    Both,
    Before,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoarseType {
    Klu,
    Jacobi,
}
