//! Dirichlet, Neumann, Open, Symmetry and FloatingConductor blocks.

use rustc_hash::FxHashMap;

use super::circuits;
use super::grid::axis_named;
use super::lowerer::Lowerer;
use super::open_faces;
use super::patches::{self, Claim, Coverage, Priority, uncovered};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::language::check::elaborate::values::block::{ElaboratedBlock, ElaboratedBlocks};
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::schema::{BlockKind, Key, Meaning, boundary_conditions as key};
use crate::language::wording::length;
use crate::model::{
    Circuit, CircuitId, Condition, ConditionId, ConditionKind, Extent, NamedShape, Patch,
};
use crate::numerics::grid::{Axis, Face, Grid, IndexBox, SNAP};

/// The kinds of block that are boundary conditions, each with its `surface` key.
const CONDITION_KINDS: [(BlockKind, &Key); 5] = [
    (BlockKind::Dirichlet, &key::DIRICHLET_SURFACE),
    (BlockKind::Neumann, &key::NEUMANN_SURFACE),
    (BlockKind::Open, &key::WHOLE_SURFACE),
    (BlockKind::Symmetry, &key::WHOLE_SURFACE),
    (BlockKind::FloatingConductor, &key::FLOATING_SURFACE),
];

pub(super) struct LoweredBoundary {
    pub conditions: Vec<Condition>,
    pub coverage: Coverage,
    pub circuits: Vec<Circuit>,
}

/// The block of a boundary condition.
struct ConditionBlock<'a> {
    id: ConditionId,
    block: &'a ElaboratedBlock,
    surface: Option<&'a Entry>,
}

/// What the `surface` keys of all conditions hold.
#[derive(Default)]
struct ConditionSurfaces {
    claims: Vec<Claim>,
    /// The conductors of each condition.
    shapes: Vec<Vec<NamedShape>>,
    /// A mistake hides some surface, so nothing can be said to be uncovered.
    is_partial: bool,
}

pub(super) fn lower(lowerer: &mut Lowerer, grid: Option<&Grid>) -> Option<LoweredBoundary> {
    let blocks = lowerer.blocks();
    let written = condition_blocks(blocks.iter());
    circuits::check_wiring(lowerer);
    let ConditionSurfaces { claims, shapes, is_partial } = surfaces(lowerer, grid, &written);
    let grid = grid?;
    let coverage = patches::cover(lowerer, grid, claims)?;
    if is_partial {
        return None;
    }
    // Whether a conductor covers a gap is known only once the grid is cut.
    if !coverage.gaps.is_empty() && shapes.iter().all(Vec::is_empty) {
        let span = blocks.first(BlockKind::Grid)?.span;
        return lowerer.refuse(uncovered(
            grid,
            &coverage.gaps,
            span,
            lowerer.scope.end_of_file(span),
        ));
    }
    let circuit_ids = circuits::ids(blocks);
    let conditions = written.iter().zip(shapes).map(|(ConditionBlock { block, .. }, shapes)| {
        let kind = condition_kind(block, &circuit_ids)?;
        Some(Condition { name: block.name.clone(), span: block.record.span, kind, shapes })
    });
    let conditions = conditions.collect::<Option<Vec<_>>>()?;
    require_nodes(lowerer, &conditions, &coverage.patches);
    open_faces::check(lowerer, grid, &conditions, &coverage.patches)?;
    Some(LoweredBoundary { conditions, coverage, circuits: circuits::lower(blocks)? })
}

fn condition_blocks<'a>(
    blocks: impl Iterator<Item = &'a ElaboratedBlock>,
) -> Vec<ConditionBlock<'a>> {
    let mut conditions = Vec::new();
    for block in blocks {
        if let Some((_, surface_key)) = CONDITION_KINDS.iter().find(|(kind, _)| *kind == block.kind)
        {
            let id = ConditionId::new(conditions.len());
            conditions.push(ConditionBlock { id, block, surface: block.record.get(surface_key) });
        }
    }
    conditions
}

fn condition_kind(
    ElaboratedBlock { kind, record, .. }: &ElaboratedBlock,
    circuits: &FxHashMap<BlockId, CircuitId>,
) -> Option<ConditionKind> {
    Some(match kind {
        BlockKind::Dirichlet => match record.get(&key::DIRICHLET_VALUE)? {
            Entry { value: EntryValue::Block(circuit), .. } => {
                ConditionKind::Circuit(*circuits.get(circuit)?)
            }
            potential => ConditionKind::Dirichlet(potential.formula()?),
        },
        BlockKind::Neumann => ConditionKind::Neumann(record.formula(&key::NEUMANN_VALUE)?),
        BlockKind::Open => ConditionKind::Open,
        BlockKind::Symmetry => ConditionKind::Symmetry,
        BlockKind::FloatingConductor => {
            ConditionKind::Floating { charge: record.number(&key::FLOATING_CHARGE)? }
        }
        _ => unreachable!("{kind:?} is in CONDITION_KINDS, but is not lowered"),
    })
}

/// The id that each condition's block has in the model.
pub(super) fn ids(blocks: &ElaboratedBlocks) -> FxHashMap<BlockId, ConditionId> {
    condition_blocks(blocks.iter()).into_iter().map(|it| (it.block.id, it.id)).collect()
}

fn surfaces<'a>(
    lowerer: &mut Lowerer<'a>,
    grid: Option<&Grid>,
    conditions: &[ConditionBlock<'a>],
) -> ConditionSurfaces {
    let is_partial =
        CONDITION_KINDS.iter().any(|&(kind, _)| lowerer.scope.may_have_missed_block(kind));
    let mut found = ConditionSurfaces { is_partial, ..ConditionSurfaces::default() };
    for condition in conditions {
        lowerer.within(condition.block, |lowerer| found.add(lowerer, grid, condition));
    }
    found
}

impl ConditionSurfaces {
    fn add(&mut self, lowerer: &mut Lowerer, grid: Option<&Grid>, condition: &ConditionBlock) {
        let entries = condition.surface.and_then(Entry::list);
        if let (Some(surface), Some([])) = (condition.surface, entries) {
            let error = Diagnostic::new(blocks::EMPTY_SURFACE, surface.span, "`surface` is empty");
            lowerer.report(error.hint("to leave the block out, give it `enabled = false`"));
        }
        let entries = entries.unwrap_or_default();
        self.is_partial |= entries.is_empty();
        let mut shapes = Vec::new();
        for (position, entry) in entries.iter().enumerate() {
            if let Some(mut shape) = lowerer.named_shape(entry) {
                // The entries of a computed list share their text.
                if entries.len() > 1 && condition.surface.is_some_and(|it| it.is_computed) {
                    shape.name = format!("surface[{position}]");
                }
                shapes.push(shape);
            } else if let Some(claim) = claim(lowerer, grid, condition, entry) {
                self.claims.push(claim);
            } else {
                self.is_partial = true;
            }
        }
        self.shapes.push(shapes);
    }
}

/// The part of the outer faces that one entry of a condition's `surface` names.
fn claim(
    lowerer: &mut Lowerer,
    grid: Option<&Grid>,
    condition: &ConditionBlock,
    entry: &Entry,
) -> Option<Claim> {
    let (meaning, bounds) = entry.choice()?;
    let span = bounds.span;
    let kind = condition.block.kind;
    let claim = |extent, place| Claim {
        place,
        priority: Priority { extent, is_neumann: kind == BlockKind::Neumann },
        kind,
        condition: condition.id,
        span,
    };
    let Meaning::Face { axis, side, is_partial } = meaning else {
        return Some(claim(Extent::OtherFaces, None));
    };
    let face = Face { axis: axis_named(lowerer, axis, "take a condition", span)?, side };
    let grid = grid?;
    let reason = if grid.axes[face.axis].periodic {
        format!("{axis} is periodic")
    } else if grid.is_symmetry_axis(face) {
        "it is the axis r = 0, which needs none".into()
    } else if is_partial {
        let nodes = nodes_within(lowerer, grid, face, bounds)?;
        return Some(claim(Extent::Partial, Some((face, nodes))));
    } else {
        return Some(claim(Extent::Full, Some((face, grid.nodes().face(face)))));
    };
    let message = format!("`{}` cannot take a condition: {reason}", grid.face_name(face));
    lowerer.refuse(Diagnostic::new(blocks::NOT_ON_THIS_GRID, span, message).hint("remove it"))
}

/// The nodes of a partial face.
fn nodes_within(
    lowerer: &mut Lowerer,
    grid: &Grid,
    face: Face,
    bounds: &Record,
) -> Option<IndexBox> {
    let mut nodes = grid.nodes().face(face);
    for (key, entry) in bounds.filled() {
        // The keys are `lower_x`, `upper_x` and so on.
        let (end, name) = key.name.split_once('_')?;
        let value = entry.number()?;
        let Some(number) = (0..grid.dimensions).find(|&it| grid.axis_name(it) == name) else {
            let message = format!("`{}` cannot bound this face: the grid has no {name}", key.name);
            let error = Diagnostic::new(blocks::NOT_ON_THIS_GRID, entry.span, message);
            return lowerer.refuse(error.hint("remove it"));
        };
        let axis = &grid.axes[number];
        match end {
            "lower" => nodes.lower[number] = first_node_from(axis, value),
            // An upper bound at or past the end of the grid takes the last node too.
            _ if axis.index_at(value) >= axis.cells as f64 - SNAP => {}
            _ => nodes.upper[number] = first_node_from(axis, value),
        }
    }
    let Some(empty) = (0..3).find(|&axis| nodes.range(axis).is_empty()) else {
        return Some(nodes);
    };
    let (axis, name) = (&grid.axes[empty], grid.axis_name(empty));
    let local_size = axis.cell_size(nodes.lower[empty].saturating_sub(1));
    let [from, to, apart] = [axis.lower, axis.upper, local_size].map(length);
    let message = format!("this part of `{}` holds no node", grid.face_name(face));
    let error = Diagnostic::new(blocks::EMPTY_SURFACE, bounds.span, message)
        .hint(format!("it takes the nodes with lower_{name} <= {name} < upper_{name}"))
        .hint(format!("along {name} the nodes lie {apart} apart, from {from} to {to}"));
    lowerer.refuse(error)
}

/// An electrode whose potential is solved for must hold some node, or the solve has no solution.
fn require_nodes(lowerer: &mut Lowerer, conditions: &[Condition], patches: &[Patch]) {
    let mut has_nodes: Vec<_> = conditions.iter().map(|it| !it.shapes.is_empty()).collect();
    patches.iter().for_each(|patch| has_nodes[patch.condition.index()] = true);
    for (condition, _) in conditions.iter().zip(has_nodes).filter(|(_, has_nodes)| !has_nodes) {
        if matches!(condition.kind, ConditionKind::Circuit(_) | ConditionKind::Floating { .. }) {
            let message = "other conditions leave this electrode no node";
            lowerer.report(Diagnostic::new(blocks::EMPTY_SURFACE, condition.span, message));
        }
    }
}

/// The first node at or above a coordinate; one past the last if there is none.
fn first_node_from(axis: &Axis, coordinate: f64) -> usize {
    ((axis.index_at(coordinate) - SNAP).ceil().max(0.0) as usize).min(axis.cells + 1)
}
