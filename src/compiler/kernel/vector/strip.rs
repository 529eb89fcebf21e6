//! The piece of a box that a program works on at one time, small enough to stay in the cache.

use crate::compiler::expr::Instant;

/// A few rows of nodes, and where each value of a program lies for them.
///
/// A strip is *valid* for a call when each slot that the call names has `rows` rows of `len`
/// numbers (of one, for a uniform operand), and the result overlaps no operand.
#[repr(C)]
pub(crate) struct Strip {
    pub slots: *mut StridedRows,
    pub rows: usize,
    pub len: usize,
    pub instant: Instant,
    /// For scattered points, where those of the next strip start. They can be fetched while this
    /// one is computed.
    pub next_points: Option<*const f64>,
}

impl Strip {
    pub(crate) fn new(
        slots: &mut [StridedRows],
        [rows, len]: [usize; 2],
        instant: Instant,
    ) -> Self {
        Self { slots: slots.as_mut_ptr(), rows, len, instant, next_points: None }
    }

    /// # Safety
    /// The strip must have this slot.
    #[inline(always)]
    pub(crate) unsafe fn slot(&self, number: usize) -> StridedRows {
        // SAFETY: the caller's promise.
        unsafe { *self.slots.add(number) }
    }

    /// Whether the first number of a slot is zero.
    ///
    /// # Safety
    /// The strip must have this slot, and it must point to a number.
    pub(crate) unsafe fn is_zero(&self, slot: usize) -> bool {
        // SAFETY: the caller's promise.
        unsafe { *self.slot(slot).start == 0.0 }
    }
}

/// Where one value lies: the contents of a slot.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct StridedRows {
    pub start: *mut f64,
    /// The distance in numbers from one row to the next.
    pub stride: usize,
}

impl StridedRows {
    /// The same numbers for every row.
    pub(crate) const fn repeating(start: *mut f64) -> Self {
        Self { start, stride: 0 }
    }

    #[inline(always)]
    pub(crate) fn row(self, row: usize) -> *mut f64 {
        self.start.wrapping_add(row.wrapping_mul(self.stride))
    }

    /// For one number in each row: how many rows in succession agree in whether that is zero, up to
    /// `most`.
    ///
    /// # Safety
    /// There must be so many rows, and at least one.
    #[inline]
    pub(crate) unsafe fn alike_in_zeros(self, most: usize) -> usize {
        const AT_ONCE: usize = 16;
        // SAFETY: the caller's promise.
        let is_zero = |number: *const f64| unsafe { *number == 0.0 };
        let differs = |number: *mut f64| is_zero(number) != is_zero(self.start);
        let mut alike = if self.stride == 0 { most } else { 0 };
        while self.stride == 1
            && alike + AT_ONCE <= most
            && !(0..AT_ONCE).fold(false, |any, n| any | differs(self.start.wrapping_add(alike + n)))
        {
            alike += AT_ONCE;
        }
        (alike..most).find(|&row| differs(self.row(row))).unwrap_or(most)
    }
}

/// Copies a strip's nodes. Each side comes with the distance from one node of a row to the next.
///
/// # Safety
/// Both sides must cover the strip.
#[inline(always)]
pub(crate) unsafe fn copy_strided(
    (source, source_step): (StridedRows, usize),
    (target, target_step): (StridedRows, usize),
    &Strip { rows, len, .. }: &Strip,
) {
    for row in 0..rows {
        let (source, target) = (source.row(row), target.row(row));
        for node in 0..len {
            // SAFETY: the caller's promise.
            unsafe { *target.add(node * target_step) = *source.add(node * source_step) };
        }
    }
}
