//! Where a field is sampled along a side of its picture.

use super::side::{Reach, Side};

/// A map is sampled at no more than about the picture's pixels.
const MOST_CELLS_ON_A_MAP: usize = 1200;
/// A formula, or a graded mesh with no fine cells, is sampled at this many cells along a map's side.
const CELLS_WITHOUT_A_MESH: usize = 600;
/// The search for its peaks takes every node and edge middle, up to this many along a side.
const MOST_POSITIONS_FOR_PEAKS: usize = 4000;
/// Like [`CELLS_WITHOUT_A_MESH`] along a curve, unless its coordinate asks for more.
const CELLS_ON_A_CURVE: usize = 20_000;
/// A curve shows every node of any grid that a run would use.
const MOST_CELLS_ON_A_CURVE: usize = 1 << 22;

pub(super) fn evenly_spaced([lower, upper]: [f64; 2], cells: usize) -> Vec<f64> {
    let inner = (0..cells).map(|index| lower + (upper - lower) * index as f64 / cells as f64);
    inner.chain([upper]).collect()
}

/// Each inner position is shifted by a multiple of the golden ratio. A wave that is too fast for
/// them then shows as a band, where equal steps would show a slower wave or none (aliasing).
pub(super) fn unevenly_spaced(range: [f64; 2], cells: usize) -> Vec<f64> {
    let (golden, step) = ((5f64.sqrt() - 1.0) / 2.0, (range[1] - range[0]) / cells as f64);
    let mut positions = evenly_spaced(range, cells);
    for (index, position) in positions[..cells].iter_mut().enumerate() {
        *position += step * (golden * (index * index) as f64).fract();
    }
    positions
}

/// Evenly spaced positions, which take in the nodes and edge middles of a whole uniform axis.
pub(super) fn map_positions(side: &Side) -> Vec<f64> {
    let length = |[lower, upper]: [f64; 2]| upper - lower;
    if has_cells_below(side, 2.0 / CELLS_WITHOUT_A_MESH as f64) {
        return evenly_spaced(side.range, MOST_CELLS_ON_A_MAP);
    }
    let mesh = side.coordinate.cells.filter(|_| side.coordinate.reach == Reach::Bounded);
    let cells = mesh.map_or(CELLS_WITHOUT_A_MESH, |cells| {
        let halves = 2.0 * cells as f64 * length(side.range) / length(side.coordinate.extent);
        let is_aligned = side.is_given == [false; 2] && (halves - halves.round()).abs() < 1e-6;
        if is_aligned { halves.round() as usize } else { (4 * halves as usize).max(100) }
    });
    evenly_spaced(side.range, cells.clamp(1, MOST_CELLS_ON_A_MAP))
}

/// Whether a graded axis has a cell in view that is smaller than this share of the side.
pub(super) fn has_cells_below(side: &Side, share: f64) -> bool {
    let least = share * (side.range[1] - side.range[0]);
    side.graded_cells().any(|[from, to]| to - from < least)
}

/// Where a map's largest and smallest values are sought, if some cells are too small for its own
/// positions to find them.
pub(super) fn peak_positions(sides: &[Side]) -> Option<Vec<Vec<f64>>> {
    let is_too_fine = |side| has_cells_below(side, 2.0 / MOST_CELLS_ON_A_MAP as f64);
    let positions = |side| match is_too_fine(side) {
        true => {
            let all = in_view(side, graded_positions(side));
            all.iter().copied().step_by(all.len().div_ceil(MOST_POSITIONS_FOR_PEAKS)).collect()
        }
        false => map_positions(side),
    };
    sides.iter().any(is_too_fine).then(|| sides.iter().map(positions).collect())
}

/// The ends of a side, and the nodes and edge middles between them.
pub(super) fn curve_positions(side: &Side) -> Vec<f64> {
    match (side.coordinate.cells, side.coordinate.reach) {
        (Some(cells), Reach::Bounded) => {
            let halves = (2 * cells).min(MOST_CELLS_ON_A_CURVE);
            in_view(side, evenly_spaced(side.coordinate.extent, halves))
        }
        (wanted, _) => {
            let cells = wanted.unwrap_or(0).clamp(CELLS_ON_A_CURVE, MOST_CELLS_ON_A_CURVE);
            let spread = unevenly_spaced(side.range, cells);
            match side.coordinate.graded {
                Some(_) => in_view(side, [spread, graded_positions(side)].concat()),
                None => spread,
            }
        }
    }
}

/// The nodes and edge middles of a graded axis.
fn graded_positions(side: &Side) -> Vec<f64> {
    side.graded_cells().flat_map(|[from, to]| [from, from.midpoint(to), to]).collect()
}

/// The ends of a side, and in order between them some positions and their mirror images.
fn in_view(side: &Side, stored: Vec<f64>) -> Vec<f64> {
    let images = stored.iter().filter_map(|&at| side.reflection(at));
    // The mirror plane breaks the curve where the grid does not reach it.
    let all = stored.iter().copied().chain(images).chain(side.mirror).chain(side.range);
    let mut positions: Vec<f64> =
        all.filter(|at| (side.range[0]..=side.range[1]).contains(at)).collect();
    positions.sort_by(f64::total_cmp);
    positions.dedup();
    positions
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_wave_with_a_cycle_in_each_step_is_not_taken_for_a_constant() {
        let values = unevenly_spaced([0.0, 100.0], 100).into_iter().map(|t| (TAU * t).sin());
        let [least, most] = crate::plot::units::extent(values);
        assert!(least < -0.99 && most > 0.99);
    }
}
