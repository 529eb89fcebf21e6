//! The PoissonSolver block.

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, geometry};
use crate::language::check::elaborate::values::record::{Entry, Record};
use crate::language::schema::{BlockKind, Meaning, solver as key};
use crate::model::{DielectricSurfaces, SolverSettings};
use crate::numerics::linear::{
    Method, MultigridOptions, PreconditionerChoice, SolverOptions, Stopping,
};

pub(super) fn lower(lowerer: &mut Lowerer) -> Option<SolverSettings> {
    let record = lowerer.blocks().first(BlockKind::PoissonSolver)?;
    let (meaning, keys) = record.choice(&key::SOLVER)?;
    let method = method(meaning, keys)?;
    let Meaning::DielectricSurfaces(dielectric_surfaces) =
        record.choice(&key::DIELECTRIC_SURFACES)?.0
    else {
        return None;
    };
    let may_have_cross_terms = dielectric_surfaces == DielectricSurfaces::Sharp;
    if may_have_cross_terms && method == Method::Cg {
        lowerer.report(needs_symmetry(record.get(&key::SOLVER)?));
    }
    let mut options = SolverOptions { method, may_have_cross_terms, ..SolverOptions::default() };
    let mut tolerance_span = None;
    let preconditioner = preconditioner(record)?;
    if method != Method::Direct {
        (options.preconditioner, options.stopping) = (preconditioner, stopping(keys)?);
        tolerance_span = keys.written(&key::TOLERANCE).map(|entry| entry.span);
    } else if matches!(preconditioner, PreconditionerChoice::Multigrid(_)) {
        let message = "`superlu` is a direct solver, so this preconditioner has no effect";
        let span = record.choice(&key::PRECONDITIONER)?.1.span;
        let warning = Diagnostic::new(blocks::NO_EFFECT, span, message);
        lowerer.report(warning.hint("remove it, or choose an iterative solver such as `cg`"));
    }
    Some(SolverSettings {
        span: record.span,
        relative_permittivity: record.formula(&key::RELATIVE_PERMITTIVITY)?,
        dielectric_surfaces,
        neutralizing_background: record.truth(&key::NEUTRALIZING_BACKGROUND)?,
        options,
        tolerance_span,
    })
}

fn needs_symmetry(solver: &Entry) -> Diagnostic {
    let message = "conjugate gradients cannot solve a deck with `dielectric_surfaces = sharp`";
    Diagnostic::new(geometry::NEEDS_SYMMETRY, solver.span, message)
        .label("this needs a symmetric matrix")
        .hint("choose `automatic`, `bicgstab`, `gmres`, `cgs`, `tfqmr` or `superlu`")
}

fn method(meaning: Meaning, keys: &Record) -> Option<Method> {
    if let Meaning::Method(method) = meaning {
        return Some(method);
    }
    let Meaning::Orthogonalization(orthogonalization) = keys.choice(&key::ORTHOGONALIZATION)?.0
    else {
        return None;
    };
    let space_size = keys.count(&key::KRYLOV_VECTOR_SPACE_SIZE)?;
    Some(Method::Gmres { space_size, orthogonalization })
}

fn stopping(keys: &Record) -> Option<Stopping> {
    let Meaning::Metric(metric) = keys.choice(&key::METRIC)?.0 else { return None };
    let max_iterations = keys.count(&key::MAX_ITERATIONS)?;
    Some(Stopping { tolerance: keys.number(&key::TOLERANCE)?, max_iterations, metric })
}

fn preconditioner(record: &Record) -> Option<PreconditionerChoice> {
    Some(match record.choice(&key::PRECONDITIONER)? {
        (Meaning::Multigrid, keys) => PreconditionerChoice::Multigrid(multigrid(keys)?),
        (Meaning::NoPreconditioner, _) => PreconditionerChoice::None,
        (Meaning::AutomaticPreconditioner, _) => PreconditionerChoice::Automatic,
        (other, _) => {
            unreachable!("the preconditioner {other:?} is in the schema, but not lowered")
        }
    })
}

/// The options of the preset, except where other keys override them.
pub(crate) fn multigrid(keys: &Record) -> Option<MultigridOptions> {
    let Meaning::Preset(preset) = keys.choice(&key::MG_DEFAULTS)?.0 else { return None };
    let mut options = MultigridOptions::preset(preset);
    for (meaning, _) in keys.filled().filter_map(|(_, entry)| entry.choice()) {
        match meaning {
            Meaning::Smoother(smoother) => options.smoother = smoother,
            Meaning::WhenToSmooth(when) => options.when_to_smooth = when,
            Meaning::Coarse(coarse) => options.coarse = coarse,
            Meaning::Decreasing(decreasing) => options.decreasing = decreasing,
            _ => {}
        }
    }
    let count = |key, preset| Some(keys.optional(key, Entry::count)?.unwrap_or(preset));
    Some(MultigridOptions {
        maximum_levels: count(&key::MAXIMUM_LEVELS, options.maximum_levels)?,
        smoother_sweeps: count(&key::SMOOTHER_SWEEPS, options.smoother_sweeps)?,
        damping_factor: keys.number(&key::DAMPING_FACTOR)?,
        threshold: keys.number(&key::THRESHOLD)?,
        ..options
    })
}
