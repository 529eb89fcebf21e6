//! An allocator that asks Linux for huge pages.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The size of a huge page on x86-64. A smaller block cannot hold one.
const HUGE_PAGE: usize = 2 << 20;

/// After a smaller block it is not worth looking whether the heap has grown.
const NOTABLE_BLOCK: usize = 4 << 10;

/// Where the heap ended when it was claimed.
static HEAP_START: OnceLock<usize> = OnceLock::new();

/// The system's allocator, with huge pages under large arrays. Many Linux systems give them only on
/// request. With small pages, the first touch of fresh arrays is about a third of a large solve.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: vsdeck::HugePages = vsdeck::HugePages;
/// # fn main() {}
/// ```
#[derive(Clone, Copy, Debug)]
pub struct HugePages;

impl HugePages {
    /// Puts huge pages under the C library's heap too, and makes it keep freed arrays, so that the
    /// next ones need no fresh pages. This affects the whole process, so it is for programs and
    /// not for libraries.
    pub fn claim_heap() {
        HEAP_START.get_or_init(heap_end);
        // The padding makes the heap grow in steps that hold whole huge pages.
        #[cfg(target_env = "gnu")]
        for (setting, mebibytes) in
            [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64), (libc::M_TOP_PAD, 8)]
        {
            // SAFETY: it changes only where later blocks lie, and a refusal does no harm.
            unsafe { libc::mallopt(setting, mebibytes << 20) };
        }
    }
}

// SAFETY: every call is passed on to the system's allocator unchanged, and so is its result.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and the block came from `System`.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= NOTABLE_BLOCK {
        advise_heap();
    }
    if size >= HUGE_PAGE && !block.is_null() {
        advise(block.addr(), size);
    }
    block
}

/// What the heap gains does not inherit the advice, so it is given again whenever the end has
/// moved.
fn advise_heap() {
    static END: AtomicUsize = AtomicUsize::new(0);
    let Some(&start) = HEAP_START.get() else { return };
    let end = heap_end();
    if END.load(Ordering::Relaxed) != end {
        END.store(end, Ordering::Relaxed);
        advise(start, end.saturating_sub(start));
    }
}

fn heap_end() -> usize {
    // SAFETY: with 0 it only tells where the heap ends.
    unsafe { libc::sbrk(0) }.addr()
}

/// The advice covers whole small pages around the range. Advice for only a part of a mapping would
/// split it, and then it could no longer grow in place.
fn advise(address: usize, size: usize) {
    // SAFETY: neither call reads or changes memory, and a refusal does no harm.
    unsafe {
        let before = address % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let first_page = std::ptr::without_provenance_mut(address - before);
        libc::madvise(first_page, before + size, libc::MADV_HUGEPAGE);
    }
}
