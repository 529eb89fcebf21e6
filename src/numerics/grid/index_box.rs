//! Boxes of indices. Faces, patches, windows and ranks are all boxes.

use std::ops::Range;

use super::{Face, Side};

pub(crate) type Index = [usize; 3];

pub(crate) fn shifted(index: Index, by: Index) -> Index {
    std::array::from_fn(|axis| index[axis] + by[axis])
}

/// The indices from `lower` up to, but without, `upper`. The last axis runs fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct IndexBox {
    pub lower: Index,
    pub upper: Index,
}

impl IndexBox {
    pub(crate) const EMPTY: Self = Self { lower: [0; 3], upper: [0; 3] };

    pub(crate) fn of_shape(shape: [usize; 3]) -> Self {
        Self { lower: [0; 3], upper: shape }
    }

    /// The lower nodes of the cells around a node, or around its edge `along` an axis. Some may lie
    /// beyond the grid.
    pub(crate) fn cells_around(node: Index, along: Option<usize>) -> Self {
        let below = |axis: usize| node[axis].saturating_sub(usize::from(along != Some(axis)));
        Self { lower: std::array::from_fn(below), upper: node.map(|index| index + 1) }
    }

    pub(crate) fn range(&self, axis: usize) -> Range<usize> {
        self.lower[axis]..self.upper[axis]
    }

    pub(crate) fn shape(&self) -> [usize; 3] {
        std::array::from_fn(|axis| self.range(axis).len())
    }

    /// The number of indices. It saturates at `usize::MAX`, so that an overflow cannot match the
    /// length of a real array.
    pub(crate) fn len(&self) -> usize {
        self.shape().into_iter().fold(1, usize::saturating_mul)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.shape().contains(&0)
    }

    pub(crate) fn contains(&self, index: Index) -> bool {
        (0..3).all(|axis| self.range(axis).contains(&index[axis]))
    }

    /// How far apart neighbours along each axis lie in an array over this box.
    pub(crate) fn strides(&self) -> [usize; 3] {
        let [_, middle, last] = self.shape();
        [middle.saturating_mul(last), last, 1]
    }

    /// The place of `index` in an array over this box.
    pub(crate) fn offset(&self, index: Index) -> usize {
        let strides = self.strides();
        (0..3).map(|axis| (index[axis] - self.lower[axis]) * strides[axis]).sum()
    }

    /// The index at a place in an array over this box.
    pub(crate) fn index(&self, offset: usize) -> Index {
        let (shape, strides) = (self.shape(), self.strides());
        std::array::from_fn(|axis| self.lower[axis] + offset / strides[axis] % shape[axis])
    }

    /// Every index, in the order of an array over this box.
    pub(crate) fn indices(self) -> impl DoubleEndedIterator<Item = Index> {
        self.range(0).flat_map(move |i| {
            self.range(1).flat_map(move |j| self.range(2).map(move |k| [i, j, k]))
        })
    }

    /// The contiguous ranges, in order, that `window` occupies in an array over this box.
    pub(crate) fn runs(self, window: Self) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let along = (0..3).rfind(|&axis| self.shape()[axis] > 1).unwrap_or(0);
        let (first, length) = (window.lower[along], window.shape()[along]);
        let starts = window.with_range(along, first..first + length.min(1)).indices();
        starts.map(move |start| self.offset(start)..self.offset(start) + length)
    }

    /// This box with another range along one axis.
    pub(crate) fn with_range(mut self, axis: usize, range: Range<usize>) -> Self {
        (self.lower[axis], self.upper[axis]) = (range.start, range.end);
        self
    }

    pub(crate) fn shifted(self, by: Index) -> Self {
        Self { lower: shifted(self.lower, by), upper: shifted(self.upper, by) }
    }

    /// The outermost layer on one side.
    pub(crate) fn face(self, Face { axis, side }: Face) -> Self {
        let at = match side {
            Side::Lower => self.lower[axis],
            Side::Upper => self.upper[axis] - 1,
        };
        self.with_range(axis, at..at + 1)
    }

    /// The nodes of this box at which an edge along `axis` starts that also ends in it.
    pub(crate) fn edges(self, axis: usize) -> Self {
        self.with_range(axis, self.lower[axis]..self.upper[axis] - 1)
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        let lower: Index = std::array::from_fn(|axis| self.lower[axis].max(other.lower[axis]));
        let upper =
            std::array::from_fn(|axis| self.upper[axis].min(other.upper[axis]).max(lower[axis]));
        Self { lower, upper }
    }

    /// Disjoint boxes that hold what is left of this one without `other`.
    pub(crate) fn without(self, other: Self) -> Vec<Self> {
        let hole = self.intersection(other);
        if hole.is_empty() {
            return vec![self];
        }
        let mut pieces = Vec::new();
        let mut rest = self;
        for axis in 0..3 {
            pieces.push(rest.with_range(axis, rest.lower[axis]..hole.lower[axis]));
            pieces.push(rest.with_range(axis, hole.upper[axis]..rest.upper[axis]));
            rest = rest.with_range(axis, hole.range(axis));
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: IndexBox = IndexBox { lower: [1, 2, 3], upper: [4, 6, 8] };

    #[test]
    fn offsets_follow_the_order_of_the_indices() {
        for (offset, index) in BOX.indices().enumerate() {
            assert_eq!((BOX.offset(index), BOX.index(offset)), (offset, index));
        }
        assert_eq!(BOX.indices().count(), 60);
    }

    #[test]
    fn pieces_around_a_hole_cover_the_rest_once() {
        let hole = IndexBox { lower: [2, 0, 4], upper: [3, 4, 6] };
        let pieces = BOX.without(hole);
        for index in BOX.indices() {
            let count = pieces.iter().filter(|piece| piece.contains(index)).count();
            assert_eq!(count, usize::from(!hole.contains(index)));
        }
    }
}
