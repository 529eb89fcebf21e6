//! Finds which differences of Phi a charge feels, from what lies around its edge.

use std::array::from_fn;

use super::charge::{Difference, SurfaceCharge, force_axes};
use crate::numerics::grid::{Point, SNAP};
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};
use crate::numerics::poisson::point_fields::neighbourhood::{
    Device, Neighbourhood, Node, along, stepped,
};
use crate::numerics::poisson::point_fields::node_record::Piece;
use crate::numerics::poisson::point_fields::remote::Source;
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::{CLEARANCE, cell_size};
use crate::numerics::poisson::trace::Filling;

/// What is needed to build a [`SurfaceCharge`].
pub(super) struct ChargeSite<'a> {
    pub device: Device<'a>,
    pub neighbourhood: &'a Neighbourhood,
    pub electrode: usize,
    pub part: CutEdge,
    pub end: usize,
    /// The lower node of the edge.
    pub node: Node,
}

impl ChargeSite<'_> {
    /// Also gives the point on the surface, if a component is crowded.
    pub(super) fn build(&self, conductance: f64) -> (SurfaceCharge, Option<Sample>) {
        let (mut differences, mut is_crowded, sample) = (Vec::new(), [false; 3], self.sample());
        for axis in force_axes(&self.device.scene.grid) {
            is_crowded[axis] = self.is_crowded(axis);
            if !is_crowded[axis] {
                self.add_differences(axis, &sample, &mut differences);
                if axis != self.part.axis && self.part.is_shortened() {
                    self.add_wall_pressure(axis, &mut differences);
                }
            }
        }
        let (part, end, space_charge) = (self.part, self.end, self.space_charge());
        let charge = SurfaceCharge {
            part,
            end,
            conductance,
            space_charge,
            differences,
            is_crowded,
            sample: 0,
        };
        (charge, is_crowded.contains(&true).then_some(sample))
    }

    /// Where the charge lies, as a fraction of the edge.
    fn fraction(&self) -> f64 {
        [self.part.from, self.part.to][self.end]
    }

    fn pieces(&self) -> &[Piece] {
        self.neighbourhood.edge(self.node, self.part.axis)
    }

    fn sample(&self) -> Sample {
        let (axis, at, scene) = (self.part.axis, self.fraction(), self.device.scene);
        let step = CLEARANCE.min(self.part.length() / 2.0) * if self.end == 0 { 1.0 } else { -1.0 };
        let beside = along(self.node, axis, at + step);
        let viewpoint = scene
            .off_faces(from_fn(|it| beside[it] + if it == axis { 0.0 } else { step.abs() / 1e3 }));
        let filling = Filling { material: scene.material_at(viewpoint), ..Filling::default() };
        Sample {
            index: along(self.node, axis, at),
            viewpoint,
            filling,
            electrode: Some(self.electrode),
        }
    }

    /// The two nodes of the edge, each with its share of the charge, for one component.
    fn deposits(&self, axis: usize) -> impl Iterator<Item = (Node, f64)> {
        let far = if axis == self.part.axis { self.part.length() } else { self.resistance_share() };
        let upper = if self.end == 1 { self.part.from + far } else { self.part.to - far };
        let upper = if self.fraction().fract() == 0.0 { self.fraction() } else { upper };
        let nodes = [(self.node, 1.0 - upper), (stepped(self.node, self.part.axis, 1), upper)];
        nodes.into_iter().filter(|&(_, share)| share != 0.0)
    }

    /// The part's resistance over that of the whole edge without the conductor. It differs from
    /// its length along a radius, and where materials lie in series.
    fn resistance_share(&self) -> f64 {
        let CutEdge { axis, from, to, .. } = self.part;
        let (metric, node) = (&self.device.operator.metric, self.node.map(|at| at as usize));
        let in_vacuum =
            metric.conductance(axis, node, 0.0, 1.0) / metric.conductance(axis, node, from, to);
        in_vacuum * relative_resistivity(self.pieces(), [from, to])
    }

    /// The pieces of a node's two edges along an axis, each with the lower node of its edge.
    fn pieces_around(&self, node: Node, axis: usize) -> impl Iterator<Item = (Node, &Piece)> {
        let edge = move |node| self.neighbourhood.edge(node, axis).iter().map(move |it| (node, it));
        edge(stepped(node, axis, -1)).chain(edge(node))
    }

    /// The direction into the grid, for a node on a wall across an axis.
    fn inwards(&self, node: Node, axis: usize) -> Option<f64> {
        let extent = Some(&self.device.scene.grid.axes[axis]).filter(|it| !it.periodic)?;
        [(0, 1.0), (extent.cells as isize, -1.0)]
            .into_iter()
            .find(|it| it.0 == node[axis])
            .map(|it| it.1)
    }

    fn is_free_on_wall(&self, node: Node, axis: usize) -> bool {
        self.inwards(node, axis).is_some()
            && self.neighbourhood.at(node).is_some_and(|it| it.electrode.is_none())
    }

    fn is_foreign(&self, electrode: Option<usize>) -> bool {
        electrode.is_some_and(|it| it != self.electrode)
    }

    /// The fractions at which an edge meets an interface or another electrode.
    fn obstacles(&self, node: Node, axis: usize) -> impl Iterator<Item = f64> {
        let ends = self
            .neighbourhood
            .edge(node, axis)
            .iter()
            .flat_map(|it| it.ends.into_iter().zip(it.span));
        ends.filter(|(end, _)| end.is_none_or(|end| self.is_foreign(end.electrode)))
            .map(|(_, at)| at)
    }

    /// Whether the obstacles on the charge's own edge lie parallel to an axis.
    fn is_level_along(&self, axis: usize) -> bool {
        let beside = |by| self.obstacles(stepped(self.node, axis, by), self.part.axis);
        self.obstacles(self.node, self.part.axis).all(|at| {
            [-1, 1].into_iter().all(|by| {
                beside(by).next().is_none() || beside(by).any(|it| (it - at).abs() < SNAP)
            })
        })
    }

    fn is_crowded(&self, axis: usize) -> bool {
        let is_along = axis == self.part.axis;
        let is_crowded_at = |(node, _): (Node, f64)| {
            let Some(record) = self.neighbourhood.at(node) else { return true };
            let material = self.pieces_around(node, axis).next().map(|(_, it)| it.material);
            let edges = [stepped(node, axis, -1), node];
            record.on_interface[axis]
                || (is_along
                    && (self.is_foreign(record.electrode) || self.is_free_on_wall(node, axis)))
                || edges
                    .into_iter()
                    .flat_map(|edge| self.obstacles(edge, axis))
                    .any(|at| at.fract() != 0.0)
                || self.pieces_around(node, axis).any(|(_, it)| Some(it.material) != material)
        };
        self.deposits(axis).any(is_crowded_at) || !(is_along || self.is_level_along(axis))
    }

    /// Where the electrode meets a wall, the shell ends on that wall. The sum has the pressure there
    /// of the mean field along the whole edge, and this puts that of the open part in its place.
    fn add_wall_pressure(&self, axis: usize, out: &mut Vec<Difference>) {
        let Some(inwards) = self.inwards(self.node, axis) else { return };
        let outwards = if self.end == 0 { 1.0 } else { -1.0 };
        let factor = inwards * outwards / self.cell_size(self.node, axis);
        let mut add = |ends, share: f64| {
            out.push(Difference { axis, ends, at_charge: factor * share, at_space_charge: 0.0 })
        };
        add(self.part.ends.map(Source::from), 1.0);
        if let Some(ends) = ends_of(self.pieces()) {
            add(ends, -self.resistance_share());
        }
    }

    /// That of the cell that starts at a node.
    fn cell_size(&self, node: Node, axis: usize) -> f64 {
        cell_size(&self.device.scene.grid.axes[axis], node[axis])
    }

    /// What the fall in potential along an edge of a node is divided by. On unequal cells the sum by
    /// parts needs the mean of the two edges' fields along the charge's own edge, and the mean field
    /// over both edges across it.
    fn span(&self, node: Node, edge: Node, axis: usize) -> f64 {
        let edges =
            if axis == self.part.axis { [edge; 2] } else { [stepped(node, axis, -1), node] };
        edges.iter().map(|&edge| self.cell_size(edge, axis)).sum()
    }

    fn add_differences(&self, axis: usize, sample: &Sample, out: &mut Vec<Difference>) {
        let is_along = axis == self.part.axis;
        let open_node = stepped(self.node, self.part.axis, 1 - self.end as isize);
        let is_shortened = self.part.is_shortened() && self.space_charge().is_some();
        // An insulated wall is a mirror, in which the field across it cancels.
        for (node, share) in
            self.deposits(axis).filter(|&(node, _)| !self.is_free_on_wall(node, axis))
        {
            for (edge, piece) in self.pieces_around(node, axis) {
                let [Some(from), Some(to)] = piece.ends else { continue };
                let span = self.span(node, edge, axis);
                let grading = if is_along {
                    self.grading(sample, along(edge, axis, piece.middle()))
                } else {
                    1.0
                };
                let at_space_charge = match is_shortened && node == open_node {
                    true => self.space_charge_factor(axis, edge, piece) / span,
                    false => 0.0,
                };
                let at_charge = share * grading / span;
                out.push(Difference {
                    axis,
                    ends: [from.source, to.source],
                    at_charge,
                    at_space_charge,
                });
            }
        }
    }

    /// The permittivity at a point over that at the surface. In a graded material D is the smooth
    /// one along the edge, so the differences are scaled by this.
    fn grading(&self, sample: &Sample, index: Point) -> f64 {
        let Device { scene, surfaces, .. } = self.device;
        let viewpoint =
            from_fn(
                |axis| if axis == self.part.axis { index[axis] } else { sample.viewpoint[axis] },
            );
        let ratio = Sample { viewpoint, ..*sample }.permittivity(scene, surfaces)
            / sample.permittivity(scene, surfaces);
        if ratio.is_finite() { ratio } else { 1.0 }
    }

    /// The shell's sum lets the space charge at the open node feel central differences too. This
    /// volume, times a piece's term, is what it felt there beyond its true force.
    fn space_charge_factor(&self, axis: usize, edge: Node, piece: &Piece) -> f64 {
        let CutEdge { from, to, .. } = self.part;
        let own = self.volume(from, to) / 2.0;
        if axis != self.part.axis {
            return own - self.volume(0.0, 1.0) / 2.0;
        }
        if edge != self.node {
            return 0.0;
        }
        let next = stepped(self.node, axis, if self.end == 0 { 1 } else { -1 });
        let pieces = self.neighbourhood.edge(next, axis);
        let beyond = if self.end == 0 { pieces.first() } else { pieces.last() };
        let growth = self.cell_size(next, axis) / self.cell_size(self.node, axis);
        let volume = own + growth * self.volume(0.0, beyond.map_or(0.0, Piece::length)) / 2.0;
        let is_own = (from..to).contains(&piece.middle());
        volume * if is_own { 1.0 - 1.0 / self.part.length() } else { 1.0 }
    }

    /// Around some fractions of the edge.
    fn volume(&self, from: f64, to: f64) -> f64 {
        let index = self.node.map(|at| at as usize);
        self.device.operator.metric.volume_along(self.part.axis, index, from, to)
    }

    fn space_charge(&self) -> Option<(usize, f64)> {
        let (boundary, CutEdge { axis, from, to, ends, .. }) =
            (&self.device.operator.boundary, self.part);
        let node = match ends[self.end] {
            // A wall's node counts once, on the edge that leads from it into the grid.
            Terminal::Node(node) if !boundary.in_conductor(node) => {
                let wall = [0, boundary.grid().axes[axis].cells][self.end];
                Some(node).filter(|&node| boundary.nodes().index(node)[axis] == wall)?
            }
            _ => boundary.open_node(ends[1 - self.end])?,
        };
        let middle = from.midpoint(to);
        Some((
            node,
            if self.end == 0 { self.volume(from, middle) } else { self.volume(middle, to) },
        ))
    }
}

/// The mean of 1/ε over some fractions of an edge, divided by that over all its pieces.
pub(super) fn relative_resistivity(pieces: &[Piece], span: [f64; 2]) -> f64 {
    if pieces.iter().all(|it| it.material == pieces[0].material && it.ends[1].is_some()) {
        return 1.0;
    }
    let mean = |[from, to]: [f64; 2]| {
        let within = || pieces.iter().filter(|it| (from..to).contains(&it.middle()));
        let each = within().map(|it| it.length() / it.permittivity[0].midpoint(it.permittivity[1]));
        each.sum::<f64>() / within().map(Piece::length).sum::<f64>()
    };
    Some(mean(span) / mean([0.0, 1.0])).filter(|ratio| ratio.is_finite()).unwrap_or(1.0)
}

/// The first and the last potential on some pieces of an edge.
pub(super) fn ends_of(pieces: &[Piece]) -> Option<[Source; 2]> {
    Some([pieces.first()?.ends[0]?.source, pieces.last()?.ends[1]?.source])
}
