//! Newton's method for a charge density that depends on Phi.
//!
//! Each step replaces the density by a tangent, and the caller solves that linear problem for the
//! whole potential. An iterate is thus a potential together with the density that gives it, and so
//! is any blend of two iterates. Its residual is the law's density less that one, and the operator
//! is never applied here.
//!
//! If the density falls as Phi rises, the solution is the minimum of a convex energy, and a
//! `line_search` on that damps the steps. Far from the solution a tangent says little: an
//! exponential overflows, and a depletion front moves one cell at a time. There the steps follow a
//! `softened` law, which is made stiffer from step to step. That is the augmented Lagrangian method.
//!
//! A density that rises with Phi gets a level tangent, which keeps the matrix positive definite.
//! Convergence is then linear, and the method of parallel tangents speeds it up. If such a density
//! leads an iterate to where it has no value, the steps follow a `truncated` law.

mod law;
mod line_search;
mod sites;
mod softened;
mod state;
mod truncated;

pub(crate) use law::ChargeLaw;
use law::Tangent;
use rayon::prelude::*;
use sites::{CHUNK, Sites};
use softened::Softening;
use state::{State, blend, potentials};
use truncated::Truncation;

use super::operator::PoissonOperator;
use super::potential::Potential;
use super::sources::SourceTerms;
use crate::numerics::linear::Stopping;

const MOST_STEPS: usize = 100;
/// A larger potential, in volts, has run away.
const RUNAWAY: f64 = 1e30;
/// The law's own tangent is tried once the residual is at most this fraction of the density.
const FIRST_TRUST: f64 = 0.5;
/// The factor by which the softened law stiffens.
const STIFFENING: f64 = 4.0;
/// It does so after a step of at least half its length, or after this many shorter ones.
const MOST_SHORT_STEPS: usize = 3;
/// No slope exceeds a node's coupling by more than this, or rounding would hide its charge.
const STEEPEST: f64 = 1e10;
/// With no ground, the mean slope is at least this fraction of the grid's own coupling.
const LEAST_MEAN_SLOPE: f64 = 1e-6;

/// The density of one step, which is `density - screening * Phi` at each of the rank's nodes.
pub(crate) struct Linearisation {
    pub density: Vec<f64>,
    pub screening: Vec<f64>,
}

/// All ranks fail together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NewtonFailure {
    pub cause: FailureCause,
    /// The offset of a node that shows it, and Phi there. At least one rank has one.
    pub at: Option<(usize, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FailureCause {
    /// The law has no value at this node, whatever its potential.
    Undefined,
    Runaway,
    OutOfSteps,
}

/// One solve. All its methods that take a law are collective.
pub(crate) struct Newton {
    pub steps: usize,
    /// Whether the density has been seen to rise with Phi.
    pub has_risen: bool,
    /// Whether the last step had no ground, and too little slope to be sure of the level of Phi.
    pub has_weak_level: bool,
    sites: Sites,
    stopping: Stopping,
    is_ungrounded: bool,
    iterate: Vec<State>,
    /// The iterate before it, where the tangents are not the law's own.
    previous: Option<Vec<State>>,
    /// The lines through the iterate's potentials, of the law or of the softened law.
    tangents: Vec<Tangent>,
    is_inexact: bool,
    softening: Softening,
    is_softened: bool,
    truncation: Option<Truncation>,
    /// The law is truncated at most once.
    may_truncate: bool,
    short_steps: usize,
    /// The iterate's largest residual over its largest density.
    residual: f64,
    trust: f64,
}

impl Newton {
    /// The law holds at the free nodes, and at the walls of the `coupled` electrodes, whose
    /// potentials are unknown too. The `guess` gets the electrodes' potentials from `sources`.
    pub(crate) fn start(
        law: &dyn ChargeLaw,
        operator: &PoissonOperator,
        (coupled, is_ungrounded): (&[usize], bool),
        stopping: Stopping,
        sources: &SourceTerms,
        guess: &mut Potential,
    ) -> Result<Self, NewtonFailure> {
        guess.impose(&operator.boundary, sources);
        let sites = Sites::new(operator, coupled);
        let at_guess = |&node: &usize| State { phi: guess.nodes.values[node], density: 0.0 };
        let iterate: Vec<State> = sites.nodes.iter().map(at_guess).collect();
        let anchors =
            sites.map(|part| law::anchors(law, &sites.nodes[part.clone()], &iterate[part]));
        let undefined = anchors.iter().position(|anchor| anchor.is_nan());
        let mut newton = Self {
            steps: 0,
            has_risen: false,
            has_weak_level: false,
            sites,
            stopping,
            is_ungrounded,
            iterate,
            previous: None,
            tangents: Vec::new(),
            is_inexact: false,
            softening: Softening { anchors, ..Softening::default() },
            is_softened: false,
            truncation: None,
            may_truncate: true,
            short_steps: 0,
            residual: f64::INFINITY,
            trust: FIRST_TRUST,
        };
        if newton.sites.ranks.any(undefined.is_some()) {
            return Err(newton.failure(FailureCause::Undefined, &newton.iterate, undefined));
        }
        newton.linearise(law);
        Ok(newton)
    }

    /// The problem to solve next.
    pub(crate) fn linearisation(&self) -> Linearisation {
        let zeros = || vec![0.0; self.sites.all_nodes];
        let (mut density, mut screening) = (zeros(), zeros());
        for ((&node, state), tangent) in
            self.sites.nodes.iter().zip(&self.iterate).zip(&self.tangents)
        {
            density[node] = tangent.density + tangent.screening * state.phi;
            screening[node] = tangent.screening;
        }
        Linearisation { density, screening }
    }

    /// Takes in the solution of that problem, and tells whether it also solves the whole one.
    pub(crate) fn advance(
        &mut self,
        law: &dyn ChargeLaw,
        potential: &Potential,
    ) -> Result<bool, NewtonFailure> {
        self.steps += 1;
        let on_tangent = |((&node, state), tangent): ((&usize, &State), &Tangent)| {
            let phi = potential.nodes.values[node];
            State { phi, density: tangent.density - tangent.screening * (phi - state.phi) }
        };
        let lines = self.sites.nodes.par_iter().zip(&self.iterate).zip(&self.tangents);
        let target: Vec<State> = lines.with_min_len(CHUNK).map(on_tangent).collect();
        self.softening.size = self.sites.largest(potential.nodes.values.iter().copied());
        let unsettled = self.least_settled(law, &target);
        if !self.sites.ranks.any(unsettled.is_some()) {
            self.iterate = target;
            return Ok(true);
        }
        if self.steps == MOST_STEPS {
            return Err(self.failure(FailureCause::OutOfSteps, &target, unsettled));
        }
        self.choose_truncation(law, &target);
        let truncated = self.truncation.clone().map(|truncation| truncation.of(law));
        let law = truncated.as_ref().map_or(law, |truncated| truncated);
        let length =
            if self.steps == 1 { self.take_first(target) } else { self.step_towards(law, &target) };
        self.choose_law(law, length);
        self.linearise(law);
        let next_size =
            self.sites.largest(self.tangents.iter().map(|it| it.density)) / self.sites.coupling;
        if self.softening.size.max(next_size) > RUNAWAY {
            let farthest = position_of_largest(self.iterate.iter().map(|it| it.phi.abs()));
            return Err(self.failure(FailureCause::Runaway, &self.iterate, farthest));
        }
        Ok(false)
    }

    /// Each node at which the law holds, with the density that gives the solution. On a step of
    /// the law that lies between its two sides.
    pub(crate) fn densities(&self) -> impl Iterator<Item = (usize, f64)> {
        self.sites.nodes.iter().zip(&self.iterate).map(|(&node, state)| (node, state.density))
    }

    /// The error in Phi that is allowed, in volts.
    pub(crate) fn accuracy(&self) -> f64 {
        let size = self.softening.size;
        let scale = if self.stopping.is_absolute() { size.min(1.0) } else { size };
        // Steps that go on may have met the error of the linear solves, which is up to 100 times
        // the tolerance, or rounding in the formula, as in `1 - exp(Phi)` at a tiny Phi.
        let patience = (self.steps as f64 / 10.0).powi(2);
        (self.stopping.tolerance * scale * patience.clamp(1.0, 100.0)).max(1e-14 * size)
            + 1e-13 * patience
    }

    /// The site that is furthest from the law, if any is further than the accuracy allows.
    fn least_settled(&self, law: &dyn ChargeLaw, states: &[State]) -> Option<usize> {
        // With a ground, a density this small moves Phi by less than the accuracy.
        let (accuracy, sites) = (self.accuracy(), &self.sites);
        let slack = if self.is_ungrounded { 0.0 } else { sites.coupling * accuracy };
        let misses =
            sites.map(|part| law::misses(law, &sites.nodes[part.clone()], &states[part], accuracy));
        position_of_largest(misses.iter().copied()).filter(|&site| misses[site] > slack)
    }

    /// Truncates the law once it has trapped an iterate, until the truncated problem is solved.
    fn choose_truncation(&mut self, law: &dyn ChargeLaw, target: &[State]) {
        let Self { sites, softening, .. } = &*self;
        if let Some(truncation) = self.truncation.clone() {
            if !sites.ranks.any(self.least_settled(&truncation.of(law), target).is_some()) {
                self.truncation = None;
            }
        } else if self.has_risen
            && self.may_truncate
            && sites.largest(sites.densities(law, target).into_iter()).is_infinite()
        {
            self.truncation =
                Some(Truncation::find(law, sites, &softening.anchors, softening.size));
            self.may_truncate = false;
        }
    }

    /// No density is known to give the first guess, so no blend with it is an iterate.
    fn take_first(&mut self, target: Vec<State>) -> f64 {
        let changes = self.iterate.iter().zip(&target).map(|(old, new)| new.phi - old.phi);
        // After a good guess the errors are local, and a stiffer law can remove them.
        let closeness = self.softening.size / self.sites.largest(changes);
        self.softening.stiffness =
            self.sites.coupling * if closeness > 1.0 { closeness.min(1e6) } else { 1.0 };
        self.iterate = target;
        1.0
    }

    /// Gives the fraction of the way that was gone.
    fn step_towards(&mut self, law: &dyn ChargeLaw, target: &[State]) -> f64 {
        let length = self.search(law, &self.iterate, target).unwrap_or(1.0);
        let mut next = blend(&self.iterate, target, length);
        if let Some(previous) = self.previous.take() {
            let beyond = blend(&previous, &next, 2.0);
            if let Some(length) = self.search(law, &next, &beyond) {
                next = blend(&next, &beyond, length);
            }
        }
        self.previous =
            Some(std::mem::replace(&mut self.iterate, next)).filter(|_| self.is_inexact);
        length
    }

    /// How far to go along a line of iterates. `None` if the energy does not fall along it.
    fn search(&self, law: &dyn ChargeLaw, from: &[State], to: &[State]) -> Option<f64> {
        line_search::minimum(|length| {
            self.sites.sum(|part| {
                let states = blend(&from[part.clone()], &to[part.clone()], length);
                let wanted = self.densities_at(law, part.clone(), &states);
                let term = |((site, state), wanted): ((usize, State), f64)| {
                    self.sites.volumes[site]
                        * (to[site].phi - from[site].phi)
                        * (state.density - wanted)
                };
                part.zip(states).zip(wanted).map(term).sum()
            })
        })
    }

    fn densities_at(
        &self,
        law: &dyn ChargeLaw,
        part: std::ops::Range<usize>,
        states: &[State],
    ) -> Vec<f64> {
        if self.is_softened {
            let tangents = self.softening.tangents(law, &self.sites, part, states);
            return tangents.iter().map(|tangent| tangent.density).collect();
        }
        law.densities(&self.sites.nodes[part], &potentials(states))
    }

    /// Decides between the law and the softened one, after a step of this `length`.
    fn choose_law(&mut self, law: &dyn ChargeLaw, length: f64) {
        let Self { sites, iterate, softening, .. } = self;
        let wanted = sites.densities(law, iterate);
        for ((anchor, state), wanted) in softening.anchors.iter_mut().zip(&*iterate).zip(&wanted) {
            if wanted.is_finite() {
                *anchor = state.phi;
            }
        }
        let residuals = wanted.iter().zip(&*iterate).map(|(wanted, state)| wanted - state.density);
        let residual =
            sites.largest(residuals) / sites.largest(iterate.iter().map(|it| it.density));
        let has_stalled = !self.is_softened && self.steps > 1 && residual > 0.5 * self.residual;
        if has_stalled && !self.is_inexact {
            self.trust = 0.1 * residual.min(self.residual);
        }
        self.short_steps += 1;
        if !self.is_softened || length >= 0.5 || self.short_steps > MOST_SHORT_STEPS {
            softening.stiffness *= STIFFENING;
            softening.references = iterate.iter().map(|state| state.density).collect();
            self.short_steps = 0;
        }
        (self.residual, self.is_softened) = (residual, residual.is_nan() || residual > self.trust);
    }

    fn linearise(&mut self, law: &dyn ChargeLaw) {
        let Self { sites, iterate, softening, is_softened, .. } = &*self;
        let mut tangents = sites.map(|part| match is_softened {
            true => softening.tangents(law, sites, part.clone(), &iterate[part]),
            false => law::tangents(law, &sites.nodes[part.clone()], &potentials(&iterate[part])),
        });
        let rises = sites.ranks.any(tangents.iter().any(|it| it.screening < 0.0));
        for ((tangent, state), coupling) in tangents.iter_mut().zip(iterate).zip(&sites.couplings) {
            *tangent = tangent.usable(state.density, STEEPEST * coupling);
        }
        let lacking = if self.is_ungrounded { self.lacking_screening(&tangents) } else { 0.0 };
        tangents.iter_mut().for_each(|tangent| tangent.screening += lacking);
        self.has_risen |= rises;
        self.has_weak_level = lacking > 0.0;
        (self.tangents, self.is_inexact) = (tangents, rises || self.has_weak_level);
    }

    /// What must be added everywhere, so that the matrix of a problem with no ground is regular.
    fn lacking_screening(&self, tangents: &[Tangent]) -> f64 {
        let Sites { volumes, coupling, .. } = &self.sites;
        let total =
            self.sites.sum(|part| part.map(|site| volumes[site] * tangents[site].screening).sum());
        let mean = total / self.sites.sum(|part| volumes[part].iter().sum());
        (LEAST_MEAN_SLOPE * coupling - mean).max(0.0)
    }

    fn failure(&self, cause: FailureCause, states: &[State], site: Option<usize>) -> NewtonFailure {
        NewtonFailure { cause, at: site.map(|site| (self.sites.nodes[site], states[site].phi)) }
    }
}

fn position_of_largest(values: impl Iterator<Item = f64>) -> Option<usize> {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
}
