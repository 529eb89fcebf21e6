//! Krylov methods, one to a file.
//!
//! Each has a function `run`, which iterates from one restart to the next. It returns `Option<()>`
//! only so that `?` can end it, on a breakdown or when the monitor says to stop. It never judges
//! its own result: the solver does that on the true residual, and restarts the method if need be.
//!
//! They share `restart_cycle`, which is what `run` is given, the `monitor` and the `vector_pool`.

mod bicgstab;
mod cg;
mod cgs;
mod gmres;
mod mixed_precision_cg;
mod monitor;
mod restart_cycle;
mod tfqmr;
mod vector_pool;

pub(super) use monitor::ConvergenceMonitor;
pub(super) use restart_cycle::RestartCycle;
pub(super) use vector_pool::VectorPool;

use super::Method;

/// Improves `x` until the monitor stops the method, or it breaks down.
pub(super) fn run(method: Method, cycle: RestartCycle) {
    match method {
        // A direct solve is CG preconditioned by the exact Cholesky factor.
        Method::Automatic | Method::Direct | Method::Cg => cg::run(cycle),
        Method::Gmres { space_size, orthogonalization } => {
            gmres::run(cycle, space_size, orthogonalization)
        }
        Method::Cgs => cgs::run(cycle),
        Method::BiCgStab => bicgstab::run(cycle),
        Method::Tfqmr => tfqmr::run(cycle),
    };
}

/// The method's name in the summary of a run.
pub(super) fn name(method: Method) -> String {
    match method {
        Method::Automatic | Method::Direct | Method::Cg => "conjugate gradients".into(),
        Method::Gmres { space_size, .. } => format!("GMRES({space_size})"),
        Method::Cgs => "CGS".into(),
        Method::BiCgStab => "BiCGStab".into(),
        Method::Tfqmr => "TFQMR".into(),
    }
}
