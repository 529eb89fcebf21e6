//! Divides the nodes of the grid's outer faces among the conditions that claim them.

use rustc_hash::FxHashSet;

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::listed;
use crate::language::schema::BlockKind;
use crate::language::wording::length;
use crate::model::{ConditionId, Extent, Patch};
use crate::numerics::grid::{Face, Grid, IndexBox};

/// On one face, the greater overrides the lesser. The fields are compared in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority {
    pub extent: Extent,
    pub is_neumann: bool,
}

/// The nodes that one entry of a `surface` key asks for.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// `None` for `other_faces`.
    pub place: Option<(Face, IndexBox)>,
    pub priority: Priority,
    pub kind: BlockKind,
    pub condition: ConditionId,
    pub span: Span,
}

impl Claim {
    fn fixes_potential(&self) -> bool {
        matches!(self.kind, BlockKind::Dirichlet | BlockKind::FloatingConductor)
    }
}

pub(super) struct Coverage {
    /// They are disjoint on each face.
    pub patches: Vec<Patch>,
    /// What the patches leave uncovered.
    pub gaps: Vec<(Face, IndexBox)>,
}

/// Gives each node to the claim of the highest priority. `None` if two claims conflict.
pub(super) fn cover(
    lowerer: &mut Lowerer,
    grid: &Grid,
    mut claims: Vec<Claim>,
) -> Option<Coverage> {
    // Sorting by place as well keeps the order of blocks out of the result.
    claims
        .sort_by_key(|it| (std::cmp::Reverse(it.priority), it.place.map(|(_, nodes)| nodes.lower)));
    if !check_overlaps(lowerer, grid, &claims) {
        return None;
    }
    let mut patches = Vec::new();
    // The nodes whose potential some face fixes.
    let mut fixed = Vec::new();
    let mut unclaimed = Vec::new();
    for face in grid.walls() {
        let whole = grid.nodes().face(face);
        let mut free = vec![whole];
        for claim in claims.iter().filter(|it| it.place.is_none_or(|(on, _)| on == face)) {
            let wanted = claim.place.map_or(whole, |(_, nodes)| nodes);
            for nodes in take(&mut free, wanted) {
                let (extent, condition) = (claim.priority.extent, claim.condition);
                patches.push(Patch { face, nodes, extent, condition });
                fixed.extend(claim.fixes_potential().then_some(nodes));
            }
        }
        unclaimed.push((face, free));
    }
    let gaps = unclaimed.into_iter().flat_map(|(face, mut free)| {
        // A node needs nothing more if any face fixes it, or if its periodic image is covered.
        let covered = patches.iter().filter(|it| it.face == face).map(|it| it.nodes);
        let images = covered.chain(fixed.iter().copied()).flat_map(|it| grid.periodic_images(it));
        images.chain(fixed.iter().copied()).for_each(|nodes| drop(take(&mut free, nodes)));
        free.into_iter().map(move |nodes| (face, nodes))
    });
    Some(Coverage { gaps: gaps.collect(), patches })
}

/// Reports each claim's first overlap with one of its own priority, or else with a higher one, and
/// says whether there is no conflict.
fn check_overlaps(lowerer: &mut Lowerer, grid: &Grid, highest_first: &[Claim]) -> bool {
    let mut is_valid = true;
    let mut reported = FxHashSet::default();
    for (position, claim) in highest_first.iter().enumerate() {
        let earlier = highest_first[..position].iter().rev();
        let mut earlier =
            earlier.take_while(|other| other.priority.extent == claim.priority.extent);
        let Some((other, shared)) = earlier.find_map(|it| Some((it, overlap(grid, claim, it)?)))
        else {
            continue;
        };
        let is_tie =
            other.priority == claim.priority || claim.place.is_none() || !claim.fixes_potential();
        is_valid &= !is_tie;
        // Two blocks that list the same faces are one mistake.
        if reported.insert((claim.condition, other.condition)) {
            let report = if is_tie { conflict } else { overridden };
            lowerer.report(report(claim.span, other.span, &shared));
        }
    }
    is_valid
}

/// Removes the nodes of `wanted` from the boxes in `free`, and gives the parts that were there.
fn take(free: &mut Vec<IndexBox>, wanted: IndexBox) -> Vec<IndexBox> {
    let met: Vec<_> = free.extract_if(.., |it| !it.intersection(wanted).is_empty()).collect();
    free.extend(met.iter().flat_map(|nodes| nodes.without(wanted)));
    met.into_iter().map(|nodes| nodes.intersection(wanted)).collect()
}

/// In words, what two claims of one extent share.
fn overlap(grid: &Grid, a: &Claim, b: &Claim) -> Option<String> {
    let (Some((face, nodes)), Some((other_face, other_nodes))) = (a.place, b.place) else {
        return Some("`other_faces`".into());
    };
    let shared = nodes.intersection(other_nodes);
    (face == other_face && !shared.is_empty()).then(|| place(grid, face, shared))
}

/// A part of a face in the user's coordinates, such as "`lower_x` at y = 4 mm to 5 mm".
fn place(grid: &Grid, face: Face, nodes: IndexBox) -> String {
    let is_narrowed =
        |&axis: &usize| axis != face.axis && nodes.range(axis) != grid.nodes().range(axis);
    let ranges = (0..grid.dimensions).filter(is_narrowed).map(|axis| {
        let ends = [nodes.lower[axis], nodes.upper[axis] - 1];
        let [from, to] = ends.map(|node| length(grid.axes[axis].node(node)));
        let name = grid.axis_name(axis);
        if ends[0] == ends[1] {
            format!("{name} = {from}")
        } else {
            format!("{name} = {from} to {to}")
        }
    });
    match ranges.collect::<Vec<_>>().join(", ") {
        ranges if ranges.is_empty() => format!("`{}`", grid.face_name(face)),
        ranges => format!("`{}` at {ranges}", grid.face_name(face)),
    }
}

fn conflict(a: Span, b: Span, shared: &str) -> Diagnostic {
    let error =
        Diagnostic::new(blocks::OVERLAP, a.max(b), format!("two conditions cover {shared}"));
    let error = match a == b {
        true => error.label("two repetitions of this"),
        false => error.label("this one").also(a.min(b), "and this one, of the same rank"),
    };
    error.hint("the order of blocks never decides; give each node to only one of them")
}

fn overridden(weaker: Span, stronger: Span, shared: &str) -> Diagnostic {
    let message = format!("a Neumann condition overrides this one on {shared}");
    Diagnostic::new(blocks::OVERRIDDEN, weaker, message)
        .label("this has no effect there")
        .also(stronger, "this wins")
        .hint("give each node to only one of them")
}

/// The one error for the parts of outer faces that nothing covers. `span` is the Grid's, and a
/// new block can go at `end`.
pub(crate) fn uncovered(
    grid: &Grid,
    gaps: &[(Face, IndexBox)],
    span: Span,
    end: Span,
) -> Diagnostic {
    let places = gaps.iter().map(|&(face, nodes)| {
        // A face is named as a whole even if the faces next to it fix the nodes on its edges.
        let all = grid.nodes();
        let is_wide = |axis| nodes.lower[axis] <= 1 && nodes.upper[axis] + 1 >= all.upper[axis];
        let is_whole = (0..3).all(|axis| axis == face.axis || is_wide(axis));
        place(grid, face, if is_whole { all.face(face) } else { nodes })
    });
    let message = format!("no boundary condition covers {}", listed(places));
    let mut error = Diagnostic::new(blocks::UNCOVERED, span, message)
        .label("every node on this grid's boundary needs one");
    for (purpose, block, is_possible) in [
        ("to ground all that is left", "Dirichlet { surface = other_faces; value = 0 }", true),
        ("for free space beyond it", "Open { surface = other_faces }", grid.dimensions > 1),
        ("to let no field through it", "Neumann { surface = other_faces; value = 0 }", true),
    ] {
        if is_possible {
            error =
                error.hint(format!("{purpose}, add `{block}`")).propose(end, format!("\n{block}"));
        }
    }
    error
}
