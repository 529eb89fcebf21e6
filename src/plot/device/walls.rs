//! The outer faces of a grid: those with a condition, periodic ones, the axis, and those with none.

use std::sync::Arc;

use super::room::Room;
use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::numerics::geometry::{Line, Solids};
use crate::numerics::grid::{Face, Grid, IndexBox, SNAP, Side};
use crate::plot::render::palette::{self, Colour};
use crate::plot::render::{Body, Curve, CurveStyle, Label, LegendEntry, Panel, Swatch};
use crate::plot::sections::Section;
use crate::setup::solids::SolidCache;

/// A box of nodes on a face, which a section shows as a broad line.
pub(super) struct Wall {
    pub face: Face,
    pub nodes: IndexBox,
    pub is_dashed: bool,
    pub colour: Colour,
}

/// The part of a face that some of its nodes stand for: half a cell beyond the outer ones.
fn intervals(grid: &Grid, face: Face, nodes: IndexBox) -> [[f64; 2]; 3] {
    [0, 1, 2].map(|number| {
        let (axis, reach) = (&grid.axes[number], if number == face.axis { 0.0 } else { 0.5 });
        let ends = [nodes.lower[number] as f64 - reach, nodes.upper[number] as f64 - 1.0 + reach];
        ends.map(|index| axis.at(index.clamp(0.0, axis.cells as f64)))
    })
}

impl Wall {
    /// Gives the part of the wall that is in view.
    pub(super) fn add_to(&self, panel: &mut Panel, section: &Section) -> Option<Room> {
        let intervals = intervals(&section.grid, self.face, self.nodes);
        if !section.along.contains(&self.face.axis) || !section.meets(intervals) {
            return None;
        }
        let images = |number: usize| match section.sides.get(number) {
            Some(side) => side.images(intervals[section.along[number]]).collect(),
            None => vec![panel.axes[number].range()],
        };
        let (across, up): (Vec<_>, Vec<_>) = (images(0), images(1));
        let style = if self.is_dashed { CurveStyle::DashedWall } else { CurveStyle::Wall };
        let mut in_view = None;
        for room in across.iter().flat_map(|&across| up.iter().map(move |&up| [across, up])) {
            let points = vec![[room[0][0], room[1][0]], [room[0][1], room[1][1]]];
            panel.curves.push(Curve { name: String::new(), points, style, colour: self.colour });
            in_view = in_view.or(within_view(room, panel));
        }
        in_view
    }
}

fn within_view(room: Room, panel: &Panel) -> Option<Room> {
    let clipped = |axis: usize| {
        let ([from, to], [lower, upper]) = (room[axis], panel.axes[axis].range());
        let slack = SNAP * (upper - lower);
        (to >= lower - slack && from <= upper + slack)
            .then(|| [from, to].map(|it| it.clamp(lower, upper)))
    };
    Some([clipped(0)?, clipped(1)?])
}

/// The nodes of a face as an area, if the section lies in that face.
pub(super) fn face_on(section: &Arc<Section>, face: Face, nodes: IndexBox) -> Option<Body> {
    let intervals = intervals(&section.grid, face, nodes);
    let spans = move |line: &Line| {
        let along = line.direction.iter().position(|&part| part != 0.0).unwrap_or(0);
        let other = 3 - along - face.axis;
        let is_crossed = (intervals[other][0]..=intervals[other][1]).contains(&line.origin[other]);
        is_crossed
            .then(|| intervals[along].map(|end| end - line.origin[along]))
            .into_iter()
            .collect()
    };
    (!section.along.contains(&face.axis)).then(|| section.body_within(intervals, spans))?
}

/// Adds the faces that no block gives a condition.
pub(super) fn add_open_faces(
    panel: &mut Panel,
    section: &Section,
    model: &Model,
    cache: &mut SolidCache,
) -> Result<(), Diagnostic> {
    const GREY: Colour = [150; 3];
    let grid = &model.grid;
    let faces = (0..grid.dimensions).flat_map(|axis| Side::BOTH.map(|side| Face { axis, side }));
    let whole = |face: Face| (face, grid.nodes().face(face));
    let periodic = faces.clone().filter(|face| grid.axes[face.axis].periodic).map(whole).collect();
    let axis = faces.filter(|&face| grid.is_symmetry_axis(face)).map(whole).collect();
    let kinds: [(_, _, Vec<_>); 3] = [
        ("periodic", GREY, periodic),
        ("axis", GREY, axis),
        ("no condition", palette::ALARM, uncovered(section, model, cache)?),
    ];
    for (text, colour, walls) in kinds {
        let add =
            |(face, nodes)| Wall { face, nodes, is_dashed: true, colour }.add_to(panel, section);
        let rooms: Vec<Room> = walls.into_iter().filter_map(add).collect();
        if !rooms.is_empty() {
            panel
                .legend
                .push(LegendEntry { text: text.to_owned(), swatch: Swatch::Dashes(colour) });
        }
        panel.labels.extend(rooms.into_iter().map(|room| Label {
            text: text.to_owned(),
            room,
            is_of_wall: true,
        }));
    }
    Ok(())
}

/// The runs of nodes along the section's walls that have no condition and lie in no conductor.
fn uncovered(
    section: &Section,
    model: &Model,
    cache: &mut SolidCache,
) -> Result<Vec<(Face, IndexBox)>, Diagnostic> {
    let grid = &model.grid;
    let conductors = Solids::new(cache.solids(model.conductor_shapes(), IndexBox::EMPTY)?);
    let nearest = grid.index_at(section.through).map(|index| index.round() as usize);
    let in_section = (0..3).filter(|axis| !section.along.contains(axis));
    let in_section =
        in_section.fold(grid.nodes(), |all, it| all.with_range(it, nearest[it]..nearest[it] + 1));
    let mut runs: Vec<(Face, IndexBox)> = Vec::new();
    for &(face, gap) in model.gaps.iter().filter(|(face, _)| section.along.contains(&face.axis)) {
        let mut continues = false;
        for node in gap.intersection(in_section).indices() {
            let (is_open, upper) =
                (!conductors.contains(grid, grid.position(node)), node.map(|it| it + 1));
            match runs.last_mut() {
                Some((_, run)) if is_open && continues => run.upper = upper,
                _ if is_open => runs.push((face, IndexBox { lower: node, upper })),
                _ => {}
            }
            continues = is_open;
        }
    }
    Ok(runs)
}
