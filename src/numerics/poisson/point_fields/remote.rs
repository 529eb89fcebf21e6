//! The potentials and charges that a stencil reads, on this rank or on another.

use rustc_hash::FxHashMap;

use crate::numerics::poisson::cut_edges::Terminal;
use crate::numerics::poisson::interfaces::Interfaces;
use crate::numerics::poisson::solution::Solution;

/// Where the potential of a terminal is found, or the density of a surface charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Node(usize),
    Surface(usize),
    /// The place of a charged crossing among those of the interfaces.
    Charge(usize),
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

    /// Collective. `own` need have no remote values.
    pub(super) fn exchange(&self, own: &Potentials) -> Remote {
        let (ranks, mut rows) = (&own.solution.operator.boundary.partition.ranks, Vec::new());
        for (rank, sources) in self.by_rank.iter().enumerate() {
            let row = |&it| (rank, [ranks.rank() as f64, own.at(it), own.density_at(it)]);
            rows.extend(sources.iter().map(row));
        }
        let mut remote = vec![Vec::new(); ranks.size()];
        for [sender, values @ ..] in ranks.all_to_all(rows) {
            remote[sender as usize].push(values);
        }
        remote
    }
}

/// What each rank sends to this one, by slot: the source's value, and the space charge there.
pub(super) type Remote = Vec<Vec<[f64; 2]>>;

/// The value of every [`Source`] at one step.
pub(super) struct Potentials<'a> {
    pub solution: Solution<'a>,
    pub interfaces: Option<&'a Interfaces>,
    pub remote: &'a Remote,
}

impl Potentials<'_> {
    #[inline]
    pub(super) fn at(&self, source: Source) -> f64 {
        let Solution { potential, sources, .. } = self.solution;
        match source {
            Source::Node(node) => potential.at(Terminal::Node(node)),
            Source::Surface(point) => potential.at(Terminal::Surface(point)),
            Source::Charge(place) => self.interfaces.map_or(0.0, |interfaces| {
                sources.surface.density_at(interfaces.index_of(&interfaces.crossings()[place]))
            }),
            Source::Remote { rank, slot } => self.remote[rank as usize][slot as usize][0],
        }
    }

    /// This rank cannot tell for the others.
    pub(super) fn may_have_space_charge(&self) -> bool {
        self.solution.sources.has_charge() || self.remote.len() > 1
    }

    /// The density of the space charge at a node.
    pub(super) fn density_at(&self, source: Source) -> f64 {
        match source {
            Source::Node(node) => self.solution.sources.density_at(node),
            Source::Surface(_) | Source::Charge(_) => 0.0,
            Source::Remote { rank, slot } => self.remote[rank as usize][slot as usize][1],
        }
    }
}
