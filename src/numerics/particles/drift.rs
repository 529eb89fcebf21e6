//! The drift: moves particles by a step, and finds those that stop or leave the box.

use super::ParticleDomain;
use super::boris::velocity_of;
use super::mirrors::{Arrival, Deflection};
use super::obstacles::Hit;
use crate::numerics::geometry::vector::{add, scale};
use crate::numerics::grid::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Particle {
    pub(super) number: u64,
    pub(super) position: Point,
    /// Half a step ahead of the position, once the particle has had its first kick.
    pub(super) momentum: Point,
}

/// A particle that hit an obstacle in the last drift. The next kick finds its momentum at impact.
pub(super) struct Impact {
    /// With the momentum that it had before any mirror.
    pub particle: Particle,
    pub came_from: Point,
    pub hit: Hit,
    pub deflection: Option<Deflection>,
}

/// The length of a move, or the greatest among several.
#[derive(Clone, Copy, Default)]
pub(crate) struct MoveLength {
    /// The cells that it crosses.
    pub cells: f64,
    /// Its length in the smallest of those cells, or 0 if it crosses at most one.
    pub smallest_cells: f64,
}

impl MoveLength {
    pub(crate) fn include(&mut self, other: Self) {
        self.cells = self.cells.max(other.cells);
        self.smallest_cells = self.smallest_cells.max(other.smallest_cells);
    }
}

#[derive(Default)]
pub(super) struct ChunkDrift {
    pub longest: MoveLength,
    pub impacts: Vec<Impact>,
    pub leavers: Vec<Particle>,
    /// The numbers of the particles in both lists, in order.
    pub removed: Vec<u64>,
}

pub(super) fn drift_all(
    domain: &ParticleDomain,
    time_step: f64,
    particles: &mut [Particle],
) -> ChunkDrift {
    let mut result = ChunkDrift::default();
    for particle in particles {
        let came_from = particle.position;
        particle.position = add(came_from, scale(velocity_of(particle.momentum), time_step));
        let (cells, is_clear) = domain.screen_move(came_from, particle.position);
        if cells > result.longest.cells {
            result.longest.cells = cells;
        }
        if is_clear {
            continue;
        }
        if cells > 1.0 {
            let smallest_cells = domain.parts_of_one_cell(came_from, particle.position);
            result.longest.include(MoveLength { cells, smallest_cells });
        }
        let Arrival { position, hit, deflection } = domain.follow(came_from, particle.position);
        particle.position = position;
        if let (None, Some(deflection)) = (hit, deflection) {
            particle.momentum = deflection.of(particle.momentum);
        }
        match hit {
            Some(hit) => {
                result.impacts.push(Impact { particle: *particle, came_from, hit, deflection })
            }
            None if domain.holds(domain.on_grid(position)) => continue,
            None => result.leavers.push(*particle),
        }
        result.removed.push(particle.number);
    }
    result
}
