//! A value for each index of a box. A value on an edge is stored at the edge's lower node.

use std::ops;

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
    #[cfg(feature = "mpi")]
    pub(crate) fn cropped(self, window: IndexBox) -> Vec<T> {
        if window == self.region { self.values } else { self.window(window).values }
    }

    /// Lets `edit` change a box inside this one as one contiguous slice.
    #[cfg(feature = "mpi")]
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

    /// Moves the values of a box inside this one together, at the start, and gives them as a slice.
    /// The values outside the box are lost.
    pub(crate) fn pack(&mut self, window: IndexBox) -> &mut [T] {
        if window != self.region {
            for (number, run) in self.region.runs(window).enumerate() {
                self.values.copy_within(run.clone(), number * run.len());
            }
        }
        &mut self.values[..window.len()]
    }

    /// Moves packed values back to their places.
    pub(crate) fn unpack(&mut self, window: IndexBox) {
        if window != self.region {
            for (number, run) in self.region.runs(window).rev().enumerate() {
                let end = window.len() - number * run.len();
                self.values.copy_within(end - run.len()..end, run.start);
            }
        }
    }

    pub(crate) fn set_window(&mut self, window: IndexBox, mut values: &[T]) {
        for run in self.region.runs(window) {
            let (now, later) = values.split_at(run.len());
            self.values[run].copy_from_slice(now);
            values = later;
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_is_packed_in_order_and_unpacked_to_its_places() {
        let region = IndexBox { lower: [2, 0, 1], upper: [6, 3, 5] };
        let original = Array::from_fn(region, |index| index);
        for window in [region, region.edges(0), region.edges(1).edges(2)] {
            let mut array = original.clone();
            assert_eq!(array.pack(window), original.window(window).values);
            array.unpack(window);
            assert_eq!(array.window(window), original.window(window));
        }
    }
}
