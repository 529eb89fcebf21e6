//! Lays the boundary conditions on the grid: walls, and conductors that fill shapes.
//!
//! The numerics number electrodes by their places in `Model::conditions`. A Neumann condition has
//! a number too, but no node belongs to it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::context::RunContext;
use super::error::{Errors, SimulationError};
use super::likely_mistakes::{contacts, instances, periodic, unseen_parts};
use super::open_space;
use super::solids::{self, SolidCache};
use super::stopwatch::Phase;
use super::wording::point_text;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::CONDUCTORS_OVERLAP;
use crate::language;
use crate::model::{Condition, ConditionKind, Model, Patch};
use crate::numerics::grid::{Face, IndexBox};
use crate::numerics::poisson::{Boundary, Overlap, Touching};

/// The patches that hold no electrode, in the order of the boundary's flux patches. Symmetry and
/// Open are among them, with no given flux.
pub(crate) fn neumann_patches(model: &Model) -> impl Iterator<Item = &Patch> {
    model.patches.iter().filter(|patch| !model.conditions[patch.condition].kind.is_electrode())
}

pub(crate) fn lay_out(
    context: &RunContext,
    cache: &mut SolidCache,
) -> Result<Boundary, SimulationError> {
    context.stopwatch.time(Phase::Setup, || {
        let model = &context.model;
        let mut boundary = Boundary::new(context.partition.clone(), model.conditions.len());
        add_walls(model, &mut boundary);
        boundary.touching = touching(context, cache);
        let mut errors = Errors::default();
        for electrode in 0..model.conditions.len() {
            errors.keep(add_conductor(context, cache, &mut boundary, electrode));
        }
        errors.finish()?;
        context.agree(boundary.finish().map_err(|overlap| overlapping(model, overlap)))?;
        boundary.divide_junctions();
        check_gaps(context, &boundary)?;
        context.agree(open_space::refuse_endless_unknowns(model, &boundary))?;
        context.warn(open_space::bend_warning(context, &boundary));
        context.warn(contacts::warnings(context, &boundary));
        let cut_off = periodic::cut_shapes(context, cache, model.conductor_shapes());
        context.warn(context.agree(cut_off)?);
        context.warn(context.agree(unseen_parts::warnings(context, cache))?);
        Ok(boundary)
    })
}

fn add_walls(model: &Model, boundary: &mut Boundary) {
    boundary.open_faces = model.open_faces();
    for patch in neumann_patches(model) {
        boundary.add_flux_patch(patch.face, patch.nodes);
    }
    let is_fixed = |patch: &&Patch| model.conditions[patch.condition].kind.is_electrode();
    let mut fixed: Vec<_> = model.patches.iter().filter(is_fixed).collect();
    // Where patches share a node the last one wins, so they go in order of precedence. At the two
    // ends of a periodic axis, which are one node, the patch at the lower end wins.
    fixed.sort_by_key(|patch| (patch.extent, patch.face.axis, Reverse(patch.nodes.lower)));
    for patch in fixed {
        boundary.fix(patch.nodes, patch.condition.index());
    }
}

/// Lets the conductors of Dirichlet blocks touch if their values are the same formula.
fn touching(context: &RunContext, cache: &mut SolidCache) -> Touching {
    let mut first_with = FxHashMap::default();
    let potential = |(electrode, condition): (usize, &Condition)| {
        let ConditionKind::Dirichlet(value) = condition.kind else { return electrode };
        // Constants count as the same to 14 digits, so that `1.1 kV` is `1100 V`, and -0 is 0.
        let constant = context.graph.as_constant(value.root).map(|it| format!("{:.13e}", it + 0.0));
        *first_with.entry(constant.ok_or(value.root)).or_insert(electrode)
    };
    let conditions = &context.model.conditions;
    // What is wrong with a shape is reported when its conductor is added.
    let solids =
        |it: &Condition| cache.solids(&it.shapes, context.partition.nodes).unwrap_or_default();
    Touching::new(
        conditions.iter().enumerate().map(potential).collect(),
        conditions.iter().map(solids).collect(),
    )
}

fn add_conductor(
    context: &RunContext,
    cache: &mut SolidCache,
    boundary: &mut Boundary,
    electrode: usize,
) -> Result<(), SimulationError> {
    let (model, parts) = (&context.model, &context.model.conditions[electrode].shapes);
    if parts.is_empty() {
        return Ok(());
    }
    let cuts = context.agree(cache.cut(parts, context.partition.nodes))?;
    let mut errors = Errors::default();
    for (part, &touched) in parts.iter().zip(&cuts.touched) {
        if !context.ranks().any(touched) {
            errors.add(solids::untouched(part, &model.grid));
        }
    }
    errors.finish()?;
    let added = boundary.add_conductor(electrode, cuts);
    context.agree(added.map_err(|overlap| overlapping(model, overlap)))
}

/// For a job that raises the `driven` electrodes one at a time, whatever their values in the deck:
/// refuses one that touches another conductor, and warns of one that touches a wall.
pub(crate) fn require_separate(
    context: &RunContext,
    boundary: &Boundary,
    driven: &[usize],
) -> Result<(), SimulationError> {
    let is_driven = |electrode: &usize| driven.contains(electrode);
    let joined = boundary.touching.pairs().find(|pair| pair.electrodes.iter().any(is_driven));
    context.agree(joined.map_or(Ok(()), |pair| {
        Err(contact_error(&context.model, pair, "touch")
            .hint("a capacitance needs each named electrode at a potential of its own")
            .hint("list both shapes in one block, or leave a gap between them"))
    }))?;
    context.warn(contacts::warnings_when_driven(context, boundary, driven));
    Ok(())
}

fn overlapping(model: &Model, overlap: Overlap) -> Diagnostic {
    contact_error(model, overlap, "overlap")
        .hint("leave a gap between them, or list both shapes in one block")
        .hint("only Dirichlet blocks whose values are the same formula may touch")
        .hint("if one lies between two parts of the other within a cell, use more cells")
}

fn contact_error(model: &Model, Overlap { electrodes, at }: Overlap, verb: &str) -> Diagnostic {
    let [earlier, later] = electrodes.map(|electrode| &model.conditions[electrode]);
    let names = [(later, "this conductor"), (earlier, "this one")];
    let [own, met] = names.map(|(conductor, otherwise)| instances::name_or(conductor, otherwise));
    let message = format!("two conductors {verb} at {}", point_text(&model.grid, at));
    let error = Diagnostic::new(CONDUCTORS_OVERLAP, later.span, message);
    match earlier.span == later.span {
        true => error.label(format!("{own} meets {met}")),
        false => error.label(own).also(earlier.span, format!("meets {met}")),
    }
}

/// Refuses a part of a wall that has no condition, unless a conductor covers it.
fn check_gaps(context: &RunContext, boundary: &Boundary) -> Result<(), Diagnostic> {
    let model = &context.model;
    let open = |&(face, gap): &(Face, IndexBox)| Some((face, free_nodes_in(boundary, gap)?));
    let gaps: Vec<_> = model.gaps.iter().filter_map(open).collect();
    if gaps.is_empty() {
        Ok(())
    } else {
        Err(language::uncovered(&model.grid, &gaps, model.grid_span, model.end_span))
    }
}

/// The smallest box around the free nodes of `region`, on all ranks.
fn free_nodes_in(boundary: &Boundary, region: IndexBox) -> Option<IndexBox> {
    let (nodes, ranks) = (boundary.nodes(), &boundary.partition.ranks);
    // The ranks can take only a maximum, so the lower bound is found as that of its negative.
    let mut negated_lower = [f64::NEG_INFINITY; 3];
    let mut upper = [0.0_f64; 3];
    for node in region.intersection(nodes).indices() {
        for axis in (0..3).filter(|_| boundary.is_free(nodes.offset(node))) {
            negated_lower[axis] = negated_lower[axis].max(-(node[axis] as f64));
            upper[axis] = upper[axis].max(node[axis] as f64 + 1.0);
        }
    }
    let lower = negated_lower.map(|bound| -ranks.max(bound) as usize);
    let upper = upper.map(|bound| ranks.max(bound) as usize);
    Some(IndexBox { lower, upper }).filter(|found| !found.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::source::Sources;
    use crate::numerics::parallel::Ranks;
    use crate::numerics::parallel::threads::on_ranks;
    use crate::numerics::poisson::{Permittivity, PoissonOperator, Potential, SourceTerms};

    /// The charges on touching conductors, for a potential that is 1 at each free node.
    fn charges(ranks: Ranks) -> Vec<f64> {
        let mut sources = Sources::default();
        let root = sources.add(
            "deck",
            "BasicSettings { periodic_directions = [x] }
            Grid { lower = [0, 0]; upper = [1, 1]; cells = [12, 12] }
            Neumann { surface = other_faces; value = 0 }
            Dirichlet { surface = box { lower = [0, 0.3]; upper = [0.5, 0.5] }; value = 0 }
            Dirichlet { surface = box { lower = [0.5, 0.3]; upper = [1, 0.5] }; value = 0 }
            Dirichlet { surface = sphere { center = [0.7, 0.32]; radius = 0.16 }; value = 0 }",
        );
        let checked = language::check(&mut sources, root, &[]);
        let context = RunContext::new(&checked.model.unwrap(), &checked.graph, ranks).unwrap();
        let mut cache = SolidCache::new(&context.model, &context.graph);
        let boundary = lay_out(&context, &mut cache).unwrap();
        let (sources, mut potential) = (SourceTerms::zero(&boundary), Potential::zero(&boundary));
        for (node, phi) in potential.nodes.values.iter_mut().enumerate() {
            *phi = f64::from(boundary.is_free(node));
        }
        let permittivity = Permittivity::uniform(&boundary, 1.0);
        PoissonOperator::new(boundary, permittivity).charges(&sources, &potential)
    }

    #[test]
    fn ranks_do_not_change_how_touching_conductors_divide_their_charge() {
        let alone = charges(Ranks::alone());
        assert!(alone[1..].iter().all(|&charge| charge < 0.0));
        for found in [2, 4, 6].into_iter().flat_map(|size| on_ranks(size, charges)) {
            assert!(found.iter().zip(&alone).all(|(a, b)| (a - b).abs() <= 1e-12 * b.abs()));
        }
    }
}
