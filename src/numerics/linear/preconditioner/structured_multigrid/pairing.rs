//! Which layers of nodes along one axis a coarsening step keeps.
//!
//! A coarse layer stands for a *kept* layer, and for the *removed* layer after it if there is one.
//! The first layer is always kept.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Pairing {
    pub axis: usize,
    /// The fine index of each kept layer, and then the number of fine layers.
    starts: Vec<usize>,
    pub runs: Vec<Run>,
}

/// Consecutive coarse layers that all have a removed layer, or all have none.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub fine: Range<usize>,
    pub coarse: Range<usize>,
}

/// One of the fine layers that a coarse layer stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Member {
    Kept,
    Removed,
    /// The removed layer if there is one, and else the kept one.
    Last,
}

impl Pairing {
    /// No two neighbouring layers may both be removed.
    pub(super) fn new(axis: usize, count: usize, is_removed: impl Fn(usize) -> bool) -> Self {
        let starts: Vec<usize> = (0..count).filter(|&at| !is_removed(at)).chain([count]).collect();
        let mut runs: Vec<Run> = Vec::new();
        for (at, ends) in starts.windows(2).enumerate() {
            let next = Run { fine: ends[0]..ends[1], coarse: at..at + 1 };
            match runs.last_mut() {
                Some(run) if run.is_paired() == next.is_paired() => {
                    (run.fine.end, run.coarse.end) = (next.fine.end, next.coarse.end);
                }
                _ => runs.push(next),
            }
        }
        Self { axis, starts, runs }
    }

    /// Removes every odd layer.
    pub(super) fn halving(axis: usize, count: usize) -> Self {
        Self::new(axis, count, |at| at % 2 == 1)
    }

    pub(super) fn fine_count(&self) -> usize {
        self.starts[self.coarse_count()]
    }

    pub(super) fn coarse_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The fine layers that a coarse one stands for.
    #[inline(always)]
    pub(super) fn members(&self, coarse: usize) -> Range<usize> {
        self.starts[coarse]..self.starts[coarse + 1]
    }

    #[inline(always)]
    pub(super) fn member(&self, coarse: usize, member: Member) -> Option<usize> {
        match member {
            Member::Kept => self.members(coarse).next(),
            Member::Removed => self.members(coarse).nth(1),
            Member::Last => self.members(coarse).next_back(),
        }
    }

    /// The runs that have removed layers.
    #[inline(always)]
    pub(super) fn paired_runs(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| run.is_paired())
    }
}

impl Run {
    #[inline(always)]
    pub(super) fn is_paired(&self) -> bool {
        self.fine.len() > self.coarse.len()
    }

    /// Its removed layers, counted among all the removed ones.
    #[inline(always)]
    pub(super) fn removed(&self) -> Range<usize> {
        self.fine.start - self.coarse.start..self.fine.end - self.coarse.end
    }
}
