//! The points at which a formula reads the fields of a step, and the forces on electrodes.
//!
//! Sets of points are laid out at set-up, and never change. Their stencils are built at the first
//! step, and again when the permittivity changes. Every method here is collective.

mod layout;
mod points;
mod step;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::sync::OnceLock;

pub(crate) use points::SamplePoints;
use step::{ForceMethod, Stencils, Weights};
pub(crate) use step::{PointsId, SampledStep};

use super::measurements::has_one_potential;
use crate::compiler::expr::Instant;
use crate::model::ConditionId;
use crate::model::results::{Place, PlaceAt};
use crate::numerics::grid::{IndexBox, Point};
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::{Device, PointFields, QuadratureBuilder, Sample, Scene, Snapshot};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::external_fields::ExternalFields;
use crate::setup::scene::scene;
use crate::setup::solids::SolidCache;
use crate::setup::stopwatch::Phase;
use crate::simulation::field::one_sided::fixed_solution;
use crate::simulation::field::{ElectricField, SolvedField, StoredSolution};

/// Names a force: its place in [`SampledStep::forces`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ForceId(usize);

impl ForceId {
    pub(crate) fn index(self) -> usize {
        self.0
    }
}

pub(crate) struct PlaceSampler {
    scene: Scene,
    sets: Vec<SamplePoints>,
    forces: Vec<ForceMethod>,
    /// The electrodes of [`ForceMethod::Charges`].
    charged: Vec<usize>,
    stencils: Option<Stencils>,
    weights: Option<Weights>,
    instant: Instant,
}

impl PlaceSampler {
    pub(crate) fn new(
        context: &RunContext,
        cache: &mut SolidCache,
    ) -> Result<Self, SimulationError> {
        Ok(Self {
            scene: context.agree(scene(context, cache))?,
            sets: Vec::new(),
            forces: Vec::new(),
            charged: Vec::new(),
            stencils: None,
            weights: None,
            instant: Instant::default(),
        })
    }

    /// It is an error if the place is empty.
    pub(crate) fn add_place(
        &mut self,
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
        at: &PlaceAt,
    ) -> Result<PointsId, SimulationError> {
        let points = self.lay_out(context, cache, electric, &at.place)?;
        if !context.ranks().any(points.len() > 0) {
            return context.agree(Err(layout::empty(&context.model, at)));
        }
        Ok(self.add(points))
    }

    /// One point of weight 1, on the rank that holds it.
    pub(crate) fn add_position(
        &mut self,
        context: &RunContext,
        electric: &ElectricField,
        position: Point,
    ) -> PointsId {
        let sample = self.with_builder(context, electric, |it| {
            Sample::at_position(it.scene, it.surfaces, position).wrapped(it.scene)
        });
        let holder = context.partition.holder_of(sample.cell().map(|at| at as usize));
        let is_here = holder == context.ranks().rank();
        self.add(if is_here {
            SamplePoints::of_position(position, sample)
        } else {
            SamplePoints::default()
        })
    }

    /// Whether a node from which a position is interpolated lies on a surface, or less than an edge from one.
    pub(crate) fn is_beside_surface(
        &self,
        context: &RunContext,
        electric: &ElectricField,
        position: Point,
    ) -> bool {
        let grid = &context.model.grid;
        let index = grid.index_at(position);
        let around = IndexBox {
            lower: index.map(|at| at as usize),
            upper: index.map(|at| at.ceil() as usize + 1),
        };
        let around = around.intersection(grid.nodes());
        self.with_builder(context, electric, |it| !it.nodes_at_surfaces(around).is_empty())
    }

    /// Those of this rank's nodes that lie in `region`, in the order of an array and with no weight.
    pub(crate) fn add_nodes(
        &mut self,
        context: &RunContext,
        electric: &ElectricField,
        region: IndexBox,
    ) -> PointsId {
        let region = region.intersection(context.partition.nodes);
        let on_surfaces = self.with_builder(context, electric, |it| it.nodes_at_surfaces(region));
        self.add(SamplePoints::of_region(&context.partition, region, on_surfaces))
    }

    pub(crate) fn add_force(
        &mut self,
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
        electrode: ConditionId,
    ) -> Result<ForceId, SimulationError> {
        let method = if has_one_potential(&context.model.conditions[electrode], &context.graph) {
            self.charged.push(electrode.index());
            ForceMethod::Charges(self.charged.len() - 1)
        } else {
            let surface = self.lay_out(context, cache, electric, &Place::Electrode(electrode))?;
            ForceMethod::Stress(self.add(surface))
        };
        self.forces.push(method);
        self.weights = None;
        Ok(ForceId(self.forces.len() - 1))
    }

    pub(crate) fn points(&self, id: PointsId) -> &SamplePoints {
        &self.sets[id.0]
    }

    /// Call it before reading a new step.
    pub(crate) fn update(&mut self, electric: &ElectricField, instant: Instant) {
        if electric.medium.varies_in_time {
            (self.stencils, self.weights) = (None, None);
        }
        let is_new = self.weights.is_none();
        if is_new {
            let build = |surfaces: Surfaces| self.build(electric, surfaces);
            electric.medium.volume.with_surfaces(instant, build);
        }
        if let Some(stencils) =
            self.stencils.as_mut().filter(|_| is_new || electric.varies_in_time())
        {
            stencils.of_step.take();
        }
        self.instant = instant;
    }

    /// The fields as of the last [`update`](Self::update).
    pub(crate) fn at_step<'a>(
        &'a self,
        electric: &'a ElectricField,
        external: &'a ExternalFields,
    ) -> SampledStep<'a> {
        let ((stencils, _), solved) = (self.built(), electric.solved());
        let snapshot = stencils.of_step.get_or_init(|| stencils.shared.snapshot(solved.solution));
        self.view(electric, external, solved, snapshot)
    }

    /// The fields of each solution of a superposition's basis.
    pub(crate) fn in_basis<'a>(
        &'a self,
        electric: &'a ElectricField,
        external: &'a ExternalFields,
    ) -> impl Iterator<Item = SampledStep<'a>> {
        let ((stencils, _), basis) = (self.built(), electric.basis());
        let snapshot = |it: &SolvedField| stencils.shared.snapshot(it.solution);
        let snapshots = stencils.of_basis.get_or_init(|| basis.iter().map(snapshot).collect());
        basis
            .into_iter()
            .zip(snapshots)
            .map(move |(it, own)| self.view(electric, external, it, own))
    }

    /// Lends the fields of any weighted sum of that basis.
    pub(crate) fn in_sum<T>(
        &self,
        electric: &ElectricField,
        external: &ExternalFields,
        weights: &[f64],
        work: impl FnOnce(SampledStep) -> T,
    ) -> T {
        let sum = StoredSolution::weighted_sum(weights, &electric.basis());
        let solved = sum.view(electric.operator());
        work(self.view(
            electric,
            external,
            solved,
            &self.built().0.shared.snapshot(solved.solution),
        ))
    }

    fn built(&self) -> (&Stencils, &Weights) {
        let built = self.stencils.as_ref().zip(self.weights.as_ref());
        built.expect("points are added at set-up, and read after an update")
    }

    fn view<'a>(
        &'a self,
        electric: &'a ElectricField,
        external: &'a ExternalFields,
        SolvedField { solution, densities }: SolvedField<'a>,
        snapshot: &'a Snapshot,
    ) -> SampledStep<'a> {
        let (Self { scene, sets, forces, instant, .. }, (stencils, weights)) = (self, self.built());
        let (values, instant) = (stencils.shared.of(solution, snapshot), *instant);
        SampledStep {
            scene,
            sets,
            forces,
            stencils,
            weights,
            values,
            densities,
            electric,
            external,
            instant,
        }
    }

    fn build(&mut self, electric: &ElectricField, surfaces: Surfaces) {
        let device = Device { operator: electric.operator(), scene: &self.scene, surfaces };
        let fixed = fixed_solution(electric);
        let Stencils { shared, .. } = self.stencils.get_or_insert_with(|| {
            let mut shared = PointFields::new(device, electric.medium.volume.may_jump());
            let each = |it: &SamplePoints| shared.stencils(device, &it.samples, fixed);
            let sets = self.sets.iter().map(each).collect();
            Stencils { sets, shared, of_step: OnceCell::new(), of_basis: OnceCell::new() }
        });
        self.weights = Some(Weights {
            forces: (!self.charged.is_empty()).then(|| shared.forces(device, &self.charged)),
            permittivities: vec![OnceLock::new(); self.sets.len()],
        });
    }

    fn add(&mut self, points: SamplePoints) -> PointsId {
        (self.stencils, self.weights) = (None, None);
        self.sets.push(points);
        PointsId(self.sets.len() - 1)
    }

    fn lay_out(
        &self,
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
        place: &Place,
    ) -> Result<SamplePoints, SimulationError> {
        let solids = context.agree(layout::solids(context, cache, place))?;
        Ok(self.with_builder(context, electric, |it| layout::points(context, it, place, &solids)))
    }

    /// Steps in a permittivity's formula divide the cells as they lie at step 0.
    fn with_builder<T>(
        &self,
        context: &RunContext,
        electric: &ElectricField,
        work: impl FnOnce(QuadratureBuilder) -> T,
    ) -> T {
        let (scene, nodes) = (&self.scene, context.partition.nodes);
        context.stopwatch.time(Phase::Measure, || {
            let build = |surfaces: Surfaces| work(QuadratureBuilder { scene, surfaces, nodes });
            electric.medium.volume.with_surfaces(context.instant(0), build)
        })
    }
}
