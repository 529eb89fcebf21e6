//! Collects the potentials on one side of the surfaces near a cell.
//!
//! A walk starts on pieces of the cell's edges and follows edges away from the cell. It stops at
//! conductors, whose surface points it keeps, and at interfaces. Since it never turns back, it does
//! not get behind a thin plate.
//!
//! In a layer too thin to fix a gradient, the walk goes on through the interfaces. Across a flat one
//! the tangential E is continuous, and the normal D jumps by the surface's charge. So but for that
//! charge, a potential found there is the one that the layer's own field would give at a point
//! shifted along the normal.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::data::{ChargeStep, Data, Datum};
use super::neighbourhood::{Neighbourhood, Node, along, stepped};
use super::node_record::Piece;
use super::remote::Source;
use super::window::{REACH, Window};
use crate::numerics::geometry::vector::scale;
use crate::numerics::grid::{Face, Point, Side};
use crate::numerics::poisson::permittivity::contrast;
use crate::numerics::poisson::scene::cell_size;

/// One piece of one edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PieceId {
    pub node: Node,
    pub axis: usize,
    pub place: usize,
}

impl PieceId {
    pub(super) fn piece(self, neighbourhood: &Neighbourhood) -> &Piece {
        &neighbourhood.edge(self.node, self.axis)[self.place]
    }

    pub(super) fn middle(self, neighbourhood: &Neighbourhood) -> Point {
        along(self.node, self.axis, self.piece(neighbourhood).middle())
    }
}

/// Tells which pieces lie in the same material as a point.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    pub permittivity: f64,
    /// A permittivity may also vary smoothly, so a contrast below this is no jump.
    pub limit: f64,
}

impl Likeness {
    pub(super) fn holds(self, piece: &Piece) -> bool {
        let is_like = |&value: &f64| contrast([value, self.permittivity]) < self.limit;
        self.limit.is_infinite() || piece.permittivity.iter().any(is_like)
    }

    /// The normal field in a piece over that at the point.
    fn ratio(self, piece: &Piece) -> f64 {
        let [least, most] = piece.permittivity;
        self.permittivity / self.permittivity.max(least).min(most)
    }
}

/// A place where a walk stopped at an interface.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub index: Point,
    /// In the units of the data.
    pub at: Point,
    pub weight: f32,
    /// It points away from the walk's side.
    pub normal: Point,
    /// The piece on the other side, unless the interface is charged.
    pub beyond: Option<PieceId>,
}

/// What the interfaces on the way to a point have done to its potential.
#[derive(Clone, Default)]
struct Passage {
    /// Along the normal, in metres.
    shift: f64,
    /// For each charged surface: its density, the sign of the crossing, and the elastance since.
    charges: SmallVec<[(Source, f64, f64); 1]>,
}

/// What a walk has found.
#[derive(Default)]
pub(super) struct Findings {
    pub data: Data,
    /// The fractional index of each datum.
    pub indices: Vec<Point>,
    pub stops: Vec<Stop>,
}

pub(super) struct Walk<'a> {
    window: Window<'a>,
    likeness: Likeness,
    seeds: &'a [PieceId],
    /// The normal of the interfaces, for a walk that passes through them.
    normal: Option<Point>,
    found: Findings,
    reached: FxHashSet<Node>,
    /// Nodes whose edges are still to be followed.
    waiting: VecDeque<(Node, Passage)>,
}

impl<'a> Walk<'a> {
    pub(super) fn from_seeds(
        window: Window<'a>,
        likeness: Likeness,
        seeds: &'a [PieceId],
        normal: Option<Point>,
    ) -> Findings {
        let (found, reached, waiting) = Default::default();
        let mut walk = Self { window, likeness, seeds, normal, found, reached, waiting };
        for &seed in seeds {
            Side::BOTH.into_iter().for_each(|it| walk.follow(seed, it, Passage::default()));
        }
        while let Some((node, passage)) = walk.waiting.pop_front() {
            walk.leave(node, &passage);
        }
        for &face in window.device.scene.mirrors.iter().filter(|_| normal.is_none()) {
            walk.add_images(face);
        }
        walk.found.data.pair_neighbours(&walk.found.indices, window.sizes());
        walk.found
    }

    /// Follows each edge of a node that does not lead back towards the cell.
    fn leave(&mut self, node: Node, passage: &Passage) {
        let Window { device, neighbourhood, cell, .. } = self.window;
        for axis in 0..device.scene.grid.dimensions {
            let offset = node[axis] - cell[axis];
            if (0..REACH[1] as isize).contains(&offset)
                && !neighbourhood.edge(node, axis).is_empty()
            {
                self.enter(PieceId { node, axis, place: 0 }, Side::Upper, passage.clone());
            }
            let node = stepped(node, axis, -1);
            if (1 - REACH[0] as isize..=1).contains(&offset)
                && let Some(place) = neighbourhood.edge(node, axis).len().checked_sub(1)
            {
                self.enter(PieceId { node, axis, place }, Side::Lower, passage.clone());
            }
        }
    }

    /// Goes into a piece by one of its ends. A seed has been followed already.
    fn enter(&mut self, id: PieceId, direction: Side, mut passage: Passage) {
        let (piece, near) =
            (id.piece(self.window.neighbourhood), usize::from(direction == Side::Lower));
        if self.normal.is_none() && !self.likeness.holds(piece) {
            return self.stop(id, near, direction, Some(id));
        }
        if !self.seeds.contains(&id) {
            // A charged surface counts as just below its own points, along the normal.
            if self.ascent(id.axis, direction) < 0.0 {
                passage.charges.extend(piece.charges[near].map(|it| (it, -1.0, 0.0)));
            }
            self.follow(id, direction, passage);
        }
    }

    /// Goes along an edge from one of its pieces to the next point that has a potential.
    fn follow(&mut self, id: PieceId, direction: Side, mut passage: Passage) {
        let (piece, far) =
            (id.piece(self.window.neighbourhood), usize::from(direction == Side::Upper));
        let is_blocked = self.normal.is_none() && piece.charges[far].is_some();
        if self.normal.is_some() {
            self.pass(id, direction, &mut passage);
        } else if is_blocked {
            self.stop(id, far, direction, None);
        }
        let Some(end) = piece.ends[far] else {
            if !is_blocked {
                self.enter(PieceId { place: id.place + 2 * far - 1, ..id }, direction, passage);
            }
            return;
        };
        let index = along(id.node, id.axis, piece.span[far]);
        let (is_node, node) =
            (index.iter().all(|at| at.fract() == 0.0), index.map(|at| at as isize));
        let is_new = !is_node || self.reached.insert(node);
        if is_new
            && self.add(end.source, end.electrode.is_none(), index, &passage)
            && !(end.in_conductor || is_blocked)
        {
            self.waiting.push_back((node, passage));
        }
    }

    /// How far a unit step along an axis goes along the normal.
    fn ascent(&self, axis: usize, direction: Side) -> f64 {
        self.normal.map_or(0.0, |normal| direction.sign() * normal[axis])
    }

    /// Adds the whole length of a piece to a passage.
    fn pass(&self, id: PieceId, direction: Side, passage: &mut Passage) {
        let (piece, grid) = (id.piece(self.window.neighbourhood), &self.window.device.scene.grid);
        let length = piece.length() * cell_size(&grid.axes[id.axis], id.node[id.axis]);
        let (rise, ratio) = (length * self.ascent(id.axis, direction), self.likeness.ratio(piece));
        passage.shift += rise * (ratio - 1.0);
        for (_, sign, elastance) in &mut passage.charges {
            *elastance += *sign * rise * ratio / self.likeness.permittivity;
        }
        let charge = piece.charges[usize::from(direction == Side::Upper)];
        passage.charges.extend(charge.filter(|_| rise > 0.0).map(|it| (it, 1.0, 0.0)));
    }

    fn stop(&mut self, id: PieceId, end: usize, direction: Side, beyond: Option<PieceId>) {
        let (window, axis) = (self.window, id.axis);
        let fraction = id.piece(window.neighbourhood).span[end];
        let index = along(id.node, axis, fraction);
        let Some(normal) = window.neighbourhood.normal(id.node, axis, fraction) else { return };
        let normal = scale(normal, direction.sign() * normal[axis].signum());
        let (at, weight) = (window.offset(index, [0.0; 3]), window.weight(index));
        if weight > 0.0 {
            self.found.stops.push(Stop { index, at, weight, normal, beyond });
        }
    }

    /// Whether the point is near enough to count.
    fn add(&mut self, source: Source, is_free: bool, index: Point, passage: &Passage) -> bool {
        let (Findings { data, indices, .. }, weight) = (&mut self.found, self.window.weight(index));
        if weight > 0.0 {
            let datum = data.points.len();
            let step = |&(density, _, elastance): &_| ChargeStep { datum, density, elastance };
            data.steps.extend(passage.charges.iter().map(step));
            let at =
                self.window.offset(index, scale(self.normal.unwrap_or_default(), passage.shift));
            data.points.push(Datum { source, at, weight, is_free });
            indices.push(index);
        }
        weight > 0.0
    }

    /// Adds what the walk would have found beyond a mirror, through its free nodes there.
    fn add_images(&mut self, face: Face) {
        let (window, mirror) = (self.window, self.window.mirror(face));
        let is_door = |node: &&Node| {
            let record = || window.neighbourhood.at(**node);
            node[face.axis] as f64 == mirror.index
                && record().is_some_and(|it| it.electrode.is_none() && !it.is_charged)
        };
        let doors = self.reached.iter().filter(is_door).map(|node| node.map(|at| at as f64));
        let doors: Vec<_> = doors.map(|door| (door, window.offset(door, [0.0; 3]))).collect();
        if doors.is_empty() {
            return;
        }
        let is_reached = |at: Point| {
            let leads_to = |(door, offset): &(Point, Point), axis: usize| match door[axis]
                - window.cell[axis] as f64
            {
                _ if axis == face.axis => true,
                ..0.0 => at[axis] <= offset[axis],
                2.0.. => at[axis] >= offset[axis],
                _ => true,
            };
            doors.iter().any(|door| (0..3).all(|axis| leads_to(door, axis)))
        };
        let Findings { data, indices, stops } = &mut self.found;
        for place in 0..indices.len() {
            let (datum, index) = (data.points[place], mirror.image_of_index(indices[place]));
            let weight = window.weight(index);
            if index != indices[place] && weight > 0.0 && is_reached(datum.at) {
                data.points.push(Datum { at: mirror.image(datum.at), weight, ..datum });
                indices.push(index);
            }
        }
        for place in 0..stops.len() {
            let mut stop = stops[place];
            let index = mirror.image_of_index(stop.index);
            if index != stop.index && window.weight(index) > 0.0 && is_reached(stop.at) {
                stop.normal[face.axis] *= -1.0;
                stops.push(Stop {
                    index,
                    at: mirror.image(stop.at),
                    weight: window.weight(index),
                    ..stop
                });
            }
        }
    }
}
