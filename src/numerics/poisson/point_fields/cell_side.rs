//! Chooses the fit for one side of the surfaces in a cell, by how good the potentials there are.

use std::array::from_fn;

use super::data::{Data, Datum, Equation};
use super::fit::{Fit, Joint};
use super::neighbourhood::{around, stepped};
use super::node_record::Piece;
use super::polynomial::Basis;
use super::walk::{Findings, Likeness, PieceId, Stop, Walk};
use super::window::{REACH, Window};
use crate::numerics::geometry::vector::{dot, unit};
use crate::numerics::grid::{Point, RADIAL};
use crate::numerics::poisson::interfaces::is_slanted;
use crate::numerics::poisson::scene::moved;

/// Points that spread over fewer cells than this along some direction lie in a thin layer or gap.
const THIN_SPREAD: f64 = 0.25;
/// Beside a slanted interface that is averaged or charged, the nearest nodes have errors of first
/// order. Their weights are multiplied by this.
const ROUGH_WEIGHT: f32 = 0.04;
/// Two points belong to one face of an interface if the cosine between their normals is above this.
const SAME_FACE: f64 = 0.5;
/// The gradient of a permittivity is measured over this many cells.
const GRADING_STEP: f64 = 1e-3;
/// If its logarithm changes by more than this in a cell, the equation is not used.
const MOST_GRADING: f64 = 0.5;

/// One side of the surfaces in a cell.
pub(super) struct CellSide<'a> {
    pub window: Window<'a>,
    pub likeness: Likeness,
    /// The pieces of the cell's edges.
    pub cell_pieces: &'a [PieceId],
    /// Those of them that lie on this side. There is at least one.
    pub seeds: &'a [PieceId],
}

impl CellSide<'_> {
    pub(super) fn fit(&self) -> Fit {
        let (dimensions, mut seeds) = (self.dimensions(), self.seeds.to_vec());
        let walk =
            |seeds: &[PieceId], normal| Walk::from_seeds(self.window, self.likeness, seeds, normal);
        let mut found = walk(&seeds, None);
        let mut is_thin = self.is_thin(&found.data);
        if is_thin || found.indices.len() < (dimensions + 1) * (dimensions + 2) {
            seeds.extend(self.gaps_in_view());
            found = walk(&seeds, None);
            is_thin = self.is_thin(&found.data);
        }
        let nearest =
            found.stops.iter().copied().reduce(|a, b| if b.weight > a.weight { b } else { a });
        if let Some(stop) = nearest.filter(|_| is_thin) {
            return self.alone(walk(&seeds, Some(stop.normal)).data, 1);
        }
        found.data.equation = self.equation(self.seeds);
        match nearest.filter(|_| found.stops.iter().any(|stop| is_slanted(stop.normal))) {
            Some(nearest) => self.at_slanted_interface(found, nearest),
            None if found.data.equation.is_some() => self.alone(found.data, 3),
            None => self.alone(found.data, 2),
        }
    }

    fn dimensions(&self) -> usize {
        self.window.device.scene.grid.dimensions
    }

    fn is_thin(&self, data: &Data) -> bool {
        data.spreads(self.dimensions())[..self.dimensions()].iter().any(|&it| it < THIN_SPREAD)
    }

    fn alone(&self, data: Data, degree: u8) -> Fit {
        Fit::new(Basis::new(self.dimensions(), degree), self.window.centre, self.with_limits(data))
    }

    /// With no weight, the cell's own potentials only widen the range that values are limited to.
    fn with_limits(&self, mut data: Data) -> Data {
        let ends = self.cell_pieces.iter().flat_map(|id| id.piece(self.window.neighbourhood).ends);
        for source in ends.flatten().map(|end| end.source) {
            if data.points.iter().all(|it| it.source != source) {
                data.points.push(Datum { source, at: [0.0; 3], weight: 0.0, is_free: false });
            }
        }
        data
    }

    fn at_slanted_interface(&self, own: Findings, nearest: Stop) -> Fit {
        let Some((other, mut joints)) = self.other_side(&own, nearest) else {
            return self.alone(self.without_rough_nodes(own), 2);
        };
        let is_stronger = joints[0].ratio < 1.0;
        let sides = if is_stronger { [own, other] } else { [other, own] };
        if !is_stronger {
            joints.iter_mut().for_each(|joint| joint.ratio = joint.ratio.recip());
        }
        let is_sharp = self.window.device.operator.is_sharp();
        let [stronger, weaker] =
            sides.map(|side| if is_sharp { side.data } else { self.without_rough_nodes(side) });
        let basis = Basis::new(self.dimensions(), if is_sharp { 3 } else { 2 });
        Fit::coupled(
            basis,
            self.window.centre,
            [stronger, self.with_limits(weaker)],
            joints,
            is_stronger,
        )
    }

    /// What lies beyond the face of the interface that holds the `nearest` stop, unless that is thin
    /// or the face is charged. Each joint has the other side's permittivity over this side's.
    fn other_side(&self, own: &Findings, nearest: Stop) -> Option<(Findings, Vec<Joint>)> {
        let Window { neighbourhood, .. } = self.window;
        let permittivity = nearest.beyond?.piece(neighbourhood).permittivity[0];
        let likeness = Likeness { permittivity, ..self.likeness };
        let is_on_face = |stop: &&Stop| {
            dot(stop.normal, nearest.normal) > SAME_FACE
                && stop.beyond.is_some_and(|id| likeness.holds(id.piece(neighbourhood)))
        };
        let (stops, mut seeds) = (own.stops.iter().filter(is_on_face), Vec::new());
        // A stop and its mirror image have the same piece.
        for id in stops.clone().filter_map(|stop| stop.beyond) {
            seeds.extend((!seeds.contains(&id)).then_some(id));
        }
        let mut other = Walk::from_seeds(self.window, likeness, &seeds, None);
        other.data.equation = self.equation(&seeds);
        let [here, there] = [own.data.equation?, other.data.equation?];
        let joint = |&Stop { at, weight, normal, .. }: &Stop| {
            let sizes = here.sizes;
            let direction =
                unit(from_fn(|it| if sizes[it] > 0.0 { normal[it] / sizes[it] } else { 0.0 }));
            Joint {
                at,
                direction,
                weight,
                ratio: there.permittivity_at(at) / here.permittivity_at(at),
            }
        };
        let joints = stops.map(joint).collect();
        (!self.is_thin(&other.data)).then_some((other, joints))
    }

    /// Takes most of the weight from the nodes whose edges an interface cuts.
    fn without_rough_nodes(&self, Findings { mut data, indices, .. }: Findings) -> Data {
        let neighbourhood = self.window.neighbourhood;
        for (datum, index) in data.points.iter_mut().zip(indices).filter(|it| it.0.is_free) {
            let node = self.window.device.scene.unmirrored(index).map(|at| at as isize);
            let is_cut = |axis: usize| {
                let edges = [stepped(node, axis, -1), node].map(|it| neighbourhood.edge(it, axis));
                edges.into_iter().flatten().any(|piece| piece.ends[1].is_none())
                    || neighbourhood.at(node).is_some_and(|it| it.on_interface[axis])
            };
            if (0..self.dimensions()).any(is_cut) {
                datum.weight *= ROUGH_WEIGHT;
            }
        }
        data
    }

    /// The equation in the material of some pieces, unless its permittivity varies too fast.
    fn equation(&self, pieces: &[PieceId]) -> Option<Equation> {
        let Window { device, neighbourhood, centre, .. } = self.window;
        let (grid, sizes) = (&device.scene.grid, self.window.sizes());
        let pieces = pieces.iter().map(|id| (id, id.piece(neighbourhood)));
        let clear = pieces.filter(|(_, piece)| piece.permittivity[0] == piece.permittivity[1]);
        let (id, piece) = clear.reduce(|a, b| if b.1.length() > a.1.length() { b } else { a })?;
        let middle = id.middle(neighbourhood);
        let inside = device.scene.off_faces(device.scene.wrapped(middle));
        let value = |index: Point| device.surfaces.value(piece.material, index);
        let grading: Point = from_fn(|axis| {
            let step = GRADING_STEP * piece.length();
            let ends = [-step, step]
                .map(|by| device.scene.off_faces(moved(inside, axis, inside[axis] + by)));
            let run = ends[1][axis] - ends[0][axis];
            let stretch = sizes[axis] / grid.axes[axis].cell_size(inside[axis] as usize);
            if run > 0.0 { (value(ends[1]) / value(ends[0])).ln() / run * stretch } else { 0.0 }
        });
        let permittivity = value(inside) / dot(grading, self.window.offset(middle, [0.0; 3])).exp();
        let radius =
            grid.is_radial(RADIAL).then(|| grid.axes[RADIAL].at(centre[RADIAL]) / sizes[RADIAL]);
        let is_gentle = grading.iter().all(|it| it.abs() < MOST_GRADING) && permittivity > 0.0;
        is_gentle.then_some(Equation { sizes, radius, permittivity, grading })
    }

    /// The pieces nearby that lie between two conductors with no node, so that no walk gets there.
    fn gaps_in_view(&self) -> Vec<PieceId> {
        let Window { device, neighbourhood, cell, .. } = self.window;
        let (from, mut found) = (self.seeds[0].middle(neighbourhood), Vec::new());
        for node in around(&device.scene.grid, cell, REACH) {
            for axis in 0..self.dimensions() {
                let pieces = neighbourhood.edge(node, axis);
                for place in (0..pieces.len()).filter(|&place| is_in_gap(pieces, place)) {
                    let id = PieceId { node, axis, place };
                    let is_new = self.likeness.holds(&pieces[place]) && !self.seeds.contains(&id);
                    if is_new && device.scene.is_clear(from, id.middle(neighbourhood)) {
                        found.push(id);
                    }
                }
            }
        }
        found
    }
}

/// Whether the open part that holds a piece ends on conductors at both ends.
fn is_in_gap(pieces: &[Piece], place: usize) -> bool {
    let below = pieces[..=place].iter().rev().find_map(|piece| piece.ends[0]);
    let above = pieces[place..].iter().find_map(|piece| piece.ends[1]);
    [below, above].iter().all(|end| end.is_some_and(|end| end.in_conductor))
}
