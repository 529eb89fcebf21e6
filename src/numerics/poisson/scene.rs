//! The solids of a device, and what a line meets among them. Positions here are fractional indices
//! of the grid.
//!
//! This is the exact geometry, with conductors of no thickness. Like the operator, it moves a
//! surface that lies within [`SNAP`] of a node onto that node.

use std::array::from_fn;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::permittivity::Surfaces;
use super::trace::{Filling, Hit, Trace};
use crate::numerics::geometry::vector::{length, subtract, unit};
use crate::numerics::geometry::{Line, Solid, Solids};
use crate::numerics::grid::{Axis, Face, Grid, Point, RADIAL, SNAP, Side};

/// A point this far from a surface is clear of it, whether or not the surface was moved.
pub(super) const CLEARANCE: f64 = 4.0 * SNAP;

/// A line is cast this far past its ends, to see both sides of a surface that lies on one.
const OVERSHOOT: f64 = 4.0 * CLEARANCE;

pub(crate) struct Scene {
    pub(super) grid: Grid,
    /// The dielectrics, and then the conductors.
    solids: Solids,
    dielectrics: usize,
    /// The electrode of each conductor.
    electrodes: Vec<usize>,
    /// Surfaces closer together than this are one. It is well above rounding.
    pub(super) tolerance: f64,
    /// The shapes whose surfaces carry a charge, and the materials whose surfaces do.
    charged_shapes: Option<Solids>,
    charged_materials: Vec<usize>,
    /// The faces about which the potential is even, where no electrode covers them.
    pub(super) mirrors: Vec<Face>,
}

impl Scene {
    /// Where dielectrics overlap, the later wins. Each conductor comes with its electrode.
    pub(crate) fn new(
        grid: &Grid,
        dielectrics: Vec<Arc<Solid>>,
        conductors: Vec<(usize, Arc<Solid>)>,
    ) -> Self {
        let axes = &grid.axes[..grid.dimensions];
        let size = axes.iter().map(|it| it.lower.abs().max(it.upper.abs())).fold(0.0, f64::max);
        let cell = axes.iter().map(Axis::smallest_cell).fold(f64::INFINITY, f64::min);
        let (electrodes, conductors): (_, Vec<_>) = conductors.into_iter().unzip();
        Self {
            grid: grid.clone(),
            dielectrics: dielectrics.len(),
            solids: Solids::new([dielectrics, conductors].concat()),
            electrodes,
            tolerance: (4e-13 * size / cell).clamp(1e-10, SNAP / 4.0),
            charged_shapes: None,
            charged_materials: Vec::new(),
            mirrors: Vec::new(),
        }
    }

    /// Adds the surfaces that carry a charge: those of some shapes, and of the dielectrics with these
    /// indices.
    pub(crate) fn with_charges(self, shapes: Vec<Arc<Solid>>, dielectrics: &[usize]) -> Self {
        Self {
            charged_shapes: (!shapes.is_empty()).then(|| Solids::new(shapes)),
            charged_materials: dielectrics.iter().map(|index| index + 1).collect(),
            ..self
        }
    }

    /// The axis of a cylindrical grid is a mirror too, and a wall around that axis is none.
    pub(crate) fn with_mirrors(self, mut mirrors: Vec<Face>) -> Self {
        let axis = Face { axis: RADIAL, side: Side::Lower };
        mirrors.retain(|face| !self.grid.is_radial(face.axis));
        mirrors.extend(self.grid.is_symmetry_axis(axis).then_some(axis));
        Self { mirrors, ..self }
    }

    pub(crate) fn has_charges(&self) -> bool {
        self.charged_shapes.is_some() || !self.charged_materials.is_empty()
    }

    /// Where a line along `axis` meets charged surfaces outside conductors, ends included.
    pub(super) fn charges_on_line(&self, axis: usize, through: Point, range: [f64; 2]) -> Vec<f64> {
        if !self.has_charges() {
            return Vec::new();
        }
        let tracer = Tracer { finds_charges: true, ..self.tracer() };
        let hits = tracer.trace(axis, self.off_faces(through), range).hits.into_iter();
        hits.filter(|hit| hit.is_charged && hit.touching.conductor.is_none())
            .map(|hit| hit.at)
            .collect()
    }

    /// A tracer of the solids alone.
    pub(super) fn tracer(&self) -> Tracer<'_> {
        Tracer {
            scene: self,
            shape: None,
            steps: None,
            finds_charges: false,
            wall: None,
            snap: SNAP,
        }
    }

    /// A tracer that also finds the steps in the permittivities' formulas, and the charged surfaces.
    pub(super) fn tracer_with_steps<'a>(&'a self, surfaces: Surfaces<'a>) -> Tracer<'a> {
        let has_steps = (0..=self.dielectrics).any(|it| surfaces.values.has_steps(it));
        Tracer { steps: has_steps.then_some(surfaces), finds_charges: true, ..self.tracer() }
    }

    /// The same point within the grid, if it lies beyond a periodic face.
    pub(super) fn wrapped(&self, index: Point) -> Point {
        from_fn(|axis| match &self.grid.axes[axis] {
            extent if extent.periodic => index[axis].rem_euclid(extent.cells as f64),
            _ => index[axis],
        })
    }

    /// The same point within the grid, if it is an image in a mirror.
    pub(super) fn unmirrored(&self, index: Point) -> Point {
        from_fn(|axis| match (&self.grid.axes[axis], index[axis]) {
            (extent, at) if extent.periodic => at,
            (extent, at) => at.abs().min(2.0 * extent.cells as f64 - at),
        })
    }

    /// Moves a point on an outer face just inside, since a shape that ends at the face may or may
    /// not contain it.
    pub(super) fn off_faces(&self, index: Point) -> Point {
        from_fn(|axis| match self.grid.axes[axis].cells {
            0 => 0.0,
            cells => index[axis].clamp(CLEARANCE, cells as f64 - CLEARANCE),
        })
    }

    pub(super) fn filling_at(&self, index: Point) -> Filling {
        let index = self.wrapped(index);
        self.tracer().trace(0, index, [index[0]; 2]).filling_at(index[0])
    }

    pub(super) fn material_at(&self, index: Point) -> usize {
        if self.dielectrics == 0 { 0 } else { self.filling_at(index).material }
    }

    /// Whether no surface lies between two points. The second may lie on one.
    pub(super) fn is_clear(&self, from: Point, to: Point) -> bool {
        let origin = self.grid.at(from);
        let vector = subtract(self.grid.at(to), origin);
        let reach = 0.999 * length(vector);
        if reach == 0.0 {
            return true;
        }
        let line = Line { origin, direction: unit(vector), range: [0.0, reach], cell: reach };
        let is_whole = |[start, end]: [f64; 2]| start <= 0.0 && end >= reach;
        let mut charged = self.charged_shapes.iter().flat_map(|shapes| shapes.spans(&line));
        self.solids
            .spans(&line)
            .iter()
            .all(|&(solid, span)| solid < self.dielectrics && is_whole(span))
            && charged.all(|(_, span)| is_whole(span))
    }
}

/// What a span of a line lies in.
#[derive(Clone, Copy)]
enum Layer {
    Dielectric(usize),
    Conductor(usize),
    Shape,
    Step,
    Charge,
}

impl Layer {
    fn paint(self, filling: &mut Filling) {
        match self {
            Self::Dielectric(material) => filling.material = filling.material.max(material),
            Self::Conductor(electrode) => filling.conductor = Some(electrode),
            Self::Shape => filling.in_shape = true,
            Self::Step | Self::Charge => {}
        }
    }
}

type Layers = SmallVec<[(Layer, [f64; 2]); 4]>;

/// Casts lines along the grid's axes.
#[derive(Clone, Copy)]
pub(super) struct Tracer<'a> {
    pub scene: &'a Scene,
    /// One more solid, which is no part of the device.
    pub shape: Option<&'a Solid>,
    steps: Option<Surfaces<'a>>,
    finds_charges: bool,
    /// For lines that run just inside a wall: the conductors that lie on the wall count too.
    pub wall: Option<Face>,
    /// A surface within this of a node is moved onto it.
    snap: f64,
}

impl Tracer<'_> {
    /// A tracer that leaves surfaces where they are, to measure their slopes.
    pub(super) fn unsnapped(self) -> Self {
        Self { snap: 0.0, ..self }
    }

    pub(super) fn trace(&self, axis: usize, through: Point, range: [f64; 2]) -> Trace {
        let tolerance = self.scene.tolerance;
        let layers = self.layers(axis, through, [range[0] - OVERSHOOT, range[1] + OVERSHOOT]);
        let mut ends: SmallVec<[f64; 8]> = layers.iter().flat_map(|(_, span)| *span).collect();
        ends.retain(|end| (range[0] - tolerance..=range[1] + tolerance).contains(end));
        ends.sort_unstable_by(f64::total_cmp);
        let places = ends.chunk_by(|one, next| next - one <= tolerance);
        let places: SmallVec<[[f64; 2]; 4]> = places.map(|it| [it[0], it[it.len() - 1]]).collect();

        let hit = |&[first, last]: &[f64; 2]| Hit { at: first.midpoint(last), ..Hit::default() };
        let mut hits: SmallVec<[Hit; 2]> = places.iter().map(hit).collect();
        let mut fillings: SmallVec<[Filling; 4]> = smallvec![Filling::default(); hits.len() + 1];
        for &(layer, [start, end]) in &layers {
            if end < range[0] - tolerance || start > range[1] + tolerance {
                continue;
            }
            let first = places.partition_point(|place| place[1] < start);
            let last = places.partition_point(|place| place[0] <= end);
            for hit in &mut hits[first..last] {
                layer.paint(&mut hit.touching);
                hit.is_step |= matches!(layer, Layer::Step);
                hit.is_charged |= matches!(layer, Layer::Charge);
            }
            let from = first + usize::from(start >= range[0] - tolerance);
            let to = last + usize::from(end > range[1] + tolerance);
            fillings[from..to].iter_mut().for_each(|filling| layer.paint(filling));
        }
        self.finish(axis, range, hits, &fillings)
    }

    /// Gives each hit its two sides, and drops those at which nothing changes.
    fn finish(
        &self,
        axis: usize,
        range: [f64; 2],
        mut hits: SmallVec<[Hit; 2]>,
        fillings: &[Filling],
    ) -> Trace {
        let extent = &self.scene.grid.axes[axis];
        for (hit, sides) in hits.iter_mut().zip(fillings.windows(2)) {
            // A solid that only ends at a wall has no surface there.
            hit.sides = match hit.at {
                at if !extent.periodic && at <= 0.0 => [sides[1]; 2],
                at if !extent.periodic && at >= extent.cells as f64 => [sides[0]; 2],
                _ => [sides[0], sides[1]],
            };
            let materials = hit.sides.map(|side| side.material);
            hit.is_charged |= materials[0] != materials[1]
                && materials.iter().any(|it| self.scene.charged_materials.contains(it));
        }
        let before = hits.first().map_or(fillings[0], |hit| hit.sides[0]);
        hits.retain(|hit| hit.is_step || hit.is_charged || hit.sides != [hit.touching; 2]);
        Trace { range, before, hits }
    }

    /// The spans of a line, with what lies across a periodic face joined on.
    fn layers(&self, axis: usize, through: Point, range: [f64; 2]) -> Layers {
        let extent = &self.scene.grid.axes[axis];
        let period = extent.cells as f64;
        let shifts = [0.0, period, -period].into_iter().take(if extent.periodic { 3 } else { 1 });
        let mut layers = Layers::new();
        for shift in shifts {
            let range = range.map(|end| end + shift);
            if range[1] < 0.0 || range[0] > period {
                continue;
            }
            let range = [range[0].max(-OVERSHOOT), range[1].min(period + OVERSHOOT)];
            self.visit_spans(axis, through, range, |layer, span| {
                let [start, end] = span
                    .map(|at| if (at - at.round()).abs() <= self.snap { at.round() } else { at });
                if end >= 0.0 && start <= period {
                    layers.push((layer, [start.max(0.0) - shift, end.min(period) - shift]));
                }
            });
        }
        layers
    }

    fn visit_spans(
        &self,
        axis: usize,
        mut through: Point,
        range: [f64; 2],
        mut visit: impl FnMut(Layer, [f64; 2]),
    ) {
        let Scene { grid, solids, dielectrics, electrodes, .. } = self.scene;
        let (line, extent) = (Line::on_grid(grid, axis, through, range), &grid.axes[axis]);
        let in_cells = |span: [f64; 2]| span.map(|t| Line::index_at(extent, t));
        let layer = |solid: usize| match solid.checked_sub(*dielectrics) {
            Some(conductor) => Layer::Conductor(electrodes[conductor]),
            None => Layer::Dielectric(solid + 1),
        };
        for (solid, span) in solids.spans(&line) {
            visit(layer(solid), in_cells(span));
        }
        for span in self.shape.iter().flat_map(|shape| shape.spans(&line)) {
            visit(Layer::Shape, in_cells(span));
        }
        for jump in self.steps.iter().flat_map(|steps| steps.jumps(axis, through, range)) {
            visit(Layer::Step, [jump.at; 2]);
        }
        let charged = self.scene.charged_shapes.iter().filter(|_| self.finds_charges);
        for ends in charged.flat_map(|shapes| shapes.spans(&line)).map(|(_, span)| in_cells(span)) {
            // Of what ends at a wall, only a sheet has a surface there.
            let is_sheet = ends[1] - ends[0] <= SNAP;
            let is_within =
                |at: &f64| extent.periodic || (SNAP..extent.cells as f64 - SNAP).contains(at);
            ends.iter()
                .filter(|at| is_sheet || is_within(at))
                .for_each(|&at| visit(Layer::Charge, [at; 2]));
        }
        if let Some(wall) = self.wall.filter(|wall| wall.axis != axis) {
            let upper = grid.axes[wall.axis].cells as f64;
            through[wall.axis] = if wall.side == Side::Lower { 0.0 } else { upper };
            let on_wall = solids.spans(&Line::on_grid(grid, axis, through, range));
            for (solid, span) in on_wall.into_iter().filter(|(solid, _)| solid >= dielectrics) {
                visit(layer(solid), in_cells(span));
            }
        }
    }
}

/// A point with one coordinate changed.
pub(super) fn moved(mut index: Point, axis: usize, to: f64) -> Point {
    index[axis] = to;
    index
}

/// The size of a cell, which may lie beyond an end of its axis. A periodic axis repeats, and
/// another goes on with cells like its end cells.
pub(super) fn cell_size(extent: &Axis, cell: isize) -> f64 {
    let cell = if extent.periodic { cell.rem_euclid(extent.cells as isize) } else { cell.max(0) };
    extent.cell_size(cell as usize)
}

/// The signed distance in metres from one fractional index to another nearby. It is summed over the
/// cells between them, so that large coordinates cost no precision.
pub(super) fn distance(extent: &Axis, from: f64, to: f64) -> f64 {
    if let Some(size) = extent.uniform_cell_size() {
        return (to - from) * size;
    }
    let (lower, upper) = (from.min(to), from.max(to));
    let within = |cell: isize| upper.min(cell as f64 + 1.0) - lower.max(cell as f64);
    let cells = lower.floor() as isize..upper.ceil() as isize;
    cells.map(|cell| within(cell) * cell_size(extent, cell)).sum::<f64>().copysign(to - from)
}
