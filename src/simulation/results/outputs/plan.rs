//! Divides a deck's Outputs and Fields into tasks, in an order in which they can be computed.
//!
//! Whatever two formulas have in common exists once: a site, a field read at a site, a reduction and
//! a kernel. A reading that varies in space has a task for each site at which it is used.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::field_reader::FieldAt;
use super::force_reader::ForceReader;
use super::identity::{Identities, digest, with_stack};
use super::over_time::Accumulator;
use super::site::{SiteId, SiteKind, Wanted};
use super::task::{BoundFormula, OverTime, Source, Task, TaskId};
use crate::compiler::expr::{Binary, NodeId, Operation};
use crate::compiler::kernel::PointKernel;
use crate::model::results::{DerivedField, Output, PlaceReduction, Reading, TimeReduction};
use crate::model::{ConditionId, FieldId, Formula};
use crate::setup::context::RunContext;
use crate::setup::stopwatch::Phase;

pub(super) struct Plan {
    pub tasks: Vec<Task>,
    /// For each of the model's Outputs.
    pub outputs: Vec<PlannedOutput>,
    /// For each component of each of the model's derived fields.
    pub fields: Vec<Vec<BoundFormula>>,
    /// The number of each Probe of a derived field, with its task.
    pub probes: Vec<(usize, TaskId)>,
    pub stop_when: Option<TaskId>,
    pub reduces_over_time: bool,
}

pub(super) struct PlannedOutput {
    pub task: TaskId,
    /// The reductions over places of which the Output is the largest or the smallest.
    pub extremes: Vec<TaskId>,
}

/// What tells one task from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TaskKey {
    /// With a site if the reading varies in space.
    Reading(usize, Option<SiteId>),
    Field(FieldAt),
    Forces,
    Probe(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SiteKey {
    Place(usize),
    Position([u64; 3]),
    Nodes,
    Probe(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Needed {
    AtEachStep,
    ForDumps,
}

struct Planner<'a> {
    context: &'a RunContext,
    tasks: Vec<Task>,
    wanted: Wanted<'a>,
    known_forces: FxHashMap<ConditionId, usize>,
    known_tasks: FxHashMap<TaskKey, TaskId>,
    known_sites: FxHashMap<SiteKey, SiteId>,
    kernels: FxHashMap<NodeId, Arc<PointKernel>>,
    identities: Identities<'a>,
    /// What is being planned, as a message calls it.
    owner: String,
}

pub(super) fn plan(context: &RunContext) -> (Plan, Wanted<'_>) {
    let (model, results) = (&context.model, &context.model.results);
    let mut planner = Planner {
        context,
        tasks: Vec::new(),
        wanted: Wanted::default(),
        known_forces: FxHashMap::default(),
        known_tasks: FxHashMap::default(),
        known_sites: FxHashMap::default(),
        kernels: FxHashMap::default(),
        identities: Identities::new(model, &context.graph),
        owner: String::new(),
    };
    let fields = results.fields.iter().map(|field| planner.field(field)).collect();
    let outputs = results.outputs.iter().map(|output| planner.output(output)).collect();
    planner.owner = "`stop_when`".to_owned();
    let stop_when = results.stop_when.map(|condition| planner.number(condition));
    let is_derived = |&probe: &usize| matches!(model.probes[probe].field, FieldId::Derived(_));
    let probes = (0..model.probes.len()).filter(is_derived);
    let probes = probes.map(|probe| (probe, planner.probe(probe))).collect();
    let Planner { tasks, wanted, .. } = planner;
    let reduces_over_time = tasks.iter().any(|task| matches!(task, Task::OverTime(_)));
    (Plan { tasks, outputs, fields, probes, stop_when, reduces_over_time }, wanted)
}

impl<'a> Planner<'a> {
    fn field(&mut self, field: &DerivedField) -> Vec<BoundFormula> {
        self.owner = format!("Field `{}`", field.name);
        let nodes = Some(self.site(SiteKey::Nodes, SiteKind::Nodes));
        field.components.iter().map(|&it| self.bind(it, nodes, Needed::ForDumps)).collect()
    }

    fn output(&mut self, output: &Output) -> PlannedOutput {
        self.owner = format!("Output `{}`", output.name);
        PlannedOutput { task: self.number(output.formula), extremes: self.extremes(output.formula) }
    }

    /// The readings that `formula` picks from with nothing but `max` and `min`.
    fn extremes(&mut self, formula: Formula) -> Vec<TaskId> {
        let graph = &self.context.graph;
        let mut picked = FxHashSet::from_iter([formula.root]);
        let mut tasks = Vec::new();
        for node in graph.reachable(formula.root).into_iter().rev() {
            match graph.operation(node) {
                _ if !picked.contains(&node) => {}
                Operation::Binary(Binary::Max | Binary::Min) => picked.extend(graph.operands(node)),
                Operation::Input(input) => tasks.push(self.reading(input.number as usize, None)),
                _ => {}
            }
        }
        tasks.reverse();
        tasks
    }

    /// The task of a formula that does not vary in space.
    fn number(&mut self, formula: Formula) -> TaskId {
        if let Operation::Input(input) = self.context.graph.operation(formula.root) {
            return self.reading(input.number as usize, None);
        }
        let formula = self.bind(formula, None, Needed::AtEachStep);
        self.add(Task::Number(formula))
    }

    fn bind(&mut self, formula: Formula, site: Option<SiteId>, needed: Needed) -> BoundFormula {
        let (RunContext { graph, stopwatch, .. }, root) = (self.context, formula.root);
        let source = |number| (number, self.source(number, site, needed));
        let inputs = graph.inputs_of(root).into_iter().map(source).collect();
        let compile = || stopwatch.time(Phase::Compile, || PointKernel::compile(graph, root));
        let is_clock =
            |node| matches!(graph.operation(node), Operation::Time | Operation::Random(_));
        BoundFormula {
            kernel: self.kernels.entry(root).or_insert_with(|| compile().into()).clone(),
            site,
            inputs,
            reads_clock: graph.reachable(root).into_iter().any(is_clock),
        }
    }

    fn source(&mut self, number: usize, site: Option<SiteId>, needed: Needed) -> Source {
        match (self.reading_of(number), site) {
            (&Reading::Field { field, component }, Some(site)) if needed == Needed::ForDumps => {
                Source::Field(FieldAt { site, field, component })
            }
            (Reading::Field { .. } | Reading::Normal { .. }, _) => {
                Source::PerPoint(self.reading(number, site))
            }
            (Reading::OverTime { formula, .. }, _)
                if self.context.graph.dependence(formula.root).on_space() =>
            {
                Source::PerPoint(self.reading(number, site))
            }
            _ => Source::Number(self.reading(number, None)),
        }
    }

    fn reading_of(&self, number: usize) -> &'a Reading {
        self.context.model.results.readings[number].as_ref().expect("a formula uses this input")
    }

    fn reading(&mut self, number: usize, site: Option<SiteId>) -> TaskId {
        let new = |planner: &mut Self| with_stack(|| planner.new_reading(number, site));
        self.once(TaskKey::Reading(number, site), new)
    }

    fn new_reading(&mut self, number: usize, site: Option<SiteId>) -> TaskId {
        let in_space = || site.expect("the checker refuses a number that varies in space");
        match *self.reading_of(number) {
            Reading::Energy => self.add(Task::Energy),
            Reading::Probe(probe) => self.probe(probe.index()),
            Reading::Charge(electrode) => self.add(Task::Charge(electrode.index())),
            Reading::Potential(electrode) => self.add(Task::Potential(electrode.index())),
            Reading::Force { electrode, axis } => {
                let force = *self.known_forces.entry(electrode).or_insert_with(|| {
                    self.wanted.forces.push(electrode);
                    self.wanted.forces.len() - 1
                });
                let of = self.once(TaskKey::Forces, |planner| {
                    planner.add(Task::Forces(ForceReader::default()))
                });
                self.add(Task::Entry { of, entry: 3 * force + axis })
            }
            Reading::Field { field, component } => {
                let at = FieldAt { site: in_space(), field, component };
                self.once(TaskKey::Field(at), |it| it.add(Task::Field(at.into())))
            }
            Reading::Normal { axis } => self.add(Task::Normal { site: in_space(), axis }),
            Reading::ValueAt { formula, position } => {
                let key = SiteKey::Position(position.map(f64::to_bits));
                let site = self.site(key, SiteKind::Position(position));
                self.over_place(PlaceReduction::Integral, formula, site)
            }
            Reading::OverPlace { reduction, formula, ref place } => {
                let site = self.site(SiteKey::Place(place.number), SiteKind::Place(place));
                self.over_place(reduction, formula, site)
            }
            Reading::OverTime { reduction, formula, start } => {
                let settings = &self.context.model.settings;
                let task = OverTime {
                    formula: self.bind(formula, site, Needed::AtEachStep),
                    accumulator: Accumulator::new(reduction, start, settings.time_step),
                    identity: digest((self.identities.of_reading(number), self.identity(site))),
                    description: format!("the `{}` in {}", name_of(reduction), self.owner),
                };
                self.add(Task::OverTime(task.into()))
            }
        }
    }

    /// A Probe of a derived field is a weighted sum of the field's formula at the points of its site.
    fn probe(&mut self, number: usize) -> TaskId {
        let model = &self.context.model;
        let probe = &model.probes[number];
        self.once(TaskKey::Probe(number), |planner| {
            let FieldId::Derived(field) = probe.field else {
                return planner.add(Task::Probe(number));
            };
            let site = planner.site(SiteKey::Probe(number), SiteKind::Probe(probe));
            let formula = model.results.fields[field].components[probe.component];
            planner.over_place(PlaceReduction::Integral, formula, site)
        })
    }

    fn over_place(&mut self, reduction: PlaceReduction, formula: Formula, site: SiteId) -> TaskId {
        let formula = self.bind(formula, Some(site), Needed::AtEachStep);
        self.add(Task::OverPlace { reduction, formula, site })
    }

    fn identity(&mut self, site: Option<SiteId>) -> Option<u64> {
        Some(match self.wanted.sites[site?] {
            SiteKind::Place(at) => self.identities.of_place(&at.place),
            SiteKind::Position(position) => digest(("position", position)),
            SiteKind::Nodes => digest("nodes"),
            SiteKind::Probe(probe) => digest(("probe", probe.position)),
        })
    }

    fn site(&mut self, key: SiteKey, kind: SiteKind<'a>) -> SiteId {
        *self.known_sites.entry(key).or_insert_with(|| {
            self.wanted.sites.push(kind);
            self.wanted.sites.len() - 1
        })
    }

    fn once(&mut self, key: TaskKey, new: impl FnOnce(&mut Self) -> TaskId) -> TaskId {
        if let Some(&task) = self.known_tasks.get(&key) {
            return task;
        }
        let task = new(self);
        self.known_tasks.insert(key, task);
        task
    }

    fn add(&mut self, task: Task) -> TaskId {
        self.tasks.push(task);
        self.tasks.len() - 1
    }
}

fn name_of(reduction: TimeReduction) -> &'static str {
    match reduction {
        TimeReduction::Mean => "time_mean",
        TimeReduction::Integral => "time_integral",
        TimeReduction::Maximum => "time_maximum",
        TimeReduction::Minimum => "time_minimum",
    }
}
