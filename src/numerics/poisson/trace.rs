//! What a line meets on its way through a scene. Positions are fractional indices of the grid.

use std::array::from_fn;

use smallvec::SmallVec;

/// What fills a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Filling {
    /// 0 for the background. The dielectrics are numbered from 1.
    pub material: usize,
    /// The electrode, in a conductor.
    pub conductor: Option<usize>,
    /// Whether it lies in the tracer's own shape.
    pub in_shape: bool,
}

/// A place where a line meets a surface.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hit {
    pub at: f64,
    /// Before it and after it.
    pub sides: [Filling; 2],
    /// All that touches the place itself, which includes solids of no thickness.
    pub touching: Filling,
    /// Whether a permittivity's formula jumps there.
    pub is_step: bool,
    pub is_charged: bool,
}

/// What a line meets between two positions, ends included.
pub(super) struct Trace {
    pub range: [f64; 2],
    pub before: Filling,
    pub hits: SmallVec<[Hit; 2]>,
}

/// The part of a line between two hits, or between a hit and an end.
pub(super) struct Stretch<'a> {
    pub span: [f64; 2],
    pub filling: Filling,
    pub ends: [Option<&'a Hit>; 2],
}

impl Trace {
    pub(super) fn filling_at(&self, position: f64) -> Filling {
        let passed = self.hits.partition_point(|hit| hit.at <= position);
        passed.checked_sub(1).map_or(self.before, |last| self.hits[last].sides[1])
    }

    /// Those that are longer than `least`.
    pub(super) fn stretches(&self, least: f64) -> impl Iterator<Item = Stretch<'_>> {
        let stretch = |place: usize| {
            let ends = [place.checked_sub(1).map(|last| &self.hits[last]), self.hits.get(place)];
            let span = from_fn(|end| ends[end].map_or(self.range[end], |hit| hit.at));
            Stretch { span, filling: ends[0].map_or(self.before, |hit| hit.sides[1]), ends }
        };
        (0..=self.hits.len()).map(stretch).filter(move |it| it.span[1] - it.span[0] > least)
    }
}
