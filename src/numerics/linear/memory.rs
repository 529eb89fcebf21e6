//! The memory that a solver will take, known from the grid alone.

use super::cost::direct_bytes;
use super::preconditioner::structured_multigrid::nodes_on_all_levels;
use super::{Method, PreconditionerChoice, SolverOptions};
use crate::numerics::grid::Grid;

/// Roughly the bytes that a `LinearSolver` takes, with its stencil and work vectors.
pub(crate) fn memory_needed(grid: &Grid, options: &SolverOptions) -> u64 {
    let shape = grid.nodes().shape();
    let nodes: f64 = shape.iter().map(|&count| count as f64).product();
    let stencil = 12.0 + 8.0 * shape.iter().filter(|&&count| count > 1).count() as f64;
    let is_multigrid = options.preconditioner == PreconditionerChoice::Automatic;
    let vectors = match options.method {
        // Beside the residual, multigrid in single precision needs only its own direction.
        Method::Automatic | Method::Cg if is_multigrid && grid.is_uniform() => 1,
        Method::Automatic | Method::Direct | Method::Cg => 3,
        Method::Gmres { space_size, .. } => {
            space_size.min(options.stopping.max_iterations).saturating_mul(2).saturating_add(2)
        }
        Method::BiCgStab => 6,
        Method::Cgs => 8,
        Method::Tfqmr => 9,
    };
    // On a graded grid structured multigrid is always there, if only to check the answers.
    let graded = if grid.is_uniform() { 0.0 } else { graded_multigrid_bytes(grid, nodes) };
    let preconditioner = match (options.method, options.preconditioner) {
        (Method::Direct, _) => graded + direct_bytes(shape) / nodes,
        (_, PreconditionerChoice::None) => graded + 4.0,
        (_, PreconditionerChoice::Automatic) => graded.max(50.0),
        (_, PreconditionerChoice::Multigrid(_)) => graded + 350.0,
    };
    (nodes * (stencil + 8.0 * vectors as f64 + preconditioner)) as u64
}

/// Roughly the bytes for each node. A graded grid's levels shrink slowly, and most often need double
/// precision.
fn graded_multigrid_bytes(grid: &Grid, nodes: f64) -> f64 {
    const WHILE_COARSENING: f64 = 40.0;
    const ON_EACH_LEVEL: f64 = 75.0;
    /// To plan the levels for a longer axis would itself take much time and memory.
    const LONGEST_PLANNED: usize = 1 << 18;
    const USUAL_LEVELS: f64 = 4.0;
    let is_planned = grid.axes.iter().all(|axis| axis.cells <= LONGEST_PLANNED);
    let levels = if is_planned { nodes_on_all_levels(grid) / nodes } else { USUAL_LEVELS };
    WHILE_COARSENING + ON_EACH_LEVEL * levels
}
