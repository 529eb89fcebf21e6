//! Which conductors may touch, because they always have one potential, and which do.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::numerics::geometry::{Line, Solid, Solids};
use crate::numerics::grid::{Grid, Point};

/// Two electrodes claim one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    pub electrodes: [usize; 2],
    pub at: Point,
}

/// By default no conductor may touch another.
#[derive(Default)]
pub(crate) struct Touching {
    /// For each electrode, a number that is the same for those that may touch.
    potentials: Vec<usize>,
    /// The solids of each electrode.
    solids: Vec<Vec<Arc<Solid>>>,
    /// For each node that several conductors hold, those that do not own it.
    other_holders: FxHashMap<usize, SmallVec<[usize; 2]>>,
    /// A point at which each pair was found to touch, on this rank.
    found: BTreeMap<[usize; 2], Point>,
}

impl Touching {
    pub(crate) fn new(potentials: Vec<usize>, solids: Vec<Vec<Arc<Solid>>>) -> Self {
        Self { potentials, solids, ..Self::default() }
    }

    /// The pairs that touch on this rank.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Overlap> {
        self.found.iter().map(|(&electrodes, &at)| Overlap { electrodes, at })
    }

    pub(super) fn is_allowed(&self, one: usize, other: usize) -> bool {
        let potential =
            |electrode: usize| self.potentials.get(electrode).copied().unwrap_or(electrode);
        potential(one) == potential(other)
    }

    /// Notes that two conductors meet, or refuses it.
    pub(super) fn meet(&mut self, one: usize, other: usize, at: Point) -> Result<(), Overlap> {
        let electrodes = [one.min(other), one.max(other)];
        if !self.is_allowed(one, other) {
            return Err(Overlap { electrodes, at });
        }
        if one != other {
            self.found.entry(electrodes).or_insert(at);
        }
        Ok(())
    }

    /// Notes the allowed contacts that no grid line shows, as of two sheets that abut between nodes.
    pub(super) fn find_between_lines(&mut self, grid: &Grid) {
        let (electrodes, solids) = self.solids_of(0..self.solids.len());
        let is_wanted = |pair: [usize; 2]| {
            let [one, other] = pair.map(|solid| electrodes[solid]);
            one != other && self.is_allowed(one, other)
        };
        for (pair, at) in solids.contacts(grid, is_wanted) {
            self.found.entry(pair.map(|solid| electrodes[solid])).or_insert(at);
        }
    }

    /// All the solids of some electrodes, with the electrode of each.
    pub(super) fn solids_of(
        &self,
        electrodes: impl Iterator<Item = usize>,
    ) -> (Vec<usize>, Solids) {
        let own = |electrode| self.solids(electrode).iter().map(move |it| (electrode, it.clone()));
        let (electrodes, solids) = electrodes.flat_map(own).unzip();
        (electrodes, Solids::new(solids))
    }

    /// Notes that a later conductor has taken a node from this one.
    pub(super) fn displace(&mut self, node: usize, electrode: usize) {
        self.other_holders.entry(node).or_default().push(electrode);
    }

    /// The conductors that hold a node, apart from its owner.
    pub(super) fn other_holders(&self, node: usize) -> &[usize] {
        self.other_holders.get(&node).map_or(&[], |holders| holders)
    }

    fn solids(&self, electrode: usize) -> &[Arc<Solid>] {
        self.solids.get(electrode).map_or(&[], |solids| solids)
    }

    pub(super) fn meets_line(&self, electrode: usize, line: &Line) -> bool {
        self.solids(electrode).iter().any(|solid| !solid.spans(line).is_empty())
    }
}
