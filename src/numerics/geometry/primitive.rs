//! The primitive shapes, and where a line is inside each.

use std::sync::Arc;

use super::line::Ruler;
use super::spans::{EVERYWHERE, LineSpan, NOWHERE, between, overlap};
use super::torus::Torus;
use super::vector::{across, add, cross, dot, length, scale, subtract, unit};
use super::{Bounds, Line, Mesh, Region, Spans, polygon, region};
use crate::numerics::grid::Point;

pub(super) enum PrimitiveSolid {
    Box(Bounds),
    Sphere { center: Point, radius: f64 },
    Tube(Tube),
    Torus(Torus),
    Polygon(Vec<[f64; 2]>),
    Mesh(Arc<Mesh>),
    Region { region: Arc<dyn Region>, supplied: usize, bounds: Bounds },
}

impl PrimitiveSolid {
    pub(super) fn bounds(&self) -> Bounds {
        match self {
            Self::Box(bounds) => *bounds,
            Self::Sphere { center, radius } => Bounds::around([*center]).grown(*radius),
            Self::Tube(tube) => tube.bounds,
            Self::Torus(torus) => torus.bounds(),
            Self::Polygon(points) => Bounds::around(points.iter().map(|&[x, y]| [x, y, 0.0])),
            Self::Mesh(mesh) => mesh.bounds(),
            Self::Region { bounds, .. } => *bounds,
        }
    }

    /// Some points spread along the shape, from which to find it however thin it is. A mesh's
    /// are those of its shells, and a region has none.
    pub(super) fn landmarks(&self) -> Vec<Point> {
        let fractions = [0.5, 0.01, 0.125, 0.25, 0.375, 0.625, 0.75, 0.875, 0.99];
        match self {
            Self::Box(bounds) => fractions.map(|it| bounds.at([it; 3])).to_vec(),
            Self::Sphere { center, .. } => vec![*center],
            Self::Tube(Tube { start, axis, length, .. }) => {
                fractions.map(|it| add(*start, scale(*axis, it * length))).to_vec()
            }
            Self::Torus(torus) => fractions.map(|it| torus.on_ring(it)).to_vec(),
            Self::Polygon(points) => {
                self.bounds().drawn_in(points.iter().map(|&[x, y]| [x, y, 0.0]))
            }
            Self::Mesh(mesh) => mesh.bodies().into_iter().flat_map(|it| it.landmarks).collect(),
            Self::Region { .. } => Vec::new(),
        }
    }

    /// Where the line is within about `margin` of the shape. Beyond the line's range the answer
    /// means nothing.
    pub(super) fn spans(&self, line: &Line, ruler: Ruler, margin: f64) -> Spans {
        match self {
            Self::Box(bounds) => Spans::of(bounds.grown(margin).span(line)),
            Self::Sphere { center, radius } => Spans::of(ball(line, *center, radius + margin)),
            Self::Tube(tube) => tube.spans(line, margin),
            Self::Torus(torus) => torus.spans(line, margin),
            Self::Polygon(points) => polygon::spans(points, line, margin),
            Self::Mesh(mesh) => mesh.spans(line, margin),
            Self::Region { region, .. } => {
                region::spans(region.as_ref(), line, ruler).grown(margin)
            }
        }
    }
}

fn ball(line: &Line, center: Point, radius: f64) -> LineSpan {
    let to_center = subtract(center, line.origin);
    let miss_distance = length(across(to_center, line.direction));
    if miss_distance > radius {
        return NOWHERE;
    }
    let nearest = dot(to_center, line.direction);
    let half_chord = ((radius - miss_distance) * (radius + miss_distance)).sqrt();
    [nearest - half_chord, nearest + half_chord]
}

/// A cone with flat ends and a straight bore, which covers cylinders and pipes too.
pub(super) struct Tube {
    start: Point,
    axis: Point,
    length: f64,
    start_radius: f64,
    /// How much the radius grows in a unit of length.
    radius_slope: f64,
    bore: f64,
    bounds: Bounds,
}

impl Tube {
    pub(super) fn new(start: Point, end: Point, radii: [f64; 2], bore: f64) -> Self {
        let length = length(subtract(end, start));
        let axis = unit(subtract(end, start));
        // A flat end reaches less far along the tube's axis, so a stack of rings has boxes that
        // lie apart. The root may lose half of its digits, which the added part covers.
        let radius = radii[0].max(radii[1]);
        let reach =
            axis.map(|along| radius * ((1.0 - along * along).max(0.0).sqrt() + 1e-6).min(1.0));
        let corners = [start, end].map(|centre| [subtract(centre, reach), add(centre, reach)]);
        Self {
            start,
            axis,
            length,
            start_radius: radii[0],
            radius_slope: (radii[1] - radii[0]) / length,
            bore,
            bounds: Bounds::around(corners.into_iter().flatten()),
        }
    }

    pub(super) fn ends(&self) -> [Point; 2] {
        [self.start, add(self.start, scale(self.axis, self.length))]
    }

    pub(super) fn largest_radius(&self) -> f64 {
        self.start_radius + (self.radius_slope * self.length).max(0.0)
    }

    fn spans(&self, line: &Line, margin: f64) -> Spans {
        let origin = subtract(line.origin, self.start);
        let (height, axial_slope) = (dot(origin, self.axis), dot(line.direction, self.axis));
        let (offset, radial_slope) = (across(origin, self.axis), across(line.direction, self.axis));

        let slant = (1.0 + self.radius_slope * self.radius_slope).sqrt();
        let radius = self.start_radius + self.radius_slope * height + margin * slant;
        let filled = Spans::of(overlap(
            between(height, axial_slope, [-margin, self.length + margin]),
            within_radius(offset, radial_slope, radius, self.radius_slope * axial_slope),
        ));
        if self.bore <= margin {
            return filled;
        }
        let bore = Spans::of(within_radius(offset, radial_slope, self.bore - margin, 0.0));
        filled.intersection(&bore.complement())
    }
}

/// The values of `t` for which `|offset + t * radial_slope| <= radius + t * widening`.
fn within_radius(offset: Point, radial_slope: Point, radius: f64, widening: f64) -> LineSpan {
    // Squared, this is a t² + 2 b t + c <= 0.
    let a = dot(radial_slope, radial_slope) - widening * widening;
    let b = dot(offset, radial_slope) - radius * widening;
    let c = dot(offset, offset) - radius * radius;
    // This form of b² - a c keeps its digits for a thin wire far from the line's origin.
    let reach = length(subtract(scale(radial_slope, radius), scale(offset, widening)));
    let miss_distance = length(cross(offset, radial_slope));
    let discriminant = (reach - miss_distance) * (reach + miss_distance);

    if a == 0.0 {
        let outer_nappe = between(radius, widening, [0.0, f64::INFINITY]);
        return overlap(between(c, 2.0 * b, [f64::NEG_INFINITY, 0.0]), outer_nappe);
    }
    if a > 0.0 && discriminant < 0.0 {
        return NOWHERE;
    }
    let q = -(b + discriminant.max(0.0).sqrt().copysign(b));
    let (first, last) = ((q / a).min(c / q), (q / a).max(c / q));
    if a > 0.0 {
        // Between the roots the line may be in the mirror image of the cone, past its tip.
        if radius + widening * (first + last) / 2.0 < 0.0 { NOWHERE } else { [first, last] }
    } else if widening > 0.0 {
        [last, EVERYWHERE[1]]
    } else {
        [EVERYWHERE[0], first]
    }
}
