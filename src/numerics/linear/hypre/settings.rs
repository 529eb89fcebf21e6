//! Translates the solver's options into hypre's settings, and lists those that have no counterpart.

use super::ffi::Int;
use crate::numerics::linear::{
    CoarseType, Method, MultigridOptions, Orthogonalization, PreconditionerChoice, Preset,
    SmootherType, SolverOptions, WhenToSmooth,
};

/// No grid has room for more levels, and no smoother gains from more sweeps.
const MOST_LEVELS: usize = 25;
const MOST_SWEEPS: usize = 1 << 20;

/// With no more levels than this, the coarsest is too large for hypre's dense elimination.
const FEW_LEVELS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum HypreMethod {
    Cg,
    Gmres { space_size: Int },
    BiCgStab,
}

/// BoomerAMG's smoothers, by its numbers for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relaxation {
    SymmetricGaussSeidel = 8,
    Elimination = 9,
    ForwardGaussSeidel = 13,
    BackwardGaussSeidel = 14,
    Chebyshev = 16,
    Jacobi = 18,
}

/// The settings of BoomerAMG.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct BoomerAmgSettings {
    pub levels: Int,
    pub aggressive_levels: Int,
    pub threshold: f64,
    /// The smoother and its sweeps on the way down, on the way up, and on the coarsest level.
    pub legs: [(Relaxation, Int); 3],
}

impl BoomerAmgSettings {
    /// Coarsening the first level aggressively about halves the memory.
    const AUTOMATIC: Self = Self {
        levels: MOST_LEVELS as Int,
        aggressive_levels: 1,
        threshold: 0.25,
        legs: [
            (Relaxation::ForwardGaussSeidel, 1),
            (Relaxation::BackwardGaussSeidel, 1),
            (Relaxation::Elimination, 1),
        ],
    };
}

pub(super) struct HypreSettings {
    pub method: HypreMethod,
    /// `None` if no preconditioner is wanted.
    pub boomer_amg: Option<BoomerAmgSettings>,
    /// Whether the options allow PFMG, which needs the automatic preconditioner and conjugate
    /// gradients.
    pub allows_pfmg: bool,
    /// Each option that has no counterpart, with what happens instead.
    pub unmatched: Vec<&'static str>,
}

impl HypreSettings {
    pub(super) fn new(options: &SolverOptions, is_graded: bool) -> Self {
        let (method, unmatched) = krylov_method(options);
        let unmatched = unmatched.into_iter().collect();
        let mut settings = Self {
            method,
            boomer_amg: Some(BoomerAmgSettings::AUTOMATIC),
            allows_pfmg: false,
            unmatched,
        };
        match &options.preconditioner {
            // Among long, thin cells a large error can leave a tiny residual, which only a
            // multigrid with an exact coarsest level is sure to see.
            PreconditionerChoice::None if is_graded => settings.unmatched.push(
                "`no_preconditioner` on a graded grid or with Open faces (BoomerAMG is used)",
            ),
            PreconditionerChoice::Multigrid(multigrid)
                if is_graded && smooths_coarsest(multigrid) =>
            {
                settings.unmatched.push(
                    "a `multigrid` that only smooths its coarsest level, on a graded grid or with \
                     Open faces (BoomerAMG's defaults are used)",
                )
            }
            PreconditionerChoice::Automatic => settings.allows_pfmg = method == HypreMethod::Cg,
            PreconditionerChoice::None => settings.boomer_amg = None,
            PreconditionerChoice::Multigrid(multigrid) => settings.follow(multigrid),
        }
        settings
    }

    fn follow(&mut self, options: &MultigridOptions) {
        let [down, up] = match options.smoother {
            SmootherType::GaussSeidel => {
                [Relaxation::ForwardGaussSeidel, Relaxation::BackwardGaussSeidel]
            }
            SmootherType::Jacobi => [Relaxation::Jacobi; 2],
            SmootherType::Chebyshev => [Relaxation::Chebyshev; 2],
            _ => [Relaxation::SymmetricGaussSeidel; 2],
        };
        let sweeps = options.smoother_sweeps.min(MOST_SWEEPS) as Int;
        let unless = |skipped| if options.when_to_smooth == skipped { 0 } else { sweeps };
        let has_few_levels = options.maximum_levels <= FEW_LEVELS;
        let coarsest = match options.coarse {
            CoarseType::Klu if has_few_levels => (Relaxation::SymmetricGaussSeidel, sweeps),
            CoarseType::Klu => (Relaxation::Elimination, 1),
            CoarseType::Jacobi => (Relaxation::Jacobi, sweeps),
        };
        self.boomer_amg = Some(BoomerAmgSettings {
            levels: options.maximum_levels.min(MOST_LEVELS) as Int,
            threshold: if options.threshold > 0.0 {
                options.threshold.min(1.0)
            } else {
                BoomerAmgSettings::AUTOMATIC.threshold
            },
            legs: [
                (down, unless(WhenToSmooth::After)),
                (up, unless(WhenToSmooth::Before)),
                coarsest,
            ],
            ..BoomerAmgSettings::AUTOMATIC
        });
        if options.when_to_smooth != WhenToSmooth::Both && self.method == HypreMethod::Cg {
            self.method = HypreMethod::Gmres { space_size: 30 };
            self.unmatched
                .push("conjugate gradients with a one-sided `when_to_smooth` (GMRES is used)");
        }
        let unmatched = [
            (
                matches!(options.preset, Preset::Dd | Preset::DdMl),
                "the aggregates of `mg_defaults` (BoomerAMG coarsens in its own way)",
            ),
            (
                matches!(options.smoother, SmootherType::BlockGaussSeidel | SmootherType::Aztec),
                "this `smoother_type` (symmetric Gauss-Seidel is used)",
            ),
            (
                options.coarse == CoarseType::Klu && has_few_levels,
                "`coarse_type = klu` with so few levels (the coarsest is smoothed)",
            ),
            (
                options.damping_factor != MultigridOptions::preset(options.preset).damping_factor,
                "`damping_factor` (BoomerAMG interpolates in its own way)",
            ),
            (options.decreasing, "`increase_or_decrease` (no levels are reported)"),
        ];
        self.unmatched
            .extend(unmatched.into_iter().filter_map(|(is_set, text)| is_set.then_some(text)));
    }
}

fn smooths_coarsest(options: &MultigridOptions) -> bool {
    options.coarse != CoarseType::Klu || options.maximum_levels <= FEW_LEVELS
}

fn krylov_method(options: &SolverOptions) -> (HypreMethod, Option<&'static str>) {
    // hypre allocates the whole Krylov space at once, so it is no larger than can be used.
    let usable =
        |size: usize| size.min(options.stopping.max_iterations).min(Int::MAX as usize) as Int;
    match options.method {
        Method::Automatic | Method::Cg => (HypreMethod::Cg, None),
        Method::Direct if options.may_have_cross_terms => {
            (HypreMethod::BiCgStab, Some("`superlu` (BiCGStab is used)"))
        }
        Method::Gmres { .. } if options.may_have_cross_terms => (
            HypreMethod::BiCgStab,
            Some("`gmres` with sharp dielectric surfaces (BiCGStab is used)"),
        ),
        Method::Direct => (HypreMethod::Cg, Some("`superlu` (conjugate gradients are used)")),
        Method::BiCgStab => (HypreMethod::BiCgStab, None),
        Method::Cgs => (HypreMethod::BiCgStab, Some("`cgs` (BiCGStab is used)")),
        Method::Tfqmr => (HypreMethod::BiCgStab, Some("`tfqmr` (BiCGStab is used)")),
        Method::Gmres { space_size, orthogonalization } => (
            HypreMethod::Gmres { space_size: usable(space_size) },
            (orthogonalization == Orthogonalization::Classic)
                .then_some("`orthogonalization = classic` (`modified` is used)"),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_followed_or_named() {
        assert!(HypreSettings::new(&SolverOptions::default(), false).unmatched.is_empty());
        let multigrid = MultigridOptions {
            smoother: SmootherType::Jacobi,
            when_to_smooth: WhenToSmooth::After,
            damping_factor: 1.0,
            ..MultigridOptions::preset(Preset::Sa)
        };
        let preconditioner = PreconditionerChoice::Multigrid(multigrid);
        let settings = HypreSettings::new(
            &SolverOptions { method: Method::Cgs, preconditioner, ..Default::default() },
            false,
        );
        assert_eq!(
            settings.boomer_amg.unwrap().legs[..2],
            [0, 2].map(|sweeps| (Relaxation::Jacobi, sweeps))
        );
        let names: Vec<_> =
            settings.unmatched.iter().filter_map(|text| text.split('`').nth(1)).collect();
        assert_eq!(names, ["cgs", "damping_factor"]);
    }
}
