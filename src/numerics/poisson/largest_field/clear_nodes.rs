//! The strongest field at the nodes that are clear of surfaces.
//!
//! One pass over the grid bounds the field in each chunk of nodes. Only the chunks whose bound beats
//! the best so far are then looked at node by node.

use rayon::prelude::*;

use super::envelope::{Envelope, ModeFields, NEGLIGIBLE};
use crate::numerics::geometry::vector::length;
use crate::numerics::grid::Point;
use crate::numerics::poisson::point_fields::PointValues;

const CHUNK: usize = 256;
/// The chunks that a thread takes at least.
const TASK_CHUNKS: usize = 32;
/// Fields that differ by less than this fraction count as equal.
const TIE: f64 = 10.0 * NEGLIGIBLE;

/// This rank's first node with the strongest field, if that is above `least`. `values` has each
/// solution, and only the nodes whose `flags` are 0 count.
pub(super) fn strongest_node(
    values: &[PointValues],
    envelope: &Envelope,
    flags: &[u8],
    least: f64,
) -> Option<usize> {
    let bound = |(chunk, flags): (usize, &[u8])| {
        let each = values.iter().map(|it| largest_in_chunk(it, chunk * CHUNK, flags));
        (envelope.rough_bound(each), chunk * CHUNK)
    };
    let chunks = flags.par_chunks(CHUNK).enumerate().with_min_len(TASK_CHUNKS);
    let mut chunks: Vec<_> = chunks.map(bound).collect();
    chunks.retain(|&(bound, _)| bound > least);
    let mut by_bound = chunks.clone();
    by_bound.sort_by(|one, other| other.0.total_cmp(&one.0));

    let mut search = Search { values, envelope, flags, least, last: None };
    let mut strongest = None;
    for chunk in by_bound {
        search.visit_stronger(chunk, |node, strength| Some(strongest.insert((strength, node)).0));
    }
    // Which of several equal fields was met first is a matter of chance, so look again in order.
    let (strength, mut node) = strongest?;
    search.least = strength * (1.0 - TIE);
    for chunk in chunks {
        if chunk.1 < node {
            search.visit_stronger(chunk, |equal, _| {
                node = node.min(equal);
                None
            });
        }
    }
    Some(node)
}

fn largest_in_chunk(values: &PointValues, first: usize, flags: &[u8]) -> f64 {
    let (mut squares, mut component) = ([0.0; CHUNK], [0.0; CHUNK]);
    for axis in values.solution.operator.axes() {
        values.nodal.fill(axis, first, &mut component[..flags.len()]);
        squares.iter_mut().zip(&component).for_each(|(sum, e)| *sum += e * e);
    }
    // Numbers that are not negative are ordered as their bits are, which compare faster.
    let bits = |(square, &flag): (&f64, &u8)| if flag == 0 { square.to_bits() } else { 0 };
    f64::from_bits(squares.iter().zip(flags).map(bits).max().unwrap_or(0)).sqrt()
}

/// For each of `count` nodes in turn, the field of each solution.
fn fields_in_chunk(values: &[PointValues], first: usize, count: usize) -> Vec<Point> {
    let (mut fields, mut component) = (vec![[0.0; 3]; count * values.len()], [0.0; CHUNK]);
    for (number, solution) in values.iter().enumerate() {
        for axis in solution.solution.operator.axes() {
            solution.nodal.fill(axis, first, &mut component[..count]);
            let own = fields[number..].iter_mut().step_by(values.len());
            own.zip(component).for_each(|(field, value)| field[axis] = value);
        }
    }
    fields
}

/// Finds the nodes whose field is above `least`.
struct Search<'a> {
    values: &'a [PointValues<'a>],
    envelope: &'a Envelope,
    flags: &'a [u8],
    least: f64,
    /// The strength that was last worked out, with the fields that gave it.
    last: Option<(f64, ModeFields)>,
}

impl Search<'_> {
    /// Calls `visit` with each such node of a chunk, and its strength. That gives the next `least`,
    /// or `None` to stop.
    fn visit_stronger(
        &mut self,
        (bound, first): (f64, usize),
        mut visit: impl FnMut(usize, f64) -> Option<f64>,
    ) {
        if !self.may_be_above(bound) {
            return;
        }
        let flags = &self.flags[first..self.flags.len().min(first + CHUNK)];
        let fields = fields_in_chunk(self.values, first, flags.len());
        let nodes = (first..).zip(fields.chunks(self.values.len())).zip(flags);
        for ((node, fields), _) in nodes.filter(|(_, flag)| **flag == 0) {
            let Some(strength) = self.strength_if_above(fields) else { continue };
            let Some(least) = visit(node, strength) else { return };
            self.least = least;
        }
    }

    fn may_be_above(&self, bound: f64) -> bool {
        bound > self.least * (1.0 + NEGLIGIBLE)
    }

    fn strength_if_above(&mut self, fields: &[Point]) -> Option<f64> {
        let envelope = self.envelope;
        if !self.may_be_above(envelope.rough_bound(fields.iter().copied().map(length))) {
            return None;
        }
        let fields = envelope.in_modes(fields);
        // Where the field changes slowly from node to node, this is the closer bound.
        let from_last = |(strength, last): &(f64, _)| strength + envelope.distance(&fields, last);
        let mut bounds =
            [envelope.bound(&fields)].into_iter().chain(self.last.iter().map(from_last));
        if !bounds.all(|bound| self.may_be_above(bound)) {
            return None;
        }
        let strength = envelope.strength(&fields);
        self.last = Some((strength, fields));
        (strength > self.least).then_some(strength)
    }
}
