//! Collects the potentials on one side of the surfaces near a cell, and fits them.
//!
//! A walk starts on pieces of the cell's edges and follows edges away from the cell. It stops at
//! conductors, whose surface points it keeps, and at other materials. Since it never turns back,
//! it does not get behind a thin plate.
//!
//! In a layer too thin to fix a gradient, the walk goes on through the other materials. Across a
//! flat interface the tangential E and the normal D are continuous, so a potential found there is
//! the one that the layer's own field would give at a point shifted along the normal.

use std::array::from_fn;
use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::fit::{Datum, Fit};
use super::neighbourhood::{Device, End, Neighbourhood, Node, Piece, along, around, stepped};
use crate::numerics::geometry::vector::{add, dot, longest_axis, scale, subtract};
use crate::numerics::grid::{Face, Point, RADIAL, Side};
use crate::numerics::poisson::permittivity::contrast;
use crate::numerics::poisson::scene::{cell_size, distance, moved};

/// How many nodes a walk may go below its cell's lower node, and above it.
pub(super) const REACH: [usize; 2] = [2, 3];

/// The weights of a fit fall to 0 at this many cells from its centre. A wider fit misses more of the
/// curvature, and a narrower one follows the solution's own errors at cut edges.
const RADIUS: f64 = 2.5;

/// Points that spread over fewer cells than this along some direction lie in a thin layer or gap.
const THIN_SPREAD: f64 = 0.25;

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

/// One side of the surfaces in a cell.
pub(super) struct CellSide<'a> {
    pub device: Device<'a>,
    pub neighbourhood: &'a Neighbourhood,
    pub cell: Node,
    pub likeness: Likeness,
    /// The pieces of the cell's edges.
    pub cell_pieces: &'a [PieceId],
    /// Those of them that lie on this side. There is at least one.
    pub seeds: &'a [PieceId],
}

impl CellSide<'_> {
    pub(super) fn fit(&self) -> Fit {
        let (scene, dimensions) = (self.device.scene, self.device.scene.grid.dimensions);
        let mut seeds = self.seeds.to_vec();
        let mut walk = self.walk(&seeds, None);
        if walk.data.len() < (dimensions + 1) * (dimensions + 2) || walk.fit(1).spread < THIN_SPREAD
        {
            seeds.extend(self.gaps_in_view());
            walk = self.walk(&seeds, None);
        }
        let Some((axis, index)) = walk.first_interface else {
            return walk.fit(2);
        };
        let normal = self.device.surfaces.normal(axis, scene.wrapped(index));
        // Beside a slanted interface the potentials are too rough to give second derivatives.
        let fit = walk.fit(if normal[longest_axis(normal)].abs() > 1.0 - 1e-9 { 2 } else { 1 });
        if fit.spread >= THIN_SPREAD { fit } else { self.walk(&seeds, Some(normal)).fit(1) }
    }

    fn centre(&self) -> Point {
        let middles = self.seeds.iter().map(|seed| seed.middle(self.neighbourhood));
        scale(middles.fold([0.0; 3], add), 1.0 / self.seeds.len() as f64)
    }

    /// The pieces nearby that lie between two conductors with no node, so that no walk gets there.
    fn gaps_in_view(&self) -> Vec<PieceId> {
        let (scene, neighbourhood) = (self.device.scene, self.neighbourhood);
        let (from, mut found) = (self.seeds[0].middle(neighbourhood), Vec::new());
        for node in around(&scene.grid, self.cell, REACH) {
            for axis in 0..scene.grid.dimensions {
                let pieces = neighbourhood.edge(node, axis);
                for place in (0..pieces.len()).filter(|&place| is_in_gap(pieces, place)) {
                    let id = PieceId { node, axis, place };
                    let is_new = self.likeness.holds(&pieces[place]) && !self.seeds.contains(&id);
                    if is_new && scene.is_clear(from, id.middle(neighbourhood)) {
                        found.push(id);
                    }
                }
            }
        }
        found
    }

    fn walk(&self, seeds: &[PieceId], normal: Option<Point>) -> Walk<'_> {
        let mut walk = Walk {
            side: self,
            centre: self.centre(),
            normal,
            data: Vec::new(),
            indices: Vec::new(),
            reached: FxHashSet::default(),
            waiting: VecDeque::new(),
            first_interface: None,
        };
        for &seed in seeds {
            Side::BOTH.into_iter().for_each(|direction| walk.follow(seed, direction, 0.0));
        }
        while let Some((node, shift)) = walk.waiting.pop_front() {
            walk.leave(node, shift);
        }
        walk.mirror_in_axis();
        walk
    }
}

/// Whether the open part that holds a piece ends on conductors at both ends.
fn is_in_gap(pieces: &[Piece], place: usize) -> bool {
    let below = pieces[..=place].iter().rev().find_map(|piece| piece.ends[0]);
    let above = pieces[place..].iter().find_map(|piece| piece.ends[1]);
    [below, above].iter().all(|end| end.is_some_and(|end| end.in_conductor))
}

struct Walk<'a> {
    side: &'a CellSide<'a>,
    centre: Point,
    /// The normal of the interfaces, for a walk that passes through them.
    normal: Option<Point>,
    data: Vec<Datum>,
    /// The fractional index of each datum.
    indices: Vec<Point>,
    reached: FxHashSet<Node>,
    /// Nodes whose edges are still to be followed, each with its shift along the normal in metres.
    waiting: VecDeque<(Node, f64)>,
    /// Where an edge along this axis first led into another material.
    first_interface: Option<(usize, Point)>,
}

impl Walk<'_> {
    fn fit(&self, degree: usize) -> Fit {
        // With no weight, these only widen the range that the fit's values are limited to.
        let ends =
            self.side.cell_pieces.iter().flat_map(|id| id.piece(self.side.neighbourhood).ends);
        let limits =
            ends.flatten().map(|end| Datum { source: end.source, at: [0.0; 3], weight: 0.0 });
        let mut data = self.data.clone();
        for limit in limits {
            if data.iter().all(|it| it.source != limit.source) {
                data.push(limit);
            }
        }
        Fit::new(self.centre, &data, self.side.device.scene.grid.dimensions, degree)
    }

    /// Follows each edge of a node that does not lead back towards the cell.
    fn leave(&mut self, node: Node, shift: f64) {
        let CellSide { device, neighbourhood, cell, .. } = self.side;
        for axis in 0..device.scene.grid.dimensions {
            let offset = node[axis] - cell[axis];
            if (0..REACH[1] as isize).contains(&offset)
                && !neighbourhood.edge(node, axis).is_empty()
            {
                self.follow(PieceId { node, axis, place: 0 }, Side::Upper, shift);
            }
            let node = stepped(node, axis, -1);
            if (1 - REACH[0] as isize..=1).contains(&offset)
                && let Some(place) = neighbourhood.edge(node, axis).len().checked_sub(1)
            {
                self.follow(PieceId { node, axis, place }, Side::Lower, shift);
            }
        }
    }

    /// Goes along an edge from one of its pieces to the next point that has a potential.
    fn follow(&mut self, mut id: PieceId, direction: Side, mut shift: f64) {
        let CellSide { device, neighbourhood, likeness, .. } = self.side;
        let (PieceId { node, axis, .. }, far) = (id, usize::from(direction == Side::Upper));
        loop {
            let piece = id.piece(neighbourhood);
            if let Some(normal) = self.normal {
                let length = piece.length() * cell_size(&device.scene.grid.axes[axis], node[axis]);
                shift += direction.sign() * length * normal[axis] * (likeness.ratio(piece) - 1.0);
            } else if !likeness.holds(piece) {
                self.first_interface.get_or_insert((axis, along(node, axis, piece.span[1 - far])));
                return;
            }
            match piece.ends[far] {
                Some(end) => return self.arrive(end, along(node, axis, piece.span[far]), shift),
                None => id.place = id.place + 2 * far - 1,
            }
        }
    }

    fn arrive(&mut self, end: End, index: Point, shift: f64) {
        let is_node = index.iter().all(|at| at.fract() == 0.0);
        let node = index.map(|at| at as isize);
        if is_node && !self.reached.insert(node) {
            return;
        }
        let weight = self.weight(index);
        if weight > 0.0 {
            let at = self.offset(index, scale(self.normal.unwrap_or_default(), shift));
            self.data.push(Datum { source: end.source, at, weight });
            self.indices.push(index);
            if !end.in_conductor {
                self.waiting.push_back((node, shift));
            }
        }
    }

    /// See [`Datum::at`]. `shift` is in metres.
    fn offset(&self, index: Point, shift: Point) -> Point {
        let CellSide { device, cell, .. } = self.side;
        from_fn(|axis| match &device.scene.grid.axes[axis] {
            extent if extent.cells == 0 => 0.0,
            extent => {
                (distance(extent, self.centre[axis], index[axis]) + shift[axis])
                    / cell_size(extent, cell[axis])
            }
        })
    }

    /// It goes by the count of cells, so that there are enough points however the cells differ. A
    /// point beyond much larger cells says less about this one, and so counts less.
    fn weight(&self, index: Point) -> f64 {
        let (counted, measured) = (subtract(index, self.centre), self.offset(index, [0.0; 3]));
        let (counted, measured) = (dot(counted, counted), dot(measured, measured));
        let nearness = if measured > RADIUS * RADIUS { RADIUS * RADIUS / measured } else { 1.0 };
        ((1.0 - counted / (RADIUS * RADIUS)).max(0.0) * nearness).powi(2)
    }

    /// Phi is even in r, so a side that reaches the axis goes on beyond it.
    fn mirror_in_axis(&mut self) {
        let grid = &self.side.device.scene.grid;
        let has_axis = grid.is_symmetry_axis(Face { axis: RADIAL, side: Side::Lower });
        let is_open = |&node: &Node| {
            node[RADIAL] == 0
                && self.side.neighbourhood.at(node).is_some_and(|it| it.electrode.is_none())
        };
        if !has_axis || self.normal.is_some() || !self.reached.iter().any(is_open) {
            return;
        }
        let images = self.data.iter().zip(&self.indices).filter(|(_, index)| index[RADIAL] > 0.0);
        let images = images.map(|(datum, &index)| {
            let index = moved(index, RADIAL, -index[RADIAL]);
            let on_axis = self.offset(moved(index, RADIAL, 0.0), [0.0; 3])[RADIAL];
            let at = moved(datum.at, RADIAL, 2.0 * on_axis - datum.at[RADIAL]);
            Datum { at, weight: self.weight(index), ..*datum }
        });
        let images: Vec<_> = images.filter(|image| image.weight > 0.0).collect();
        self.data.extend(images);
    }
}
