//! Sets of closed intervals on a line.

use smallvec::SmallVec;

/// An interval from its first number to its second. It is empty if they are in the wrong order.
pub(super) type LineSpan = [f64; 2];

pub(super) const EVERYWHERE: LineSpan = [f64::NEG_INFINITY, f64::INFINITY];
pub(super) const NOWHERE: LineSpan = [f64::INFINITY, f64::NEG_INFINITY];

pub(super) fn overlap(a: LineSpan, b: LineSpan) -> LineSpan {
    [a[0].max(b[0]), a[1].min(b[1])]
}

/// Where `start + t * slope` lies within `limits`.
pub(super) fn between(start: f64, slope: f64, [lower, upper]: LineSpan) -> LineSpan {
    if slope == 0.0 {
        return if (lower..=upper).contains(&start) { EVERYWHERE } else { NOWHERE };
    }
    let (a, b) = ((lower - start) / slope, (upper - start) / slope);
    if slope > 0.0 { [a, b] } else { [b, a] }
}

/// Disjoint intervals in increasing order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spans(SmallVec<[LineSpan; 2]>);

impl Spans {
    pub(super) fn of(span: LineSpan) -> Self {
        let mut spans = Self::default();
        spans.push(span);
        spans
    }

    /// Adds an interval that starts no earlier than those before it.
    pub(super) fn push(&mut self, [start, end]: LineSpan) {
        match self.0.last_mut() {
            Some(last) if start <= last[1] => last[1] = last[1].max(end),
            _ if start <= end => self.0.push([start, end]),
            _ => {}
        }
    }

    /// The inside of a closed surface, from all the places where a line crosses it.
    pub(super) fn from_crossings(crossings: &mut [f64]) -> Self {
        crossings.sort_unstable_by(f64::total_cmp);
        crossings.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn complement(&self) -> Self {
        let mut gaps = Self::default();
        let mut start = f64::NEG_INFINITY;
        for &[end, next] in self.0.iter().chain(&[[f64::INFINITY; 2]]) {
            if start < end {
                gaps.push([start, end]);
            }
            start = next;
        }
        gaps
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        let mut common = Self::default();
        let (mut mine, mut theirs) = (self.0.as_slice(), other.0.as_slice());
        while let (Some(&a), Some(&b)) = (mine.first(), theirs.first()) {
            common.push(overlap(a, b));
            if a[1] < b[1] {
                mine = &mine[1..];
            } else {
                theirs = &theirs[1..];
            }
        }
        common
    }

    pub(super) fn within(self, range: LineSpan) -> Self {
        if self.is_empty() { self } else { self.intersection(&Self::of(range)) }
    }

    /// Each interval made longer by `margin` at both ends.
    pub(super) fn grown(&self, margin: f64) -> Self {
        self.0.iter().map(|[start, end]| [start - margin, end + margin]).collect()
    }
}

impl IntoIterator for Spans {
    type Item = LineSpan;
    type IntoIter = smallvec::IntoIter<[LineSpan; 2]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// The union of intervals in any order.
impl FromIterator<LineSpan> for Spans {
    fn from_iter<I: IntoIterator<Item = LineSpan>>(spans: I) -> Self {
        let mut sorted: SmallVec<[LineSpan; 8]> = SmallVec::new();
        spans.into_iter().filter(|[start, end]| start <= end).for_each(|span| sorted.push(span));
        sorted.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        let mut union = Self::default();
        sorted.into_iter().for_each(|span| union.push(span));
        union
    }
}
