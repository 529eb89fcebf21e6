//! The keys of the PoissonSolver block: methods, stopping rules and multigrid.
//!
//! Where `numerics::linear` has a default, the key takes its default from there.

use super::meaning::Meaning;
use super::types::*;
use crate::model::DielectricSurfaces;
use crate::model::dimension::Dimension;
use crate::numerics::linear::{
    CoarseType, Method, Metric, MultigridOptions, Orthogonalization, Preset, SmootherType,
    Stopping, WhenToSmooth,
};

const DEFAULT_MULTIGRID: MultigridOptions = MultigridOptions::preset(Preset::Sa);

pub(super) const POISSON_SOLVER: &[Key] =
    &[RELATIVE_PERMITTIVITY, DIELECTRIC_SURFACES, SOLVER, PRECONDITIONER, NEUTRALIZING_BACKGROUND];

pub(crate) const RELATIVE_PERMITTIVITY: Key = key(
    "relative_permittivity",
    PERMITTIVITY,
    KeyDefault::Number(1.0),
    "The permittivity outside all Dielectric shapes.",
);
pub(crate) const DIELECTRIC_SURFACES: Key = key(
    "dielectric_surfaces",
    Type::Choice(SURFACE_METHODS),
    KeyDefault::Choice(Meaning::DielectricSurfaces(DielectricSurfaces::Averaged)),
    "How a slanted or curved surface between two permittivities is treated.",
);
pub(crate) const SOLVER: Key = key(
    "solver",
    Type::Choice(METHODS),
    KeyDefault::Choice(Meaning::Method(Method::Automatic)),
    "The linear solver.",
);
pub(crate) const PRECONDITIONER: Key = key(
    "preconditioner",
    Type::Choice(PRECONDITIONERS),
    KeyDefault::Choice(Meaning::AutomaticPreconditioner),
    "What speeds up an iterative solver.",
);
pub(crate) const NEUTRALIZING_BACKGROUND: Key = key(
    "neutralizing_background",
    Type::Truth,
    KeyDefault::Truth(false),
    "With no Dirichlet condition, removes a net charge of any size as a uniform background.",
);

const SURFACE_METHODS: &[Choice] = &[
    choice(
        "averaged",
        Meaning::DielectricSurfaces(DielectricSurfaces::Averaged),
        "Each edge takes the mean permittivity around it. Phi is first order.",
    ),
    choice(
        "sharp",
        Meaning::DielectricSurfaces(DielectricSurfaces::Sharp),
        "Fluxes follow the surface. Phi is second order, and `solver` cannot be `cg`.",
    ),
];

const fn iterative(word: &'static str, method: Method, help: &'static str) -> Choice {
    choice(word, Meaning::Method(method), help).with_keys(&[TOLERANCE, MAX_ITERATIONS, METRIC])
}

const METHODS: &[Choice] = &[
    iterative("automatic", Method::Automatic, "The fastest method that is right for the deck."),
    choice("superlu", Meaning::Method(Method::Direct), "A sparse factorisation, made once."),
    iterative("conjugate_gradient", Method::Cg, "Conjugate gradients.").or("cg"),
    iterative("conjugate_gradient_squared", Method::Cgs, "Sonneveld's CGS.").or("cgs"),
    iterative("biconjugate_gradient_stabilized", Method::BiCgStab, "Van der Vorst's BiCGStab.")
        .or("bicgstab"),
    iterative("transpose_free_quasi_minimal_residual", Method::Tfqmr, "Freund's TFQMR.")
        .or("tfqmr"),
    choice("generalized_minimum_residual", Meaning::Gmres, "Restarted GMRES.")
        .or("gmres")
        .with_keys(GMRES),
];

pub(crate) const TOLERANCE: Key = key(
    "tolerance",
    fixed(Dimension::NONE, AllowedRange::Positive),
    KeyDefault::Number(Stopping::DEFAULT.tolerance),
    "The value of the convergence metric at which to stop.",
);
pub(crate) const MAX_ITERATIONS: Key = key(
    "max_iterations",
    Type::Whole(1),
    KeyDefault::Number(Stopping::DEFAULT.max_iterations as f64),
    "The run fails if a solve needs more.",
);
pub(crate) const METRIC: Key = key(
    "convergence_metric",
    Type::Choice(METRICS),
    KeyDefault::Choice(Meaning::Metric(Stopping::DEFAULT.metric)),
    "How the true residual r of A x = b is measured.",
);

const METRICS: &[Choice] = &[
    choice("r0", Meaning::Metric(Metric::R0), "‖r‖₂ / ‖r₀‖₂, against the first residual."),
    choice("rhs", Meaning::Metric(Metric::Rhs), "‖r‖₂ / ‖b‖₂."),
    choice("Anorm", Meaning::Metric(Metric::Anorm), "‖r‖₂ / ‖A‖∞, which is absolute, in volts."),
    choice("noscaled", Meaning::Metric(Metric::NoScaled), "‖r‖₂, which is absolute, in volts."),
    choice("sol", Meaning::Metric(Metric::Sol), "‖r‖∞ / (‖A‖∞ ‖x‖₁ + ‖b‖∞). Beware: it is loose."),
];

const GMRES: &[Key] =
    &[TOLERANCE, MAX_ITERATIONS, METRIC, KRYLOV_VECTOR_SPACE_SIZE, ORTHOGONALIZATION];

pub(crate) const KRYLOV_VECTOR_SPACE_SIZE: Key = key(
    "krylov_vector_space_size",
    Type::Whole(1),
    KeyDefault::Number(30.0),
    "The number of iterations between restarts.",
);
pub(crate) const ORTHOGONALIZATION: Key = key(
    "orthogonalization",
    Type::Choice(ORTHOGONALIZATIONS),
    KeyDefault::Choice(Meaning::Orthogonalization(Orthogonalization::Classic)),
    "How the basis is kept orthogonal.",
);

const ORTHOGONALIZATIONS: &[Choice] = &[
    choice(
        "classic",
        Meaning::Orthogonalization(Orthogonalization::Classic),
        "Two passes of classical Gram-Schmidt.",
    ),
    choice(
        "modified",
        Meaning::Orthogonalization(Orthogonalization::Modified),
        "Modified Gram-Schmidt.",
    ),
];

const PRECONDITIONERS: &[Choice] = &[
    choice("automatic", Meaning::AutomaticPreconditioner, "The fastest for the deck."),
    choice("no_preconditioner", Meaning::NoPreconditioner, "None."),
    choice("multigrid", Meaning::Multigrid, "Algebraic multigrid by smoothed aggregation.")
        .with_keys(MULTIGRID),
];

pub(crate) const BY_PRESET: KeyDefault = KeyDefault::Means("as in `mg_defaults`");

const MULTIGRID: &[Key] = &[
    MG_DEFAULTS,
    MAXIMUM_LEVELS,
    SMOOTHER_TYPE,
    SMOOTHER_SWEEPS,
    WHEN_TO_SMOOTH,
    COARSE_TYPE,
    DAMPING_FACTOR,
    THRESHOLD,
    INCREASE_OR_DECREASE,
];

pub(crate) const MG_DEFAULTS: Key = key(
    "mg_defaults",
    Type::Choice(PRESETS),
    KeyDefault::Choice(Meaning::Preset(DEFAULT_MULTIGRID.preset)),
    "A preset for the other keys.",
);
pub(crate) const MAXIMUM_LEVELS: Key =
    key("maximum_levels", Type::Whole(1), BY_PRESET, "The most levels, the finest included.");
pub(crate) const SMOOTHER_TYPE: Key =
    key("smoother_type", Type::Choice(SMOOTHERS), BY_PRESET, "The smoother on each level.");
pub(crate) const SMOOTHER_SWEEPS: Key =
    key("smoother_sweeps", Type::Whole(1), BY_PRESET, "How often the smoother is applied.");
pub(crate) const WHEN_TO_SMOOTH: Key = key(
    "when_to_smooth",
    Type::Choice(SMOOTHING_PHASES),
    KeyDefault::Choice(Meaning::WhenToSmooth(DEFAULT_MULTIGRID.when_to_smooth)),
    "When a level smooths.",
);
pub(crate) const COARSE_TYPE: Key = key(
    "coarse_type",
    Type::Choice(COARSE_SOLVERS),
    KeyDefault::Choice(Meaning::Coarse(DEFAULT_MULTIGRID.coarse)),
    "The coarsest level's solver.",
);
pub(crate) const DAMPING_FACTOR: Key = key(
    "damping_factor",
    fixed(Dimension::NONE, AllowedRange::NotNegative),
    KeyDefault::Number(DEFAULT_MULTIGRID.damping_factor),
    "ω in the prolongator P = (I - ω/λmax D⁻¹A) P₀.",
);
pub(crate) const THRESHOLD: Key = key(
    "threshold",
    fixed(Dimension::NONE, AllowedRange::NotNegative),
    KeyDefault::Number(DEFAULT_MULTIGRID.threshold),
    "θ, halved on each level: a link is strong if a_ij² >= θ² abs(a_ii a_jj). On a graded grid 0 stands for 0.08.",
);
pub(crate) const INCREASE_OR_DECREASE: Key = key(
    "increase_or_decrease",
    Type::Choice(NUMBERINGS),
    BY_PRESET,
    "How the report numbers the levels.",
);

const PRESETS: &[Choice] = &[
    choice("SA", Meaning::Preset(Preset::Sa), "10 levels, 2 sweeps of symmetric Gauss-Seidel."),
    choice("DD", Meaning::Preset(Preset::Dd), "2 levels, subdomain aggregates, 1 `aztec` sweep."),
    choice("DD_ML", Meaning::Preset(Preset::DdMl), "3 levels, large aggregates, 1 `aztec` sweep."),
    choice(
        "Maxwell",
        Meaning::Preset(Preset::Maxwell),
        "10 levels, `decreasing`, 4 sweeps of `chebyshev`. The edge smoother that Trilinos ML has \
         under this name means nothing for a scalar problem.",
    ),
];

const fn smoother(word: &'static str, smoother: SmootherType, help: &'static str) -> Choice {
    choice(word, Meaning::Smoother(smoother), help)
}

const SMOOTHERS: &[Choice] = &[
    smoother("symmetric_gauss_seidel", SmootherType::SymmetricGaussSeidel, "Forward, then back."),
    smoother("gauss_seidel", SmootherType::GaussSeidel, "Forward on the way down, back going up."),
    smoother(
        "symmetric_variable_block_gauss_seidel",
        SmootherType::BlockGaussSeidel,
        "Symmetric Gauss-Seidel with the aggregates as blocks.",
    ),
    smoother("jacobi", SmootherType::Jacobi, "Jacobi, damped by 2/3."),
    smoother("chebyshev", SmootherType::Chebyshev, "A Chebyshev polynomial."),
    smoother("aztec", SmootherType::Aztec, "ILU(0) on subdomains."),
];

const SMOOTHING_PHASES: &[Choice] = &[
    choice("both", Meaning::WhenToSmooth(WhenToSmooth::Both), "On the way down and up."),
    choice("before", Meaning::WhenToSmooth(WhenToSmooth::Before), "On the way down."),
    choice("after", Meaning::WhenToSmooth(WhenToSmooth::After), "On the way up."),
];

const COARSE_SOLVERS: &[Choice] = &[
    choice("klu", Meaning::Coarse(CoarseType::Klu), "A sparse direct solve."),
    choice("jacobi", Meaning::Coarse(CoarseType::Jacobi), "Jacobi sweeps."),
];

const NUMBERINGS: &[Choice] = &[
    choice("increasing", Meaning::Decreasing(false), "The finest level has the lowest number."),
    choice("decreasing", Meaning::Decreasing(true), "The finest level has the highest number."),
];
