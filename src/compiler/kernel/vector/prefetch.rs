//! Asks the processor for memory before it is needed.

/// How many numbers ahead to ask. Waiting for the cache takes about as long as filling these.
const DISTANCE: usize = 512;

/// How many numbers a cache line holds.
pub(crate) const CACHE_LINE: usize = 8;

/// Asks for `count` numbers that lie some way after `current`.
#[inline(always)]
pub(super) fn prefetch_after(current: *const f64, count: usize) {
    prefetch(current.wrapping_add(DISTANCE), count);
}

/// Asks for `count` numbers, which need not exist.
#[inline(always)]
pub(super) fn prefetch(first: *const f64, count: usize) {
    for line in 0..count / CACHE_LINE {
        let address = first.wrapping_add(line * CACHE_LINE);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch reads nothing, and never faults.
        unsafe {
            std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1);
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = address;
    }
}
