//! Which nodes of a grid belong to a conductor, and where its surface cuts the edges.

use rayon::prelude::*;

use super::bvh::Bvh;
use super::{Line, Solid, Spans};
use crate::numerics::grid::{Array, Axis, Face, Grid, Index, IndexBox, SNAP, Side};

/// Where a conductor meets an edge that is not wholly inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EdgeIntersection {
    /// The edge's lower node.
    pub node: Index,
    pub axis: usize,
    /// The fraction of the edge before the first contact: 0 if the lower node is inside.
    pub first: f64,
    /// The fraction of the edge before the last contact: 1 if the upper node is inside.
    pub last: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Cuts {
    /// The nodes that are inside, or within [`SNAP`] of a cell of it along an edge.
    pub inside: Array<bool>,
    /// No edge is listed that has both ends inside, or that meets the conductor only at an end.
    pub edges: Vec<EdgeIntersection>,
    /// For each solid, whether it touches a node or an edge of the box.
    pub touched: Vec<bool>,
}

/// Intersects a box of nodes with the union of some solids. The result at a node or an edge does
/// not depend on the box.
pub(crate) fn cut(solids: &[&Solid], grid: &Grid, nodes: IndexBox) -> Cuts {
    let mut inside = Array::filled(nodes, false);
    let mut edges = Vec::new();
    let tree = Bvh::new(solids.to_vec(), |solid| solid.closed_bounds());
    for axis in (0..grid.dimensions).filter(|_| !nodes.is_empty()) {
        let lines: Vec<(Index, Spans)> = line_starts(nodes, axis)
            .map(|start| {
                let (line, mut spans) = (GridLine::new(grid, nodes, axis, start), Vec::new());
                tree.visit_near(&line.line, 0.0, |solid| {
                    spans.extend(line.contacts(|line| solid.closed_spans(line)));
                });
                (start, spans.into_iter().collect::<Spans>())
            })
            .filter(|(_, spans)| !spans.is_empty())
            .collect();
        for (start, spans) in lines {
            for span in spans {
                mark_nodes(&mut inside, axis, start, span);
                add_edges(&mut edges, axis, start, span);
            }
        }
    }
    // A node may have been marked as inside from a line along another axis.
    edges.retain_mut(|edge| {
        let mut upper = edge.node;
        upper[edge.axis] += 1;
        if inside[edge.node] {
            edge.first = 0.0;
        }
        if inside[upper] {
            edge.last = 1.0;
        }
        edge.first > 0.0 || edge.last < 1.0
    });
    let touched = match solids {
        [_] => vec![!edges.is_empty() || inside.values.contains(&true)],
        _ => solids.iter().map(|solid| touches(solid, grid, nodes)).collect(),
    };
    Cuts { inside, edges, touched }
}

/// Whether the solid touches a node or an edge of the box.
pub(crate) fn touches(solid: &Solid, grid: &Grid, nodes: IndexBox) -> bool {
    let nodes = nodes.intersection(solid.bounds().nodes_near(grid));
    meets_a_line(grid, nodes, |line| solid.closed_spans(line))
}

/// Whether any line of the grid has `spans` within the box.
pub(super) fn meets_a_line(
    grid: &Grid,
    nodes: IndexBox,
    spans: impl Fn(&Line) -> Spans + Sync,
) -> bool {
    let meets = |axis, start| !GridLine::new(grid, nodes, axis, start).contacts(&spans).is_empty();
    let middle = std::array::from_fn(|axis| nodes.lower[axis].midpoint(nodes.upper[axis]));
    // The lines through the middle meet most shapes.
    !nodes.is_empty()
        && ((0..grid.dimensions).any(|axis| meets(axis, middle))
            || (0..grid.dimensions).any(|axis| line_starts(nodes, axis).any(|it| meets(axis, it))))
}

fn line_starts(nodes: IndexBox, axis: usize) -> impl ParallelIterator<Item = Index> {
    let face = nodes.face(Face { axis, side: Side::Lower });
    (0..face.len()).into_par_iter().map(move |offset| face.index(offset))
}

/// The part of a line of the grid that crosses a box of nodes.
struct GridLine<'a> {
    line: Line,
    axis: &'a Axis,
    /// The indices of its first and last node.
    ends: [f64; 2],
}

impl<'a> GridLine<'a> {
    fn new(grid: &'a Grid, nodes: IndexBox, axis: usize, start: Index) -> Self {
        let ends = [nodes.lower[axis] as f64, (nodes.upper[axis] - 1) as f64];
        let range = [ends[0] - 2.0 * SNAP, ends[1] + 2.0 * SNAP];
        let line = Line::on_grid(grid, axis, start.map(|index| index as f64), range);
        Self { line, axis: &grid.axes[axis], ends }
    }

    /// Its `spans`, as fractional indices snapped to the nodes.
    fn contacts(&self, spans: impl Fn(&Line) -> Spans) -> Spans {
        let Self { line, axis, ends: [lowest, highest] } = *self;
        let snapped = |t: f64| {
            let index = Line::index_at(axis, t);
            if (index - index.round()).abs() <= SNAP { index.round() } else { index }
        };
        let spans = spans(&line).into_iter();
        spans.map(|[from, to]| [snapped(from).max(lowest), snapped(to).min(highest)]).collect()
    }
}

fn mark_nodes(inside: &mut Array<bool>, axis: usize, mut node: Index, [from, to]: [f64; 2]) {
    let held = from.ceil() as usize..to.floor() as usize + 1;
    node[axis] = held.start;
    let (offset, stride) = (inside.region.offset(node), inside.region.strides()[axis]);
    for along in 0..held.len() {
        inside.values[offset + along * stride] = true;
    }
}

/// Adds the edges in which a span ends, or widens the contact on one that is there already.
fn add_edges(
    edges: &mut Vec<EdgeIntersection>,
    axis: usize,
    mut node: Index,
    [from, to]: [f64; 2],
) {
    for end in [from, to].into_iter().filter(|end| end.fract() != 0.0) {
        let lower = end.floor();
        node[axis] = lower as usize;
        let (first, last) = ((from - lower).max(0.0), (to - lower).min(1.0));
        match edges.last_mut() {
            Some(edge) if (edge.node, edge.axis) == (node, axis) => edge.last = last,
            _ => edges.push(EdgeIntersection { node, axis, first, last }),
        }
    }
}
