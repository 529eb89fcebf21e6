//! Tells bodies from cavities where a file holds several closed surfaces.
//!
//! Normals cannot be trusted, so a shell is a cavity if it lies wholly within a body. Bodies that
//! only overlap are joined.

use std::array::from_fn;

use rayon::prelude::*;

use super::facet::{Facet, FacetTree, facets_near};
use super::projection::LineProjection;
use crate::numerics::geometry::spans::EVERYWHERE;
use crate::numerics::geometry::vector::{dot, length, subtract, unit};
use crate::numerics::geometry::{Bounds, Line};
use crate::numerics::grid::{IndexBox, Point};

/// The corners of a shell that reach farthest towards the faces, edges and corners of a cube.
type ExtremeCorners = [Point; 27];

/// At most this many of a shell's facets give it a landmark.
const LANDMARKS: usize = 12;

/// One connected surface of a mesh.
pub(in crate::numerics::geometry) struct Shell {
    pub number: usize,
    pub bounds: Bounds,
    /// Some points spread over it.
    pub landmarks: Vec<Point>,
}

pub(super) fn list(facets: &[Facet]) -> Vec<Shell> {
    let mut sorted: Vec<&Facet> = facets.iter().collect();
    sorted.sort_by_key(|facet| facet.shell);
    let shell = |facets: &[&Facet]| {
        let bounds = Bounds::around(facets.iter().flat_map(|facet| facet.corners));
        let centroid = |Facet { corners: [a, b, c], .. }: &&Facet| {
            from_fn(|axis| (a[axis] + b[axis] + c[axis]) / 3.0)
        };
        let spread = facets.iter().step_by(facets.len().div_ceil(LANDMARKS));
        Shell { number: facets[0].shell, bounds, landmarks: bounds.drawn_in(spread.map(centroid)) }
    };
    sorted.chunk_by(|a, b| a.shell == b.shell).map(shell).collect()
}

/// For each of `count` items, the number of its group, where the items of each join share one. Groups
/// count from 0, in the order of their first items.
pub(super) fn connect<const N: usize>(count: usize, joins: &[[usize; N]]) -> Vec<usize> {
    // Union-find: each item links to a lower one of its group, or to itself.
    let mut links: Vec<usize> = (0..count).collect();
    for join in joins {
        let roots = join.map(|mut item| {
            while links[item] != item {
                links[item] = links[links[item]];
                item = links[item];
            }
            item
        });
        let lowest = roots.into_iter().fold(usize::MAX, usize::min);
        roots.into_iter().for_each(|root| links[root] = lowest);
    }
    let mut groups = 0;
    for item in 0..count {
        if links[item] == item {
            (links[item], groups) = (groups, groups + 1);
        } else {
            links[item] = links[links[item]];
        }
    }
    links
}

/// The extreme corners of each shell. A corner that was welded away leaves an empty shell, which
/// has none.
fn extreme_corners(facets: &[Facet]) -> Vec<Option<ExtremeCorners>> {
    let directions: ExtremeCorners =
        from_fn(|at| IndexBox::of_shape([3; 3]).index(at).map(|i| i as f64 - 1.0));
    let mut all = vec![None; facets.iter().map(|facet| facet.shell + 1).max().unwrap_or(0)];
    for Facet { corners, shell, .. } in facets {
        let extremes = all[*shell].get_or_insert([corners[0]; 27]);
        for (extreme, &direction) in extremes.iter_mut().zip(&directions) {
            for &corner in corners {
                if dot(corner, direction) > dot(*extreme, direction) {
                    *extreme = corner;
                }
            }
        }
    }
    all
}

/// For each shell, how many others enclose it.
pub(super) fn depths(tree: &FacetTree) -> Vec<usize> {
    let candidates = |(shell, extremes): (_, &Option<ExtremeCorners>)| {
        extremes.map_or(Vec::new(), |extremes| shells_around_corners(tree, shell, &extremes))
    };
    let mut enclosers: Vec<_> =
        extreme_corners(tree.items()).par_iter().enumerate().map(candidates).collect();
    // Corners are not enough: a bar can have both ends inside a ring and still cross its hole. So
    // each edge must be enclosed too.
    let left_by = |Facet { corners, shell, .. }: &Facet| {
        let edges = (0..3).map(|corner| [corners[corner], corners[(corner + 1) % 3]]);
        let mut left = Vec::new();
        for [from, to] in edges.filter(|[from, to]| from != to && !enclosers[*shell].is_empty()) {
            let edge = subtract(to, from);
            let around = shells_around_segment(tree, *shell, from, unit(edge), length(edge));
            let others = enclosers[*shell].iter().filter(|other| !around.contains(other));
            left.extend(others.map(|&other| (*shell, other)));
        }
        left
    };
    let escapes: Vec<_> = tree.items().par_iter().flat_map_iter(left_by).collect();
    for (shell, other) in escapes {
        enclosers[shell].retain(|&encloser| encloser != other);
    }
    enclosers.iter().map(Vec::len).collect()
}

fn shells_around_corners(tree: &FacetTree, shell: usize, extremes: &ExtremeCorners) -> Vec<usize> {
    let enclosers = |extreme| shells_around_segment(tree, shell, extreme, [1.0, 0.0, 0.0], 0.0);
    let mut enclosing = enclosers(extremes[0]);
    for &extreme in &extremes[1..] {
        if !enclosing.is_empty() {
            let here = enclosers(extreme);
            enclosing.retain(|other| here.contains(other));
        }
    }
    enclosing
}

/// The shells other than `own` that enclose the whole segment of length `reach` from `origin`.
fn shells_around_segment(
    tree: &FacetTree,
    own: usize,
    origin: Point,
    direction: Point,
    reach: f64,
) -> Vec<usize> {
    let line = Line { origin, direction, range: EVERYWHERE, cell: 1.0 };
    let mut near = facets_near(tree, &line, 0.0, Bounds::ALL);
    near.retain(|facet| facet.shell != own);
    let mut spans = LineProjection::along(&line, [0.0; 2]).part_spans(&near);
    spans.retain(|&(_, [from, to])| from < 0.0 && to > reach);
    let by_shell = spans.chunk_by(|a, b| a.0.shell == b.0.shell);
    let around =
        by_shell.filter(|parts| parts.iter().map(|it| it.0.part.weight()).sum::<i32>() > 0);
    around.map(|parts| parts[0].0.shell).collect()
}
