//! Where a line is inside a shape that is known only by a condition on its points.
//!
//! The line is halved recursively until interval arithmetic shows a piece to be wholly inside or
//! outside. Short pieces that stay undecided are sampled, and each crossing is then refined.

use std::array::from_fn;

use super::line::Ruler;
use super::{Bounds, Line, Spans};
use crate::numerics::grid::Point;

/// A condition on the coordinates.
pub(crate) trait Region: Send + Sync {
    /// Gives 1 for each point inside, 0 for each outside, and NaN where the condition has no value.
    fn evaluate(&self, points: &[Point], out: &mut [f64]);

    /// `Some(true)` if all of a box is inside, `Some(false)` if all is outside, and `None` if it is
    /// mixed or undecided.
    fn classify(&self, bounds: &Bounds) -> Option<bool>;

    /// False only if the condition has a value all over a box.
    fn may_be_undefined(&self, bounds: &Bounds) -> bool;
}

/// An undecided cell is halved until it is in this many pieces.
const PIECES_IN_A_CELL: f64 = 4.0;
/// A piece that is still undecided is sampled in this many parts, and so is a part that holds a
/// crossing.
const PARTS: usize = 16;
/// This many rounds place a crossing to 1e-12 of a cell.
const ROUNDS: usize = 9;
/// This many halvings find a layer between two samples, down to 1e-9 of a cell.
const HALVINGS: usize = 29;
/// The search for such a layer gives up when more intervals than this are undecided.
const MOST_UNDECIDED: usize = 4;

/// The search for a side of a region's bounds halves its range this many times.
const HALVINGS_OF_BOUNDS: usize = 24;

/// A box that holds the region. Each side is the face of a half-space that is shown to be outside,
/// and is sought within `searched`. Where there is none, the box has no end.
pub(super) fn bounds(region: &dyn Region, searched: Bounds) -> Bounds {
    let face = |axis: usize, sign: f64| {
        let is_clear_beyond = |at: f64| {
            let mut half_space = Bounds::ALL;
            let cut = if sign < 0.0 { &mut half_space.upper } else { &mut half_space.lower };
            cut[axis] = at;
            region.classify(&half_space) == Some(false)
        };
        let (lower, upper) = (searched.lower[axis], searched.upper[axis]);
        let (mut clear, mut unclear) = if sign < 0.0 { (lower, upper) } else { (upper, lower) };
        if !is_clear_beyond(clear) {
            return sign * f64::INFINITY;
        }
        for _ in 0..HALVINGS_OF_BOUNDS {
            let middle = clear.midpoint(unclear);
            *if is_clear_beyond(middle) { &mut clear } else { &mut unclear } = middle;
        }
        // One more step leaves room for rounding.
        clear + (clear - unclear)
    };
    Bounds { lower: from_fn(|axis| face(axis, -1.0)), upper: from_fn(|axis| face(axis, 1.0)) }
}

pub(super) fn spans(region: &dyn Region, line: &Line, ruler: Ruler) -> Spans {
    let mut search = RegionSearch { region, line, ruler, found: Spans::default() };
    // Pieces are those of the ruler's cells, so that the samples do not depend on the line's range.
    let [from, to] = line.range.map(|t| ruler.cells_at(t) * PIECES_IN_A_CELL);
    let first = from.floor();
    let last = to.ceil().max(first + 1.0);
    search.pieces(first as i64, last as i64);
    search.found
}

struct RegionSearch<'a> {
    region: &'a dyn Region,
    line: &'a Line,
    ruler: Ruler<'a>,
    found: Spans,
}

impl RegionSearch<'_> {
    fn pieces(&mut self, first: i64, last: i64) {
        let span = [first, last].map(|piece| self.ruler.at(piece as f64 / PIECES_IN_A_CELL));
        match self.classify(span) {
            Some(true) => self.found.push(span),
            Some(false) => {}
            None if last.abs_diff(first) > 1 => {
                self.pieces(first, first.midpoint(last));
                self.pieces(first.midpoint(last), last);
            }
            None => self.sample_piece(span),
        }
    }

    fn sample_piece(&mut self, span: [f64; 2]) {
        let (positions, inside) = self.sample(span);
        if inside.iter().all(|&it| it == inside[0])
            && let Some(in_layer) = self.find_thin_layer(span, inside[0])
        {
            return self
                .add_parts(&[span[0], in_layer, span[1]], &[inside[0], !inside[0], inside[0]]);
        }
        self.add_parts(&positions, &inside);
    }

    /// A point between the samples that is on the other side of the surface, found by halving the
    /// undecided intervals.
    fn find_thin_layer(&self, span: [f64; 2], inside: bool) -> Option<f64> {
        let mut undecided = vec![span];
        for _ in 0..HALVINGS {
            let mut halves = Vec::new();
            for [start, end] in undecided {
                let middle = start.midpoint(end);
                for half in [[start, middle], [middle, end]] {
                    match self.classify(half) {
                        Some(found) if found != inside => return Some(half[0].midpoint(half[1])),
                        Some(_) => {}
                        None => halves.push(half),
                    }
                }
            }
            if !(1..=MOST_UNDECIDED).contains(&halves.len()) {
                break;
            }
            undecided = halves;
        }
        None
    }

    fn classify(&self, span: [f64; 2]) -> Option<bool> {
        self.region.classify(&Bounds::around(span.map(|t| self.line.at(t))))
    }

    fn add_parts(&mut self, positions: &[f64], inside: &[bool]) {
        for (ends, inside) in positions.windows(2).zip(inside.windows(2)) {
            let ends = [ends[0], ends[1]];
            match (inside[0], inside[1]) {
                (true, true) => self.found.push(ends),
                (true, false) => self.found.push([ends[0], self.crossing(ends)]),
                (false, true) => self.found.push([self.crossing(ends), ends[1]]),
                (false, false) => {}
            }
        }
    }

    fn crossing(&self, mut span: [f64; 2]) -> f64 {
        for _ in 0..ROUNDS {
            let (positions, inside) = self.sample(span);
            let part = inside.windows(2).position(|pair| pair[0] != pair[1]).unwrap_or(0);
            span = [positions[part], positions[part + 1]];
        }
        span[0].midpoint(span[1])
    }

    fn sample(&self, [start, end]: [f64; 2]) -> ([f64; PARTS + 1], [bool; PARTS + 1]) {
        let mut positions =
            from_fn(|number| start + (end - start) * (number as f64 / PARTS as f64));
        positions[PARTS] = end;
        let mut values = [0.0; PARTS + 1];
        self.region.evaluate(&positions.map(|t| self.line.at(t)), &mut values);
        (positions, values.map(|value| value == 1.0))
    }
}
