//! Lays the boundary conditions on the grid: walls, and conductors that fill shapes.
//!
//! The numerics number electrodes by their places in `Model::conditions`. A Neumann condition has
//! a number too, but no node belongs to it.

use std::cmp::Reverse;

use super::context::RunContext;
use super::error::{Errors, SimulationError};
use super::likely_mistakes::{contacts, instances, periodic};
use super::solids::{self, SolidCache};
use super::stopwatch::Phase;
use super::wording::point_text;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::run::CONDUCTORS_OVERLAP;
use crate::language;
use crate::model::{ConditionKind, Model, Patch};
use crate::numerics::grid::{Face, IndexBox};
use crate::numerics::poisson::{Boundary, Overlap};

/// The Neumann patches, in the order of the boundary's flux patches.
pub(crate) fn neumann_patches(model: &Model) -> impl Iterator<Item = &Patch> {
    let kind = |patch: &Patch| model.conditions[patch.condition].kind;
    model.patches.iter().filter(move |patch| matches!(kind(patch), ConditionKind::Neumann(_)))
}

pub(crate) fn lay_out(
    context: &RunContext,
    cache: &mut SolidCache,
) -> Result<Boundary, SimulationError> {
    context.stopwatch.time(Phase::Setup, || {
        let model = &context.model;
        let mut boundary = Boundary::new(context.partition.clone(), model.conditions.len());
        add_walls(model, &mut boundary);
        let mut errors = Errors::default();
        for electrode in 0..model.conditions.len() {
            errors.keep(add_conductor(context, cache, &mut boundary, electrode));
        }
        errors.finish()?;
        context.agree(boundary.finish().map_err(|overlap| overlapping(model, overlap)))?;
        check_gaps(context, &boundary)?;
        context.warn(contacts::warnings(context, &boundary));
        let cut_off = periodic::cut_shapes(context, cache, model.conductor_shapes());
        context.warn(context.agree(cut_off)?);
        Ok(boundary)
    })
}

fn add_walls(model: &Model, boundary: &mut Boundary) {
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

fn overlapping(model: &Model, Overlap { electrodes, at }: Overlap) -> Diagnostic {
    let [one, other] = electrodes;
    let [earlier, later] = [one.min(other), one.max(other)].map(|e| &model.conditions[e]);
    let names = [(later, "this conductor"), (earlier, "this one")];
    let [own, met] = names.map(|(conductor, otherwise)| instances::name_or(conductor, otherwise));
    let message = format!("two conductors overlap at {}", point_text(&model.grid, at));
    let error = Diagnostic::new(CONDUCTORS_OVERLAP, later.span, message);
    let error = match earlier.span == later.span {
        true => error.label(format!("{own} meets {met}")),
        false => error.label(own).also(earlier.span, format!("meets {met}")),
    };
    error
        .hint("leave a gap between them, or list both shapes in one block")
        .hint("if one lies between two parts of the other within a cell, use more cells")
}

/// Refuses a part of a wall that has no condition, unless a conductor covers it.
fn check_gaps(context: &RunContext, boundary: &Boundary) -> Result<(), Diagnostic> {
    let model = &context.model;
    let open = |&(face, gap): &(Face, IndexBox)| Some((face, free_nodes_in(boundary, gap)?));
    let gaps: Vec<_> = model.gaps.iter().filter_map(open).collect();
    if gaps.is_empty() {
        Ok(())
    } else {
        Err(language::uncovered(&model.grid, &gaps, model.grid_span))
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
