//! Finds the parts of conductors that lie between the lines of a grid.
//!
//! A *part* is an operand of a `union`, an island in a hole, or one of several shells of a mesh. It
//! is *unseen* if no grid line touches what the solid keeps of it, although a probing line finds
//! some of that within the grid and outside all that the grid does see.

use std::array::from_fn;
use std::sync::Arc;

use rayon::prelude::*;

use super::csg::CsgOperation;
use super::cut::meets_a_line;
use super::mesh::Shell;
use super::primitive::PrimitiveSolid;
use super::solid::PartId;
use super::{Bounds, Line, Solid, Solids, Spans};
use crate::numerics::grid::{Grid, IndexBox, Point, SNAP};

/// Probing lines pass through this many points along each side of a part's bounds,
const LATTICE: usize = 3;
/// and through at most this many of its primitives' landmarks.
const MOST_LANDMARKS: usize = 64;
/// A part that sticks out by less than this fraction of its size is buried, but for rounding.
const LEAST_EXPOSED: f64 = 1e-3;

/// For each solid, a point in each of its unseen parts.
pub(crate) fn unseen_parts(solids: &[Arc<Solid>], grid: &Grid) -> Vec<Vec<Point>> {
    let untouched: Vec<_> = solids.par_iter().map(|solid| untouched_parts(solid, grid)).collect();
    let sorted_ids = |parts: &Vec<Part>| {
        let mut ids: Vec<_> = parts.iter().map(|part| part.id).collect();
        ids.sort_unstable();
        ids
    };
    let omitted = untouched.iter().map(sorted_ids).collect();
    let seen = Seen { solids, index: Solids::new(solids.to_vec()), omitted };
    let exposed = |parts: &Vec<Part>| {
        parts.par_iter().filter_map(|part| part.exposed_point(grid, &seen)).collect()
    };
    untouched.iter().map(exposed).collect()
}

/// Those that are not within another such part.
fn untouched_parts<'a>(solid: &'a Solid, grid: &Grid) -> Vec<Part<'a>> {
    let parts = parts_of(solid);
    let is_touched = |part: &Part| {
        meets_a_line(grid, part.bounds.nodes_near(grid), |line| part.closed_spans(line))
    };
    let touched: Vec<bool> = parts.par_iter().map(is_touched).collect();
    let is_outermost = |part: &Part| part.within.is_none_or(|outer| touched[outer]);
    let untouched = parts.into_iter().zip(&touched).filter(|(_, touched)| !**touched);
    untouched.map(|(part, _)| part).filter(is_outermost).collect()
}

struct Part<'a> {
    solid: &'a Solid,
    id: PartId,
    bounds: Bounds,
    /// In the mesh's own coordinates.
    shell: Option<Shell>,
    /// Whether the operations around it may take some of it away.
    is_clipped: bool,
    /// The place in the list of the nearest part around it.
    within: Option<usize>,
}

/// A node of the tree, with what the operations around it make of it.
#[derive(Clone, Copy, Default)]
struct Visit {
    node: usize,
    is_part: bool,
    is_subtracted: bool,
    is_clipped: bool,
    within: Option<usize>,
}

fn parts_of(solid: &Solid) -> Vec<Part<'_>> {
    let mut parts = Vec::new();
    let mut waiting = vec![Visit { node: solid.tree.root(), ..Visit::default() }];
    while let Some(mut visit) = waiting.pop() {
        let (Visit { node, is_subtracted, is_clipped, .. }, nodes) = (visit, &solid.tree.parts);
        let part = |bounds, shell: Option<Shell>, within| {
            let id = PartId { node, shell: shell.as_ref().map(|it| it.number) };
            Part { solid, id, bounds, shell, is_clipped, within }
        };
        let operation = &nodes[node].operation;
        if visit.is_part && !is_subtracted && !matches!(operation, CsgOperation::Union(_)) {
            parts.push(part(nodes[node].bounds, None, visit.within));
            visit.within = Some(parts.len() - 1);
        }
        match operation {
            CsgOperation::Union(operands) => {
                waiting.extend(operands.items().iter().map(|&node| Visit {
                    node,
                    is_part: true,
                    ..visit
                }))
            }
            CsgOperation::Intersection(operands) => {
                waiting.extend(operands.iter().map(|&node| Visit {
                    node,
                    is_part: false,
                    is_clipped: true,
                    ..visit
                }))
            }
            &CsgOperation::Complement(node) => {
                let is_subtracted = !is_subtracted;
                waiting.push(Visit {
                    node,
                    is_part: true,
                    is_subtracted,
                    is_clipped: true,
                    ..visit
                });
            }
            CsgOperation::PrimitiveSolid {
                primitive: PrimitiveSolid::Mesh(mesh),
                motion,
                margin,
            } if !is_subtracted => {
                for shell in Some(mesh.bodies()).filter(|all| all.len() > 1).unwrap_or_default() {
                    let bounds = motion.bounds_to_grid(shell.bounds).grown(4.0 * margin);
                    parts.push(part(bounds, Some(shell), visit.within));
                }
            }
            CsgOperation::PrimitiveSolid { .. } => {}
        }
    }
    parts
}

impl Part<'_> {
    /// Where the line is in this part and in the solid too.
    fn closed_spans(&self, line: &Line) -> Spans {
        self.solid.closed(line, |line| {
            let own = self.unclipped_spans(line).within(line.range);
            if !self.is_clipped {
                return own;
            }
            own.into_iter().flat_map(|range| self.solid.spans(&Line { range, ..*line })).collect()
        })
    }

    fn unclipped_spans(&self, line: &Line) -> Spans {
        match (&self.shell, &self.solid.tree.parts[self.id.node].operation) {
            (
                Some(shell),
                CsgOperation::PrimitiveSolid {
                    primitive: PrimitiveSolid::Mesh(mesh),
                    motion,
                    margin,
                },
            ) => {
                let line = motion.line_to_local(line);
                mesh.spans_of_shells(&line, *margin, shell.bounds, |it| it == shell.number)
            }
            _ => self.solid.spans_of(self.id.node, &[], line),
        }
    }

    /// A point of it that lies in the grid, and in nothing that the grid sees.
    fn exposed_point(&self, grid: &Grid, seen: &Seen) -> Option<Point> {
        let room = self.bounds_in(grid)?;
        let shape = from_fn(|axis| if axis < grid.dimensions { LATTICE } else { 1 });
        let in_lattice =
            |place: [usize; 3]| room.at(place.map(|it| (it as f64 + 0.5) / LATTICE as f64));
        let landmarks = self
            .landmarks()
            .into_iter()
            .map(|point| from_fn(|axis| point[axis].max(room.lower[axis]).min(room.upper[axis])));
        let lattice = IndexBox::of_shape(shape).indices().map(in_lattice);
        let mut origins = [room.at([0.5; 3])].into_iter().chain(landmarks).chain(lattice);
        origins.find_map(|origin| {
            (0..grid.dimensions).find_map(|axis| {
                let direction = from_fn(|other| f64::from(other == axis));
                let range = [room.lower, room.upper].map(|end| end[axis] - origin[axis]);
                let cell = grid.axes[axis].cell_size_at(origin[axis]);
                self.exposed_on(&Line { origin, direction, range, cell }, seen)
            })
        })
    }

    fn exposed_on(&self, line: &Line, seen: &Seen) -> Option<Point> {
        self.closed_spans(line).into_iter().find_map(|range| {
            let cover = seen.spans(&Line { range, ..*line });
            let rounding = LEAST_EXPOSED * (line.range[1] - line.range[0]);
            let [from, to] = cover.grown(rounding).complement().within(range).into_iter().next()?;
            Some(line.at(from.midpoint(to)))
        })
    }

    /// The share of its bounds that lies in the grid, unless it only abuts a face from outside.
    fn bounds_in(&self, grid: &Grid) -> Option<Bounds> {
        let room = self.bounds.intersection(Bounds::of_nodes(grid, grid.nodes()));
        let length = |bounds: &Bounds, axis: usize| bounds.upper[axis] - bounds.lower[axis];
        let abuts = |axis: usize| {
            let least = SNAP * grid.axes[axis].cell_size_at(room.lower[axis]);
            length(&room, axis) < least && length(&self.bounds, axis) >= least
        };
        (room.overlaps(&room) && !(0..grid.dimensions).any(abuts)).then_some(room)
    }

    fn landmarks(&self) -> Vec<Point> {
        let (mut found, mut waiting) = (Vec::new(), vec![self.id.node]);
        while let Some(node) = waiting.pop().filter(|_| found.len() < MOST_LANDMARKS) {
            match &self.solid.tree.parts[node].operation {
                CsgOperation::PrimitiveSolid { primitive, motion, .. } => {
                    let of_shell = self.shell.as_ref().map(|shell| shell.landmarks.clone());
                    let own = of_shell.unwrap_or_else(|| primitive.landmarks());
                    found.extend(own.into_iter().map(|point| motion.point_to_grid(point)));
                }
                CsgOperation::Union(operands) => waiting.extend(operands.items()),
                CsgOperation::Intersection(operands) => waiting.extend(operands),
                CsgOperation::Complement(_) => {}
            }
        }
        found.truncate(MOST_LANDMARKS);
        found
    }
}

/// The solids without the parts that no grid line touches.
struct Seen<'a> {
    solids: &'a [Arc<Solid>],
    index: Solids,
    omitted: Vec<Vec<PartId>>,
}

impl Seen<'_> {
    fn spans(&self, line: &Line) -> Spans {
        let near = self.index.indices_near(Bounds::around(line.range.map(|t| line.at(t))));
        let spans = |place: usize| {
            let solid = &self.solids[place];
            solid.closed(line, |line| solid.spans_without(&self.omitted[place], line))
        };
        near.into_iter().flat_map(spans).collect()
    }
}
