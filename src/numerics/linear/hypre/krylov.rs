//! hypre's Krylov methods, over a structured or a sparse matrix.

use super::ffi::*;
use super::settings::HypreMethod;
use super::system::HypreSystem;

/// The functions of one method.
struct KrylovFunctions {
    name: &'static str,
    create: CreateFn,
    destroy: DestroyFn,
    set_preconditioner: unsafe extern "C" fn(Handle, SolverFn, SolverFn, Handle) -> Int,
    set_tolerance: unsafe extern "C" fn(Handle, f64) -> Int,
    set_most_iterations: unsafe extern "C" fn(Handle, Int) -> Int,
    setup: SolverFn,
    solve: SolverFn,
    iterations: unsafe extern "C" fn(Handle, *mut Int) -> Int,
}

const CG: KrylovFunctions = KrylovFunctions {
    name: "conjugate gradients",
    create: HYPRE_ParCSRPCGCreate,
    destroy: HYPRE_ParCSRPCGDestroy,
    set_preconditioner: HYPRE_PCGSetPrecond,
    set_tolerance: HYPRE_PCGSetTol,
    set_most_iterations: HYPRE_PCGSetMaxIter,
    setup: HYPRE_PCGSetup,
    solve: HYPRE_PCGSolve,
    iterations: HYPRE_PCGGetNumIterations,
};

const STRUCTURED_CG: KrylovFunctions =
    KrylovFunctions { create: HYPRE_StructPCGCreate, destroy: HYPRE_StructPCGDestroy, ..CG };

const GMRES: KrylovFunctions = KrylovFunctions {
    name: "GMRES",
    create: HYPRE_ParCSRGMRESCreate,
    destroy: HYPRE_ParCSRGMRESDestroy,
    set_preconditioner: HYPRE_GMRESSetPrecond,
    set_tolerance: HYPRE_GMRESSetTol,
    set_most_iterations: HYPRE_GMRESSetMaxIter,
    setup: HYPRE_GMRESSetup,
    solve: HYPRE_GMRESSolve,
    iterations: HYPRE_GMRESGetNumIterations,
};

const BICGSTAB: KrylovFunctions = KrylovFunctions {
    name: "BiCGStab",
    create: HYPRE_ParCSRBiCGSTABCreate,
    destroy: HYPRE_ParCSRBiCGSTABDestroy,
    set_preconditioner: HYPRE_BiCGSTABSetPrecond,
    set_tolerance: HYPRE_BiCGSTABSetTol,
    set_most_iterations: HYPRE_BiCGSTABSetMaxIter,
    setup: HYPRE_BiCGSTABSetup,
    solve: HYPRE_BiCGSTABSolve,
    iterations: HYPRE_BiCGSTABGetNumIterations,
};

pub(super) struct HypreKrylov {
    system: HypreSystem,
    functions: KrylovFunctions,
    handle: Handle,
}

impl HypreKrylov {
    /// A structured system is always solved by conjugate gradients.
    pub(super) fn new(mut system: HypreSystem, method: HypreMethod) -> Self {
        let (functions, space_size) = match method {
            _ if system.is_structured() => (STRUCTURED_CG, None),
            HypreMethod::Cg => (CG, None),
            HypreMethod::Gmres { space_size } => (GMRES, Some(space_size)),
            HypreMethod::BiCgStab => (BICGSTAB, None),
        };
        let (preconditioner, [rhs, solution]) = (system.preconditioner, system.vectors);
        let comm = system.objects.communicator();
        // SAFETY: all functions belong to one method, which suits the form of the system, and the
        // system owns every object.
        let handle = unsafe {
            let handle =
                system.objects.create(functions.destroy, |new| (functions.create)(comm, new));
            if let Some(size) = space_size {
                HYPRE_GMRESSetKDim(handle, size);
            }
            (functions.set_preconditioner)(
                handle,
                preconditioner.solve,
                preconditioner.setup,
                preconditioner.handle,
            );
            (functions.setup)(handle, system.matrix, rhs, solution);
            handle
        };
        Self { system, functions, handle }
    }

    pub(super) fn description(&self) -> String {
        format!("hypre's {} with {}", self.functions.name, self.preconditioner_name())
    }

    pub(super) fn preconditioner_name(&self) -> &'static str {
        self.system.preconditioner.name
    }

    /// Replaces `r` by about `A⁻¹r`, and returns how many iterations that took.
    pub(super) fn solve(&self, values: &mut [f64], reduction: f64, most: usize) -> usize {
        let (Self { system, functions, handle }, mut iterations) = (self, 0);
        // SAFETY: the solver was set up for this system with these functions.
        unsafe {
            (functions.set_tolerance)(*handle, reduction);
            (functions.set_most_iterations)(*handle, Int::try_from(most).unwrap_or(Int::MAX - 1));
            system.run(functions.solve, *handle, values);
            (functions.iterations)(*handle, &mut iterations);
        }
        iterations as usize
    }

    /// Replaces `r` by `M⁻¹r`.
    pub(super) fn precondition(&self, values: &mut [f64]) {
        let preconditioner = self.system.preconditioner;
        // SAFETY: setting up the method has set up its preconditioner for this system.
        unsafe { self.system.run(preconditioner.solve, preconditioner.handle, values) }
    }
}
