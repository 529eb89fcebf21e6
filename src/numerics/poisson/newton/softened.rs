//! The softened law: the law's own curve, in series with a capacitor at each node.
//!
//! Its density at Phi is the law's at the potential `u` for which
//! `law(u) = reference + stiffness * (u - Phi)`. So its slope never exceeds the stiffness, it is
//! finite where the law overflows, and it has a ramp where the law has a step. It agrees with the law
//! wherever that gives the reference density. This is the Moreau-Yosida regularisation.

use std::ops::Range;

use super::law::{self, ChargeLaw, Tangent};
use super::sites::Sites;
use super::state::State;

/// The stiffness at a node is at most this many times its coupling. More would gain little, and
/// magnify the error of a linear solve in the charge.
const STIFFEST: f64 = 1e3;
/// `u - Phi` is found to this fraction of itself.
const PRECISION: f64 = 1e-9;
/// It is at most this many times the largest potential.
const REACH: f64 = 1e6;
/// Bisection alone ends long before this.
const MOST_TRIALS: usize = 200;

#[derive(Default)]
pub(super) struct Softening {
    /// In C/m³ for each volt.
    pub stiffness: f64,
    /// A density for each site.
    pub references: Vec<f64>,
    /// For each site, a potential at which the law has a value.
    pub anchors: Vec<f64>,
    /// The largest magnitude of Phi.
    pub size: f64,
}

impl Softening {
    /// The softened law at a part of the sites, which have these potentials.
    pub(super) fn tangents(
        &self,
        law: &dyn ChargeLaw,
        sites: &Sites,
        part: Range<usize>,
        states: &[State],
    ) -> Vec<Tangent> {
        let mut tangents = vec![Tangent::default(); states.len()];
        let search = |(site, state): (usize, &State)| Search {
            site,
            phi: state.phi,
            stiffness: self.stiffness.min(STIFFEST * sites.couplings[site]),
            ..Search::default()
        };
        let mut open: Vec<Search> = part.clone().zip(states).map(search).collect();
        while !open.is_empty() {
            let nodes: Vec<usize> = open.iter().map(|it| sites.nodes[it.site]).collect();
            let tried: Vec<f64> = open.iter().map(Search::potential).collect();
            let mut found = law::tangents(law, &nodes, &tried).into_iter();
            open.retain_mut(|search| {
                let ended = found.next().and_then(|tangent| search.take(self, tangent));
                ended.inspect(|&it| tangents[search.site - part.start] = it).is_none()
            });
        }
        tangents
    }
}

/// A distance of `u` from Phi, and by how much the law's density there exceeds the reference. Both
/// count in the direction of the search.
#[derive(Clone, Copy, Default)]
struct Trial {
    distance: f64,
    excess: f64,
}

/// The search for one site's `u`, by Newton's method within a bracket.
#[derive(Default)]
struct Search {
    site: usize,
    phi: f64,
    stiffness: f64,
    trials: usize,
    /// 1 or -1.
    direction: f64,
    /// The next to try, and the move that led to it.
    distance: f64,
    last_move: f64,
    before: Trial,
    beyond: Option<Trial>,
    /// Where the root would be if the law were level. Only a law that rises has it further off.
    limit: f64,
}

impl Search {
    fn potential(&self) -> f64 {
        self.phi + self.direction * self.distance
    }

    /// Takes in the law's tangent at the potential that was tried. Gives the softened law's, once
    /// the search has ended.
    fn take(
        &mut self,
        softening: &Softening,
        Tangent { density, screening }: Tangent,
    ) -> Option<Tangent> {
        let (reference, size) = (softening.references[self.site], softening.size.max(1e-15));
        // Where the law has no value, it is taken to drive Phi back to where it has one.
        let back = f64::INFINITY.copysign(softening.anchors[self.site] - self.potential());
        let excess = if density.is_nan() { back } else { density - reference };
        if self.trials == 0 {
            (self.direction, self.last_move) = (excess.signum(), f64::INFINITY);
            self.limit = (excess.abs() / self.stiffness).min(REACH * size);
        }
        self.trials += 1;
        let trial = Trial { distance: self.distance, excess: self.direction * excess };
        let resolution = PRECISION * trial.distance + 4.0 * f64::EPSILON * size;
        let screening = if screening.is_finite() { screening } else { 0.0 };
        let (distance, screening) = self.narrow(trial, screening, resolution)?;
        let in_series = if screening > 0.0 {
            (screening.recip() + self.stiffness.recip()).recip()
        } else {
            screening
        };
        Some(Tangent {
            density: reference + self.direction * self.stiffness * distance,
            screening: in_series,
        })
    }

    /// Gives the root and the law's screening there, or else chooses the next distance.
    fn narrow(&mut self, trial: Trial, screening: f64, resolution: f64) -> Option<(f64, f64)> {
        let miss = trial.excess - self.stiffness * trial.distance;
        let step = miss / (self.stiffness + screening.max(0.0));
        if step.abs() <= resolution {
            return Some((trial.distance + step, screening));
        }
        if miss < 0.0 {
            self.beyond = Some(trial);
        } else {
            self.before = trial;
        }
        let (before, next) = (self.before, trial.distance + step);
        let is_fast = step.abs() <= 0.5 * self.last_move;
        self.distance = match self.beyond {
            None if trial.distance >= self.limit => return Some((trial.distance, screening)),
            None if is_fast => next.min(self.limit),
            None => self.limit,
            Some(beyond) => {
                let (width, least) =
                    (beyond.distance - before.distance, before.distance.max(resolution));
                if width <= resolution || self.trials >= MOST_TRIALS {
                    return Some((beyond.distance, (before.excess - beyond.excess) / width));
                } else if is_fast && before.distance < next && next < beyond.distance {
                    next
                } else if beyond.distance > 16.0 * least {
                    (least * beyond.distance).sqrt()
                } else {
                    before.distance + width / 2.0
                }
            }
        };
        self.last_move = (self.distance - trial.distance).abs();
        None
    }
}
