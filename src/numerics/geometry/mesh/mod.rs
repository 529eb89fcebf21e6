//! Solids bounded by triangles, and sheets made of them.
//!
//! A surface is closed by `repair`. It falls into `shells`, which do not touch, and each of those into
//! closed `parts`. Bodies are joined, and a surface within one is a cavity: `nesting` decides that among
//! the parts of a shell. A line finds its crossings by `projection`.

mod facet;
mod nesting;
mod parts;
mod projection;
mod repair;
mod sheet;
mod shells;
#[cfg(test)]
mod tests;

pub(crate) use facet::Triangle;
use facet::{Facet, FacetTree, Part, facets_near};
use projection::LineProjection;
pub(crate) use repair::Hole;
pub(super) use shells::Shell;

use super::spans::{EVERYWHERE, LineSpan};
use super::{Bounds, Line, Spans};
use crate::numerics::grid::Point;

pub(crate) struct Mesh {
    tree: FacetTree,
    /// For each shell, how many others enclose it. Those with an odd number are cavities. A sheet
    /// has no inside, and so no depths.
    depths: Option<Vec<usize>>,
    doubt: Option<Point>,
}

impl Mesh {
    /// Closes the gaps that rounding left in the surface. Any other hole is an error.
    pub(crate) fn new(triangles: &[Triangle]) -> Result<Self, Hole> {
        let (facets, tangled) = facets_of(repair::sealed(triangles)?);
        let mut tree = tree_of(facets);
        let nesting::Nesting { cavities, doubt } = nesting::find(&tree);
        for Facet { part, .. } in tree.items_mut() {
            part.is_cavity = cavities.binary_search(&part.number).is_ok();
        }
        Ok(Self { depths: Some(shells::depths(&tree)), tree, doubt: doubt.or(tangled) })
    }

    /// The triangles themselves, with no thickness. `None` if they have no area.
    pub(crate) fn sheet(triangles: &[Triangle]) -> Option<Self> {
        let facets = sheet::stitched(triangles);
        (!facets.is_empty()).then(|| Self { tree: tree_of(facets), depths: None, doubt: None })
    }

    /// A point near which surfaces touch in a way that leaves it unclear what is inside.
    pub(crate) fn doubt(&self) -> Option<Point> {
        self.doubt
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    /// The shells that are not cavities.
    pub(super) fn bodies(&self) -> Vec<Shell> {
        let mut all = shells::list(self.tree.items());
        all.retain(|shell| self.depths.as_ref().is_none_or(|depths| depths[shell.number] % 2 == 0));
        all
    }

    /// Where the line is within about `margin` of the solid or the sheet.
    pub(super) fn spans(&self, line: &Line, margin: f64) -> Spans {
        self.spans_of_shells(line, margin, Bounds::ALL, |_| true)
    }

    /// As [`Self::spans`], for only some of the shells, which all lie in `bounds`.
    pub(super) fn spans_of_shells(
        &self,
        line: &Line,
        margin: f64,
        bounds: Bounds,
        is_kept: impl Fn(usize) -> bool,
    ) -> Spans {
        let range = if self.depths.is_some() { EVERYWHERE } else { line.range };
        let mut near = facets_near(&self.tree, &Line { range, ..*line }, 8.0 * margin, bounds);
        near.retain(|facet| is_kept(facet.shell));
        let Some(depths) = &self.depths else {
            return near.iter().map(|facet| sheet::contact(&facet.corners, line, margin)).collect();
        };
        // The union over four parallel lines, shifted to each side.
        let sides = [[-margin, -margin], [-margin, margin], [margin, -margin], [margin, margin]];
        let spans = sides
            .into_iter()
            .flat_map(|side| combine(depths, LineProjection::along(line, side).spans(&near)));
        spans.collect::<Spans>().grown(margin)
    }
}

/// Also gives a point on a part that may be several.
fn facets_of(mut surface: repair::IndexedMesh) -> (Vec<Facet>, Option<Point>) {
    let shells = shells::connect(surface.corners.len(), &surface.triangles);
    surface.drop_copied_shells(&shells);
    let parts = parts::split(&surface.triangles, &shells);
    // In one order, the same triangle gives the same crossing to the last bit, however it is written.
    let facet = |(&written, &part): (&[usize; 3], &usize)| {
        let [a, b, c] = written;
        let is_turned = (a > b) ^ (b > c) ^ (a > c);
        Facet {
            corners: repair::sorted(written).map(|corner| surface.corners[corner]),
            shell: shells[a],
            part: Part { number: part as u32, is_cavity: false },
            turn: i8::from(parts.are_oriented[part]) * if is_turned { -1 } else { 1 },
        }
    };
    let facets: Vec<Facet> = surface.triangles.iter().zip(&parts.numbers).map(facet).collect();
    let doubt = parts.doubtful.map(|triangle| facets[triangle].corners[0]);
    (facets, doubt)
}

fn tree_of(facets: Vec<Facet>) -> FacetTree {
    FacetTree::new(facets, |facet| Bounds::around(facet.corners))
}

/// Joins bodies and takes cavities out of them, from the outermost in.
fn combine(depths: &[usize], mut spans: Vec<(usize, LineSpan)>) -> Spans {
    let depth = |(shell, _): &(usize, LineSpan)| depths[*shell];
    spans.sort_by_key(depth);
    spans.chunk_by(|a, b| depth(a) == depth(b)).fold(Spans::default(), |so_far, level| {
        let spans = level.iter().map(|(_, span)| *span);
        if depth(&level[0]) % 2 == 0 {
            so_far.into_iter().chain(spans).collect()
        } else {
            so_far.intersection(&spans.collect::<Spans>().complement())
        }
    })
}
