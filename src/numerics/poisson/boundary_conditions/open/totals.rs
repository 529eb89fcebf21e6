//! What the space outside the grid adds to the charges and the energy.
//!
//! That is finite only if the field dies away there. It does if all electrodes that go on into one
//! part of space share a potential, which must be 0 where infinity is grounded, and if no given flux
//! goes on. Otherwise, as between two endless plates, the totals count the grid alone.

use super::edges::{End, OuterEdge};
use crate::numerics::grid::{Array, Face, Side};
use crate::numerics::poisson::cut_edges::Terminal;
use crate::numerics::poisson::exterior::{Continuation, Exterior, Layers};
use crate::numerics::poisson::{
    EPSILON0, PoissonOperator, Potential, QuadraticForm, Solution, SourceTerms,
};

/// Potentials that differ by less than this fraction of the largest in the grid count as one.
const SAME_POTENTIAL: f64 = 1e-14;

/// A given flux that goes on is balanced if its sum is less than this fraction of its magnitude.
const BALANCED: f64 = 1e-10;

/// For each part of outside space, the potential of the electrodes that go on into it, if any do.
type Levels = [Option<f64>; 2];

impl Exterior {
    /// Two opposite faces lead to separate parts of space, unless a third joins them.
    fn part_beyond(&self, face: Face) -> usize {
        let is_alone = self.layers.iter().all(|it| it.face.axis == face.axis);
        usize::from(is_alone && face.side == Side::Upper)
    }

    /// `None` if the field does not die away. This is collective.
    fn levels(
        &self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &Potential,
    ) -> Option<Levels> {
        let (boundary, ranks) = (&operator.boundary, &self.partition.ranks);
        if ranks.any(self.given_fluxes(operator, sources).any(|flux| flux != 0.0)) {
            return None;
        }
        let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for Continuation { face, terminal, .. } in boundary.continuations() {
            let (range, phi) = (&mut ranges[self.part_beyond(face)], potential.at(terminal));
            *range = [range[0].min(phi), range[1].max(phi)];
        }
        let ranges = ranges.map(|[least, most]| [-ranks.max(-least), ranks.max(most)]);
        let mut levels = [None; 2];
        for (level, [least, most]) in levels.iter_mut().zip(ranges).filter(|(_, it)| it[0] <= it[1])
        {
            let spread =
                if self.is_grounded { most.max(0.0) - least.min(0.0) } else { most - least };
            if spread > 0.0 && spread > SAME_POTENTIAL * ranks.max(potential.largest_magnitude()) {
                return None;
            }
            *level = Some(most);
        }
        Some(levels)
    }

    /// The fluxes through the parts of Neumann walls that lie outside the grid.
    fn given_fluxes(
        &self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
    ) -> impl Iterator<Item = f64> {
        let nodes = operator.boundary.nodes();
        operator.neumann_fluxes(sources).into_iter().flat_map(move |given| {
            let copies = self.copies_outside(nodes.index(given.node), given.axis);
            copies.into_iter().map(move |(_, area)| area * given.flux)
        })
    }

    /// The net charge that those fluxes stand for, and 0 if they cancel. This is collective.
    pub(in crate::numerics::poisson) fn unbalanced_charge(
        &self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
    ) -> f64 {
        let add = |[net, magnitude]: [f64; 2], flux: f64| [net + flux, magnitude + flux.abs()];
        let mut sums = self.given_fluxes(operator, sources).fold([0.0; 2], add);
        self.partition.ranks.sum_each(&mut sums);
        if sums[0].abs() > BALANCED * sums[1] { EPSILON0 * sums[0] } else { 0.0 }
    }

    /// The first iterate over the extended grid. `potential` has the electrodes imposed.
    ///
    /// Far away, an endless electrode has so large an area that an error in Phi within the solver's
    /// tolerance would swamp its charge. Starting from its potential leaves no such error.
    pub(in crate::numerics::poisson) fn first_iterate(
        &self,
        operator: &PoissonOperator,
        sources: &SourceTerms,
        potential: &mut Potential,
    ) -> Array {
        let levels = self.levels(operator, sources, potential).unwrap_or_default();
        let nodes = self.partition.nodes;
        let mut iterate = potential.extended.take().unwrap_or_else(|| Array::filled(nodes, 0.0));
        for &Layers { face, .. } in &self.layers {
            let Some(level) = levels[self.part_beyond(face)] else { continue };
            let beyond = match face.side {
                Side::Lower => nodes.lower[face.axis]..self.window.lower[face.axis],
                Side::Upper => self.window.upper[face.axis]..nodes.upper[face.axis],
            };
            nodes.with_range(face.axis, beyond).indices().for_each(|node| iterate[node] = level);
        }
        iterate.set_window(self.window, &potential.nodes.values);
        iterate
    }
}

impl OuterEdge {
    fn drop_in(&self, potential: &Potential, extended: &Array) -> f64 {
        let [from, to] = self.ends.map(|end| match end {
            End::Node(node) => extended[node],
            End::Electrode(terminal) => potential.at(terminal),
            End::Infinity => 0.0,
        });
        from - to
    }
}

/// These methods are collective.
impl PoissonOperator {
    /// Whether the field goes on for ever beyond an Open face, so that totals count the grid alone.
    pub(crate) fn has_endless_field(&self, sources: &SourceTerms, potential: &Potential) -> bool {
        self.exterior.as_ref().is_some_and(|it| it.levels(self, sources, potential).is_none())
    }

    /// Whether Phi is held at 0 far beyond the Open faces.
    pub(crate) fn is_grounded_at_infinity(&self) -> bool {
        self.exterior.as_ref().is_some_and(|exterior| exterior.is_grounded)
    }

    /// Whether the charges and the energy of these solutions, and of their sums, count the space
    /// outside the grid.
    pub(crate) fn counts_outside(&self, solutions: &[Solution]) -> bool {
        let dies_away = |it: &Solution| {
            it.potential.extended.is_some() && !self.has_endless_field(it.sources, it.potential)
        };
        solutions.iter().all(dies_away)
    }

    /// Calls `give` with points of electrodes, and this rank's parts of the charge on their copies.
    pub(in crate::numerics::poisson) fn visit_outer_charges(
        &self,
        potential: &Potential,
        mut give: impl FnMut(Terminal, f64),
    ) {
        let (Some(exterior), Some(extended)) = (&self.exterior, &potential.extended) else {
            return;
        };
        exterior.visit_cut_edges(self, |edge| {
            let flux = EPSILON0 * edge.conductance * edge.drop_in(potential, extended);
            for (end, charge) in edge.ends.into_iter().zip([flux, -flux]) {
                if let End::Electrode(terminal) = end {
                    give(terminal, charge);
                }
            }
        });
    }

    /// Adds this rank's sum of each outer conductance times the square of its drop.
    pub(in crate::numerics::poisson) fn add_outer_work(
        &self,
        potentials: &[&Potential],
        work: &mut QuadraticForm,
    ) {
        let extended: Option<Vec<_>> = potentials.iter().map(|it| it.extended.as_ref()).collect();
        let (Some(exterior), Some(extended)) = (&self.exterior, extended) else { return };
        self.add_outer_cross_work(exterior, &extended, work);
        let mut scratch = Vec::new();
        exterior.visit_edges(self, |edge| {
            let drop = |it: usize| edge.drop_in(potentials[it], extended[it]);
            work.add_square(edge.conductance, drop, &mut scratch);
        });
    }

    /// The mean of Phi over the outermost hidden nodes, if there are any.
    pub(in crate::numerics::poisson) fn potential_far_away(
        &self,
        potential: &Potential,
    ) -> Option<f64> {
        let (exterior, extended) = self.exterior.as_ref().zip(potential.extended.as_ref())?;
        let (partition, mut sums) = (&exterior.partition, [0.0; 2]);
        for layers in &exterior.layers {
            for node in
                partition.grid.nodes().face(layers.face).intersection(partition.owned()).indices()
            {
                sums = [sums[0] + extended[node], sums[1] + 1.0];
            }
        }
        partition.ranks.sum_each(&mut sums);
        Some(sums[0] / sums[1])
    }
}
