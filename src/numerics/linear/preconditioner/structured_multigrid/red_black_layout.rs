//! Where the nodes of a plane lie in memory.
//!
//! Rows are padded to an odd width and laid end to end. Every second node then has the same
//! colour, across the ends of rows too. A plane is stored as two halves, the even places and the
//! odd ones. The neighbours of a node lie at fixed distances in the other half, so a sweep over
//! one colour is one long contiguous loop.

use std::ops::Range;

/// A half and its margins are whole blocks of this many nodes, so a sweep is whole, aligned
/// vectors.
const BLOCK: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct RedBlackLayout {
    rows: usize,
    width: usize,
    /// The nodes in one half, with padding up to whole blocks.
    pub len: usize,
    /// Zeros on both sides of a half, for the neighbours that the outermost nodes lack.
    margin: usize,
}

/// A node of a plane: its half, and its place in that half.
pub(super) type HalfAndPlace = (usize, usize);

impl RedBlackLayout {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        let width = columns | 1;
        let margin = if rows > 1 { width / 2 + 1 } else { 1 };
        let [len, margin] =
            [(rows * width).div_ceil(2), margin].map(|it| it.next_multiple_of(BLOCK));
        Self { rows, width, len, margin }
    }

    pub(super) fn has_rows(&self) -> bool {
        self.rows > 1
    }

    /// The length of a half with its margins.
    pub(super) fn stored_len(&self) -> usize {
        self.len + 2 * self.margin
    }

    pub(super) fn locate(&self, row: usize, column: usize) -> HalfAndPlace {
        let place = row * self.width + column;
        (place % 2, self.margin + place / 2)
    }

    /// The nodes within a stored half.
    #[inline(always)]
    pub(super) fn nodes(&self) -> Range<usize> {
        self.margin..self.margin + self.len
    }

    /// The neighbours before and after the nodes of `half` along axis 1 or 2, in the other half.
    #[inline(always)]
    pub(super) fn neighbours(&self, half: usize, axis: usize) -> [Range<usize>; 2] {
        let step = if axis == 1 { self.width } else { 1 };
        let before = self.margin + half - step.div_ceil(2);
        [before..before + self.len, before + step..before + step + self.len]
    }

    /// How many values are copied at a time: a whole plane if it has no padding, and otherwise a
    /// row.
    #[inline(always)]
    fn run_len(&self, columns: usize, plane_len: usize) -> usize {
        if columns == self.width { plane_len } else { columns }
    }

    /// Splits a plane, which has rows of `columns` values, into its two stored halves.
    #[inline(always)]
    pub(super) fn split<A: Copy, B>(
        &self,
        (plane, columns): (&[A], usize),
        [first, second]: [&mut [B]; 2],
        convert: impl Fn(A) -> B,
    ) {
        for (row, values) in plane.chunks(self.run_len(columns, plane.len())).enumerate() {
            let (evens, odds) = if row % 2 == 0 {
                (&mut *first, &mut *second)
            } else {
                (&mut *second, &mut *first)
            };
            let (evens, odds) =
                (&mut evens[self.locate(row, 0).1..], &mut odds[self.locate(row, 1).1..]);
            let (pairs, rest) = values.as_chunks::<2>();
            for ((pair, even), odd) in pairs.iter().zip(&mut *evens).zip(odds) {
                (*even, *odd) = (convert(pair[0]), convert(pair[1]));
            }
            if let [last] = rest {
                evens[pairs.len()] = convert(*last);
            }
        }
    }

    /// The inverse of [`Self::split`]. Each value of the plane becomes `combine(itself, stored)`.
    #[inline(always)]
    pub(super) fn merge<A: Copy, B: Copy>(
        &self,
        halves: [&[A]; 2],
        (plane, columns): (&mut [B], usize),
        combine: impl Fn(B, A) -> B,
    ) {
        for (row, values) in plane.chunks_mut(self.run_len(columns, plane.len())).enumerate() {
            let run = |(half, start): HalfAndPlace| &halves[half][start..];
            let (evens, odds) = (run(self.locate(row, 0)), run(self.locate(row, 1)));
            let (pairs, rest) = values.as_chunks_mut::<2>();
            for ((pair, &even), &odd) in pairs.iter_mut().zip(evens).zip(odds) {
                *pair = [combine(pair[0], even), combine(pair[1], odd)];
            }
            if let [last] = rest {
                *last = combine(*last, evens[pairs.len()]);
            }
        }
    }
}

/// The two stored halves of a plane.
#[inline(always)]
pub(super) fn halves<T>(plane: &[T]) -> [&[T]; 2] {
    plane.split_at(plane.len() / 2).into()
}

#[inline(always)]
pub(super) fn halves_mut<T>(plane: &mut [T]) -> [&mut [T]; 2] {
    plane.split_at_mut(plane.len() / 2).into()
}
