//! An array that stores equal rows only once.
//!
//! Where cells are equal and materials come in pieces, most rows of a coefficient are the same. A
//! shared row is computed once, takes no more memory, and stays in the cache while it is read.

use std::hash::Hash;
use std::ops::{Index, Range};

use bytemuck::Pod;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Fewer values than this are not worth a thread.
const VALUES_PER_TASK: usize = 1 << 14;

/// Only so many keys are remembered, so that their table stays in the cache where few rows are
/// equal.
const MOST_KEYS: usize = 3500;

/// Says which rows are equal, before any is computed.
pub(crate) struct RowClasses {
    /// Classes are numbered in the order in which they first appear.
    of_rows: Vec<u32>,
    /// The first row of each class.
    pub firsts: Vec<usize>,
}

impl RowClasses {
    /// Rows with equal keys are equal. So a key must cover all that its row is computed from.
    pub(crate) fn by_key<K: Hash + Eq + Clone>(rows: usize, key: impl Fn(usize) -> K) -> Self {
        let (mut known, mut firsts) = (FxHashMap::default(), Vec::new());
        let mut latest: Option<(K, u32)> = None;
        let class_of = |row| {
            let key = key(row);
            // To compare with the row before is quicker than to hash.
            if let Some((_, class)) = latest.as_ref().filter(|(latest, _)| *latest == key) {
                return *class;
            }
            if known.len() == MOST_KEYS {
                known.clear();
            }
            let class = *known.entry(key.clone()).or_insert_with(|| {
                firsts.push(row);
                firsts.len() as u32 - 1
            });
            latest = Some((key, class));
            class
        };
        Self { of_rows: (0..rows).map(class_of).collect(), firsts }
    }

    pub(crate) fn of(&self, row: usize) -> u32 {
        self.of_rows[row]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SharedRows<T = f64> {
    row_len: usize,
    /// For each row, which of the stored rows it is.
    places: Vec<u32>,
    stored: Vec<T>,
}

impl<T: Pod + Send + Sync> SharedRows<T> {
    pub(crate) fn zeros(rows: usize, row_len: usize) -> Self {
        Self { row_len, places: vec![0; rows], stored: vec![T::zeroed(); row_len] }
    }

    /// Finds the equal rows of a plain array, and frees their memory.
    pub(crate) fn from_values(mut values: Vec<T>, row_len: usize) -> Self {
        let bytes = |row| bytemuck::cast_slice::<T, u8>(&values[span(row, row_len)]);
        let RowClasses { of_rows, firsts } = RowClasses::by_key(values.len() / row_len, bytes);
        for (place, &row) in firsts.iter().enumerate().filter(|&(place, &row)| place < row) {
            values.copy_within(span(row, row_len), place * row_len);
        }
        values.truncate(firsts.len() * row_len);
        values.shrink_to_fit();
        Self { row_len, places: of_rows, stored: values }
    }

    /// Calls `fill`, on all threads, with the first row of each class and zeros to write over.
    pub(crate) fn from_fn(
        classes: &RowClasses,
        row_len: usize,
        fill: impl Fn(usize, &mut [T]) + Sync,
    ) -> Self {
        let [rows] = Self::several(classes, row_len, |row, [values]| fill(row, values));
        rows
    }

    /// The same for several arrays at once. Pages of zeros that are never written take no memory.
    pub(crate) fn several<const N: usize>(
        classes: &RowClasses,
        row_len: usize,
        fill: impl Fn(usize, [&mut [T]; N]) + Sync,
    ) -> [Self; N] {
        let mut arrays = [(); N].map(|()| vec![T::zeroed(); classes.firsts.len() * row_len]);
        let mut chunks = arrays.each_mut().map(|values| values.chunks_mut(row_len));
        let mut next_rows = || chunks.each_mut().map(|rows| rows.next().unwrap_or_default());
        let tasks: Vec<_> = classes.firsts.iter().map(|&row| (row, next_rows())).collect();
        let tasks = tasks.into_par_iter().with_min_len(VALUES_PER_TASK / row_len);
        tasks.for_each(|(row, values)| fill(row, values));
        arrays.map(|stored| Self { row_len, places: classes.of_rows.clone(), stored })
    }

    /// An array with rows of another length or type, each made from one of these.
    pub(crate) fn map_rows<U: Pod + Send>(
        &self,
        row_len: usize,
        fill: impl Fn(&[T], &mut [U]) + Sync,
    ) -> SharedRows<U> {
        let mut stored = vec![U::zeroed(); self.stored.len() / self.row_len * row_len];
        let rows = self.stored.par_chunks(self.row_len).zip(stored.par_chunks_mut(row_len));
        rows.with_min_len(VALUES_PER_TASK / row_len).for_each(|(old, new)| fill(old, new));
        SharedRows { row_len, places: self.places.clone(), stored }
    }

    /// The offsets of the values that pass a test, in order. It is quick if few rows hold any.
    pub(crate) fn offsets_where(
        &self,
        test: impl Fn(T) -> bool + Copy,
    ) -> impl Iterator<Item = usize> {
        let has_any = |row: &[T]| row.iter().fold(false, |any, &value| any | test(value));
        let has_any: Vec<bool> = self.stored.chunks(self.row_len).map(has_any).collect();
        let rows = (0..self.places.len()).filter(move |&row| has_any[self.places[row] as usize]);
        rows.flat_map(move |row| {
            span(row, self.row_len).zip(self.row(row)).filter(move |it| test(*it.1)).map(|it| it.0)
        })
    }

    pub(crate) fn to_vec(&self) -> Vec<T> {
        let mut values = Vec::with_capacity(self.len());
        (0..self.places.len()).for_each(|row| values.extend_from_slice(self.row(row)));
        values
    }
}

impl<T> SharedRows<T> {
    pub(crate) fn len(&self) -> usize {
        self.places.len() * self.row_len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    pub(crate) fn row_len(&self) -> usize {
        self.row_len
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[T] {
        &self.stored[self.places[row] as usize * self.row_len..][..self.row_len]
    }

    /// A number that only equal rows share, for the keys of [`RowClasses`].
    pub(crate) fn place(&self, row: usize) -> u32 {
        self.places[row]
    }

    /// The stored rows, end to end. They hold every value of the array, and no other.
    pub(crate) fn stored(&self) -> &[T] {
        &self.stored
    }

    pub(crate) fn stored_mut(&mut self) -> &mut [T] {
        &mut self.stored
    }

    /// Moves each row to a later position, and the last ones to the start.
    pub(crate) fn rotate_rows(&mut self, by: usize) {
        self.places.rotate_right(by);
    }
}

impl SharedRows {
    /// Replaces the value at each offset by `combine(value, number)`, in the order given. Rows that
    /// were equal stay shared if they change alike.
    pub(crate) fn edit(&mut self, mut changes: Vec<(usize, f64)>, combine: fn(f64, f64) -> f64) {
        if changes.is_empty() {
            return;
        }
        let (rows, row_len) = (self.places.len(), self.row_len);
        changes.sort_by_key(|&(offset, _)| offset);
        let mut starts = vec![0; rows + 1];
        changes.iter().for_each(|&(offset, _)| starts[offset / row_len + 1] += 1);
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        let in_columns = changes.into_iter().map(|(offset, it)| (offset % row_len, it.to_bits()));
        let changes: Vec<(usize, u64)> = in_columns.collect();
        let of_row = |row: usize| &changes[starts[row]..starts[row + 1]];
        let classes = RowClasses::by_key(rows, |row| (self.places[row], of_row(row)));

        self.split_into(&classes);
        for &row in &classes.firsts {
            let values = &mut self.stored[span(self.places[row] as usize, row_len)];
            for &(column, bits) in of_row(row) {
                values[column] = combine(values[column], f64::from_bits(bits));
            }
        }
    }

    /// Gives each class a stored row of its own. The rows of a class must already share one.
    fn split_into(&mut self, classes: &RowClasses) {
        let mut is_taken = vec![false; self.stored.len() / self.row_len];
        let own_place = |&row: &usize| {
            let place = self.places[row];
            if !std::mem::replace(&mut is_taken[place as usize], true) {
                return place;
            }
            self.stored.extend_from_within(span(place as usize, self.row_len));
            (self.stored.len() / self.row_len - 1) as u32
        };
        let of_classes: Vec<u32> = classes.firsts.iter().map(own_place).collect();
        self.places = classes.of_rows.iter().map(|&class| of_classes[class as usize]).collect();
    }
}

/// The value at an offset into the whole array. It costs a division, which [`SharedRows::row`]
/// saves.
impl<T> Index<usize> for SharedRows<T> {
    type Output = T;

    #[inline]
    fn index(&self, offset: usize) -> &T {
        &self.row(offset / self.row_len)[offset % self.row_len]
    }
}

fn span(row: usize, row_len: usize) -> Range<usize> {
    row * row_len..(row + 1) * row_len
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_agree_with_a_plain_array_and_keep_equal_rows_shared() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (rows, row_len) = (random.usize(1..12), random.usize(1..4));
            let mut plain: Vec<f64> = (0..rows * row_len).map(|_| random.u8(..2).into()).collect();
            let mut shared = SharedRows::from_values(plain.clone(), row_len);
            assert_eq!(shared.to_vec(), plain);
            assert!(shared.stored().len() <= row_len << row_len);

            let change = |_| (random.usize(..plain.len()), f64::from(random.u8(1..3)));
            let changes: Vec<_> = (0..6).map(change).collect();
            changes.iter().for_each(|&(at, number)| plain[at] = 2.0 * plain[at] + number);
            shared.edit(changes, |value, number| 2.0 * value + number);
            assert!((0..plain.len()).all(|offset| shared[offset] == plain[offset]));
            assert!(
                shared
                    .stored()
                    .chunks(row_len)
                    .all(|it| plain.chunks(row_len).any(|row| row == it))
            );
        }
        let mut walls = SharedRows::zeros(5, 3);
        walls.edit((0..5).map(|row| (3 * row, 1.0)).collect(), |_, number| number);
        assert_eq!(walls.stored(), [1.0, 0.0, 0.0]);
    }
}
