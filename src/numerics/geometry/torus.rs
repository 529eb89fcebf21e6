//! Where a line is inside a torus.
//!
//! The crossings are the roots of a quartic, whose closed form loses half its digits near a
//! tangent. So they are found by bisection between the quartic's turning points, which need little
//! accuracy: between two of them the line crosses the surface at most once.

use std::f64::consts::TAU;

use super::vector::{across, add, cross, dot, length, perpendicular, scale, subtract};
use super::{Bounds, Line, Spans};
use crate::numerics::grid::Point;

pub(super) struct Torus {
    pub center: Point,
    /// A unit vector.
    pub axis: Point,
    pub major_radius: f64,
    pub minor_radius: f64,
}

impl Torus {
    pub(super) fn bounds(&self) -> Bounds {
        let ring = self.axis.map(|along| self.major_radius * (1.0 - along * along).max(0.0).sqrt());
        Bounds::around([subtract(self.center, ring), add(self.center, ring)])
            .grown(self.minor_radius)
    }

    /// The point of the ring's middle line at a fraction of a turn.
    pub(super) fn on_ring(&self, turns: f64) -> Point {
        let (first, (sine, cosine)) = (perpendicular(self.axis), (turns * TAU).sin_cos());
        let outwards = add(scale(first, cosine), scale(cross(self.axis, first), sine));
        add(self.center, scale(outwards, self.major_radius))
    }

    pub(super) fn spans(&self, line: &Line, margin: f64) -> Spans {
        let (major, minor) = (self.major_radius, self.minor_radius + margin);
        // Measured from the point nearest the centre, the quartic has no cubic term.
        let nearest = dot(subtract(self.center, line.origin), line.direction);
        let origin = subtract(line.at(nearest), self.center);
        let (offset, radial_slope) = (across(origin, self.axis), across(line.direction, self.axis));

        let constant = dot(origin, origin) + major * major - minor * minor;
        let linear = constant - 2.0 * major * major * dot(radial_slope, radial_slope);
        let slope = |t: f64| t * (t * t + linear) - 2.0 * major * major * dot(offset, radial_slope);
        let inflection = (-linear / 3.0).max(0.0).sqrt();
        let reach = 2.0 * (major + minor);
        let mut brackets =
            bisect_changes(&[-reach, -inflection, inflection, reach], [-reach, reach], |t| {
                slope(t) > 0.0
            });
        brackets.insert(0, -reach);
        brackets.push(reach);

        let wanted = [line.range[0] - line.cell - nearest, line.range[1] + line.cell - nearest];
        let mut crossings = bisect_changes(&brackets, wanted, |t| {
            let point = add(origin, scale(line.direction, t));
            let (out, up) = (length(across(point, self.axis)) - major, dot(point, self.axis));
            out * out + up * up <= minor * minor
        });
        crossings.iter_mut().for_each(|t| *t += nearest);
        Spans::from_crossings(&mut crossings)
    }
}

/// Where a condition changes, given that it does so at most once between neighbouring `brackets`.
/// A change outside the `wanted` range is located only well enough to show that.
fn bisect_changes(brackets: &[f64], wanted: [f64; 2], holds: impl Fn(f64) -> bool) -> Vec<f64> {
    let bisect = |pair: &[f64]| {
        let (mut low, mut high) = (pair[0], pair[1]);
        let at_low = holds(low);
        (at_low != holds(high)).then(|| {
            for _ in 0..f64::MANTISSA_DIGITS {
                if high < wanted[0] || low > wanted[1] {
                    break;
                }
                let middle = (low + high) / 2.0;
                *(if holds(middle) == at_low { &mut low } else { &mut high }) = middle;
            }
            (low + high) / 2.0
        })
    };
    brackets.windows(2).filter_map(bisect).collect()
}
