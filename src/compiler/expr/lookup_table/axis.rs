//! The coordinates of one argument of a table, and the search for a value among them.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct TableAxis {
    coordinates: Vec<f64>,
    /// The distance among the table's values from one coordinate to the next.
    stride: usize,
    /// Set if the coordinates are even enough that this finds a value's cell to within one.
    cells_per_unit: Option<f64>,
}

/// Where a value lies along one axis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TablePosition {
    /// The offset among the table's values of the coordinate at or before it.
    offset: usize,
    /// From there to the next coordinate; 0 where the value is held.
    stride: usize,
    /// How far through its cell it lies, from 0 to 1.
    fraction: f64,
    width: f64,
}

impl TablePosition {
    /// Interpolates or differentiates along this axis. `at` gives the value at an offset.
    #[inline(always)]
    pub(super) fn combine(self, start: usize, is_slope: bool, at: impl Fn(usize) -> f64) -> f64 {
        let first = at(start + self.offset);
        if self.stride == 0 {
            return if is_slope { 0.0 } else { first };
        }
        let rise = at(start + self.offset + self.stride) - first;
        if is_slope { rise / self.width } else { first + rise * self.fraction }
    }
}

impl TableAxis {
    pub(super) fn new(coordinates: Vec<f64>, stride: usize) -> Self {
        let (first, cells) = (coordinates[0], coordinates.len() - 1);
        let per_unit = cells as f64 / (coordinates[cells] - first);
        let is_near =
            |(index, at): (usize, &f64)| ((at - first) * per_unit - index as f64).abs() < 1.0;
        let cells_per_unit = coordinates.iter().enumerate().all(is_near).then_some(per_unit);
        Self { coordinates, stride, cells_per_unit }
    }

    pub(super) fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// `None` for NaN.
    #[inline(always)]
    pub(super) fn locate(&self, value: f64) -> Option<TablePosition> {
        let last = self.coordinates.len() - 1;
        if value >= self.coordinates[0] && value < self.coordinates[last] {
            let cell = self.cell(value);
            let (start, end) = (self.coordinates[cell], self.coordinates[cell + 1]);
            let (stride, width) = (self.stride, end - start);
            let fraction = (value - start) / width;
            return Some(TablePosition { offset: cell * stride, stride, fraction, width });
        }
        let end = if value < self.coordinates[0] { 0 } else { last };
        (!value.is_nan()).then(|| held(end * self.stride))
    }

    /// The cell that holds a value from the first coordinate up to, but without, the last.
    #[inline(always)]
    fn cell(&self, value: f64) -> usize {
        let Some(per_unit) = self.cells_per_unit else { return self.first_beyond(value) - 1 };
        let guess = ((value - self.coordinates[0]) * per_unit) as u32 as usize;
        let mut cell = guess.min(self.coordinates.len() - 2);
        while value < self.coordinates[cell] {
            cell -= 1;
        }
        while value >= self.coordinates[cell + 1] {
            cell += 1;
        }
        cell
    }

    fn first_beyond(&self, value: f64) -> usize {
        self.coordinates.partition_point(|&at| at <= value)
    }

    pub(super) fn corners(&self, ends: [f64; 2]) -> Corners {
        let [from, to] = ends.map(|end| self.first_beyond(end));
        let [lower, upper] = ends.map(|end| self.locate(end).unwrap_or_default());
        let upper = (ends[0] < ends[1]).then_some(upper);
        Corners { lower, upper, between: from..to, stride: self.stride }
    }
}

fn held(offset: usize) -> TablePosition {
    TablePosition { offset, ..TablePosition::default() }
}

/// The ends of an interval, and the coordinates between them.
#[derive(Default)]
pub(super) struct Corners {
    lower: TablePosition,
    upper: Option<TablePosition>,
    between: Range<usize>,
    stride: usize,
}

impl Corners {
    pub(super) fn len(&self) -> usize {
        1 + usize::from(self.upper.is_some()) + self.between.len()
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = TablePosition> {
        let between = self.between.clone().map(|index| held(index * self.stride));
        between.chain([self.lower]).chain(self.upper)
    }
}
