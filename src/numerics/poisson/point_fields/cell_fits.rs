//! Sorts the samples of a cell by their side of its surfaces, and gives each side one fit.

use smallvec::SmallVec;

use super::cell_side::CellSide;
use super::fit::Fit;
use super::neighbourhood::{Device, Neighbourhood, Node, around, stepped};
use super::walk::{Likeness, PieceId};
use super::window::{REACH, Window};
use crate::numerics::geometry::vector::{add, length, scale, subtract};
use crate::numerics::poisson::sample::Sample;

pub(super) struct CellFits<'a> {
    device: Device<'a>,
    neighbourhood: &'a Neighbourhood,
    cell: Node,
    /// The pieces of the cell's edges.
    pieces: Vec<PieceId>,
    /// See [`Likeness::limit`].
    limit: f64,
    /// The sides that a permittivity has, kept for the next sample with the same like pieces.
    known: (Vec<PieceId>, Vec<Vec<PieceId>>),
    /// Each fit with the pieces of its side.
    fits: Vec<(Vec<PieceId>, Fit)>,
}

impl<'a> CellFits<'a> {
    pub(super) fn new(device: Device<'a>, neighbourhood: &'a Neighbourhood, cell: Node) -> Self {
        let (grid, mut pieces) = (&device.scene.grid, Vec::new());
        for node in around(grid, cell, [0, 1]) {
            for axis in (0..grid.dimensions).filter(|&axis| node[axis] == cell[axis]) {
                let places = 0..neighbourhood.edge(node, axis).len();
                pieces.extend(places.map(|place| PieceId { node, axis, place }));
            }
        }
        // An edge in a charged surface belongs to neither side.
        if pieces.iter().any(|id| !id.piece(neighbourhood).is_in_charge) {
            pieces.retain(|id| !id.piece(neighbourhood).is_in_charge);
        }
        let limit = neighbourhood.least_jump(around(grid, cell, REACH)).sqrt();
        Self {
            device,
            neighbourhood,
            cell,
            pieces,
            limit,
            known: Default::default(),
            fits: Vec::new(),
        }
    }

    /// Whether a surface passes between the cell's corners, so that they cannot be interpolated.
    pub(super) fn is_divided(&self) -> bool {
        self.pieces.iter().any(|id| id.piece(self.neighbourhood).length() < 1.0)
    }

    /// The number of a sample's fit among those of this cell. `None` if the operator has the whole
    /// cell in a conductor.
    pub(super) fn fit_for(&mut self, sample: &Sample) -> Option<usize> {
        let likeness = self.likeness(sample)?;
        let mut like = self.pieces.clone();
        like.retain(|id| likeness.holds(id.piece(self.neighbourhood)));
        if self.known.0 != like {
            self.known = (like.clone(), self.connected(like));
        }
        let seeds = match &self.known.1[..] {
            [only] => only,
            sides => {
                let nearest = self.nearest_in_view(sample, &self.known.0)?;
                sides.iter().find(|side| side.contains(&nearest))?
            }
        };
        if let Some(number) = self.fits.iter().position(|(known, _)| known == seeds) {
            return Some(number);
        }
        let Self { device, neighbourhood, cell, .. } = *self;
        let middles = seeds.iter().map(|seed| seed.middle(neighbourhood));
        let centre = scale(middles.fold([0.0; 3], add), 1.0 / seeds.len() as f64);
        let window = Window { device, neighbourhood, cell, centre };
        let fit = CellSide { window, likeness, cell_pieces: &self.pieces, seeds }.fit();
        self.fits.push((seeds.clone(), fit));
        Some(self.fits.len() - 1)
    }

    pub(super) fn into_fits(self) -> Vec<Fit> {
        self.fits.into_iter().map(|(_, fit)| fit).collect()
    }

    /// A material that reaches none of the cell's edges is not resolved, and counts as the nearest.
    fn likeness(&self, sample: &Sample) -> Option<Likeness> {
        let Device { scene, surfaces, .. } = self.device;
        let own =
            Likeness { permittivity: sample.permittivity(scene, surfaces), limit: self.limit };
        if self.pieces.iter().any(|id| own.holds(id.piece(self.neighbourhood))) {
            return Some(own);
        }
        let nearest = self.nearest_in_view(sample, &self.pieces)?.piece(self.neighbourhood);
        Some(Likeness { permittivity: nearest.permittivity[0], ..own })
    }

    /// The nearest piece that no surface hides from a sample, or else the nearest.
    fn nearest_in_view(&self, sample: &Sample, pieces: &[PieceId]) -> Option<PieceId> {
        let middle = |id: &PieceId| id.middle(self.neighbourhood);
        let distance = |id: &PieceId| length(subtract(middle(id), sample.viewpoint));
        let mut pieces = pieces.to_vec();
        pieces.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let in_view = |id: &&PieceId| self.device.scene.is_clear(sample.viewpoint, middle(id));
        pieces.iter().find(in_view).or(pieces.first()).copied()
    }

    /// Groups the pieces that are joined through nodes outside conductors and charged surfaces.
    fn connected(&self, pieces: Vec<PieceId>) -> Vec<Vec<PieceId>> {
        let open_nodes = |id: &PieceId| -> SmallVec<[Node; 2]> {
            let piece = id.piece(self.neighbourhood);
            let is_open = |&end: &usize| {
                piece.ends[end].is_some_and(|it| !it.in_conductor) && piece.charges[end].is_none()
            };
            (0..2).filter(is_open).map(|end| stepped(id.node, id.axis, end as isize)).collect()
        };
        let mut groups: Vec<Vec<PieceId>> = Vec::new();
        for id in pieces {
            let nodes = open_nodes(&id);
            let is_joined = |group: &mut Vec<PieceId>| {
                group.iter().flat_map(open_nodes).any(|node| nodes.contains(&node))
            };
            let group = groups.extract_if(.., is_joined).flatten().chain([id]).collect();
            groups.push(group);
        }
        groups
    }
}
