//! A value for each index of a box. A value on an edge is stored at the edge's lower node.

use std::ops;

use rayon::prelude::*;

use super::{Index, IndexBox};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array<T = f64> {
    pub region: IndexBox,
    pub values: Vec<T>,
}

impl<T: Copy> Array<T> {
    pub(crate) fn filled(region: IndexBox, value: T) -> Self {
        Self { region, values: vec![value; region.len()] }
    }

    pub(crate) fn from_fn(region: IndexBox, value: impl FnMut(Index) -> T) -> Self {
        Self { region, values: region.indices().map(value).collect() }
    }

    /// A copy of the values in a box inside this one.
    pub(crate) fn window(&self, window: IndexBox) -> Self {
        let mut values = Vec::with_capacity(window.len());
        for run in self.region.runs(window) {
            values.extend_from_slice(&self.values[run]);
        }
        Self { region: window, values }
    }

    /// The values in a box inside this one, without a copy if that is all of it.
    pub(crate) fn cropped(self, window: IndexBox) -> Vec<T> {
        if window == self.region { self.values } else { self.window(window).values }
    }

    /// Lets `edit` change a box inside this one as one contiguous slice.
    pub(crate) fn edit_window<R>(
        &mut self,
        window: IndexBox,
        edit: impl FnOnce(&mut [T]) -> R,
    ) -> R {
        if window == self.region {
            return edit(&mut self.values);
        }
        let mut values = self.window(window).values;
        let result = edit(&mut values);
        self.set_window(window, &values);
        result
    }

    pub(crate) fn set_window(&mut self, window: IndexBox, mut values: &[T]) {
        for run in self.region.runs(window) {
            let (now, later) = values.split_at(run.len());
            self.values[run].copy_from_slice(now);
            values = later;
        }
    }
}

impl Array {
    /// An array that threads fill a row of `length` values at a time. `fill` gets the row's number.
    pub(crate) fn by_rows(
        region: IndexBox,
        length: usize,
        fill: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Self {
        let mut array = Self::filled(region, 0.0);
        let rows = array.values.par_chunks_mut(length);
        rows.enumerate().for_each(|(row, values)| fill(row, values));
        array
    }
}

impl<T> ops::Index<Index> for Array<T> {
    type Output = T;

    fn index(&self, index: Index) -> &T {
        &self.values[self.region.offset(index)]
    }
}

impl<T> ops::IndexMut<Index> for Array<T> {
    fn index_mut(&mut self, index: Index) -> &mut T {
        &mut self.values[self.region.offset(index)]
    }
}
