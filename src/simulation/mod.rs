//! The time step: drift the particles, sample what varies with time, find the field, and kick the
//! particles. A step is measured only if its results are wanted. Nothing here writes a file.

pub(crate) mod field;
pub(crate) mod particles;
pub(crate) mod results;
mod step_kind;

use std::borrow::Cow;
use std::sync::Arc;

use field::ElectricField;
use field::one_sided::OneSidedFields;
use particles::TestParticles;
use results::caveats::Caveats;
use results::field_record::FieldRecord;
use results::fields::StepFields;
use results::history_columns::{HistoryColumn, history_columns};
use results::measurements::Measurements;
use results::outputs::{Outputs, StepChanges};
use results::probes::Probes;
use step_kind::StepKind;

use crate::compiler::expr::{Graph, Instant};
use crate::formats::Cell;
use crate::model::{FieldId, Model};
use crate::numerics::grid::Array;
use crate::numerics::parallel::Ranks;
use crate::numerics::particles::GatheredFields;
use crate::setup::context::RunContext;
use crate::setup::error::{Errors, SimulationError};
use crate::setup::external_fields::ExternalFields;
use crate::setup::likely_mistakes;
use crate::setup::scene::scene;
use crate::setup::solids::SolidCache;
use crate::setup::stopwatch::Phase;

/// One rank's part of a simulation. It owns its model, and every method that steps is collective.
pub(crate) struct Stepper {
    pub context: RunContext,
    pub step: u64,
    pub electric: ElectricField,
    pub particles: TestParticles,
    pub outputs: Outputs,
    pub largest_field: FieldRecord,
    /// The columns of the history, each of which reads the measurements.
    pub history: Vec<HistoryColumn>,
    measurements: Measurements,
    /// What has changed since those were taken, if they are not of the current step.
    unmeasured: Option<StepChanges>,
    external: ExternalFields,
    one_sided: OneSidedFields,
    /// Built at the first step, and again when the permittivity changes.
    probes: Probes,
}

impl Stepper {
    /// Does everything short of solving, and so finds every error in the inputs of step 0. Follow
    /// it with [`start`](Self::start) or [`resume`](Self::resume).
    pub(crate) fn prepare(
        model: &Arc<Model>,
        graph: &Arc<Graph>,
        ranks: Ranks,
    ) -> Result<Self, SimulationError> {
        let context = RunContext::new(model, graph, ranks)?;
        let mut cache = SolidCache::new(model, graph);
        let ((electric, external), (particles, outputs)) =
            context.stopwatch.time(Phase::Setup, || {
                let mut errors = Errors::default();
                let electric = errors.keep(ElectricField::prepare(&context, &mut cache));
                let external = errors.keep(ExternalFields::prepare(&context));
                let particles = errors.keep(TestParticles::prepare(&context, &mut cache));
                let prepare_outputs =
                    |electric| errors.keep(Outputs::prepare(&context, &mut cache, electric));
                let outputs = electric.as_ref().and_then(prepare_outputs);
                errors.finish_with(electric.zip(external).zip(particles.zip(outputs)))
            })?;
        let warn = || likely_mistakes::warn_of_formulas(&context, &mut cache);
        context.stopwatch.time(Phase::Check, warn);
        let scene = context.stopwatch.time(Phase::Measure, || scene(&context, &mut cache));
        Ok(Self {
            one_sided: OneSidedFields::new(context.agree(scene)?),
            step: 0,
            electric,
            particles,
            outputs,
            largest_field: FieldRecord::new(&model.grid),
            history: history_columns(model, graph),
            measurements: Measurements { instant: context.instant(0), ..Measurements::default() },
            unmeasured: None,
            external,
            probes: Probes::default(),
            context,
        })
    }

    /// Solves and measures step 0.
    pub(crate) fn start(&mut self) -> Result<(), SimulationError> {
        self.choose_strategy()?;
        self.solve(StepKind::Initial)?;
        self.kick()
    }

    /// Solves and measures the step of a checkpoint, whose state is already restored.
    pub(crate) fn resume(&mut self, step: u64) -> Result<(), SimulationError> {
        self.choose_strategy()?;
        if step > 0 {
            self.sample(step)?;
        }
        self.solve(StepKind::Restored)
    }

    /// Takes one step. Call [`measure`](Self::measure) before reading its results. After an error
    /// the state is partly updated, and must not be used.
    pub(crate) fn advance(&mut self) -> Result<(), SimulationError> {
        if self.has_particles() {
            self.context.stopwatch.time(Phase::Push, || self.particles.drift(&self.context));
        }
        self.sample(self.step + 1)?;
        self.solve(StepKind::Next)?;
        self.kick()
    }

    /// Finds the current step's charges, energy, Probes and Outputs, unless that is done.
    pub(crate) fn measure(&mut self) {
        let Some(changes) = self.unmeasured.take() else { return };
        let Self { context, electric, external, measurements, probes, outputs, .. } = self;
        context.stopwatch.time(Phase::Measure, || {
            let fields = StepFields { context, electric, external };
            if changes.electric_is_new {
                measurements.set_totals(context, &electric.totals());
            }
            if changes.kind != StepKind::Next || electric.medium.varies_in_time {
                *probes = Probes::new(context, electric.operator());
            }
            if changes.electric_is_new || external.varies_in_time() {
                measurements.probes = probes.read(fields);
            }
            outputs.update(fields, measurements, changes);
        });
    }

    /// The same, and the largest field of all steps so far.
    pub(crate) fn measure_all(&mut self) {
        self.measure();
        let (instant, Self { context, electric, one_sided, largest_field, .. }) =
            (self.instant(), self);
        context
            .stopwatch
            .time(Phase::Measure, || largest_field.settle(one_sided, electric, instant));
    }

    pub(crate) fn measurements(&self) -> &Measurements {
        assert!(self.unmeasured.is_none(), "step {} has not been measured", self.step);
        &self.measurements
    }

    pub(crate) fn instant(&self) -> Instant {
        self.measurements.instant
    }

    /// Whether the deck's last step is reached, or its `stop_when` holds. All ranks agree.
    pub(crate) fn is_finished(&self) -> bool {
        self.step >= self.context.model.settings.number_of_steps
            || self.measurements.meets_stop_condition
    }

    /// One component of any field, over this rank's nodes. The step must be measured.
    pub(crate) fn field_component(&self, field: FieldId, axis: usize) -> Cow<'_, Array> {
        let Self { context, electric, external, outputs, .. } = self;
        let (fields, instant) =
            (StepFields { context, electric, external }, self.measurements().instant);
        match field {
            FieldId::Derived(id) => Cow::Owned(outputs.field(fields, instant, id, axis)),
            _ => fields.component(field, axis),
        }
    }

    /// Lends the fields that the particles gather at the current step, if there are any particles.
    pub(crate) fn with_particle_fields<T>(
        &self,
        work: impl FnOnce(GatheredFields) -> T,
    ) -> Option<T> {
        self.particles.with_fields(&self.electric, self.instant(), work)
    }

    /// The current step's cell in each column of the history, with the column's name.
    pub(crate) fn history_row(&self) -> impl Iterator<Item = (&str, Cell<'static>)> {
        let measurements = self.measurements();
        self.history.iter().map(|column| (column.name.as_str(), (column.read)(measurements)))
    }

    /// What a reader of the results should know. This is collective.
    pub(crate) fn caveats(&mut self) -> Caveats {
        self.measure_all();
        let (instant, peak) = (self.instant(), self.largest_field.peak());
        let Self { context, electric, one_sided, .. } = self;
        let scene = one_sided.scene.clone();
        context.stopwatch.time(Phase::Measure, || {
            let is_slanted = || one_sided.has_slanted_interface(context, electric, instant);
            Caveats::new(context, electric, &scene, peak, is_slanted)
        })
    }

    pub(crate) fn has_particles(&self) -> bool {
        !self.particles.species.is_empty()
    }

    fn choose_strategy(&mut self) -> Result<(), SimulationError> {
        self.context.stopwatch.time(Phase::Solve, || self.electric.choose_strategy(&self.context))
    }

    /// Sets the clock to a step, and samples whatever varies with time.
    fn sample(&mut self, step: u64) -> Result<(), SimulationError> {
        let Self { context, electric, external, .. } = self;
        let instant = context.instant(step);
        (self.step, self.measurements.instant) = (step, instant);
        context.stopwatch.time(Phase::Evaluate, || {
            electric.sample(context, instant)?;
            external.sample(context, instant)
        })
    }

    /// Finds the field, unless it cannot have changed, and what no step can do without.
    fn solve(&mut self, kind: StepKind) -> Result<(), SimulationError> {
        let (instant, has_particles) = (self.instant(), self.has_particles());
        let Self { context, electric, external, one_sided, largest_field, .. } = self;
        let (stopwatch, is_first) = (&context.stopwatch, kind != StepKind::Next);
        let electric_is_new = is_first || electric.varies_in_time();
        if electric.medium.varies_in_time {
            one_sided.forget();
            largest_field.forget_stencils();
        }
        if electric_is_new {
            stopwatch.time(Phase::Solve, || electric.solve(context, instant, kind))?;
            stopwatch.time(Phase::Measure, || largest_field.add_step(one_sided, electric, instant));
        }
        if has_particles {
            stopwatch.time(Phase::Push, || {
                self.particles.update_fields(context, (electric, external), one_sided, instant)
            });
        }
        self.unmeasured = Some(StepChanges { kind, electric_is_new });
        if is_first || self.outputs.need_every_step() {
            self.measure();
        }
        Ok(())
    }

    fn kick(&mut self) -> Result<(), SimulationError> {
        if !self.has_particles() {
            return Ok(());
        }
        let (instant, Self { context, electric, particles, .. }) = (self.instant(), self);
        context.stopwatch.time(Phase::Push, || particles.kick(context, electric, instant))
    }
}
