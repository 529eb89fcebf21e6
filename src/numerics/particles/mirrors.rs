//! Specular reflection at the walls that are mirrors: planes, and in R-Z also cylinders.
//!
//! A move is folded into straight *legs*, each of which ends on a mirror or at the end of the move.

use std::array::from_fn;

use super::obstacles::{Hit, Obstacle};
use super::{Mirror, ParticleDomain};
use crate::numerics::geometry::vector::{add, dot, scale, subtract};
use crate::numerics::grid::{Face, Point, RADIAL, Side};

/// The rest of a move is dropped after this many reflections. Such a step gets a warning.
const MOST_LEGS: usize = 10_000;
/// A path that grazes the outer cylinder would be reflected without end. Where its chords are
/// shorter than this fraction of the move, it glides along the wall.
const SHORTEST_CHORD: f64 = 1e-3;

/// What the mirrors have done to a direction: the images of the three unit vectors.
#[derive(Clone, Copy)]
pub(super) struct Deflection([Point; 3]);

impl Deflection {
    const NONE: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

    pub(super) fn of(&self, vector: Point) -> Point {
        from_fn(|axis| dot(self.0.map(|image| image[axis]), vector))
    }

    fn reflect(&mut self, normal: Point) {
        self.0 = self.0.map(|image| add(image, scale(normal, -2.0 * dot(image, normal))));
    }
}

/// How a move ended.
pub(super) struct Arrival {
    pub position: Point,
    pub hit: Option<Hit>,
    /// `None` if it met no mirror.
    pub deflection: Option<Deflection>,
}

impl ParticleDomain {
    /// Follows a move that would end at `to` if it met nothing.
    pub(super) fn follow(&self, mut from: Point, mut to: Point) -> Arrival {
        let whole = subtract(to, from);
        let (mut done, mut deflection) = (0.0, None);
        for _ in 0..MOST_LEGS {
            let mirror = self.next_mirror(from, to);
            let (part, end) = mirror.map_or((1.0, to), |(part, mirror)| {
                (part, self.placed_on(mirror.face, add(from, scale(subtract(to, from), part))))
            });
            let (position, hit) = self.follow_leg(from, end, done == 0.0);
            let hit = hit.or_else(|| self.hit_on_cover(mirror?.1, position));
            let share = (1.0 - done) * part;
            let (Some((_, &Mirror { face, .. })), None) = (mirror, hit) else {
                let hit = hit.map(|hit| hit.within(done, share));
                return Arrival { position: self.within_mirrors(position), hit, deflection };
            };
            let deflection = deflection.get_or_insert(Deflection::NONE);
            (from, done) = (position, done + share);
            deflection.reflect(self.normal(face, from));
            if self.grazes(face, from, deflection.of(whole)) {
                let part = SHORTEST_CHORD.min(1.0 - done);
                from = glide(from, scale(deflection.of(whole), part), deflection);
                done += part;
            }
            to = add(from, scale(deflection.of(whole), 1.0 - done));
        }
        Arrival { position: self.within_mirrors(from), hit: None, deflection }
    }

    /// The first mirror that a straight move passes through, and the fraction of the move up to it.
    fn next_mirror(&self, from: Point, to: Point) -> Option<(f64, &Mirror)> {
        let crossing = |face: Face| {
            let (wall, outwards) = (self.position_of(face), face.side.sign());
            let part = if self.grid.is_radial(face.axis) {
                cylinder_crossing(from, subtract(to, from), wall, face.side)?
            } else {
                let [start, end] = [from, to].map(|point| self.on_grid(point)[face.axis]);
                let leaves = (end - wall) * outwards > 0.0 && (end - start) * outwards > 0.0;
                leaves.then(|| (wall - start) / (end - start))?
            };
            Some(part.clamp(0.0, 1.0))
        };
        let crossed = self.mirrors.iter().filter_map(|it| Some((crossing(it.face)?, it)));
        crossed.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The hit at the end of a leg, if the mirror's nearest node is covered.
    fn hit_on_cover(&self, mirror: &Mirror, position: Point) -> Option<Hit> {
        let point = self.on_grid(position);
        let node = from_fn(|axis| self.index(point, axis).round() as usize);
        let is_covered = mirror.covered.iter().any(|nodes| nodes.contains(node));
        is_covered.then_some(Hit { obstacle: Obstacle::Wall(mirror.face), fraction: 1.0, point })
    }

    fn placed_on(&self, face: Face, position: Point) -> Point {
        let mut point = self.on_grid(position);
        point[face.axis] = self.position_of(face);
        self.moved_to(position, point)
    }

    /// Undoes any rounding that has left a position beyond a mirror.
    fn within_mirrors(&self, position: Point) -> Point {
        self.mirrors.iter().fold(position, |position, &Mirror { face, .. }| {
            let offset = self.on_grid(position)[face.axis] - self.position_of(face);
            if offset * face.side.sign() > 0.0 { self.placed_on(face, position) } else { position }
        })
    }

    /// The Cartesian unit normal of a face, at a position on it.
    fn normal(&self, face: Face, [x, y, _]: Point) -> Point {
        match (self.is_cylindrical(), face.axis) {
            (true, RADIAL) => scale([x, y, 0.0], x.hypot(y).recip()),
            (true, _) => [0.0, 0.0, 1.0],
            (false, across) => from_fn(|axis| f64::from(axis == across)),
        }
    }

    /// Whether a move from a position on the outer cylinder meets it again within the shortest chord.
    fn grazes(&self, face: Face, position: Point, [u, v, _]: Point) -> bool {
        let is_outer = self.grid.is_radial(face.axis) && face.side == Side::Upper;
        is_outer && 2.0 * dot(position, [u, v, 0.0]).abs() < SHORTEST_CHORD * (u * u + v * v)
    }
}

/// Moves along the cylinder through `position`, and turns the direction by the same angle.
fn glide(position: Point, [u, v, w]: Point, deflection: &mut Deflection) -> Point {
    let [x, y, _] = position;
    let (sine, cosine) = ((x * v - y * u) / (x * x + y * y)).sin_cos();
    let turned = |[x, y, z]: Point| [x * cosine - y * sine, x * sine + y * cosine, z];
    deflection.0 = deflection.0.map(turned);
    add(turned(position), [0.0, 0.0, w])
}

/// The fraction of a move at which it passes a cylinder about the z axis that bounds the grid on
/// this side: a root of `a s² + 2 b s + c`.
fn cylinder_crossing([x, y, _]: Point, [u, v, _]: Point, radius: f64, side: Side) -> Option<f64> {
    let (a, b, c) = (u * u + v * v, x * u + y * v, x * x + y * y - radius * radius);
    let part = match side {
        // A start that rounding has put outside counts as one on the wall.
        Side::Upper if a > 0.0 => ((b * b - a * c.min(0.0)).sqrt() - b) / a,
        Side::Lower if b < 0.0 && b * b > a * c => c / ((b * b - a * c).sqrt() - b),
        _ => return None,
    };
    (part < 1.0).then_some(part)
}
