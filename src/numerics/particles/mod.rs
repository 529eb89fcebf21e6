//! Test particles: the fields move them, and they make no field of their own.
//!
//! The time stepping is leapfrog. A step is a `drift` of the position and then a *kick* of the
//! momentum (`boris`), with the fields gathered from the nodes (`gather`). Between steps a particle
//! holds only its position at the whole step and its momentum half a step later. Positions and
//! momenta are Cartesian on every grid. A drift ends on one of the `obstacles`, and is folded at
//! `mirrors`.

mod array;
mod boris;
mod cell_search;
mod domain;
mod drift;
mod fields;
mod gather;
mod mirrors;
mod obstacles;
mod one_sided;
#[cfg(test)]
mod tests;
mod thin_conductors;

pub(crate) use array::{Drift, ParticleArray, ParticleRecord, ParticleState};
pub(crate) use boris::LIGHTSPEED;
pub(crate) use domain::{Mirror, ParticleDomain};
pub(crate) use drift::{MoveLength, Particle};
pub(crate) use fields::{
    DielectricCells, DielectricSides, ElectricNodes, GatheredFields, PerCorner,
};
pub(crate) use obstacles::{Misplaced, Obstacle};
