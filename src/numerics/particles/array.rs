//! The particles of one species in one box of the grid.

use std::collections::TryReserveError;
use std::sync::Arc;

use rayon::prelude::*;

use super::boris::{Impulse, momentum_of, velocity_of};
use super::drift::{ChunkDrift, Impact, MoveLength, Particle, drift_all};
use super::fields::{DielectricCells, NodeFields};
use super::gather::impulse;
use super::{GatheredFields, Obstacle, ParticleDomain};
use crate::numerics::geometry::vector::dot;
use crate::numerics::grid::{Index, Point};

/// The particles in one task of the thread pool.
const CHUNK: usize = 4096;
/// The particles whose fields are fetched before any is kicked, so that their reads overlap.
const BATCH: usize = 64;

/// A particle's whole state as plain numbers, for another rank or a restart.
pub(crate) type ParticleRecord = [f64; 8];

/// A particle at a whole step, or as it was when it stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ParticleState {
    pub number: u64,
    pub position: Point,
    pub velocity: Point,
    pub stopped_by: Option<Obstacle>,
    /// The fraction of its last step that was left when it stopped. It is not kept over a restart.
    pub steps_early: f64,
}

#[derive(Clone, Copy)]
struct Stopped {
    /// With its momentum at impact.
    particle: Particle,
    obstacle: Obstacle,
    /// The fraction of its last step that was left.
    steps_early: f64,
}

/// What a drift found.
pub(crate) struct Drift {
    pub longest: MoveLength,
    /// The particles that left this rank's box, each with the lower node of its new cell.
    pub leavers: Vec<(Index, ParticleRecord)>,
}

pub(crate) struct ParticleArray {
    domain: Arc<ParticleDomain>,
    time_step: f64,
    /// `q dt / (2 m)`, which turns a field into the impulse of half a step.
    impulse_factor: f64,
    /// In order of their numbers.
    flying: Vec<Particle>,
    impacts: Vec<Impact>,
    /// In order of impact.
    stopped: Vec<Stopped>,
    /// How many had stopped before this step.
    stopped_earlier: usize,
    /// A buffer for the fields, with each node's components side by side.
    interleaved: Vec<NodeFields>,
}

impl ParticleArray {
    pub(crate) fn new(domain: Arc<ParticleDomain>, charge_over_mass: f64, time_step: f64) -> Self {
        Self {
            domain,
            time_step,
            impulse_factor: charge_over_mass * time_step / 2.0,
            flying: Vec::new(),
            impacts: Vec::new(),
            stopped: Vec::new(),
            stopped_earlier: 0,
            interleaved: Vec::new(),
        }
    }

    pub(crate) fn reserve(&mut self, count: usize) -> Result<(), TryReserveError> {
        self.flying.try_reserve_exact(count)
    }

    /// Adds a particle if it lies in this box. The position must come from
    /// [`ParticleDomain::admit`], numbers must increase, and [`Self::launch`] must follow.
    pub(crate) fn add(&mut self, number: u64, position: Point, velocity: Point) {
        if self.domain.holds(self.domain.on_grid(position)) {
            self.flying.push(Particle { number, position, momentum: momentum_of(velocity) });
        }
    }

    /// The half kick that starts the leapfrog at step 0. It returns the same as [`Self::kick`].
    pub(crate) fn launch(&mut self, fields: GatheredFields) -> Option<f64> {
        let at_node = |node| fields.at(node);
        kick_all(
            &self.domain,
            self.impulse_factor,
            &mut self.flying,
            at_node,
            fields.dielectrics,
            |impulse, momentum| (impulse.second_half(momentum), impulse.kick(momentum).1),
        )
    }

    /// Changes each momentum by a step. Gives the largest angle through which a particle
    /// gyrates in a step, or `None` if a momentum is no longer finite.
    pub(crate) fn kick(&mut self, fields: GatheredFields) -> Option<f64> {
        self.stopped_earlier = self.stopped.len();
        for Impact { mut particle, came_from, hit, deflection } in std::mem::take(&mut self.impacts)
        {
            let impulse = self.impulse_at(fields, came_from);
            let momentum = impulse.partial_kick(particle.momentum, hit.fraction - 0.5);
            particle.momentum = deflection.map_or(momentum, |it| it.of(momentum));
            self.stopped.push(Stopped {
                particle,
                obstacle: hit.obstacle,
                steps_early: 1.0 - hit.fraction,
            });
        }
        let Self { domain, impulse_factor, flying, interleaved, .. } = self;
        // Interleaving costs a pass over the nodes, which only many particles repay.
        if flying.len() < domain.nodes.len() / 4 {
            return kick_all(
                domain,
                *impulse_factor,
                flying,
                |node| fields.at(node),
                fields.dielectrics,
                Impulse::kick,
            );
        }
        fields.interleave(domain.nodes.len(), interleaved);
        let nodes = interleaved.as_slice();
        kick_all(
            domain,
            *impulse_factor,
            flying,
            |node| nodes[node],
            fields.dielectrics,
            Impulse::kick,
        )
    }

    /// Moves each particle by a step.
    pub(crate) fn drift(&mut self) -> Drift {
        let (domain, time_step) = (self.domain.as_ref(), self.time_step);
        let drift = |particles| drift_all(domain, time_step, particles);
        let chunks: Vec<ChunkDrift> = self.flying.par_chunks_mut(CHUNK).map(drift).collect();

        let (mut longest, mut leavers, mut removed) =
            (MoveLength::default(), Vec::new(), Vec::new());
        for chunk in chunks {
            longest.include(chunk.longest);
            removed.extend(chunk.removed);
            self.impacts.extend(chunk.impacts);
            leavers.extend(chunk.leavers.iter().map(|particle| {
                (domain.cell(domain.on_grid(particle.position)), record(particle, None))
            }));
        }
        if !removed.is_empty() {
            let mut removed = removed.into_iter().peekable();
            self.flying.retain(|particle| removed.next_if_eq(&particle.number).is_none());
        }
        Drift { longest, leavers }
    }

    /// Takes in those of the particles that are in this box.
    pub(crate) fn adopt(&mut self, records: &[ParticleRecord]) {
        for &[number, x, y, z, u, v, w, obstacle_code] in records {
            let particle =
                Particle { number: number as u64, position: [x, y, z], momentum: [u, v, w] };
            match Obstacle::with_code(obstacle_code as usize) {
                _ if !self.domain.holds(self.domain.on_grid(particle.position)) => {}
                Some(obstacle) => {
                    self.stopped.push(Stopped { particle, obstacle, steps_early: 0.0 })
                }
                None => self.flying.push(particle),
            }
        }
        if !records.is_empty() {
            self.flying.sort_by_key(|particle| particle.number);
        }
    }

    /// Forgets every particle, so that saved ones can be adopted.
    pub(crate) fn clear(&mut self) {
        self.flying.clear();
        self.stopped.clear();
    }

    /// The state after a kick.
    pub(crate) fn records(&self) -> impl Iterator<Item = ParticleRecord> {
        let stopped = self.stopped.iter().map(|it| record(&it.particle, Some(it.obstacle)));
        self.flying.iter().map(|particle| record(particle, None)).chain(stopped)
    }

    /// What stopped each particle that has stopped.
    pub(crate) fn hits(&self) -> impl Iterator<Item = Obstacle> {
        self.stopped.iter().map(|it| it.obstacle)
    }

    /// The lowest number of a particle that still flies.
    pub(crate) fn first_in_flight(&self) -> Option<u64> {
        self.flying.first().map(|particle| particle.number)
    }

    /// Every particle, in order. `fields` are those of the last kick.
    pub(crate) fn report_all(&self, fields: GatheredFields) -> Vec<ParticleState> {
        self.report(fields, u64::MAX, &self.stopped)
    }

    /// The particles with numbers below `limit` that still fly, or that stopped in this step.
    pub(crate) fn report_first(&self, fields: GatheredFields, limit: u64) -> Vec<ParticleState> {
        self.report(fields, limit, &self.stopped[self.stopped_earlier..])
    }

    fn report(
        &self,
        fields: GatheredFields,
        limit: u64,
        stopped: &[Stopped],
    ) -> Vec<ParticleState> {
        let report = |&Particle { number, position, .. }: &Particle, momentum| ParticleState {
            number,
            position,
            velocity: velocity_of(momentum),
            stopped_by: None,
            steps_early: 0.0,
        };
        let flying = &self.flying[..self.flying.partition_point(|it| it.number < limit)];
        let at_whole_step = |it: &Particle| {
            report(it, self.impulse_at(fields, it.position).undo_second_half(it.momentum))
        };
        let mut reports: Vec<ParticleState> =
            flying.par_iter().with_min_len(CHUNK).map(at_whole_step).collect();
        for &Stopped { particle, obstacle, steps_early } in stopped {
            let at_impact = report(&particle, particle.momentum);
            let at_impact = ParticleState { stopped_by: Some(obstacle), steps_early, ..at_impact };
            reports.extend((particle.number < limit).then_some(at_impact));
        }
        reports.sort_by_key(|report| report.number);
        reports
    }

    fn impulse_at(&self, fields: GatheredFields, position: Point) -> Impulse {
        impulse(
            &self.domain,
            |node| fields.at(node),
            fields.dielectrics,
            position,
            self.impulse_factor,
        )
    }
}

/// `kick` gives the new momentum and the square of half the angle of gyration.
fn kick_all(
    domain: &ParticleDomain,
    impulse_factor: f64,
    particles: &mut [Particle],
    at_node: impl Fn(usize) -> NodeFields + Sync,
    dielectrics: Option<DielectricCells>,
    kick: impl Fn(&Impulse, Point) -> (Point, f64) + Sync,
) -> Option<f64> {
    let kick_chunk = |chunk: &mut [Particle]| {
        let (mut largest_rotation, mut finite) = (0.0, true);
        let mut impulses = [Impulse { electric: [0.0; 3], magnetic: [0.0; 3] }; BATCH];
        for batch in chunk.chunks_mut(BATCH) {
            for (particle, slot) in batch.iter().zip(&mut impulses) {
                *slot = impulse(domain, &at_node, dielectrics, particle.position, impulse_factor);
            }
            for (particle, impulse) in batch.iter_mut().zip(&impulses) {
                let (momentum, rotation) = kick(impulse, particle.momentum);
                particle.momentum = momentum;
                largest_rotation =
                    if rotation > largest_rotation { rotation } else { largest_rotation };
                finite &= dot(momentum, momentum) < f64::INFINITY;
            }
        }
        finite.then(|| 2.0 * largest_rotation.sqrt())
    };
    particles.par_chunks_mut(CHUNK).map(kick_chunk).try_reduce(|| 0.0, |a, b| Some(a.max(b)))
}

fn record(particle: &Particle, stopped_by: Option<Obstacle>) -> ParticleRecord {
    let Particle { number, position: [x, y, z], momentum: [u, v, w] } = *particle;
    [number as f64, x, y, z, u, v, w, stopped_by.map_or(0, Obstacle::code) as f64]
}
