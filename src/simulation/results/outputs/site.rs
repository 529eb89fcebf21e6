//! The sets of points at which formulas are evaluated, and laying them on the grid.

use crate::model::results::PlaceAt;
use crate::model::{ConditionId, Probe};
use crate::numerics::grid::Point;
use crate::setup::context::RunContext;
use crate::setup::error::{Errors, SimulationError};
use crate::setup::solids::SolidCache;
use crate::simulation::field::ElectricField;
use crate::simulation::results::places::{ForceId, PlaceSampler, PointsId, SamplePoints};
use crate::simulation::results::probes;

/// A position in the list of sites.
pub(super) type SiteId = usize;

#[derive(Clone, Copy)]
pub(super) enum SiteKind<'a> {
    Place(&'a PlaceAt),
    Position(Point),
    /// All of this rank's nodes.
    Nodes,
    /// The nodes around a Probe, or beside a surface its own position.
    Probe(&'a Probe),
}

/// What must be laid on the grid. The tasks refer to these by their positions.
#[derive(Default)]
pub(super) struct Wanted<'a> {
    pub sites: Vec<SiteKind<'a>>,
    /// The electrodes whose force is read.
    pub forces: Vec<ConditionId>,
}

/// What was [`Wanted`], on this rank's part of the grid.
pub(super) struct Layout {
    pub sampler: PlaceSampler,
    pub sites: Vec<Site>,
    pub forces: Vec<ForceId>,
}

pub(super) struct Site {
    pub points: PointsId,
    /// For a Probe, the weights of its interpolation, which stand in for those of the points.
    pub weights: Option<Vec<f64>>,
}

impl Layout {
    /// Gives `None` if nothing is wanted. This is collective.
    pub(super) fn new(
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
        wanted: &Wanted,
    ) -> Result<Option<Self>, SimulationError> {
        if wanted.sites.is_empty() && wanted.forces.is_empty() {
            return Ok(None);
        }
        let mut sampler = PlaceSampler::new(context, cache)?;
        let mut errors = Errors::default();
        let lay_out =
            |site: &SiteKind| errors.keep(site.lay_out(context, cache, electric, &mut sampler));
        let sites = wanted.sites.iter().filter_map(lay_out).collect();
        let add_force =
            |&electrode| errors.keep(sampler.add_force(context, cache, electric, electrode));
        let forces = wanted.forces.iter().filter_map(add_force).collect();
        errors.finish().map(|()| Some(Self { sampler, sites, forces }))
    }

    pub(super) fn points(&self, site: SiteId) -> &SamplePoints {
        self.sampler.points(self.sites[site].points)
    }
}

impl SiteKind<'_> {
    fn lay_out(
        self,
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
        sampler: &mut PlaceSampler,
    ) -> Result<Site, SimulationError> {
        let (points, weights) = match self {
            Self::Place(place) => (sampler.add_place(context, cache, electric, place)?, None),
            Self::Position(position) => (sampler.add_position(context, electric, position), None),
            Self::Nodes => (sampler.add_nodes(context, electric, context.partition.nodes), None),
            // Interpolation would mix the two sides.
            Self::Probe(probe) if sampler.is_beside_surface(context, electric, probe.position) => {
                (sampler.add_position(context, electric, probe.position), None)
            }
            Self::Probe(probe) => {
                let (nodes, weights) = probes::nodal_interpolation(context, probe);
                (sampler.add_nodes(context, electric, nodes), Some(weights))
            }
        };
        Ok(Site { points, weights })
    }
}
