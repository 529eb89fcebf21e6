//! Open surfaces, which have no inside. A line meets one wherever it comes within a margin of a
//! triangle, so it may cross the sheet or run along it, and cannot slip between two triangles.

use std::array::from_fn;

use rustc_hash::FxHashSet;

use super::facet::{Facet, Part, Triangle};
use super::repair::{IndexedMesh, WELD_TOLERANCE};
use super::shells;
use crate::numerics::geometry::spans::{EVERYWHERE, LineSpan, between, overlap};
use crate::numerics::geometry::vector::{
    across, cross, dot, length, longest_axis, perpendicular, subtract, unit,
};
use crate::numerics::geometry::{Bounds, Line};
use crate::numerics::grid::Point;

/// Rounding moves a point by less than this fraction of its largest coordinate.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The triangles that have an area, once each, and others that cover the cracks between them.
pub(super) fn stitched(triangles: &[Triangle]) -> Vec<Facet> {
    let with_area: Vec<Triangle> = triangles.iter().copied().filter(has_area).collect();
    let mut surface = IndexedMesh::new(&with_area);
    let mut seen = FxHashSet::default();
    surface.triangles.retain_mut(|triangle| {
        triangle.sort_unstable();
        seen.insert(*triangle)
    });
    let written = surface.triangles.clone();
    for repair in [IndexedMesh::weld, IndexedMesh::fill_t_junctions] {
        let open = surface.open_edges();
        repair(&mut surface, &open);
    }
    // Every triangle also stays as it was written, since welding would shrink a very narrow strip.
    let shells = shells::connect(surface.corners.len(), &surface.triangles);
    let unwelded = written.iter().zip(&surface.triangles).filter(|(before, now)| before != now);
    let all = surface.triangles.iter().map(|it| (it, it)).chain(unwelded);
    let facet = |(triangle, welded): (&[usize; 3], &[usize; 3])| Facet {
        corners: triangle.map(|corner| surface.corners[corner]),
        shell: shells[welded[0]],
        part: Part::default(),
        turn: 0,
    };
    let mut facets: Vec<Facet> = all.map(facet).collect();
    facets.sort_by_key(|facet| facet.shell);
    facets.chunk_by_mut(|a, b| a.shell == b.shell).for_each(flatten);
    facets
}

fn has_area(&[a, b, c]: &Triangle) -> bool {
    let sides = [subtract(b, a), subtract(c, a)];
    let longer = length(sides[0]).max(length(sides[1]));
    length(cross(sides[0], sides[1])) > ROUNDING * largest(&[a, b, c]) * longer
}

fn largest(points: &[Point]) -> f64 {
    points.as_flattened().iter().fold(0.0, |most, at| at.abs().max(most))
}

/// Makes a shell flat if it lies across an axis but for rounding. Otherwise one that was drawn on a
/// wall would lie partly outside the grid.
fn flatten(shell: &mut [Facet]) {
    let Bounds { lower, upper } = Bounds::around(shell.iter().flat_map(|facet| facet.corners));
    let sides = subtract(upper, lower);
    for axis in (0..3).filter(|&axis| sides[axis] > 0.0) {
        let others = [1, 2].map(|step| sides[(axis + step) % 3]);
        let size = sides[longest_axis(sides)].max(upper[axis].abs());
        if sides[axis] <= (WELD_TOLERANCE * size).min(1e-3 * others[0].min(others[1])) {
            let level = roundest(lower[axis], upper[axis]);
            shell.iter_mut().flat_map(|facet| &mut facet.corners).for_each(|it| it[axis] = level);
        }
    }
}

/// The number with the fewest digits from `low` to `high`.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    [0.0].into_iter().chain(rounded).find(|it| (low..=high).contains(it)).unwrap_or(middle)
}

/// Where the line is within about `margin` of a triangle.
pub(super) fn contact(triangle: &Triangle, line: &Line, margin: f64) -> LineSpan {
    let margin = margin.max(ROUNDING * largest(triangle).max(largest(&[line.origin])));
    let Frame { origin, axes, base, apex: [foot, height] } = Frame::of(triangle);
    let [start, slope] =
        [subtract(line.origin, origin), line.direction].map(|it| axes.map(|axis| dot(axis, it)));
    let in_box = [base, height, 0.0]
        .into_iter()
        .enumerate()
        .map(|(axis, length)| between(start[axis], slope[axis], [-margin, length + margin]));
    // The two sides that lead to the apex, each by its corner on the base and its outward normal.
    let sides = [(0.0, [-height, foot]), (base, [height, base - foot])];
    let within_sides = sides.into_iter().map(|(corner, [x, y])| {
        let limits = [f64::NEG_INFINITY, margin * x.hypot(y)];
        between((start[0] - corner) * x + start[1] * y, slope[0] * x + slope[1] * y, limits)
    });
    in_box.chain(within_sides).fold(EVERYWHERE, overlap)
}

/// A triangle in axes of its own: along its longest side, towards the third corner, and across it.
/// They come by Gram-Schmidt, since the cross product of a sliver's sides is mostly rounding.
struct Frame {
    origin: Point,
    axes: [Point; 3],
    /// The length of the longest side.
    base: f64,
    /// The third corner.
    apex: [f64; 2],
}

impl Frame {
    fn of(triangle: &Triangle) -> Self {
        let sides: [Point; 3] = from_fn(|at| subtract(triangle[(at + 1) % 3], triangle[at]));
        let first = longest_axis(sides.map(|side| dot(side, side)));
        let (origin, side) = (triangle[first], sides[first]);
        let along = if side == [0.0; 3] { [1.0, 0.0, 0.0] } else { unit(side) };
        let apex = subtract(triangle[(first + 2) % 3], origin);
        let rise = across(across(apex, along), along);
        let is_a_line = length(rise) <= f64::EPSILON * length(side);
        let up = if is_a_line { perpendicular(along) } else { unit(rise) };
        let (axes, apex) =
            ([along, up, cross(along, up)], [dot(apex, along), dot(apex, up).max(0.0)]);
        Self { origin, axes, base: length(side), apex }
    }
}
