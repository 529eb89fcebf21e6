//! The force on an electrode of one potential, from the charges on its cut edges.
//!
//! Each charge is shared linearly between the two nodes of its edge, and feels the central
//! differences of Phi there, as in a momentum-conserving particle code. Summed by parts, this is
//! exactly the discrete Maxwell stress through any shell around the electrode, less the force on
//! the space charge and dielectrics within. So it needs no field at a sharp edge, and varies
//! smoothly as one moves through a cell.
//!
//! A component is *crowded* where its differences would reach across another conductor's surface
//! or an interface. There is no room for a shell there, and the charge feels half the field at the
//! surface instead.

use std::array::from_fn;

use rayon::prelude::*;

use super::neighbourhood::{Device, Neighbourhood, Node, Piece, along, around, stepped};
use super::remote::{Source, Subscriptions};
use super::stencils::{Fitting, SampleStencils};
use super::values::PointValues;
use crate::numerics::geometry::vector::add;
use crate::numerics::grid::{CoordinateSystem, Grid, Point};
use crate::numerics::poisson::EPSILON0;
use crate::numerics::poisson::cut_edges::{CutEdge, Terminal};
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::{CLEARANCE, Filling};

/// The components of a force that need not cancel by symmetry.
pub(crate) fn force_axes(grid: &Grid) -> std::ops::Range<usize> {
    0..if grid.system == CoordinateSystem::Cylindrical { 1 } else { grid.dimensions }
}

/// One term of the field that a charge feels: a factor times the fall in potential across `ends`.
struct Difference {
    axis: usize,
    ends: [Source; 2],
    at_charge: f64,
    /// The factor for the field that the space charge beside it feels, for each C/m³.
    at_space_charge: f64,
}

/// The end of a cut edge that lies on the electrode.
struct SurfaceCharge {
    part: CutEdge,
    /// Which end of the part it is.
    end: usize,
    conductance: f64,
    /// The node whose density fills the part, and the volume between the electrode and the part's
    /// middle. The flux is known at the middle, so it includes the charge in that volume.
    space_charge: Option<(usize, f64)>,
    differences: Vec<Difference>,
    is_crowded: [bool; 3],
    /// Its place among the samples, if a component is crowded.
    sample: usize,
}

/// For each of a list of electrodes.
pub(crate) struct ForceStencils {
    charges: Vec<Vec<SurfaceCharge>>,
    samples: Vec<Sample>,
    stencils: SampleStencils,
}

impl ForceStencils {
    /// Collective.
    pub(super) fn new(
        device: Device,
        interfaces: Option<&Interfaces>,
        subscriptions: &mut Subscriptions,
        electrodes: &[usize],
    ) -> Self {
        let (boundary, grid) = (&device.operator.boundary, &device.scene.grid);
        let mut on_electrode = vec![Vec::new(); boundary.electrode_count()];
        for (part, conductance) in device.operator.cut_edge_conductances() {
            let owners = part.ends.map(|end| boundary.electrode_of(end));
            for end in (0..2).filter(|_| owners[0] != owners[1]) {
                owners[end].iter().for_each(|&it| on_electrode[it].push((*part, end, conductance)));
            }
        }
        let lower_node = |part: &CutEdge| boundary.nodes().index(part.node).map(|at| at as isize);
        let parts = electrodes.iter().flat_map(|&electrode| &on_electrode[electrode]);
        let wanted = parts.flat_map(|(part, ..)| around(grid, lower_node(part), [1, 1]));
        let neighbourhood = &Neighbourhood::gather(device, interfaces, subscriptions, wanted);

        let (mut charges, mut samples) = (Vec::new(), Vec::new());
        for &electrode in electrodes {
            let built = on_electrode[electrode].par_iter().map(|&(part, end, conductance)| {
                let node = lower_node(&part);
                ChargeSite { device, neighbourhood, electrode, part, end, node }.build(conductance)
            });
            let numbered = built.collect::<Vec<_>>().into_iter().map(|(charge, sample)| {
                let charge = SurfaceCharge { sample: samples.len(), ..charge };
                samples.extend(sample);
                charge
            });
            charges.push(numbered.collect());
        }
        let stencils =
            SampleStencils::new(device, interfaces, subscriptions, &samples, Fitting::All);
        Self { charges, samples, stencils }
    }

    /// This rank's share of each electrode's force.
    pub(crate) fn shares(&self, values: &PointValues) -> Vec<Point> {
        let at_surface = from_fn(|axis| values.field(&self.samples, &self.stencils, axis));
        let total = |charges: &Vec<SurfaceCharge>| {
            charges.iter().map(|charge| charge.force(values, &at_surface)).fold([0.0; 3], add)
        };
        self.charges.par_iter().map(total).collect()
    }
}

impl SurfaceCharge {
    fn force(&self, values: &PointValues, at_surface: &[Vec<f64>; 3]) -> Point {
        let (operator, potential) = (values.solution.operator, values.solution.potential);
        let outwards = if self.end == 0 { 1.0 } else { -1.0 };
        let flux = outwards * EPSILON0 * self.conductance * potential.drop_across(self.part.ends);
        let (density, volume) = match self.space_charge {
            Some((node, volume)) => (values.solution.sources.density_at(node), volume),
            None => (0.0, 0.0),
        };
        let mut force = [0.0; 3];
        for it in &self.differences {
            let drop = values.potentials.at(it.ends[0]) - values.potentials.at(it.ends[1]);
            force[it.axis] += (flux * it.at_charge + density * it.at_space_charge) * drop;
        }
        let (axis, grid) = (self.part.axis, operator.boundary.grid());
        if density != 0.0 && force_axes(grid).contains(&axis) && !self.is_crowded[axis] {
            // Take away the force on that volume's charge, whose centre is a quarter of the way along.
            let quarter = outwards * self.part.length() * grid.axes[axis].spacing() / 4.0;
            let slope = density / (EPSILON0 * operator.permittivity_of(&self.part));
            let field = operator.mean_field(potential, &self.part) - slope * quarter;
            force[axis] -= density * volume * field;
        }
        for axis in (0..3).filter(|&axis| self.is_crowded[axis]) {
            force[axis] += (flux - density * volume) * at_surface[axis][self.sample] / 2.0;
        }
        force
    }
}

/// What is needed to build a [`SurfaceCharge`].
struct ChargeSite<'a> {
    device: Device<'a>,
    neighbourhood: &'a Neighbourhood,
    electrode: usize,
    part: CutEdge,
    end: usize,
    /// The lower node of the edge.
    node: Node,
}

impl ChargeSite<'_> {
    fn build(&self, conductance: f64) -> (SurfaceCharge, Option<Sample>) {
        let (mut differences, mut is_crowded, sample) = (Vec::new(), [false; 3], self.sample());
        for axis in force_axes(&self.device.scene.grid) {
            is_crowded[axis] = self.is_crowded(axis);
            if !is_crowded[axis] {
                self.add_differences(axis, &sample, &mut differences);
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

    /// The two nodes of the edge, each with its share of the charge. Across the edge, materials in
    /// series share it by their resistances.
    fn deposits(&self, axis: usize) -> impl Iterator<Item = (Node, f64)> {
        let (pieces, at) = (self.pieces(), self.fraction());
        let is_layered =
            pieces.iter().any(|it| it.material != pieces[0].material || it.ends[1].is_none());
        let resistance =
            |piece: &Piece| piece.length() / piece.permittivity[0].midpoint(piece.permittivity[1]);
        let open: f64 = pieces.iter().map(Piece::length).sum();
        let share = if is_layered && axis != self.part.axis {
            // What lies in the conductor counts with the mean of the rest.
            let whole = pieces.iter().map(resistance).sum::<f64>() / open;
            let is_in_part = |it: &&Piece| (self.part.from..self.part.to).contains(&it.middle());
            let of_part = pieces.iter().filter(is_in_part).map(resistance).sum::<f64>() / whole;
            if self.end == 1 { self.part.from + of_part } else { self.part.to - of_part }
                .clamp(0.0, 1.0)
        } else {
            at
        };
        let nodes = [(self.node, 1.0 - share), (stepped(self.node, self.part.axis, 1), share)];
        nodes.into_iter().filter(|&(_, share)| share > 1e-12)
    }

    /// The pieces of a node's two edges along an axis, each with the lower node of its edge.
    fn pieces_around(&self, node: Node, axis: usize) -> impl Iterator<Item = (Node, &Piece)> {
        let edge = move |node| self.neighbourhood.edge(node, axis).iter().map(move |it| (node, it));
        edge(stepped(node, axis, -1)).chain(edge(node))
    }

    fn is_free_on_wall(&self, node: Node, axis: usize) -> bool {
        let extent = self.device.scene.grid.axes[axis];
        let is_on_wall = !extent.periodic && [0, extent.cells as isize].contains(&node[axis]);
        is_on_wall && self.neighbourhood.at(node).is_some_and(|it| it.electrode.is_none())
    }

    fn is_crowded(&self, axis: usize) -> bool {
        let is_foreign =
            |electrode: Option<usize>| electrode.is_some_and(|it| it != self.electrode);
        let is_blocked = |piece: &Piece| {
            piece.ends.iter().zip(piece.span).any(|(end, at)| {
                end.is_none_or(|end| is_foreign(end.electrode) && at.fract() != 0.0)
            })
        };
        self.deposits(axis).any(|(node, _)| {
            let Some(record) = self.neighbourhood.at(node) else { return true };
            let material = self.pieces_around(node, axis).next().map(|(_, it)| it.material);
            is_foreign(record.electrode)
                || record.on_interface[axis]
                || (axis == self.part.axis && self.is_free_on_wall(node, axis))
                || self
                    .pieces_around(node, axis)
                    .any(|(_, it)| is_blocked(it) || Some(it.material) != material)
        })
    }

    fn add_differences(&self, axis: usize, sample: &Sample, out: &mut Vec<Difference>) {
        let (spacing, is_along) =
            (self.device.scene.grid.axes[axis].spacing(), axis == self.part.axis);
        let open_node = stepped(self.node, self.part.axis, 1 - self.end as isize);
        let is_shortened = self.part.is_shortened() && self.space_charge().is_some();
        // An insulated wall is a mirror, in which the field across it cancels.
        for (node, share) in
            self.deposits(axis).filter(|&(node, _)| !self.is_free_on_wall(node, axis))
        {
            for (edge, piece) in self.pieces_around(node, axis) {
                let [Some(from), Some(to)] = piece.ends else { continue };
                let grading = if is_along {
                    self.grading(sample, along(edge, axis, piece.middle()))
                } else {
                    1.0
                };
                let at_space_charge = match is_shortened && node == open_node {
                    true => self.space_charge_factor(axis, edge, piece) / (2.0 * spacing),
                    false => 0.0,
                };
                let at_charge = share * grading / (2.0 * spacing);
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
        let beyond = match self.end {
            0 => self.neighbourhood.edge(stepped(self.node, axis, 1), axis).first(),
            _ => self.neighbourhood.edge(stepped(self.node, axis, -1), axis).last(),
        };
        let volume = own + self.volume(0.0, beyond.map_or(0.0, Piece::length)) / 2.0;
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
