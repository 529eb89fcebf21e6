//! Finds where and when a field is largest, since at the start or in the middle it is often zero.

use crate::diagnostic::Error;
use crate::plot::cut::Cut;
use crate::plot::field::Field;
use crate::plot::positions::{evenly_spaced, unevenly_spaced};
use crate::plot::side::Side;

/// The place is sought on a lattice of this many cells each way, at this many times.
const COARSE_CELLS: usize = 40;
const COARSE_TIMES: usize = 500;
/// The time is then sought at that place.
const FINE_TIMES: usize = 20_000;

/// About the place on a cut, and the time, at which a field is largest.
pub(super) fn largest(
    field: &Field,
    cut: &Cut,
    sides: &[Side],
    in_time: &Side,
    component: Option<usize>,
) -> Result<Vec<f64>, Error> {
    let mut lattice: Vec<Vec<f64>> = cut.through.iter().map(|&at| vec![at]).collect();
    for (side, &axis) in sides.iter().zip(&cut.along) {
        let sources =
            evenly_spaced(side.range, COARSE_CELLS).into_iter().filter_map(|at| side.source(at));
        lattice[axis] = sources.collect();
        if lattice[axis].is_empty() {
            lattice[axis].push(side.coordinate.extent[0]);
        }
    }
    let time = lattice.len() - 1;
    lattice[time] = unevenly_spaced(in_time.range, COARSE_TIMES);
    let coarse = largest_on(field, &lattice, component)?;
    let mut lattice: Vec<_> = coarse.iter().map(|&at| vec![at]).collect();
    lattice[time] = [evenly_spaced(in_time.range, FINE_TIMES), vec![coarse[time]]].concat();
    largest_on(field, &lattice, component)
}

/// The first point of a lattice at which a field is as large as it gets, to within rounding.
fn largest_on(field: &Field, lattice: &[Vec<f64>], only: Option<usize>) -> Result<Vec<f64>, Error> {
    let mut sizes = vec![0.0_f64; lattice.iter().map(Vec::len).product()];
    for component in only.map_or(0..field.components, |only| only..only + 1) {
        let values = (field.sample)(component, lattice)?;
        sizes.iter_mut().zip(values).for_each(|(size, value)| *size = size.hypot(value));
    }
    let most = sizes.iter().copied().filter(|size| size.is_finite()).fold(0.0, f64::max);
    let is_largest = |size: &f64| (most * (1.0 - 1e-9)..=most).contains(size);
    let mut offset = sizes.iter().position(is_largest).unwrap_or(0);
    let mut point = vec![0.0; lattice.len()];
    for (at, along) in point.iter_mut().zip(lattice).rev() {
        *at = along[offset % along.len()];
        offset /= along.len();
    }
    Ok(point)
}
