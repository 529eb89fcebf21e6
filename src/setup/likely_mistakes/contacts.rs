//! Conductors that touch a wall of another potential, or that leave no room for a field.

use super::instances::name_or;
use super::samples::instants;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::geometry::{FILLS_GRID, TOUCHES_WALL};
use crate::model::{Condition, ConditionKind, Extent, Patch};
use crate::numerics::grid::Point;
use crate::numerics::poisson::{Boundary, WallEdge};
use crate::setup::context::RunContext;
use crate::setup::wording::point_text;

/// A place where a conductor meets a wall. Both are known by their numbers as electrodes.
struct WallContact {
    conductor: usize,
    wall: usize,
    at: Point,
}

/// Whether a wall and a conductor differ in potential, given a node of the wall and where they meet.
type Differ<'a> = &'a dyn Fn([usize; 2], [Point; 2]) -> bool;

pub(crate) fn warnings(context: &RunContext, boundary: &Boundary) -> Vec<Diagnostic> {
    warnings_where(context, boundary, &|electrodes, points| differ(context, electrodes, points))
}

/// For a job that raises the `driven` electrodes one at a time.
pub(crate) fn warnings_when_driven(
    context: &RunContext,
    boundary: &Boundary,
    driven: &[usize],
) -> impl Iterator<Item = Diagnostic> {
    let differ = |[wall, conductor]: [usize; 2], _| {
        wall != conductor && (driven.contains(&wall) || driven.contains(&conductor))
    };
    let hint = "for a capacitance each named electrode is raised alone, whatever its value";
    warnings_where(context, boundary, &differ).into_iter().map(move |warning| warning.hint(hint))
}

fn warnings_where(context: &RunContext, boundary: &Boundary, differ: Differ) -> Vec<Diagnostic> {
    let conditions = &context.model.conditions;
    // Each conductor's first contact on this rank, as numbers that the ranks can exchange.
    let mut first_contacts = vec![None; conditions.len()];
    for WallContact { conductor, wall, at } in
        exposed(context, boundary, differ).chain(buried(context, boundary, differ))
    {
        first_contacts[conductor].get_or_insert([wall as f64, at[0], at[1], at[2]]);
    }
    let warning = |(conductor, condition): (usize, &Condition)| {
        let found = context.ranks().all_gather(first_contacts[conductor].unwrap_or([f64::NAN; 4]));
        if !context.ranks().any(!boundary.is_filled_by(conductor)) {
            return Some(fills_grid(condition));
        }
        let [wall, at @ ..] = found.into_iter().find(|[wall, ..]| !wall.is_nan())?;
        Some(touches_wall(
            condition,
            &conditions[wall as usize],
            &point_text(&context.model.grid, at),
        ))
    };
    let conductors = conditions.iter().enumerate().filter(|(_, it)| !it.shapes.is_empty());
    conductors.filter_map(warning).collect()
}

fn fills_grid(conductor: &Condition) -> Diagnostic {
    let message = format!("{} fills the whole grid", name_or(conductor, "this conductor"));
    Diagnostic::new(FILLS_GRID, conductor.span, message)
        .label("no room is left for a field")
        .hint("check the size of its shape; an STL file in millimetres needs `scale = 1 mm`")
}

fn touches_wall(conductor: &Condition, wall: &Condition, at: &str) -> Diagnostic {
    let name = name_or(conductor, "a conductor");
    let message = format!("{name} touches a wall of another potential at {at}");
    Diagnostic::new(TOUCHES_WALL, conductor.span, message)
        .label("this conductor")
        .also(wall.span, "touches this wall")
        .hint("the two are not joined, and the charge where they meet depends on the cells")
        .hint("leave a gap, make the wall Neumann around it, or list both in one block")
}

/// The contacts with walls that are partly open to the field.
fn exposed(
    context: &RunContext,
    boundary: &Boundary,
    differ: Differ,
) -> impl Iterator<Item = WallContact> {
    let lies_in_wall = |edge: &WallEdge| {
        let mut patches =
            context.model.patches.iter().filter(|patch| patch.condition.index() == edge.wall);
        patches.any(|patch| edge.nodes.iter().all(|&node| patch.nodes.contains(node)))
    };
    let edges = boundary.wall_edges().filter(lies_in_wall);
    let shorts = edges.filter(move |edge| differ([edge.wall, edge.conductor], edge.points));
    shorts.map(|edge| WallContact {
        conductor: edge.conductor,
        wall: edge.wall,
        at: edge.points[1],
    })
}

/// The contacts with walls that a conductor covers whole. A wall of `other_faces` does not count,
/// since that stands only for what nothing else covers.
fn buried(
    context: &RunContext,
    boundary: &Boundary,
    differ: Differ,
) -> impl Iterator<Item = WallContact> {
    let is_named = |patch: &&Patch| {
        patch.extent != Extent::OtherFaces
            && context.model.conditions[patch.condition].kind.is_electrode()
    };
    context.model.patches.iter().filter(is_named).filter_map(move |patch| {
        let conductor_at = |node| boundary.conductor_at(boundary.nodes().offset(node));
        let here = patch.nodes.intersection(boundary.nodes());
        let is_open = context.ranks().any(here.indices().any(|node| conductor_at(node).is_none()));
        let node = here.indices().next().filter(|_| !is_open)?;
        let (conductor, at) = (conductor_at(node)?, boundary.grid().position(node));
        let wall = patch.condition.index();
        differ([wall, conductor], [at; 2]).then_some(WallContact { conductor, wall, at })
    })
}

/// Whether a wall and a conductor have different potentials where they meet. A wall's value may
/// vary so as to meet the conductor's, and the grid places the point of contact only roughly. So a
/// difference counts only if it exceeds the wall's own change from the nearby node to that point.
fn differ(
    context: &RunContext,
    [wall, conductor]: [usize; 2],
    [node, contact]: [Point; 2],
) -> bool {
    let kinds = [wall, conductor].map(|electrode| context.model.conditions[electrode].kind);
    let [ConditionKind::Dirichlet(of_wall), ConditionKind::Dirichlet(of_conductor)] = kinds else {
        return wall != conductor;
    };
    let graph = &context.graph;
    let varies = (graph.dependence(of_wall.root) | graph.dependence(of_conductor.root)).on_time();
    of_wall.root != of_conductor.root
        && instants(context, varies).into_iter().any(|instant| {
            let [before, at] =
                [node, contact].map(|point| graph.evaluate(of_wall.root, point, instant));
            let own = graph.evaluate(of_conductor.root, contact, instant);
            (own - at).abs() > (at - before).abs() + 1e-6 * own.abs().max(at.abs())
        })
}
