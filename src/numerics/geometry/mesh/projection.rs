//! Watertight intersection of a line with triangles, by an exact orientation test in the plane
//! across the line.

use robust::{Coord, orient2d};

use super::facet::{Facet, Triangle};
use crate::numerics::geometry::Line;
use crate::numerics::geometry::spans::LineSpan;
use crate::numerics::geometry::vector::{longest_axis, subtract};
use crate::numerics::grid::Point;

/// A shear that projects space along a line, so that the line becomes a point. A corner projects to
/// the same place for every triangle that shares it, so no line slips between two triangles or
/// crosses both.
pub(super) struct LineProjection {
    origin: Point,
    /// The two axes across the line, then the one most nearly along it.
    axes: [usize; 3],
    /// The change in each of those coordinates for a unit along the line.
    direction: Point,
    /// The projection of the line.
    projected_line: Coord<f64>,
}

impl LineProjection {
    /// The projection along `line`, for a copy of it that is shifted by `[x, y]`.
    pub(super) fn along(line: &Line, [x, y]: [f64; 2]) -> Self {
        let depth = longest_axis(line.direction);
        let axes = [(depth + 1) % 3, (depth + 2) % 3, depth];
        let direction = axes.map(|axis| line.direction[axis]);
        Self { origin: line.origin, axes, direction, projected_line: Coord { x, y } }
    }

    /// Where the line is inside each part, given all the facets that it may cross. Each span comes
    /// with a facet of its part, and they are in the order of the shells.
    ///
    /// Inside is where the winding number is not 0, or is odd if the part's triangles face both ways.
    pub(super) fn part_spans<'a>(&self, facets: &[&'a Facet]) -> Vec<(&'a Facet, LineSpan)> {
        let crossing = |&facet: &&'a Facet| Some((facet, self.crossing(&facet.corners)?));
        let mut crossings: Vec<_> = facets.iter().filter_map(crossing).collect();
        let part = |facet: &Facet| (facet.shell, facet.part.number);
        crossings.sort_unstable_by(|(a, (s, _)), (b, (t, _))| {
            part(a).cmp(&part(b)).then(s.total_cmp(t))
        });
        let (mut spans, mut start, mut winding) = (Vec::new(), 0.0, 0);
        for (facet, (t, side)) in crossings {
            if winding == 0 {
                start = t;
            }
            winding =
                if facet.turn == 0 { winding ^ 1 } else { winding + i32::from(facet.turn * side) };
            if winding == 0 {
                spans.push((facet, [start, t]));
            }
        }
        spans
    }

    /// Where the line is inside each shell: in more of its bodies than of its cavities.
    pub(super) fn spans(&self, facets: &[&Facet]) -> Vec<(usize, LineSpan)> {
        let mut spans = Vec::new();
        for own in self.part_spans(facets).chunk_by(|a, b| a.0.shell == b.0.shell) {
            let shell = own[0].0.shell;
            if own.iter().any(|(facet, _)| facet.part.is_cavity) {
                spans.extend(without_cavities(own).into_iter().map(|span| (shell, span)));
            } else {
                spans.extend(own.iter().map(|&(_, span)| (shell, span)));
            }
        }
        spans
    }

    /// A point's projection, and its distance along the line.
    fn project(&self, point: Point) -> (Coord<f64>, f64) {
        let relative = subtract(point, self.origin);
        let t = relative[self.axes[2]] / self.direction[2];
        let across = |side: usize| relative[self.axes[side]] - t * self.direction[side];
        (Coord { x: across(0), y: across(1) }, t)
    }

    /// How far along the line it crosses the triangle, and from which side: 1 or -1.
    fn crossing(&self, triangle: &Triangle) -> Option<(f64, i8)> {
        let corners = triangle.map(|corner| self.project(corner));
        let (mut sum, mut total, mut signs) = (0.0, 0.0, 0.0_f64);
        for corner in 0..3 {
            let (from, to) = (corners[(corner + 1) % 3].0, corners[(corner + 2) % 3].0);
            let area = orient2d(from, to, self.projected_line);
            // Break the tie for a line exactly on an edge, as if it were shifted a little along x
            // and much less along y.
            let side =
                [area, from.y - to.y, to.x - from.x].into_iter().find(|&side| side != 0.0)?;
            signs += side.signum();
            sum += area * corners[corner].1;
            total += area;
        }
        (signs.abs() == 3.0).then(|| (sum / total, signs.signum() as i8))
    }
}

fn without_cavities(parts: &[(&Facet, LineSpan)]) -> Vec<LineSpan> {
    let changes = |&(facet, [from, to]): &(&Facet, LineSpan)| {
        [(from, facet.part.weight()), (to, -facet.part.weight())]
    };
    let mut changes: Vec<_> = parts.iter().flat_map(changes).collect();
    // At one place the gains come first, which keeps a wall of no thickness.
    changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut spans, mut start, mut count) = (Vec::new(), 0.0, 0);
    for (t, change) in changes {
        match (count, change) {
            (0, 1) => start = t,
            (1, -1) => spans.push([start, t]),
            _ => {}
        }
        count += change;
    }
    spans
}
