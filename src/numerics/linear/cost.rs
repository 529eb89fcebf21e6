//! What a direct solve will cost, known from the shape of the grid alone.

use super::SolveError;
use crate::numerics::parallel::free_memory;

/// A factor with more entries takes over a gigabyte, and many times as long as multigrid.
const COMFORTABLE_FACTOR_ENTRIES: f64 = 1e8;

/// Whether a deck that asks for the direct solve on this many nodes deserves a warning.
pub(crate) fn is_too_large_for_direct(shape: [usize; 3]) -> bool {
    factor_entries(shape) > COMFORTABLE_FACTOR_ENTRIES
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
