//! The keys of the Particles block.

use super::types::*;
use crate::model::dimension::Dimension;

const PARTICLE_COORDINATE: Type = number(Dimension::LENGTH, AllowedRange::Any, Varies::ByParticle);
const PARTICLE_SPEED: Type = number(Dimension::VELOCITY, AllowedRange::Any, Varies::ByParticle);

pub(super) const PARTICLES: &[Key] = &[CHARGE, MASS, COUNT, POSITION, VELOCITY, TRACKED, ENABLED];

pub(crate) const CHARGE: Key =
    required("charge", fixed(Dimension::CHARGE, AllowedRange::Any), "The charge of one particle.");
pub(crate) const MASS: Key = required(
    "mass",
    fixed(Dimension::MASS, AllowedRange::Positive),
    "The rest mass of one particle.",
);
pub(crate) const COUNT: Key =
    key("count", Type::Whole(1), KeyDefault::Number(1.0), "How many particles start.");
pub(crate) const POSITION: Key = required(
    "position",
    Type::List(&PARTICLE_COORDINATE, Length::Exactly(3)),
    "Where each starts, as Cartesian `[x, y, z]` on any grid. A cylinder's axis is z.",
);
pub(crate) const VELOCITY: Key = required(
    "velocity",
    Type::List(&PARTICLE_SPEED, Length::Exactly(3)),
    "The velocity at step 0, as Cartesian `[vx, vy, vz]` on any grid.",
);
pub(crate) const TRACKED: Key =
    key("tracked", Type::Whole(0), KeyDefault::Number(10.0), "How many are written at every step.");
