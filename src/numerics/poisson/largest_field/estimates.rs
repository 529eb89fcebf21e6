//! Rough values of the field beside surfaces, which tell in which cells a fit is worth its cost.

use std::array::from_fn;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::edge_pieces::{EdgePiece, piece_of_cut_edge, thin_layers};
use super::envelope::Envelope;
use crate::numerics::grid::{Index, Point, Side};
use crate::numerics::parallel::Ranks;
use crate::numerics::poisson::EPSILON0;
use crate::numerics::poisson::boundary_nodes::Boundary;
use crate::numerics::poisson::cut_edges::CutEdge;
use crate::numerics::poisson::interfaces::{Interfaces, Sides};
use crate::numerics::poisson::point_fields::{Device, PointValues};

/// Only the best cell of each block this many cells wide is chosen, to spread the choice.
const BLOCK: usize = 4;
/// No cell is chosen whose estimate is below this fraction of the best, or of the field to beat.
const LEAST_FRACTION: f64 = 0.5;
/// A strength below this fraction of another is sure to come after it in the [`ranking`].
const TIE: f64 = 0.999;

/// Puts the strongest first. Strengths that agree to four digits go by their cells, so that rounding
/// does not decide.
pub(super) fn ranking(strength: f64, cell: Index) -> (Reverse<u64>, Index) {
    // Numbers that are not negative are ordered as their bits are.
    (Reverse((strength.to_bits() + (1 << 38)) >> 39), cell)
}

pub(super) struct Estimates {
    /// This rank's nodes that end an edge which meets a surface, in order.
    nodes: Vec<usize>,
    pieces: Vec<EdgePiece>,
    /// The fractional index of each charged crossing, and the sum of the permittivities beside it.
    charges: Vec<(Point, f64)>,
    /// For each node, each piece and each charge: the cell of its edge, and the number of that cell's block.
    cells: Vec<(Index, usize)>,
    blocks: usize,
    /// Whether any rank has any.
    pub exist: bool,
}

impl Estimates {
    /// Collective.
    pub(super) fn new(
        Device { operator, surfaces, .. }: Device,
        interfaces: Option<&Interfaces>,
    ) -> Self {
        let boundary = &operator.boundary;
        let is_at_conductor =
            |part: &&CutEdge| part.ends.iter().any(|&it| boundary.open_node(it).is_none());
        let mut parts: Vec<CutEdge> =
            boundary.cut_edges.iter().filter(is_at_conductor).copied().collect();
        let mut pieces: Vec<_> =
            parts.iter().map(|it| piece_of_cut_edge(boundary, it, surfaces)).collect();
        let mut charges = Vec::new();
        if let Some(interfaces) = interfaces {
            for part in parts_at_interfaces(boundary, interfaces) {
                pieces.push(piece_of_cut_edge(boundary, &part, surfaces));
                pieces.extend(thin_layers(operator, &part, Sides { interfaces, surfaces }));
                for crossing in interfaces.within(&part).filter(|it| it.is_charged) {
                    let charge = (interfaces.index_of(crossing), crossing.values.iter().sum());
                    charges.push((charge, cell_of(boundary, &part)));
                }
                parts.push(part);
            }
        }
        let mut nodes: Vec<_> =
            parts.iter().flat_map(|it| own_nodes(boundary, interfaces, it)).collect();
        nodes.sort_unstable();
        nodes.dedup_by_key(|(node, _)| *node);

        let of_pieces = pieces.iter().map(|piece| cell_of(boundary, &piece.part));
        let (charges, of_charges): (_, Vec<_>) = charges.into_iter().unzip();
        let mut blocks = FxHashMap::default();
        let with_block = |cell: Index| {
            let next = blocks.len();
            (cell, *blocks.entry(block_of(cell)).or_insert(next))
        };
        let cells = nodes
            .iter()
            .map(|&(_, cell)| cell)
            .chain(of_pieces)
            .chain(of_charges)
            .map(with_block)
            .collect();
        Self {
            exist: boundary.partition.ranks.any(!pieces.is_empty()),
            nodes: nodes.into_iter().map(|(node, _)| node).collect(),
            pieces,
            charges,
            cells,
            blocks: blocks.len(),
        }
    }

    /// The field of the estimate with this number. The nodes come first, then the pieces, and then
    /// the charges.
    fn field(&self, values: &PointValues, number: usize) -> Point {
        let Some(number) = number.checked_sub(self.nodes.len()) else {
            return values.nodal.at(self.nodes[number]);
        };
        let Some(number) = number.checked_sub(self.pieces.len()) else {
            return self.pieces[number].field(values.solution, &values.nodal);
        };
        // The field on one side of a charge is at least this, even where no node shows it.
        let (at, permittivities) = self.charges[number];
        [values.solution.sources.surface.density_at(at) / (EPSILON0 * permittivities), 0.0, 0.0]
    }

    /// The strongest estimate of each block, with its cell. Those too weak to be chosen may be left
    /// out.
    fn best_of_blocks(
        &self,
        values: &[PointValues],
        envelope: &Envelope,
        mut to_beat: f64,
    ) -> Vec<(f64, Index)> {
        let (mut best, mut fields) = (vec![(0.0, [0; 3]); self.blocks], Vec::new());
        for (number, &(cell, block)) in self.cells.iter().enumerate() {
            fields.clear();
            fields.extend(values.iter().map(|values| self.field(values, number)));
            let least = f64::max(LEAST_FRACTION * to_beat, TIE * best[block].0);
            let fields = envelope.in_modes(&fields);
            if envelope.bound(&fields) <= least {
                continue;
            }
            let strength = envelope.strength(&fields);
            to_beat = to_beat.max(strength);
            if ranking(strength, cell) < ranking(best[block].0, best[block].1) {
                best[block] = (strength, cell);
            }
        }
        best
    }

    /// At most `count` cells, the same on all ranks. `values` has each solution. Collective.
    pub(super) fn best_cells(
        &self,
        values: &[PointValues],
        envelope: &Envelope,
        count: usize,
        to_beat: f64,
    ) -> Vec<Index> {
        if !self.exist {
            return Vec::new();
        }
        let mut best = self.best_of_blocks(values, envelope, to_beat);
        let ranks = &values[0].solution.operator.boundary.partition.ranks;
        let least = LEAST_FRACTION * ranks.max(best.iter().map(|it| it.0).fold(to_beat, f64::max));
        best.retain(|it| it.0 > least);
        keep_best(&mut best, count);
        if ranks.size() > 1 {
            // A block may lie on several ranks.
            best = of_all_ranks(ranks, &best);
            best.sort_by_key(|&(strength, cell)| (block_of(cell), ranking(strength, cell)));
            best.dedup_by_key(|(_, cell)| block_of(*cell));
            keep_best(&mut best, count);
        }
        best.into_iter().map(|(_, cell)| cell).collect()
    }
}

fn keep_best(cells: &mut Vec<(f64, Index)>, count: usize) {
    cells.sort_unstable_by_key(|&(strength, cell)| ranking(strength, cell));
    cells.truncate(count);
}

fn of_all_ranks(ranks: &Ranks, own: &[(f64, Index)]) -> Vec<(f64, Index)> {
    const BATCH: usize = 32;
    let number = |place: usize| match (own.get(place / 4), place % 4) {
        (Some(&(strength, _)), 3) => strength,
        (Some((_, cell)), axis) => cell[axis] as f64,
        (None, _) => 0.0,
    };
    let mut all = Vec::new();
    for first in (0..ranks.max(own.len() as f64) as usize).step_by(BATCH) {
        let batches = ranks.all_gather::<{ 4 * BATCH }>(from_fn(|it| number(4 * first + it)));
        let rows = batches.as_flattened().as_chunks().0.iter();
        all.extend(
            rows.map(|&[cell @ .., strength]: &[f64; 4]| (strength, cell.map(|at| at as usize))),
        );
    }
    all.retain(|it| it.0 > 0.0);
    all
}

fn block_of(cell: Index) -> Index {
    cell.map(|at| at / BLOCK)
}

/// A cell that has this edge. It may belong to another rank.
fn cell_of(boundary: &Boundary, part: &CutEdge) -> Index {
    let node = boundary.nodes().index(part.node);
    from_fn(|axis| node[axis].min(boundary.grid().axes[axis].cells.max(1) - 1))
}

/// The open parts of the edges that an interface crosses or touches.
fn parts_at_interfaces(boundary: &Boundary, interfaces: &Interfaces) -> Vec<CutEdge> {
    let (nodes, mut edges) = (boundary.nodes(), Vec::new());
    for crossing in interfaces.crossings() {
        let (axis, index) = (crossing.axis, nodes.index(crossing.node));
        if crossing.fraction == 0.0 && index[axis] > nodes.lower[axis] {
            edges.push((axis, crossing.node - nodes.strides()[axis]));
        }
        edges.extend(nodes.edges(axis).contains(index).then_some((axis, crossing.node)));
    }
    edges.dedup();
    edges.into_iter().flat_map(|(axis, node)| boundary.open_parts(axis, node)).collect()
}

/// The ends of a part whose field is that of some piece of it, each with the part's cell. A node on
/// an interface has the field of one side only.
fn own_nodes(
    boundary: &Boundary,
    interfaces: Option<&Interfaces>,
    part: &CutEdge,
) -> impl Iterator<Item = (usize, Index)> {
    part.ends.into_iter().zip([Side::Upper, Side::Lower]).filter_map(move |(end, side)| {
        let node = boundary.open_node(end)?;
        let is_apart = interfaces.is_some_and(|it| it.beside_node(part.axis, node, side).is_some());
        (!is_apart).then(|| (node, cell_of(boundary, part)))
    })
}
