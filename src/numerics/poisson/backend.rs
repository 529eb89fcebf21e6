//! Chooses the linear solver: hypre if the ranks are MPI processes, and the built-in one otherwise.

#[cfg(feature = "mpi")]
use crate::numerics::linear::hypre;
use crate::numerics::linear::{
    self, CrossTerms, Interrupt, SolveError, SolveReport, SolverOptions, Stencil,
};
use crate::numerics::parallel::Partition;

pub(crate) enum Backend {
    BuiltIn(Box<linear::LinearSolver>),
    #[cfg(feature = "mpi")]
    Hypre(Box<hypre::HypreSolver>),
}

/// What can be said of a solve before anything is allocated.
#[derive(Default)]
pub(crate) struct Forecast {
    /// The memory that the solver takes on this rank.
    pub bytes: u64,
    pub is_large_direct_solve: bool,
    /// The error message, if the solver's indices cannot count this many nodes.
    pub overflow: Option<String>,
    /// Each option that the solver has no counterpart for, with what happens instead.
    pub unmatched_options: Vec<&'static str>,
}

/// Roughly what sharp surfaces add: the longer recurrence of BiCGStab, and the cross terms of
/// surfaces as large as the box's own faces, while they are being made.
fn cross_term_bytes(shape: [usize; 3]) -> u64 {
    const BYTES_PER_NODE: f64 = 32.0;
    const BYTES_PER_SURFACE_CELL: f64 = 4000.0;
    let nodes: f64 = shape.iter().map(|&count| count as f64).product();
    let sides = shape.iter().filter(|&&count| count > 1);
    let faces: f64 = sides.map(|&count| 2.0 * nodes / count as f64).sum();
    (BYTES_PER_NODE * nodes + BYTES_PER_SURFACE_CELL * faces.min(nodes)) as u64
}

impl Backend {
    pub(crate) fn forecast(partition: &Partition, options: &SolverOptions) -> Forecast {
        let shape = partition.nodes.shape();
        let cross_terms = if options.may_have_cross_terms { cross_term_bytes(shape) } else { 0 };
        #[cfg(feature = "mpi")]
        if partition.ranks.communicator().is_some() {
            return Forecast {
                bytes: hypre::memory_needed(partition, options).saturating_add(cross_terms),
                is_large_direct_solve: false,
                overflow: hypre::check_size(partition).err(),
                unmatched_options: hypre::without_counterpart(&partition.grid, options),
            };
        }
        let is_direct = options.method == linear::Method::Direct;
        Forecast {
            bytes: linear::memory_needed(&partition.grid, options).saturating_add(cross_terms),
            is_large_direct_solve: is_direct && linear::is_too_large_for_direct(shape),
            ..Forecast::default()
        }
    }

    pub(super) fn new(
        stencil: Stencil,
        cross_terms: Option<CrossTerms>,
        partition: &Partition,
        options: &SolverOptions,
    ) -> Result<Self, SolveError> {
        #[cfg(feature = "mpi")]
        if let Some(communicator) = partition.ranks.communicator() {
            let solver = hypre::HypreSolver::new(stencil, partition, communicator, options)?;
            return Ok(Self::Hypre(Box::new(solver.with_cross_terms(cross_terms))));
        }
        debug_assert_eq!(partition.ranks.size(), 1, "the built-in solvers need the whole grid");
        let solver = linear::LinearSolver::new(stencil, options)?;
        Ok(Self::BuiltIn(Box::new(solver.with_cross_terms(cross_terms))))
    }

    pub(super) fn solve(&mut self, b: &[f64], x: &mut [f64]) -> Result<SolveReport, SolveError> {
        match self {
            Self::BuiltIn(solver) => solver.solve(b, x),
            #[cfg(feature = "mpi")]
            Self::Hypre(solver) => solver.solve(b, x),
        }
    }

    pub(crate) fn description(&self) -> String {
        match self {
            Self::BuiltIn(solver) => solver.description(),
            #[cfg(feature = "mpi")]
            Self::Hypre(solver) => solver.description(),
        }
    }

    /// Lets `interrupt` end later solves. hypre always finishes its own.
    pub(crate) fn stop_on(&mut self, interrupt: &Interrupt) {
        match self {
            Self::BuiltIn(solver) => solver.interrupt = interrupt.clone(),
            #[cfg(feature = "mpi")]
            Self::Hypre(_) => {}
        }
    }

    /// Lets later solves start from earlier solutions. hypre starts from the last one only.
    pub(crate) fn remember_solutions(&mut self, count: usize) {
        match self {
            Self::BuiltIn(solver) => solver.remember_solutions(count),
            #[cfg(feature = "mpi")]
            Self::Hypre(_) => {}
        }
    }
}
