//! Finds the parts of a shell that lie wholly within another of its parts, and so touch it from inside.
//!
//! Such a part is a cavity or a buried body, and only the way that its triangles face can tell which.

use std::array::from_fn;

use super::facet::{Facet, FacetTree, facets_near};
use super::projection::LineProjection;
use super::repair::WELD_TOLERANCE;
use crate::numerics::geometry::bvh::Bvh;
use crate::numerics::geometry::spans::EVERYWHERE;
use crate::numerics::geometry::vector::{cross, dot, length, subtract, unit};
use crate::numerics::geometry::{Bounds, Line, Spans};
use crate::numerics::grid::Point;

/// At most this many of a part's facets are tested for lying within another part.
const TESTED_FACETS: usize = 200;

/// The weights of a triangle's corners in a point near the first. They lie on no line of symmetry.
const NEAR_CORNER: [f64; 3] = [0.951, 0.031, 0.018];

#[derive(Default)]
pub(super) struct Nesting {
    /// The numbers of the parts that are cavities, in increasing order.
    pub cavities: Vec<u32>,
    /// A point on a part that may be taken for the wrong one of the two.
    pub doubt: Option<Point>,
}

struct Closed<'a> {
    facets: &'a [&'a Facet],
    bounds: Bounds,
    /// Negative if the triangles face inward, and 0 if they face both ways.
    volume: f64,
}

impl<'a> Closed<'a> {
    fn new(facets: &'a [&'a Facet]) -> Self {
        let bounds = Bounds::around(facets.iter().flat_map(|facet| facet.corners));
        let cone = |facet: &&Facet| {
            let [a, b, c] = facet.corners.map(|corner| subtract(corner, bounds.lower));
            f64::from(facet.turn) * dot(a, cross(b, c)) / 6.0
        };
        Self { facets, bounds, volume: facets.iter().map(cone).sum() }
    }

    fn number(&self) -> u32 {
        self.facets[0].part.number
    }

    fn spans(&self, tree: &FacetTree, line: &Line) -> Spans {
        let mut near = facets_near(tree, line, 0.0, self.bounds);
        near.retain(|facet| facet.part.number == self.number());
        let spans = LineProjection::along(line, [0.0; 2]).part_spans(&near);
        spans.into_iter().map(|(_, span)| span).collect()
    }

    /// Compares the two along lines through the facets. What has no volume lies within nothing.
    fn lies_within(&self, other: &Self, tree: &FacetTree, tolerance: f64) -> bool {
        if !other.bounds.grown(tolerance).holds(&self.bounds) {
            return false;
        }
        let is_thick = |spans: Spans| spans.into_iter().any(|[from, to]| to - from > tolerance);
        let mut has_volume = false;
        let tested = self.facets.iter().step_by(self.facets.len().div_ceil(TESTED_FACETS));
        for line in tested.flat_map(|facet| normals(facet)) {
            let own = self.spans(tree, &line);
            if is_thick(own.intersection(&other.spans(tree, &line).complement())) {
                return false;
            }
            has_volume |= is_thick(own);
        }
        has_volume
    }
}

/// The lines across a facet near each of its corners.
fn normals(facet: &Facet) -> impl Iterator<Item = Line> {
    let corners @ [a, b, c] = facet.corners;
    let normal = cross(subtract(b, a), subtract(c, a));
    (0..3).filter(move |_| length(normal) > 0.0).map(move |first| {
        let origin = from_fn(|axis| {
            (0..3).map(|it| NEAR_CORNER[it] * corners[(first + it) % 3][axis]).sum()
        });
        Line { origin, direction: unit(normal), range: EVERYWHERE, cell: 1.0 }
    })
}

pub(super) fn find(tree: &FacetTree) -> Nesting {
    let mut facets = of_shells_with_several_parts(tree.items());
    facets.sort_by_key(|facet| facet.part.number);
    let parts = facets.chunk_by(|a, b| a.part == b.part).map(Closed::new).collect();
    let parts = Bvh::new(parts, |part: &Closed| part.bounds);
    let Bounds { lower, upper } = tree.bounds();
    let tolerance = WELD_TOLERANCE * length(subtract(upper, lower));
    let mut nesting = Nesting::default();
    for part in parts.items() {
        let mut around = Vec::new();
        let holds = |bounds: &Bounds| bounds.grown(tolerance).holds(&part.bounds);
        parts.visit_where(holds, |other| {
            let is_sibling =
                other.facets[0].shell == part.facets[0].shell && other.number() != part.number();
            // Two copies of a body lie within each other.
            if is_sibling
                && part.lies_within(other, tree, tolerance)
                && !other.lies_within(part, tree, tolerance)
            {
                around.push(other.volume);
            }
        });
        let (is_cavity, is_certain) = classify(part.volume, &mut around);
        nesting.cavities.extend(is_cavity.then(|| part.number()));
        nesting.doubt = nesting.doubt.or((!is_certain).then(|| part.bounds.at([0.5; 3])));
    }
    nesting.cavities.sort_unstable();
    nesting
}

fn of_shells_with_several_parts(facets: &[Facet]) -> Vec<&Facet> {
    let shells = facets.iter().map(|facet| facet.shell + 1).max().unwrap_or(0);
    let (mut first, mut has_several) = (vec![None; shells], vec![false; shells]);
    let has_area = |Facet { corners: [a, b, c], .. }: &&Facet| a != b && b != c;
    for facet in facets.iter().filter(has_area) {
        has_several[facet.shell] |= *first[facet.shell].get_or_insert(facet.part) != facet.part;
    }
    facets.iter().filter(|facet| has_several[facet.shell] && has_area(facet)).collect()
}

/// Whether a part is a cavity and whether that is certain, from its signed volume and those of the
/// parts around it. A surface that faces the other way than the one around it leaves no doubt.
fn classify(volume: f64, around: &mut [f64]) -> (bool, bool) {
    around.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    match (around.first(), around.last()) {
        (Some(&nearest), Some(&outermost)) if volume != 0.0 && nearest != 0.0 => {
            let is_opposite = |other: f64| (volume < 0.0) != (other < 0.0);
            (is_opposite(outermost), is_opposite(nearest))
        }
        _ => (around.len() % 2 == 1, around.is_empty()),
    }
}
