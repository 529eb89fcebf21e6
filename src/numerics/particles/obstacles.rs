//! What stops a particle: the walls, and the surfaces of conductors.

use std::array::from_fn;
use std::sync::Arc;

use super::ParticleDomain;
use crate::numerics::geometry::vector::{add, length, scale, subtract};
use crate::numerics::geometry::{Line, Solid};
use crate::numerics::grid::{Face, Point, RADIAL, SNAP, Side};

/// In R-Z coordinates a straight move is a curve. It is split into chords that stay within this
/// fraction of a cell of it.
const CHORD_ERROR: f64 = 1e-3;
/// Enough for a move from the largest cells of a graded grid past its smallest.
const MOST_HALVINGS: u32 = 24;
/// After this many periodic wraps in one move, conductors are no longer sought.
const MOST_WRAPS: usize = 1000;
/// A particle within this fraction of a cell of a periodic face lies on it.
const ON_PERIODIC_FACE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Wall(Face),
    /// The caller's number for a conductor.
    Conductor(usize),
}

impl Obstacle {
    /// The number that stands for this in files: 1 to 6 for the faces, axis by axis and the lower
    /// first, and from 7 for the conductors. A particle that still flies has 0.
    pub(crate) fn code(self) -> usize {
        match self {
            Self::Wall(Face { axis, side }) => 1 + 2 * axis + side as usize,
            Self::Conductor(number) => 7 + number,
        }
    }

    pub(crate) fn with_code(code: usize) -> Option<Self> {
        Some(match code.checked_sub(1)? {
            face @ 0..6 => Self::Wall(Face { axis: face / 2, side: Side::BOTH[face % 2] }),
            later => Self::Conductor(later - 6),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Misplaced {
    OutsideGrid,
    InConductor(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub obstacle: Obstacle,
    /// The fraction of the move that was made.
    pub fraction: f64,
    /// Where, in the grid's coordinates.
    pub point: Point,
}

impl Hit {
    /// The hit of a part of a move, as a hit of the whole. The part starts at the fraction `start`.
    pub(super) fn within(self, start: f64, length: f64) -> Self {
        Self { fraction: start + length * self.fraction, ..self }
    }
}

/// A straight piece of a move, in the grid's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    pub start: Point,
    /// From the start to the end.
    pub vector: Point,
    /// The fraction of `vector` along which to search.
    pub reach: f64,
    /// Whether the particle is at `start`, and so may leave a surface that it lies on.
    pub begins_move: bool,
}

impl ParticleDomain {
    /// Checks a starting position. It is wrapped along periodic axes, and moved onto a wall that it
    /// is outside of only by rounding.
    pub(crate) fn admit(&self, position: Point) -> Result<Point, Misplaced> {
        let mut point = self.wrapped(self.on_grid(position));
        for (axis, extent) in self.grid.axes.iter().enumerate() {
            if !(-SNAP..=extent.cells as f64 + SNAP).contains(&self.index(point, axis)) {
                return Err(Misplaced::OutsideGrid);
            }
            point[axis] = point[axis].clamp(extent.lower, extent.upper);
        }
        if self.holds(point) && self.is_near_obstacle(point) {
            let mut around = self.conductors.iter();
            if let Some((number, _)) = around.find(|(_, solid)| self.is_buried(point, solid)) {
                return Err(Misplaced::InConductor(*number));
            }
        }
        Ok(self.moved_to(position, point))
    }

    /// Whether a point is inside, and not just on the surface.
    fn is_buried(&self, point: Point, solid: &Solid) -> bool {
        (0..self.grid.dimensions).all(|axis| {
            let cell = self.grid.axes[axis].cell_size_at(point[axis]);
            let direction = from_fn(|other| f64::from(other == axis));
            let range = [-SNAP * cell, SNAP * cell];
            solid.spans(&Line { origin: point, direction, range, cell }).into_iter().eq([range])
        })
    }

    /// Where a straight leg of a move ends, and what stopped it. It passes through no mirror.
    pub(super) fn follow_leg(
        &self,
        from: Point,
        to: Point,
        begins_move: bool,
    ) -> (Point, Option<Hit>) {
        let along = |fraction: f64| add(from, scale(subtract(to, from), fraction));
        let path = |fraction| self.on_grid(along(fraction));
        match self.first_hit(&path, [0.0, 1.0], MOST_HALVINGS, begins_move) {
            Some(hit) => (self.moved_to(along(hit.fraction), self.wrapped(hit.point)), Some(hit)),
            None => (self.moved_to(to, self.wrapped(self.on_grid(to))), None),
        }
    }

    fn first_hit(
        &self,
        path: &impl Fn(f64) -> Point,
        part: [f64; 2],
        halvings: u32,
        begins_move: bool,
    ) -> Option<Hit> {
        let (middle, [start, end]) = (part[0].midpoint(part[1]), part.map(path));
        let sagitta = start[RADIAL].midpoint(end[RADIAL]) - path(middle)[RADIAL];
        // The curve is convex, so it is nowhere more than twice its sagitta from the chord.
        let radii =
            [start[RADIAL].min(end[RADIAL]) - 2.0 * sagitta, start[RADIAL].max(end[RADIAL])];
        if self.is_cylindrical()
            && halvings > 0
            && sagitta * self.inverse_size(RADIAL, radii) > CHORD_ERROR
        {
            return self
                .first_hit(path, [part[0], middle], halvings - 1, begins_move)
                .or_else(|| self.first_hit(path, [middle, part[1]], halvings - 1, false));
        }
        let chord = subtract(end, start);
        let wall = self.wall_hit(start, chord);
        let reach = wall.map_or(1.0, |hit| hit.fraction);
        let chord = Chord { start, vector: chord, reach, begins_move };
        let hit = self.conductor_hit(chord).or(wall)?;
        Some(hit.within(part[0], part[1] - part[0]))
    }

    fn wall_hit(&self, start: Point, chord: Point) -> Option<Hit> {
        let crossing = |face: Face| {
            let (axis, wall) = (face.axis, self.position_of(face));
            // The radius is recomputed at each step, so rounding may put a particle just past a
            // wall that it lies on. Only a move outwards counts.
            let beyond = (start[axis] + chord[axis] - wall) * face.side.sign();
            (beyond > 0.0 && chord[axis] * face.side.sign() > 0.0).then(|| {
                let fraction = ((wall - start[axis]) / chord[axis]).clamp(0.0, 1.0);
                let mut point = add(start, scale(chord, fraction));
                point[axis] = wall;
                Hit { obstacle: Obstacle::Wall(face), fraction, point }
            })
        };
        let walls = self.grid.walls().filter(|&face| self.mirrors.iter().all(|it| it.face != face));
        walls.filter_map(crossing).min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    /// The first conductor on a chord, which is followed in legs between periodic faces.
    pub(super) fn conductor_hit(&self, chord: Chord) -> Option<Hit> {
        let Chord { start, vector, reach, begins_move } = chord;
        let distance = length(vector);
        if self.conductors.is_empty() || distance == 0.0 {
            return None;
        }
        let direction = scale(vector, 1.0 / distance);
        let (mut origin, mut done) = (self.wrapped(start), 0.0);
        let first_cell = self.cell_along(origin, direction, 0.0);
        for _ in 0..MOST_WRAPS {
            let left = reach * distance - done;
            let wrap =
                self.next_periodic_face(origin, direction).filter(|&(ahead, _)| ahead < left);
            let leg = wrap.map_or(left, |(ahead, _)| ahead);
            let cell = self.cell_along(origin, direction, leg);
            let line = Line { origin, direction, range: [0.0, leg], cell };
            // A particle that starts on a surface may move away from it, even through a periodic
            // face.
            let is_at_start = begins_move && done < ON_PERIODIC_FACE * first_cell;
            let skin = if is_at_start { left.min(2.0 * SNAP * first_cell) } else { 0.0 };
            if let Some((ahead, number)) = self.first_contact(&line, skin) {
                let (obstacle, fraction) = (Obstacle::Conductor(number), (done + ahead) / distance);
                return Some(Hit { obstacle, fraction, point: line.at(ahead) });
            }
            let (_, entry) = wrap?;
            (origin, done) = (line.at(leg), done + leg);
            origin[entry.axis] = self.position_of(entry);
        }
        None
    }

    /// The length of a cell in a direction, with the smallest sides that lie within `distance`.
    fn cell_along(&self, origin: Point, direction: Point, distance: f64) -> f64 {
        let ends = |axis: usize| [origin[axis], origin[axis] + distance * direction[axis]];
        1.0 / length(from_fn(|axis| direction[axis] * self.inverse_size(axis, ends(axis))))
    }

    /// How far along the line it first meets a conductor, and which. One that the line starts on
    /// and leaves within `skin` does not count. Where surfaces coincide, it is the later one.
    fn first_contact(&self, line: &Line, skin: f64) -> Option<(f64, usize)> {
        let stops = |&[from, to]: &[f64; 2]| !(from == 0.0 && to < skin);
        let contact = |(number, solid): &(usize, Arc<Solid>)| {
            solid.spans(line).into_iter().find(stops).map(|[from, _]| (from, *number))
        };
        self.conductors.iter().rev().filter_map(contact).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The distance to the next periodic face, and the opposite face, through which the particle
    /// comes back in.
    fn next_periodic_face(&self, origin: Point, direction: Point) -> Option<(f64, Face)> {
        let axes = (0..3).filter(|&axis| self.grid.axes[axis].periodic && direction[axis] != 0.0);
        let wrap = |axis: usize| {
            let [mut entry, mut exit] = Side::BOTH.map(|side| Face { axis, side });
            if direction[axis] < 0.0 {
                (entry, exit) = (exit, entry);
            }
            (((self.position_of(exit) - origin[axis]) / direction[axis]).max(0.0), entry)
        };
        axes.map(wrap).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub(super) fn position_of(&self, Face { axis, side }: Face) -> f64 {
        let extent = &self.grid.axes[axis];
        if side == Side::Lower { extent.lower } else { extent.upper }
    }

    fn wrapped(&self, point: Point) -> Point {
        from_fn(|axis| {
            let (extent, at) = (&self.grid.axes[axis], point[axis]);
            if !extent.periodic || (extent.lower..extent.upper).contains(&at) {
                return at;
            }
            extent.lower + (at - extent.lower).rem_euclid(extent.upper - extent.lower)
        })
    }

    /// `position` with its grid coordinates changed to `point`.
    pub(super) fn moved_to(&self, position: Point, point: Point) -> Point {
        if !self.is_cylindrical() {
            return from_fn(
                |axis| if axis < self.grid.dimensions { point } else { position }[axis],
            );
        }
        let radius = self.on_grid(position)[RADIAL];
        let stretch = if radius > 0.0 { point[RADIAL] / radius } else { 1.0 };
        [position[0] * stretch, position[1] * stretch, point[0]]
    }
}
