//! What a quadrature runs over, and which of the surfaces that a line meets belong to it.

use crate::numerics::geometry::Solid;
use crate::numerics::grid::Side;
use crate::numerics::poisson::trace::{Filling, Hit};

/// A part of space.
#[derive(Clone, Copy)]
pub(crate) enum Body<'a> {
    All,
    Shape(&'a Solid),
    /// Where the dielectric of this index is not overridden by a later one.
    Dielectric(usize),
    /// The conductors of this electrode.
    Conductor(usize),
}

impl Body<'_> {
    fn holds(self, filling: Filling) -> bool {
        match self {
            Self::All => true,
            Self::Shape(_) => filling.in_shape,
            Self::Dielectric(index) => filling.material == index + 1,
            Self::Conductor(electrode) => filling.conductor == Some(electrode),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// What lies in the body and outside conductors.
    Volume(Body<'a>),
    /// The body's surface, wherever no conductor covers it from outside.
    Surface(Body<'a>),
}

impl Subject<'_> {
    /// Whether samples are seen from a point with this filling.
    pub(super) fn is_seen_from(self, filling: Filling) -> bool {
        filling.conductor.is_none()
            && match self {
                Self::Volume(body) => body.holds(filling),
                Self::Surface(body) => !body.holds(filling),
            }
    }

    /// Whether a cell that holds this hit needs a rule of its own.
    pub(super) fn is_cut_by(self, hit: &Hit) -> bool {
        match self {
            Self::Volume(_) => true,
            Self::Surface(body) => {
                let [before, after] = hit.sides.map(|side| body.holds(side));
                before != after || (!before && body.holds(hit.touching))
            }
        }
    }

    /// The sides from which a hit is seen: as the surface itself, or as a border in the volume.
    pub(super) fn views(self, hit: &Hit) -> impl Iterator<Item = (Side, Filling)> + use<'_> {
        let is_cut = self.is_cut_by(hit);
        let is_seen = hit.sides.map(|side| is_cut && self.is_seen_from(side));
        let sides = Side::BOTH.into_iter().zip(hit.sides).zip(is_seen);
        sides.filter_map(|(view, is_seen)| is_seen.then_some(view))
    }
}
