//! Runs a program over a box of nodes, strip by strip and on all threads.

use std::cell::Cell;
use std::ops::Range;

use rayon::prelude::*;

use super::slot::{ArrayId, Slot};
use super::workspace::Workspace;
use super::{Program, StridedView};
use crate::compiler::expr::Instant;
use crate::compiler::kernel::jit;
use crate::compiler::kernel::vector::{CACHE_LINE, Strip, copy_strided};

/// About the most nodes in a strip of scratch memory. A few such strips fit in the L1 cache.
const LARGEST_STRIP: usize = 1024;

/// Strips are made smaller to keep a thread's scratch space near this many numbers.
const SCRATCH_NUMBERS: usize = 1 << 20;

/// About how many nodes a thread takes at a time.
const TASK_NODES: usize = 1 << 15;

/// A slot that follows an array through the box.
struct ArrayCursor {
    slot: usize,
    /// With its strides in the order of the loops: planes, rows, nodes.
    view: StridedView,
    is_written: bool,
    /// Whether the array's zeros make the program skip work.
    is_guard: bool,
}

impl ArrayCursor {
    /// Whether a row is not contiguous in memory, and so must be copied to or from a scratch strip.
    fn is_gathered(&self) -> bool {
        self.view.strides[2] > 1
    }
}

/// One run of a program.
struct Execution<'a> {
    program: &'a Program,
    instant: Instant,
    /// The numbers of planes, of rows in a plane, and of nodes in a row.
    counts: [usize; 3],
    cursors: &'a [ArrayCursor],
    strip_rows: usize,
    strip_len: usize,
}

impl Program {
    /// # Safety
    /// Each view must cover a box of this shape, and move along the program's axis if its value
    /// varies along it. The written ones must give each node a number that nothing else uses.
    pub(crate) unsafe fn run(
        &self,
        shape: [usize; 3],
        instant: Instant,
        mut view: impl FnMut(ArrayId) -> StridedView,
    ) {
        thread_local!(static CURSORS: Cell<Vec<ArrayCursor>> = Cell::default());
        if shape.contains(&0) {
            return;
        }
        let mut order = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][self.axis];
        if shape[order[1]] == 1 {
            // A strip takes its rows from one plane.
            order.swap(0, 1);
        }
        let mut cursors = CURSORS.take();
        cursors.clear();
        cursors.extend(self.slots.iter().enumerate().filter_map(|(slot, &kind)| {
            let (Slot::Read(array) | Slot::Written(array)) = kind else { return None };
            let StridedView { start, strides } = view(array);
            Some(ArrayCursor {
                slot,
                view: StridedView { start, strides: order.map(|axis| strides[axis]) },
                is_written: matches!(kind, Slot::Written(_)),
                is_guard: self.guards.contains(&slot),
            })
        }));
        let counts = order.map(|axis| shape[axis]);
        let [strip_rows, strip_len] = self.strip_shape(counts, &cursors);
        let execution =
            Execution { program: self, instant, counts, cursors: &cursors, strip_rows, strip_len };
        // SAFETY: the caller's promise.
        unsafe { execution.run() };
        CURSORS.set(cursors);
    }

    /// The most rows in a strip, and the most nodes in each.
    fn strip_shape(&self, [_, rows, nodes]: [usize; 3], cursors: &[ArrayCursor]) -> [usize; 2] {
        let scratch_strips = cursors.iter().filter(|cursor| cursor.is_gathered()).count()
            + self.slots.iter().filter(|&&slot| slot == Slot::Scratch).count();
        let largest = (SCRATCH_NUMBERS / scratch_strips.max(1)).clamp(CACHE_LINE, LARGEST_STRIP);
        // Equal strips, so that no row ends in a very short one.
        let len = nodes.div_ceil((nodes / largest).max(1));
        // With no scratch to keep in the cache, more rows share the cost of starting a strip.
        let most = if scratch_strips == 0 { TASK_NODES / 2 } else { largest };
        [((most + len / 2) / len).clamp(1, rows), len.next_multiple_of(CACHE_LINE).min(nodes)]
    }

    /// # Safety
    /// The strip must be valid for every statement. Its first row decides each guard.
    unsafe fn run_strip(&self, strip: &Strip) {
        // SAFETY: the caller's promise; the code was compiled from these statements.
        unsafe {
            if let Some(code) =
                self.machine_code.as_ref().filter(|_| strip.len >= jit::SHORTEST_STRIP)
            {
                return code.run(strip);
            }
            for (guard, wide_loop) in self.statements.iter().flat_map(|it| &it.wide_loops) {
                if !guard.is_some_and(|guard| strip.is_zero(guard)) {
                    wide_loop.run(strip);
                }
            }
        }
    }
}

impl Execution<'_> {
    /// # Safety
    /// As for [`Program::run`].
    unsafe fn run(&self) {
        let strips = self.strip_counts().iter().product();
        let task = TASK_NODES.div_ceil(self.strip_rows * self.strip_len);
        // SAFETY: the caller's promise; no two tasks share a strip.
        let run = |strips| Workspace::with(|memory| unsafe { self.run_strips(memory, strips) });
        if strips <= task || rayon::current_num_threads() == 1 {
            return run(0..strips);
        }
        let firsts = (0..strips).into_par_iter().step_by(task);
        firsts.for_each(|first| run(first..strips.min(first + task)));
    }

    /// How many strips lie along each of the loops.
    fn strip_counts(&self) -> [usize; 3] {
        let [planes, rows, nodes] = self.counts;
        [planes, rows.div_ceil(self.strip_rows), nodes.div_ceil(self.strip_len)]
    }

    fn gathered(&self) -> impl Iterator<Item = &ArrayCursor> {
        self.cursors.iter().filter(|cursor| cursor.is_gathered())
    }

    /// # Safety
    /// As for [`Program::run`], and no other thread may be working on these strips.
    unsafe fn run_strips(&self, memory: &mut Workspace, strips: Range<usize>) {
        let gathered = self.gathered().map(|cursor| cursor.slot);
        memory.prepare(&self.program.slots, gathered, [self.strip_rows, self.strip_len]);
        let ([_, rows, nodes], [_, in_plane, in_row]) = (self.counts, self.strip_counts());
        let mut strip = Strip::new(&mut memory.slots, [0, 0], self.instant);
        let points = self.cursors.iter().find(|it| it.view.strides == [0, 0, 3] && !it.is_written);
        for number in strips {
            let (band, node) = (number / in_row, number % in_row * self.strip_len);
            let (plane, mut row) = (band / in_plane, band % in_plane * self.strip_rows);
            let end = rows.min(row + self.strip_rows);
            strip.len = self.strip_len.min(nodes - node);
            strip.next_points = points.map(|it| it.view.at([0, 0, node + strip.len]).cast_const());
            while row < end {
                // SAFETY: the views cover this strip, and no scratch strip is smaller.
                unsafe {
                    strip.rows = self.rows_guarded_alike([plane, row, node], end - row);
                    self.run_strip(&strip, [plane, row, node]);
                }
                row += strip.rows;
            }
        }
    }

    /// How many rows from `index` on skip the same work, up to `most`.
    ///
    /// # Safety
    /// The views must cover those rows.
    unsafe fn rows_guarded_alike(&self, index: [usize; 3], most: usize) -> usize {
        let guards = self.cursors.iter().filter(|cursor| cursor.is_guard);
        // SAFETY: the caller's promise.
        guards.fold(most, |most, guard| unsafe { guard.view.rows(index).alike_in_zeros(most) })
    }

    /// # Safety
    /// The views must cover the strip that starts at `index`, and its scratch slots must fit it.
    unsafe fn run_strip(&self, strip: &Strip, index: [usize; 3]) {
        // SAFETY: the caller's promise; pointing the slots at the views makes the strip valid.
        unsafe {
            for cursor in self.cursors {
                let (array, step) = (cursor.view.rows(index), cursor.view.strides[2]);
                if !cursor.is_gathered() {
                    *strip.slots.add(cursor.slot) = array;
                } else if !cursor.is_written {
                    copy_strided((array, step), (strip.slot(cursor.slot), 1), strip);
                }
            }
            self.program.run_strip(strip);
            for cursor in self.gathered().filter(|cursor| cursor.is_written) {
                let (array, step) = (cursor.view.rows(index), cursor.view.strides[2]);
                copy_strided((strip.slot(cursor.slot), 1), (array, step), strip);
            }
        }
    }
}
