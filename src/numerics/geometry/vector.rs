//! Arithmetic on three-vectors.

use crate::numerics::grid::Point;

#[inline]
pub(crate) fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline]
pub(crate) fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub(crate) fn scale(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline]
pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub(crate) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub(crate) fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// The direction of `a`, which must not be zero.
pub(crate) fn unit(a: Point) -> Point {
    // Scaled first, so that squaring neither overflows nor underflows.
    let largest = a[longest_axis(a)].abs();
    let scaled = a.map(|component| component / largest);
    scale(scaled, 1.0 / length(scaled))
}

/// The axis of the component that is largest in magnitude.
pub(crate) fn longest_axis(a: Point) -> usize {
    (1..3).fold(0, |best, axis| if a[axis].abs() > a[best].abs() { axis } else { best })
}

/// The part of `a` at right angles to the unit vector `axis`.
pub(crate) fn across(a: Point, axis: Point) -> Point {
    subtract(a, scale(axis, dot(a, axis)))
}

/// A unit vector at right angles to `a`, which must not be zero.
pub(super) fn perpendicular(a: Point) -> Point {
    let mut other = [0.0; 3];
    other[(longest_axis(a) + 1) % 3] = 1.0;
    unit(cross(a, other))
}
