//! What a solve will cost, known from the grid alone.

use super::preconditioner::structured_multigrid::nodes_on_all_levels;
use super::{Method, PreconditionerChoice, SolveError, SolverOptions};
use crate::numerics::grid::Grid;
use crate::numerics::parallel::free_memory;

/// A factor with more entries takes over a gigabyte, and many times as long as multigrid.
const COMFORTABLE_FACTOR_ENTRIES: f64 = 1e8;

/// Whether a deck that asks for the direct solve on this many nodes deserves a warning.
pub(crate) fn is_too_large_for_direct(shape: [usize; 3]) -> bool {
    factor_entries(shape) > COMFORTABLE_FACTOR_ENTRIES
}

/// Roughly the bytes that a `LinearSolver` takes, with its stencil and work vectors.
pub(crate) fn memory_needed(grid: &Grid, options: &SolverOptions) -> u64 {
    let shape = grid.nodes().shape();
    let nodes: f64 = shape.iter().map(|&count| count as f64).product();
    let stencil = 12.0 + 8.0 * shape.iter().filter(|&&count| count > 1).count() as f64;
    let vectors = match options.method {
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
        (_, PreconditionerChoice::Automatic) => graded.max(55.0),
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

/// Roughly the bytes of the matrix and its factor.
pub(super) fn direct_bytes(shape: [usize; 3]) -> f64 {
    250.0 * shape.iter().map(|&count| count as f64).product::<f64>() + 9.0 * factor_entries(shape)
}

/// Refuses a factorisation that the system would end by killing the process.
pub(super) fn ensure_free(bytes: u64) -> Result<(), SolveError> {
    // Asking the system takes longer than a small factorisation.
    if bytes < 100_000_000 || free_memory().is_none_or(|free| bytes as f64 <= free) {
        return Ok(());
    }
    Err(SolveError::TooLarge { bytes })
}

/// Estimates the entries of a Cholesky factor under nested dissection.
fn factor_entries(shape: [usize; 3]) -> f64 {
    let mut sides = shape.map(|count| count as f64);
    let (mut boxes, mut entries) = (1.0, 0.0);
    let mut cuts = [0; 3];
    while let Some(axis) =
        (0..3).filter(|&axis| sides[axis] >= 2.0).max_by(|&a, &b| sides[a].total_cmp(&sides[b]))
    {
        // The factor has a dense block for each separator, and for its coupling to the earlier
        // separators that bound its box.
        let volume: f64 = sides.iter().product();
        let separator = volume / sides[axis];
        let walls = (0..3).map(|a| 2.0 * (1.0 - 0.5f64.powi(cuts[a])) * volume / sides[a]);
        entries += boxes * separator * (separator / 2.0 + walls.sum::<f64>());
        sides[axis] = (sides[axis] - 1.0) / 2.0;
        cuts[axis] += 1;
        boxes *= 2.0;
    }
    entries + 7.0 * boxes * sides.iter().product::<f64>()
}
