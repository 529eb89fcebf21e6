//! The potentials that a stencil reads, on this rank or on another.

use rustc_hash::FxHashMap;

use crate::numerics::parallel::Ranks;
use crate::numerics::poisson::cut_edges::Terminal;
use crate::numerics::poisson::potential::Potential;

/// Where the potential of a terminal is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Node(usize),
    Surface(usize),
    /// The place among the values that another rank sends to this one.
    Remote {
        rank: u32,
        slot: u32,
    },
}

impl From<Terminal> for Source {
    fn from(terminal: Terminal) -> Self {
        match terminal {
            Terminal::Node(node) => Self::Node(node),
            Terminal::Surface(point) => Self::Surface(point),
        }
    }
}

/// The terminals of this rank that other ranks read.
#[derive(Default)]
pub(super) struct Subscriptions {
    /// By the rank that reads it, and the terminal.
    slots: FxHashMap<(usize, Source), usize>,
    /// For each rank, the terminals in the order of their slots.
    by_rank: Vec<Vec<Source>>,
}

impl Subscriptions {
    /// Sends one of this rank's potentials to `rank` at every step, and gives its slot there.
    pub(super) fn add(&mut self, rank: usize, source: Source) -> usize {
        self.by_rank.resize(self.by_rank.len().max(rank + 1), Vec::new());
        *self.slots.entry((rank, source)).or_insert_with(|| {
            self.by_rank[rank].push(source);
            self.by_rank[rank].len() - 1
        })
    }

    /// The values that each rank sends to this one, by slot.
    pub(super) fn exchange(&self, ranks: &Ranks, own: &Potential) -> Vec<Vec<f64>> {
        let (potentials, mut rows) = (Potentials { own, remote: &[] }, Vec::new());
        for (rank, sources) in self.by_rank.iter().enumerate() {
            rows.extend(sources.iter().map(|&it| (rank, [ranks.rank() as f64, potentials.at(it)])));
        }
        let mut remote = vec![Vec::new(); ranks.size()];
        for [sender, value] in ranks.all_to_all(rows) {
            remote[sender as usize].push(value);
        }
        remote
    }
}

/// The value of every [`Source`] at one step.
pub(super) struct Potentials<'a> {
    pub own: &'a Potential,
    pub remote: &'a [Vec<f64>],
}

impl Potentials<'_> {
    #[inline]
    pub(super) fn at(&self, source: Source) -> f64 {
        match source {
            Source::Node(node) => self.own.at(Terminal::Node(node)),
            Source::Surface(point) => self.own.at(Terminal::Surface(point)),
            Source::Remote { rank, slot } => self.remote[rank as usize][slot as usize],
        }
    }
}
