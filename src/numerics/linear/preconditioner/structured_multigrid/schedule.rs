//! Decides which nodes each level removes, from the sizes of the cells alone.
//!
//! The smoother leaves an error that is smooth only along the axes of strong coupling, which are
//! those of the shortest cells. So only those may be coarsened. On a uniform grid that means whole
//! axes. On a graded grid it means the parts of an axis that are no coarser than the finest part of
//! any other axis, since in a tensor product each part of one axis meets every part of the others.

use std::collections::VecDeque;

use super::banded_elimination::BandedElimination;
use super::pairing::Pairing;

/// Cells up to this much longer than the finest, about √2, are merged along with them.
const SLACK: f64 = 1.42;

/// A level is coarsened again, if that is allowed, while it keeps more than this part of its nodes.
const SLOW_SHRINKAGE: f64 = 0.6;

/// How often a level may be coarsened, and how many times the finest level's nodes all levels may
/// then have together. More rounds save memory, and cost iterations: about 8, 11 and 17.
const ROUNDS: [(usize, f64); 3] = [(1, 3.0), (2, 8.0), (3, f64::INFINITY)];

/// What leads from one level to the next.
pub(super) struct Step {
    /// In the order of their axes.
    pub pairings: Vec<Pairing>,
    pub smoothing: Smoothing,
}

/// The sweeps of the smoother in each leg of the cycle.
#[derive(Clone, Copy)]
pub(super) struct Smoothing {
    /// A sweep has a stage for each colour.
    sweeps: usize,
    over_relaxation: f64,
}

impl Smoothing {
    /// Over-relaxation would meet the tolerance sooner here too, but with a larger error.
    const GRADED: Self = Self { sweeps: 2, over_relaxation: 1.0 };

    /// Successive over-relaxation saves one iteration in eight, and a third sweep saves another.
    /// That sweep pays only on a grid so large that an iteration mostly waits for memory.
    fn uniform(nodes: usize) -> Self {
        const CACHED_NODES: usize = 200_000;
        Self { sweeps: if nodes > CACHED_NODES { 3 } else { 2 }, over_relaxation: 1.35 }
    }

    /// On a cheap level, one more sweep often saves an iteration.
    fn on_level(self, is_cheap: bool) -> Self {
        Self { sweeps: self.sweeps + usize::from(is_cheap), ..self }
    }

    pub(super) fn stages(self) -> usize {
        2 * self.sweeps
    }

    /// The relaxation factor of a stage of the descent. The ascent takes them in reverse, which
    /// keeps the cycle symmetric. The last stage is exact, so that it leaves the black nodes no
    /// residual.
    pub(super) fn factor(self, stage: usize) -> f64 {
        if stage == 0 || stage + 1 == self.stages() { 1.0 } else { self.over_relaxation }
    }
}

pub(super) enum Schedule {
    Uniform { cell_sizes: [f64; 3], smoothing: Smoothing, is_finest: bool },
    Graded(VecDeque<Step>),
}

impl Schedule {
    pub(super) fn uniform(cell_sizes: [f64; 3], nodes: usize) -> Self {
        Self::Uniform { cell_sizes, smoothing: Smoothing::uniform(nodes), is_finest: true }
    }

    pub(super) fn graded(cell_sizes: [&[f64]; 3], periodic: [bool; 3]) -> Self {
        Self::Graded(GradedPlan::new(cell_sizes, periodic).steps)
    }

    /// The step from the next level, whose shape includes any layers that were inserted.
    pub(super) fn next(&mut self, shape: [usize; 3]) -> Step {
        match self {
            Self::Graded(steps) => steps.pop_front().expect("a step for each level but the last"),
            Self::Uniform { cell_sizes, smoothing, is_finest } => {
                let axes = (0..3).filter(|&axis| shape[axis] > 1);
                let finest = axes.clone().map(|it| cell_sizes[it]).fold(f64::INFINITY, f64::min);
                let axes: Vec<_> = axes.filter(|&it| cell_sizes[it] <= SLACK * finest).collect();
                axes.iter().for_each(|&axis| cell_sizes[axis] *= 2.0);
                Step {
                    pairings: axes.iter().map(|&it| Pairing::halving(it, shape[it])).collect(),
                    smoothing: smoothing.on_level(!std::mem::take(is_finest)),
                }
            }
        }
    }
}

/// All the steps for a graded grid.
pub(super) struct GradedPlan {
    steps: VecDeque<Step>,
    /// The nodes of all the levels that are smoothed.
    pub nodes: f64,
}

impl GradedPlan {
    pub(super) fn new(cell_sizes: [&[f64]; 3], periodic: [bool; 3]) -> Self {
        let finest = Level([0, 1, 2].map(|axis| Cells::new(cell_sizes[axis], periodic[axis])));
        let within_budget = |(rounds, budget): (usize, f64)| {
            let plan = Self::with_rounds(finest.clone(), rounds);
            (plan.nodes <= budget * finest.nodes()).then_some(plan)
        };
        ROUNDS.into_iter().find_map(within_budget).expect("the last budget has no limit")
    }

    fn with_rounds(mut level: Level, rounds: usize) -> Self {
        let (mut plan, finest_nodes) = (Self { steps: VecDeque::new(), nodes: 0.0 }, level.nodes());
        // Nodes whose spacing is below this go in any case. It doubles with each round, so that a
        // cell that was left over cannot hold back the other axes.
        let mut floor = 0.0_f64;
        while !BandedElimination::is_cheap(level.shape()) {
            let (nodes, mut pairings) = (level.nodes(), level.without_inserted_layers());
            let [a, b, c] = level.0.each_ref().map(|cells| SLACK * cells.finest_spacing());
            floor = floor.max(a.min(b).min(c));
            let mut limits = [b.min(c), a.min(c), a.min(b)].map(|limit| limit.max(floor));
            for _ in 0..rounds {
                pairings.extend(level.merge(limits));
                (floor, limits) = (2.0 * floor, limits.map(|limit| 2.0 * limit));
                if level.nodes() <= SLOW_SHRINKAGE * nodes {
                    break;
                }
            }
            pairings.sort_by_key(|pairing| pairing.axis);
            let smoothing = Smoothing::GRADED.on_level(4.0 * nodes <= finest_nodes);
            plan.steps.push_back(Step { pairings, smoothing });
            plan.nodes += nodes;
        }
        plan
    }
}

#[derive(Clone)]
struct Level([Cells; 3]);

impl Level {
    fn shape(&self) -> [usize; 3] {
        self.0.each_ref().map(|cells| cells.sizes.len())
    }

    fn nodes(&self) -> f64 {
        self.shape().iter().map(|&count| count as f64).product()
    }

    /// Removes the layer that the smoother needs at the end of each odd periodic axis.
    fn without_inserted_layers(&self) -> Vec<Pairing> {
        let shape = self.shape();
        let is_odd =
            |&axis: &usize| self.0[axis].periodic && shape[axis] > 1 && shape[axis] % 2 == 1;
        let without = |axis: usize| Pairing::new(axis, shape[axis] + 1, |at| at == shape[axis]);
        (0..3).filter(is_odd).map(without).collect()
    }

    /// One round of coarsening, with a limit on the spacing for each axis.
    fn merge(&mut self, limits: [f64; 3]) -> Vec<Pairing> {
        let merge = |(axis, cells): (usize, &mut Cells)| {
            let removed = cells.nodes_to_remove(limits[axis]);
            let pairing = Pairing::new(axis, removed.len(), |node| removed[node]);
            cells.merge(&pairing);
            removed.contains(&true).then_some(pairing)
        };
        self.0.iter_mut().enumerate().filter_map(merge).collect()
    }
}

/// The cells along one axis of a level.
#[derive(Clone)]
struct Cells {
    /// From each node to the next. At a wall, the last is from the last node to the wall.
    sizes: Vec<f64>,
    periodic: bool,
}

impl Cells {
    fn new(sizes: &[f64], periodic: bool) -> Self {
        let to_wall = (!periodic || sizes.is_empty()).then_some(0.0);
        Self { sizes: sizes.iter().copied().chain(to_wall).collect(), periodic }
    }

    /// The size of equal cells that would couple a node as strongly along this axis, for its
    /// volume. Between two cells that is their geometric mean.
    fn spacing(&self, node: usize) -> f64 {
        let (before, after) = (self.sizes[node - 1], self.sizes[node]);
        let is_last = !self.periodic && node + 1 == self.sizes.len();
        before.sqrt() * if is_last { before + 2.0 * after } else { after }.sqrt()
    }

    fn finest_spacing(&self) -> f64 {
        (1..self.sizes.len()).map(|node| self.spacing(node)).fold(f64::INFINITY, f64::min)
    }

    /// Chooses among the nodes whose spacing is within `limit`, never two neighbours, so that the
    /// sum of their inverse spacings is largest. That removes many nodes, and the finest first.
    fn nodes_to_remove(&self, limit: f64) -> Vec<bool> {
        let count = self.sizes.len();
        // The best sum over the nodes from each one on, by dynamic programming.
        let (mut best, mut removed) = (vec![0.0; count + 2], vec![false; count]);
        for node in (1..count).rev() {
            let with_node = self.spacing(node).recip() + best[node + 2];
            removed[node] = self.spacing(node) <= limit && with_node >= best[node + 1];
            best[node] = if removed[node] { with_node } else { best[node + 1] };
        }
        (1..count).for_each(|node| removed[node] &= !removed[node - 1]);
        removed
    }

    fn merge(&mut self, pairing: &Pairing) {
        let merged = |coarse| self.sizes[pairing.members(coarse)].iter().sum();
        self.sizes = (0..pairing.coarse_count()).map(merged).collect();
    }
}
