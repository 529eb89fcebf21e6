//! The time step: drift the particles, sample what varies with time, find the field, measure, and
//! kick the particles. Nothing here writes a file.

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
use crate::numerics::poisson::Scene;
use crate::setup::context::RunContext;
use crate::setup::error::{Errors, SimulationError};
use crate::setup::external_fields::ExternalFields;
use crate::setup::likely_mistakes;
use crate::setup::scene::scene;
use crate::setup::solids::SolidCache;

/// One rank's part of a simulation. It owns its model, and every method that steps is collective.
pub(crate) struct Stepper {
    pub context: RunContext,
    pub step: u64,
    pub electric: ElectricField,
    pub particles: TestParticles,
    pub measurements: Measurements,
    pub outputs: Outputs,
    /// The columns of the history, each of which reads `measurements`.
    pub history: Vec<HistoryColumn>,
    external: ExternalFields,
    scene: Arc<Scene>,
    /// The stencils of the field beside surfaces. They are built at the first step, and again when
    /// the permittivity changes.
    one_sided: Option<OneSidedFields>,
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
        let mut errors = Errors::default();
        let electric = errors.keep(ElectricField::prepare(&context, &mut cache));
        let external = errors.keep(ExternalFields::prepare(&context));
        let particles = errors.keep(TestParticles::prepare(&context, &mut cache));
        let prepare_outputs =
            |electric| errors.keep(Outputs::prepare(&context, &mut cache, electric));
        let outputs = electric.as_ref().and_then(prepare_outputs);
        let ((electric, external), (particles, outputs)) =
            errors.finish_with(electric.zip(external).zip(particles.zip(outputs)))?;
        likely_mistakes::warn_of_formulas(&context, &mut cache);
        let scene = Arc::new(context.agree(scene(&context, &mut cache))?);
        Ok(Self {
            context,
            step: 0,
            electric,
            particles,
            measurements: Measurements::default(),
            outputs,
            history: history_columns(model, graph),
            external,
            scene,
            one_sided: None,
            probes: Probes::default(),
        })
    }

    /// Solves step 0.
    pub(crate) fn start(&mut self) -> Result<(), SimulationError> {
        self.electric.choose_strategy(&self.context)?;
        self.solve(StepKind::Initial)?;
        self.particles.kick(&self.context, 0)
    }

    /// Solves the step of a checkpoint, whose state is already restored.
    pub(crate) fn resume(&mut self, step: u64) -> Result<(), SimulationError> {
        self.electric.choose_strategy(&self.context)?;
        if step > 0 {
            self.sample(step)?;
        }
        self.solve(StepKind::Restored)
    }

    /// Takes one step. After an error the state is partly updated, and must not be used.
    pub(crate) fn advance(&mut self) -> Result<(), SimulationError> {
        self.particles.drift(&self.context);
        self.sample(self.step + 1)?;
        self.solve(StepKind::Next)?;
        self.particles.kick(&self.context, self.step)
    }

    pub(crate) fn instant(&self) -> Instant {
        self.context.instant(self.step)
    }

    /// Whether the deck's last step is reached, or its `stop_when` holds. All ranks agree.
    pub(crate) fn is_finished(&self) -> bool {
        self.step >= self.context.model.settings.number_of_steps
            || self.measurements.meets_stop_condition
    }

    /// One component of any field, over this rank's nodes.
    pub(crate) fn field_component(&self, field: FieldId, axis: usize) -> Cow<'_, Array> {
        let Self { context, electric, external, outputs, .. } = self;
        let fields = StepFields { context, electric, external };
        match field {
            FieldId::Derived(id) => Cow::Owned(outputs.field(fields, self.instant(), id, axis)),
            _ => fields.component(field, axis),
        }
    }

    /// The current step's cell in each column of the history, with the column's name.
    pub(crate) fn history_row(&self) -> impl Iterator<Item = (&str, Cell<'static>)> {
        self.history.iter().map(|column| (column.name.as_str(), (column.read)(&self.measurements)))
    }

    /// What a reader of the results should know. This is collective.
    pub(crate) fn caveats(&self) -> Caveats {
        let Self { context, electric, scene, one_sided, .. } = self;
        let is_slanted =
            |it: &OneSidedFields| it.has_slanted_interface(context, electric, self.instant());
        let maximum = self.measurements.maximum.unwrap_or_default();
        Caveats::new(context, electric, scene, maximum, || {
            one_sided.as_ref().is_some_and(is_slanted)
        })
    }

    /// Sets the clock to a step, and samples whatever varies with time.
    fn sample(&mut self, step: u64) -> Result<(), SimulationError> {
        self.step = step;
        let instant = self.instant();
        self.electric.sample(&self.context, instant)?;
        self.external.sample(&self.context, instant)
    }

    /// Finds the field and what follows from it, but keeps whatever cannot have changed.
    fn solve(&mut self, kind: StepKind) -> Result<(), SimulationError> {
        let instant = self.instant();
        let Self { context, electric, external, measurements, .. } = self;
        let field_is_new = kind != StepKind::Next || electric.varies_in_time();
        if field_is_new {
            electric.solve(context, instant, kind)?;
        }
        let (medium, operator) = (&electric.medium, electric.solution().operator);
        if medium.varies_in_time {
            self.one_sided = None;
        }
        if kind != StepKind::Next || medium.varies_in_time {
            self.probes = Probes::new(context, operator);
        }
        let one_sided = self
            .one_sided
            .get_or_insert_with(|| OneSidedFields::new(context, &self.scene, electric, instant));
        measurements.instant = instant;
        if field_is_new {
            let to_beat = measurements.maximum.map_or(0.0, |it| it.peak.strength);
            let peak = one_sided.update(electric, instant, to_beat);
            measurements.measure_field(context, electric.solution(), peak);
        }
        self.particles.update_fields(context, electric, external, one_sided);

        let fields = StepFields { context, electric, external };
        if field_is_new || external.varies_in_time() {
            measurements.probes = self.probes.read(fields);
        }
        self.outputs.update(
            fields,
            measurements,
            StepChanges { kind, electric_is_new: field_is_new },
        );
        Ok(())
    }
}
