//! Points of the unit cube, in which each variable runs from 0 to 1.

/// A sequence that covers the cube evenly however early it is cut off, from the centre on.
pub(crate) fn spread_point(dimensions: usize, number: usize) -> Vec<f64> {
    if dimensions == 1 {
        // The centre, the ends, and then ever finer halves.
        let halves = |number: usize| f64::from((number as u32).reverse_bits()) / 2f64.powi(32);
        return vec![[0.5, 0.0, 1.0].get(number).copied().unwrap_or_else(|| halves(number - 1))];
    }
    // An additive recurrence, whose steps are powers of the root of x^(d + 1) = x + 1.
    let root = (0..50).fold(1.0, |x, _| libm::pow(1.0 + x, 1.0 / (dimensions + 1) as f64));
    let steps = (1..=dimensions).map(|axis| libm::pow(root, -(axis as f64)));
    steps.map(|step| (0.5 + step * number as f64).fract()).collect()
}

/// The nearest point of the cube.
pub(super) fn clamped(point: &[f64]) -> Vec<f64> {
    point.iter().map(|position| position.clamp(0.0, 1.0)).collect()
}

/// The largest difference along any axis.
pub(super) fn distance(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// `from` at a `fraction` of 0, and `to` at 1.
pub(super) fn along(from: &[f64], to: &[f64], fraction: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + fraction * (to - from)).collect()
}

/// Perpendicular unit vectors, which are turned another way for each `number`.
pub(super) fn turned_axes(dimensions: usize, number: usize) -> Vec<Vec<f64>> {
    // The rows of a Householder reflection.
    let normal: Vec<_> = spread_point(dimensions, number + 1).iter().map(|it| it - 0.5).collect();
    let square: f64 = normal.iter().map(|it| it * it).sum();
    let entry = |i: usize, j: usize| f64::from(i == j) - 2.0 * normal[i] * normal[j] / square;
    (0..dimensions).map(|i| (0..dimensions).map(|j| entry(i, j)).collect()).collect()
}
