//! Computes what a deck asks of its run: Outputs, Fields and `stop_when`.
//!
//! [`plan`] divides their formulas into [`task`]s, each of which gives one number or one for each
//! point of a [`site`]. A step goes through the tasks in order, and skips those whose inputs have not
//! changed. [`over_place`] and [`over_time`] have the reductions, and [`identity`] names those over
//! time for a restart. A Field is evaluated over the grid only when it is dumped.

mod field_reader;
mod force_reader;
mod identity;
mod over_place;
mod over_time;
mod plan;
mod site;
mod task;
#[cfg(test)]
pub(crate) mod tests;

pub(in crate::simulation) use task::StepChanges;

use super::fields::StepFields;
use super::measurements::Measurements;
use crate::compiler::expr::Instant;
use crate::model::DerivedFieldId;
use crate::numerics::grid::{Array, Point};
use crate::setup::context::RunContext;
use crate::setup::error::SimulationError;
use crate::setup::solids::SolidCache;
use crate::simulation::field::ElectricField;
use plan::Plan;
use site::Layout;
use task::{Evaluation, OverTime, Task, TaskId, TaskValue};

pub(crate) struct Outputs {
    plan: Plan,
    /// `None` where no formula needs points or a force.
    layout: Option<Layout>,
    /// One for each of the plan's tasks.
    values: Vec<TaskValue>,
}

/// A reduction over time, as a checkpoint knows it.
pub(crate) struct TimeState {
    /// The same for the same reduction in another version of the deck.
    pub identity: u64,
    /// Such as "the `time_mean` in Output `level`".
    pub description: String,
    /// Otherwise it is one number, which every rank has.
    pub is_per_point: bool,
    task: TaskId,
}

impl Outputs {
    /// Compiles the formulas, and lays their places on the grid. This is collective.
    pub(in crate::simulation) fn prepare(
        context: &RunContext,
        cache: &mut SolidCache,
        electric: &ElectricField,
    ) -> Result<Self, SimulationError> {
        let (plan, wanted) = plan::plan(context);
        let values = plan.tasks.iter().map(|_| TaskValue::default()).collect();
        Ok(Self { plan, layout: Layout::new(context, cache, electric, &wanted)?, values })
    }

    /// Whether a step matters even if nobody reads its results.
    pub(in crate::simulation) fn need_every_step(&self) -> bool {
        self.plan.stop_when.is_some() || self.plan.reduces_over_time
    }

    /// Completes the `measurements` of a step with all that the deck's formulas give. This is
    /// collective.
    pub(in crate::simulation) fn update(
        &mut self,
        fields: StepFields,
        measurements: &mut Measurements,
        changes: StepChanges,
    ) {
        let (Self { plan, layout, values }, instant) = (self, measurements.instant);
        if let Some(layout) = layout {
            layout.sampler.update(fields.electric, instant);
        }
        let layout = layout.as_ref();
        for (number, task) in plan.tasks.iter_mut().enumerate() {
            let (earlier, rest) = values.split_at_mut(number);
            let from = Evaluation { fields, instant, layout, values: earlier };
            task.update(&mut rest[0], from, measurements, changes);
        }
        let number = |task: TaskId| finite_or_nan(values[task].numbers[0]);
        for &(probe, task) in &plan.probes {
            measurements.probes[probe] = number(task);
        }
        measurements.outputs = plan.outputs.iter().map(|output| number(output.task)).collect();
        measurements.meets_stop_condition = plan.stop_when.is_some_and(|task| number(task) > 0.0);
    }

    /// Where the Output of this number has its value, if it is a maximum or a minimum.
    pub(crate) fn position_of(&self, output: usize) -> Option<Point> {
        let output = &self.plan.outputs[output];
        let value = &self.values[output.task];
        let extremes = output.extremes.iter().map(|&task| &self.values[task]);
        extremes.filter(|it| it.numbers == value.numbers).find_map(|it| it.position)
    }

    /// One component of a derived field over this rank's nodes, at the step of the last update.
    pub(in crate::simulation) fn field(
        &self,
        fields: StepFields,
        instant: Instant,
        field: DerivedFieldId,
        axis: usize,
    ) -> Array {
        let from =
            Evaluation { fields, instant, layout: self.layout.as_ref(), values: &self.values };
        let mut values = self.plan.fields[field.index()][axis].evaluate(from);
        values.iter_mut().for_each(|value| *value = finite_or_nan(*value));
        Array { region: fields.context.partition.nodes, values }
    }

    /// The reductions over time that cannot go on from this step without their state.
    pub(crate) fn time_states(&self, step: u64) -> Vec<TimeState> {
        let state = |(number, task): (TaskId, &Task)| match task {
            Task::OverTime(task) if task.accumulator.looks_back_from(step) => Some(TimeState {
                identity: task.identity,
                description: task.description.clone(),
                is_per_point: task.formula.site.is_some(),
                task: number,
            }),
            _ => None,
        };
        self.plan.tasks.iter().enumerate().filter_map(state).collect()
    }

    /// A number for each of this rank's points, which does not depend on the number of ranks.
    pub(crate) fn points_of(&self, state: &TimeState) -> Vec<u64> {
        match (self.over_time(state).formula.site, &self.layout) {
            (Some(site), Some(layout)) => layout.points(site).numbers(),
            _ => vec![0],
        }
    }

    /// A value for each of [`points_of`](Self::points_of).
    pub(crate) fn values_of(&self, state: &TimeState) -> &[f64] {
        &self.over_time(state).accumulator.state
    }

    /// Call it before the step of the checkpoint is solved.
    pub(crate) fn restore(&mut self, state: &TimeState, values: Vec<f64>) {
        if let Task::OverTime(task) = &mut self.plan.tasks[state.task] {
            task.accumulator.state = values;
        }
    }

    fn over_time(&self, state: &TimeState) -> &OverTime {
        match &self.plan.tasks[state.task] {
            Task::OverTime(task) => task,
            _ => unreachable!("only a reduction over time has a state"),
        }
    }
}

/// Adding zero turns -0 into 0.
fn finite_or_nan(value: f64) -> f64 {
    if value.is_finite() { value + 0.0 } else { f64::NAN }
}
