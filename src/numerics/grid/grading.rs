//! Places the nodes of an axis so that its cells are small in some intervals, and grow gently away
//! from them.
//!
//! The bounds of the intervals divide the axis into segments. Each segment gets the fewest cells that
//! can grow from the limits at its two ends, and the largest of them then shrink to fit. If that
//! leaves two neighbours across a bound too unequal, the larger one's limit is lowered, and its
//! segment is filled again.

use super::{Axis, SNAP};

/// An axis with more graded cells than this is taken for a mistake.
pub(crate) const MOST_GRADED_CELLS: usize = 10_000_000;

/// A limit may be passed by this fraction, so that rounding never decides the number of cells.
const SLACK: f64 = 1e-9;

/// A part of an axis with a limit on its cells. Equal bounds limit the two cells beside them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FineInterval {
    pub bounds: [f64; 2],
    pub cell_size: f64,
}

struct Segment {
    ends: [f64; 2],
    /// The limit on every cell.
    largest: f64,
    /// The limits on the first cell and on the last.
    end_limits: [f64; 2],
    /// The sizes of its cells; empty until it is filled.
    cells: Vec<f64>,
}

impl Axis {
    /// This axis of equal cells with finer ones in `intervals`, which must lie on it. No cell is
    /// more than `growth` times its neighbour. `None` if that takes too many cells.
    pub(crate) fn refined(&self, intervals: &[FineInterval], growth: f64) -> Option<Self> {
        let mut segments = segments(self, intervals);
        loop {
            let mut spare = MOST_GRADED_CELLS;
            for segment in &mut segments {
                if segment.cells.is_empty() {
                    segment.fill(growth, spare)?;
                }
                spare = spare.checked_sub(segment.cells.len())?;
            }
            if !tighten_limits(&mut segments, growth, self.periodic) {
                return Some(joined(&segments).with_periodic(self.periodic));
            }
        }
    }
}

fn segments(axis: &Axis, intervals: &[FineInterval]) -> Vec<Segment> {
    let base = axis.largest_cell();
    let tolerance = SNAP * intervals.iter().map(|it| it.cell_size).fold(base, f64::min);
    let bounds = intervals.iter().flat_map(|interval| interval.bounds);
    let mut inner: Vec<f64> =
        bounds.filter(|&at| at - axis.lower > tolerance && axis.upper - at > tolerance).collect();
    inner.sort_by(f64::total_cmp);
    inner.dedup_by(|later, earlier| *later - *earlier <= tolerance);
    let ends = [&[axis.lower], &inner[..], &[axis.upper]].concat();
    let segment = |ends: &[f64]| {
        let limit_at = |at: f64, reach: f64| {
            let holds =
                |it: &&FineInterval| it.bounds[0] - reach <= at && at <= it.bounds[1] + reach;
            intervals.iter().filter(holds).map(|it| it.cell_size).fold(base, f64::min)
        };
        let ends = [ends[0], ends[1]];
        let largest = limit_at(ends[0].midpoint(ends[1]), 0.0);
        Segment {
            ends,
            largest,
            end_limits: ends.map(|at| limit_at(at, tolerance)),
            cells: Vec::new(),
        }
    };
    ends.windows(2).map(segment).collect()
}

impl Segment {
    /// `None` if that takes more than `most` cells.
    fn fill(&mut self, growth: f64, most: usize) -> Option<()> {
        let length = self.ends[1] - self.ends[0];
        if length / self.largest > most as f64 {
            return None;
        }
        // Cells are taken from whichever end has the smaller one next, so their sizes ascend.
        let mut next = self.end_limits.map(|limit| limit.min(self.largest));
        let (mut taken, mut total) = (Vec::new(), 0.0);
        while total < length * (1.0 - SLACK) && taken.len() <= most {
            let end = usize::from(next[1] < next[0]);
            taken.push((end, next[end]));
            total += next[end];
            next[end] = (next[end] * growth).min(self.largest);
        }
        let ceiling = ceiling(taken.iter().map(|&(_, size)| size), length);
        let from = |end| taken.iter().filter(move |it| it.0 == end).map(|it| it.1.min(ceiling));
        self.cells = from(0).chain(from(1).rev()).collect();
        (self.cells.len() <= most).then_some(())
    }

    fn end_cells(&self) -> [f64; 2] {
        [self.cells[0], self.cells[self.cells.len() - 1]]
    }

    fn has_equal_cells(&self) -> bool {
        self.cells.iter().all(|size| (size / self.cells[0] - 1.0).abs() <= SLACK)
    }

    /// The nodes after its first. Each is measured from the nearer end, so that a mirrored
    /// segment gets mirrored nodes.
    fn nodes(&self) -> Vec<f64> {
        let ([lower, upper], count) = (self.ends, self.cells.len());
        if self.has_equal_cells() {
            let even = Axis::new(lower, upper, count);
            return (1..=count).map(|node| even.node(node)).collect();
        }
        let distances = |sizes: &mut dyn Iterator<Item = &f64>| -> Vec<f64> {
            let sums = sizes.scan(0.0, |sum, size| {
                *sum += size;
                Some(*sum)
            });
            std::iter::once(0.0).chain(sums).collect()
        };
        let (below, above) =
            (distances(&mut self.cells.iter()), distances(&mut self.cells.iter().rev()));
        let node = |node: usize| {
            let (below, above) = (below[node], above[count - node]);
            if (below - above).abs() < SLACK * (upper - lower) {
                lower.midpoint(upper)
            } else if below < above {
                lower + below
            } else {
                upper - above
            }
        };
        (1..=count).map(node).collect()
    }
}

/// The size to which the largest of these ascending cells must shrink, so that all add up to `length`.
fn ceiling(ascending: impl ExactSizeIterator<Item = f64>, mut length: f64) -> f64 {
    let count = ascending.len();
    for (kept, size) in ascending.enumerate() {
        let share = length / (count - kept) as f64;
        if share <= size {
            return share;
        }
        length -= size;
    }
    f64::INFINITY
}

/// Empties each segment whose end cell is too large for its neighbour across the bound, and lowers
/// that end's limit. Says whether there was any.
fn tighten_limits(segments: &mut [Segment], growth: f64, periodic: bool) -> bool {
    let end_cells: Vec<_> = segments.iter().map(Segment::end_cells).collect();
    let count = segments.len();
    for below in 0..count - usize::from(!periodic) {
        let pair = [(below, 1), ((below + 1) % count, 0)];
        for [(segment, end), (neighbour, facing)] in [pair, [pair[1], pair[0]]] {
            let limit = growth * end_cells[neighbour][facing];
            if end_cells[segment][end] > limit * (1.0 + SLACK) {
                segments[segment].end_limits[end] = limit;
                segments[segment].cells.clear();
            }
        }
    }
    segments.iter().any(|segment| segment.cells.is_empty())
}

fn joined(segments: &[Segment]) -> Axis {
    match segments {
        [only] if only.has_equal_cells() => Axis::new(only.ends[0], only.ends[1], only.cells.len()),
        _ => {
            let nodes = segments.iter().flat_map(Segment::nodes);
            Axis::graded(std::iter::once(segments[0].ends[0]).chain(nodes).collect())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_intervals(random: &mut fastrand::Rng) -> Vec<FineInterval> {
        let interval = |_| {
            let lower = random.f64() * 2.0 - 1.0;
            let width = if random.bool() { 0.0 } else { 10f64.powf(-4.0 * random.f64()) };
            let cell_size = (width / 50.0).max(10f64.powf(-5.0 * random.f64()));
            FineInterval { bounds: [lower, (lower + width).min(1.0)], cell_size }
        };
        (0..4).map(interval).collect()
    }

    #[test]
    fn cells_keep_every_limit() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let base = Axis::new(-1.0, 1.0, random.usize(1..40)).with_periodic(random.bool());
            let (intervals, growth) = (random_intervals(random), 1.02 + random.f64().powi(3));
            let axis = base.refined(&intervals, growth).unwrap();
            let sizes: Vec<_> = axis.cell_sizes().collect();
            let within = |size: f64, limit: f64| size <= limit * (1.0 + 1e-7);
            assert!(within(axis.largest_cell(), base.largest_cell()) && axis.cells < 3000);
            for cell in 0..axis.cells - usize::from(!axis.periodic) {
                let ratio = sizes[cell] / sizes[(cell + 1) % axis.cells];
                assert!(within(ratio.max(1.0 / ratio), growth), "{intervals:?}");
            }
            for FineInterval { bounds, cell_size } in intervals {
                let [first, last] = bounds.map(|at| axis.index_at(at));
                assert!(first.fract() == 0.0 && last.fract() == 0.0);
                let cells = (first as usize).saturating_sub(1)..axis.cells.min(last as usize + 1);
                assert!(sizes[cells].iter().all(|&size| within(size, cell_size)));
            }
        }
    }

    #[test]
    fn mirrored_intervals_give_mirrored_nodes() {
        let random = &mut fastrand::Rng::with_seed(2);
        for _ in 0..100 {
            let mirrored = |it: FineInterval| {
                [it, FineInterval { bounds: [-it.bounds[1], -it.bounds[0]], ..it }]
            };
            let intervals: Vec<_> =
                random_intervals(random).into_iter().flat_map(mirrored).collect();
            let axis = Axis::new(-1.0, 1.0, 10).refined(&intervals, 1.15).unwrap();
            assert!(
                (0..=axis.cells).all(|i| (axis.node(i) + axis.node(axis.cells - i)).abs() < 1e-14)
            );
        }
    }

    #[test]
    fn an_interval_over_the_whole_axis_leaves_its_cells_equal() {
        let whole = FineInterval { bounds: [0.0, 1.0], cell_size: 0.01 };
        assert_eq!(Axis::new(0.0, 1.0, 10).refined(&[whole], 1.15), Some(Axis::new(0.0, 1.0, 100)));
    }
}
