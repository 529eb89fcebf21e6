//! Where a picture's plane or line cuts a deck's conductors and dielectrics.

use std::sync::Arc;

use super::cut::Cut;
use super::render::{Body, palette};
use super::side::Side;
use super::units;
use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::model::{ConditionKind, Model, Patch};
use crate::numerics::geometry::{Line, Solid};
use crate::numerics::grid::{Grid, IndexBox, Point, SNAP};
use crate::setup::solids::SolidCache;
use crate::study::events::{Event, Watcher};

pub(super) const ENDLESS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A plane or a line of a grid, as a picture shows it.
pub(super) struct Section {
    pub grid: Grid,
    /// The grid's axes that go across and, for a plane, up.
    pub along: Vec<usize>,
    pub sides: Vec<Side>,
    pub through: Point,
}

impl Section {
    /// The cut must run along axes of the grid.
    pub(super) fn new(grid: &Grid, cut: &Cut, sides: &[Side]) -> Arc<Self> {
        let mut through = [0.0; 3];
        through[..grid.dimensions].copy_from_slice(&cut.through[..grid.dimensions]);
        Arc::new(Self {
            grid: grid.clone(),
            along: cut.along.clone(),
            sides: sides.into(),
            through,
        })
    }

    /// Whether the section passes through an interval of each axis that it does not run along.
    pub(super) fn meets(&self, intervals: [[f64; 2]; 3]) -> bool {
        (0..self.grid.dimensions).filter(|axis| !self.along.contains(axis)).all(|axis| {
            let slack = SNAP * self.grid.axes[axis].cell_size_at(self.through[axis]);
            (intervals[axis][0] - slack..=intervals[axis][1] + slack).contains(&self.through[axis])
        })
    }

    /// A body with no colours yet; `None` if its bounds miss the section. Along a line it is a band
    /// of the panel's whole height.
    pub(super) fn body(self: &Arc<Self>, solid: Arc<Solid>) -> Option<Body> {
        let bounds = solid.bounds();
        let intervals = [0, 1, 2].map(|axis| [bounds.lower[axis], bounds.upper[axis]]);
        let spans = move |line: &Line| solid.spans(line).into_iter().collect();
        self.body_within(intervals, spans)
    }

    /// `spans` says where a line along one of the grid's axes is inside the body.
    pub(super) fn body_within(
        self: &Arc<Self>,
        intervals: [[f64; 2]; 3],
        spans: impl Fn(&Line) -> Vec<[f64; 2]> + 'static,
    ) -> Option<Body> {
        let mut bounds = [ENDLESS; 2];
        for (number, (side, &axis)) in self.sides.iter().zip(&self.along).enumerate() {
            let ([from, to], whole) = (intervals[axis], &self.grid.axes[axis]);
            let inside = [from.max(whole.lower), to.min(whole.upper)];
            (inside[0] <= inside[1]).then_some(())?;
            bounds[number] = units::extent(side.images(inside).flatten());
        }
        let section = self.clone();
        let chords = Box::new(move |number: usize, position: f64| {
            let Some(line) = section.line(number, position) else { return Vec::new() };
            let chord = |span: [f64; 2]| span.map(|t| line.at(t)[section.along[number]]);
            let chords = spans(&line).into_iter().map(chord);
            chords.flat_map(|chord| section.sides[number].images(chord)).collect()
        });
        self.meets(intervals).then_some(Body {
            bounds,
            chords,
            is_conductor: false,
            fill: None,
            outline: None,
        })
    }

    /// The line of the grid that is shown along one side, at `position` on the other.
    fn line(&self, number: usize, position: f64) -> Option<Line> {
        let (axis, mut through) = (*self.along.get(number)?, self.through);
        if let Some(other) = self.sides.get(1 - number) {
            through[self.along[1 - number]] = other.source(position)?;
        }
        let cells = self.grid.axes[axis].cells as f64;
        let line = Line::on_grid(&self.grid, axis, self.grid.index_at(through), [0.0, cells]);
        let is_within = |axis: usize| {
            let cells = self.grid.axes[axis].cells as f64;
            (-SNAP..=cells + SNAP).contains(&self.grid.index_at(line.origin)[axis])
        };
        (0..3).all(is_within).then_some(line)
    }

    /// Dielectrics and grey conductors, to go with a field.
    pub(super) fn plain_bodies(
        self: &Arc<Self>,
        model: &Model,
        graph: &Graph,
    ) -> Result<Vec<Body>, Diagnostic> {
        let mut cache = SolidCache::new(model, graph);
        // No nodes are checked, since a region with no value at one is for a run to refuse.
        let conductors = cache.solids(model.conductor_shapes(), IndexBox::EMPTY)?;
        let dielectrics = cache.solids(model.dielectric_shapes(), IndexBox::EMPTY)?;
        let bodies = |solids: Vec<Arc<Solid>>, is_conductor, fill, outline| {
            let bodies = solids.into_iter().filter_map(|solid| self.body(solid));
            bodies.map(move |body| Body { is_conductor, fill, outline, ..body })
        };
        let metal = Some(palette::METAL);
        let (dielectrics, conductors) = if self.sides.len() == 1 {
            // Behind curves, strong outlines would be taken for a part of them.
            let tint = palette::mixed(palette::pale(0), palette::WHITE, 0.5);
            (bodies(dielectrics, false, Some(tint), metal), bodies(conductors, true, metal, metal))
        } else {
            (
                bodies(dielectrics, false, None, None),
                bodies(conductors, true, metal, Some(palette::INK)),
            )
        };
        Ok(dielectrics.chain(conductors).collect())
    }

    /// Only an insulating wall is a plane of symmetry of the potential.
    pub(super) fn warn_of_false_mirrors(&self, model: &Model, watcher: &mut Watcher) {
        for (side, &axis) in self.sides.iter().zip(&self.along) {
            let Some(plane) = side.mirror else { continue };
            let mut on_plane = model.patches.iter().filter(|patch| {
                patch.face.axis == axis && self.grid.position(patch.nodes.lower)[axis] == plane
            });
            let instead = |patch: &Patch| match model.conditions[patch.condition].kind {
                ConditionKind::Neumann(_) | ConditionKind::Symmetry => None,
                ConditionKind::Open => Some((patch.face, "open")),
                _ => Some((patch.face, "an electrode")),
            };
            if let Some((face, what)) = on_plane.find_map(instead) {
                let face = self.grid.face_name(face);
                watcher.tell(Event::Note(&format!(
                    "warning: `{face}` is {what}, not a plane of symmetry, so the mirror image \
                     is no part of the solution"
                )));
            }
        }
    }
}
