//! The memory in which a thread runs programs. It is kept, so that a run allocates nothing.

use std::cell::Cell;
use std::ptr;

use aligned_vec::{AVec, avec};

use super::StridedView;
use super::slot::Slot;
use crate::compiler::kernel::vector::{CACHE_LINE, StridedRows};

#[derive(Default)]
pub(super) struct Workspace {
    pub slots: Vec<StridedRows>,
    /// What the scratch slots point to.
    numbers: Option<AVec<f64>>,
}

impl Workspace {
    /// Lends this thread's workspace.
    pub(super) fn with(work: impl FnOnce(&mut Self)) {
        thread_local!(static KEPT: Cell<Workspace> = Cell::default());
        let mut workspace = KEPT.take();
        work(&mut workspace);
        KEPT.set(workspace);
    }

    /// Points each constant's slot at its number, and each scratch slot at memory of its own for
    /// `rows` rows of `len` numbers. The `gathered` slots get such memory too.
    pub(super) fn prepare(
        &mut self,
        kinds: &[Slot],
        gathered: impl Iterator<Item = usize>,
        [rows, len]: [usize; 2],
    ) {
        let unplaced = |stride| StridedRows { start: ptr::null_mut(), stride };
        self.slots.clear();
        self.slots.extend(kinds.iter().map(|kind| match kind {
            Slot::Constant(value) => StridedRows::repeating(StridedView::uniform(value).start),
            Slot::Scratch => unplaced(len),
            _ => unplaced(0),
        }));
        gathered.for_each(|slot| self.slots[slot] = unplaced(len));
        let size = |kind: &Slot, slot: &StridedRows| match kind {
            Slot::ScratchRow => len.next_multiple_of(CACHE_LINE),
            _ => (rows * slot.stride).next_multiple_of(CACHE_LINE),
        };
        let total: usize = kinds.iter().zip(&self.slots).map(|(kind, slot)| size(kind, slot)).sum();
        self.numbers.take_if(|numbers| numbers.len() < total);
        let mut next = self.numbers.get_or_insert_with(|| avec![0.0; total]).as_mut_ptr();
        for (kind, slot) in kinds.iter().zip(&mut self.slots).filter(|it| it.1.start.is_null()) {
            slot.start = next;
            next = next.wrapping_add(size(kind, slot));
        }
    }
}
