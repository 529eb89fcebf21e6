//! The tasks into which Outputs and Fields are divided, and how a step brings each up to date.

use std::borrow::Cow;
use std::sync::Arc;

use super::field_reader::{FieldAt, FieldReader};
use super::force_reader::ForceReader;
use super::over_place::Samples;
use super::over_time::Accumulator;
use super::site::{Layout, SiteId};
use crate::compiler::expr::Instant;
use crate::compiler::kernel::{InputValues, PointKernel};
use crate::model::FieldId;
use crate::model::results::PlaceReduction;
use crate::numerics::grid::Point;
use crate::setup::stopwatch::Phase;
use crate::simulation::results::fields::StepFields;
use crate::simulation::results::measurements::Measurements;
use crate::simulation::results::places::SamplePoints;
use crate::simulation::step_kind::StepKind;

/// A position in the list of tasks, and in that of their values.
pub(super) type TaskId = usize;

/// A task uses only the values of earlier ones.
pub(super) enum Task {
    Energy,
    /// A Probe of a field that is not derived.
    Probe(usize),
    Charge(usize),
    Potential(usize),
    /// The three components of each force that is read.
    Forces(ForceReader),
    Entry {
        of: TaskId,
        entry: usize,
    },
    Field(FieldReader),
    Normal {
        site: SiteId,
        axis: usize,
    },
    /// A formula that does not vary in space.
    Number(BoundFormula),
    OverPlace {
        reduction: PlaceReduction,
        formula: BoundFormula,
        site: SiteId,
    },
    OverTime(Box<OverTime>),
}

pub(super) struct OverTime {
    pub formula: BoundFormula,
    pub accumulator: Accumulator,
    pub identity: u64,
    /// Such as "the `time_mean` in Output `level`".
    pub description: String,
}

/// A compiled formula, with the points at which it is evaluated and the source of each input.
pub(super) struct BoundFormula {
    pub kernel: Arc<PointKernel>,
    /// `None` for a single number.
    pub site: Option<SiteId>,
    /// Sorted by the input's number.
    pub inputs: Vec<(usize, Source)>,
    /// Whether it holds `t` or a random number.
    pub reads_clock: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Number(TaskId),
    PerPoint(TaskId),
    /// Read when the formula is evaluated, and not kept: for a formula that only a dump needs.
    Field(FieldAt),
}

#[derive(Default)]
pub(super) struct TaskValue {
    /// One number, which every rank has, or one for each of this rank's points of a site.
    pub numbers: Vec<f64>,
    /// Of a maximum or a minimum over a place.
    pub position: Option<Point>,
    /// Whether the latest step may have changed it. It is the same on every rank.
    pub is_new: bool,
}

/// What formulas are evaluated from.
#[derive(Clone, Copy)]
pub(super) struct Evaluation<'a> {
    pub fields: StepFields<'a>,
    pub instant: Instant,
    pub layout: Option<&'a Layout>,
    pub values: &'a [TaskValue],
}

impl<'a> Evaluation<'a> {
    fn layout(self) -> &'a Layout {
        self.layout.expect("a plan with a site or a force has a layout")
    }

    fn reduce(
        self,
        reduction: PlaceReduction,
        values: &[f64],
        site: SiteId,
    ) -> (f64, Option<Point>) {
        let (layout, ranks) = (self.layout(), self.fields.context.ranks());
        let SamplePoints { positions, weights, .. } = layout.points(site);
        let weights = layout.sites[site].weights.as_ref().unwrap_or(weights);
        Samples { values, positions, weights, ranks }.reduce(reduction)
    }
}

/// What a step has changed.
#[derive(Clone, Copy)]
pub(in crate::simulation) struct StepChanges {
    pub kind: StepKind,
    pub electric_is_new: bool,
}

impl StepChanges {
    fn is_first(self) -> bool {
        self.kind != StepKind::Next
    }

    fn has_changed(self, field: FieldId, StepFields { context, external, .. }: StepFields) -> bool {
        self.is_first()
            || match field {
                FieldId::NodalB | FieldId::External(_) => external.varies_in_time(),
                FieldId::Background(id) => {
                    let density = &context.model.charge_densities[id];
                    density.initial.is_some()
                        || context.graph.dependence(density.expression.root).on_time()
                }
                _ => self.electric_is_new,
            }
    }
}

impl Task {
    /// Computes `value` again, unless nothing that it follows from has changed. This is collective.
    pub(super) fn update(
        &mut self,
        value: &mut TaskValue,
        from: Evaluation,
        measurements: &Measurements,
        changes: StepChanges,
    ) {
        let is_stale = |formula: &BoundFormula| changes.is_first() || formula.is_stale(from.values);
        value.is_new = false;
        match self {
            Self::Energy => value.set_shared(&[measurements.energy]),
            Self::Probe(probe) => value.set_shared(&[measurements.probes[*probe]]),
            Self::Charge(electrode) => {
                value.set_shared(&[measurements.electrodes[*electrode].charge])
            }
            Self::Potential(electrode) => value
                .set_shared(&[measurements.electrodes[*electrode].potential.unwrap_or(f64::NAN)]),
            Self::Forces(reader) if changes.electric_is_new => {
                value.set(reader.read(from.layout(), from.fields))
            }
            Self::Entry { of, entry } => value.set_shared(&[from.values[*of].numbers[*entry]]),
            Self::Field(reader) if changes.has_changed(reader.at.field, from.fields) => {
                value.set(reader.read(from.layout(), from.fields))
            }
            Self::Normal { site, axis } if changes.is_first() => {
                value.set(from.layout().points(*site).normals.iter().map(|it| it[*axis]).collect());
            }
            Self::Number(formula) if is_stale(formula) => value.set_shared(&formula.evaluate(from)),
            Self::OverPlace { reduction, formula, site } if is_stale(formula) => {
                let (result, position) = from.reduce(*reduction, &formula.evaluate(from), *site);
                value.set_shared(&[result]);
                value.position = position;
            }
            Self::OverTime(task) => {
                let (step, OverTime { formula, accumulator, .. }) =
                    (from.instant.step, &mut **task);
                match is_stale(formula).then(|| formula.evaluate(from)) {
                    Some(now) if changes.kind == StepKind::Restored => {
                        accumulator.resume(step, now)
                    }
                    now => accumulator.add(step, now),
                }
                value.set(accumulator.result(step));
            }
            Self::Forces(_)
            | Self::Field(_)
            | Self::Normal { .. }
            | Self::Number(_)
            | Self::OverPlace { .. } => {}
        }
    }
}

impl TaskValue {
    fn set(&mut self, numbers: Vec<f64>) {
        (self.numbers, self.is_new) = (numbers, true);
    }

    /// For numbers that every rank has, so that all agree on whether they have changed.
    fn set_shared(&mut self, numbers: &[f64]) {
        let bits = |number: &f64| number.to_bits();
        if !self.numbers.iter().map(bits).eq(numbers.iter().map(bits)) {
            self.set(numbers.to_vec());
        }
    }
}

impl BoundFormula {
    fn is_stale(&self, values: &[TaskValue]) -> bool {
        let is_new = |&(_, source): &(usize, Source)| match source {
            Source::Number(task) | Source::PerPoint(task) => values[task].is_new,
            Source::Field(_) => true,
        };
        self.reads_clock || self.inputs.iter().any(is_new)
    }

    /// A value for each of this rank's points.
    pub(super) fn evaluate(&self, from: Evaluation) -> Vec<f64> {
        let read = |&(_, source): &(usize, Source)| match source {
            Source::Number(task) | Source::PerPoint(task) => Cow::from(&from.values[task].numbers),
            Source::Field(at) => at.read(from.layout(), from.fields).into(),
        };
        let numbers: Vec<_> = self.inputs.iter().map(read).collect();
        let input = |number| {
            let place = self.inputs.partition_point(|&(other, _)| other < number);
            match self.inputs[place].1 {
                Source::Number(_) => InputValues::Uniform(numbers[place][0]),
                Source::PerPoint(_) | Source::Field(_) => InputValues::PerPoint(&numbers[place]),
            }
        };
        let points =
            self.site.map_or(&[[0.0; 3]][..], |site| &from.layout().points(site).positions);
        let mut values = vec![0.0; points.len()];
        let evaluate =
            || self.kernel.evaluate_with_inputs(points, from.instant, &input, &mut values);
        from.fields.context.stopwatch.time(Phase::Evaluate, evaluate);
        values
    }
}
